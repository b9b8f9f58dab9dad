//! Terms and types in the spec language.

use std::borrow::Cow;
use std::fmt::{self, Display, Formatter};

use num_traits::Signed;

use super::{HIDDEN, Kind, Op, Role, Term, Type, Var};

const RESERVED: [&str; 16] = [
    "forall", "exists", "in", "if", "then", "else", "iff", "implies", "or", "and", "not", "is", "div", "mod",
    "true", "false",
];

/// `name` as an expression must write it: between backticks unless it is plain.
pub fn quoted(name: &str) -> Cow<'_, str> {
    let hyphens_are_plain = name.split('-').skip(1).all(|piece| piece.starts_with(char::is_alphabetic));
    let is_plain = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-')
        && hyphens_are_plain
        && name != "_"
        && !RESERVED.contains(&name);
    if is_plain { name.into() } else { format!("`{}`", name.replace('`', "``")).into() }
}

/// The items with `separator` between them.
pub fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Type::Bool => write!(f, "Bool"),
            Type::Int => write!(f, "Int"),
            Type::Range(bounds) => write!(f, "{}..{}", bounds.0, bounds.1),
            Type::List(item) => write!(f, "List({item})"),
            Type::Set(item) => write!(f, "Set({item})"),
            Type::Map(key, value) => write!(f, "Map({key}, {value})"),
            Type::Opaque(name) => write!(f, "{}", quoted(name)),
            Type::Data(data) => write!(f, "{}", quoted(&data.name)),
        }
    }
}

impl Display for Var {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name = self.name.strip_prefix(HIDDEN).map_or_else(|| quoted(&self.name), Cow::from);
        match (self.role, self.copy) {
            (Role::Next, _) => write!(f, "{name}'"),
            (Role::Attribute, Var::ABSTRACT) => write!(f, "abstract.{name}"),
            (_, 0) => write!(f, "{name}"),
            (_, copy) => write!(f, "{}", quoted(&format!("{}_{copy}", self.name))),
        }
    }
}

/// How tightly a form binds, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Binder,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Compare,
    Sum,
    Product,
    Minus,
    Atom,
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&text(self).1)
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

fn at_least(level: Level, term: &Term) -> String {
    let (own, text) = text(term);
    if own >= level { text } else { format!("({text})") }
}

fn call(name: &str, args: &[Term]) -> (Level, String) {
    (Level::Atom, if args.is_empty() { name.to_owned() } else { format!("{name}({})", joined(args, ", ")) })
}

fn text(term: &Term) -> (Level, String) {
    let args = term.args();
    match term.kind() {
        Kind::Bool(value) => (Level::Atom, value.to_string()),
        Kind::Int(value) => (if value.is_negative() { Level::Minus } else { Level::Atom }, value.to_string()),
        Kind::Element(index) => (Level::Atom, format!("{}{index}", term.ty())),
        Kind::Var(var) => (Level::Atom, var.to_string()),
        Kind::At(state, false) => (Level::Atom, format!("at({})", quoted(state))),
        Kind::At(state, true) => (Level::Atom, format!("abstract.at({})", quoted(state))),
        Kind::Apply(function) => call(&quoted(&function.name), args),
        Kind::Defined(function) => {
            (Level::Atom, format!("defined({})", call(&quoted(&function.name), args).1))
        }
        Kind::Call(definition) => call(&quoted(&definition.name), args),
        Kind::Forall(vars) => binder("forall", vars, &args[0]),
        Kind::Exists(vars) => binder("exists", vars, &args[0]),
        Kind::Op(op) => operator(*op, term),
    }
}

fn binder(word: &str, vars: &[Var], body: &Term) -> (Level, String) {
    let groups = vars.chunk_by(|a, b| a.ty == b.ty);
    let heads = groups.map(|group| format!("{word} {} in {}. ", joined(group, ", "), group[0].ty));
    (Level::Binder, format!("{}{body}", joined(heads, "")))
}

fn operator(op: Op, term: &Term) -> (Level, String) {
    let args = term.args();
    let infix = |level, first, word: &str, others| {
        let operand = |(index, arg)| at_least(if index == 0 { first } else { others }, arg);
        (level, joined(args.iter().enumerate().map(operand), &format!(" {word} ")))
    };
    let compare = |word| infix(Level::Compare, Level::Sum, word, Level::Sum);
    let constructor = |ty: &Type, index: usize| match ty {
        Type::Data(data) => quoted(&data.constructors[index].name).into_owned(),
        _ => String::new(),
    };
    match op {
        Op::Not if args[0].is(Op::Eq) && *args[0].args()[0].ty() != Type::Bool => {
            (Level::Compare, joined(args[0].args().iter().map(|arg| at_least(Level::Sum, arg)), " != "))
        }
        Op::Not => (Level::Not, format!("not {}", at_least(Level::Minus, &args[0]))),
        Op::And => infix(Level::And, Level::Not, "and", Level::Not),
        Op::Or => infix(Level::Or, Level::And, "or", Level::And),
        Op::Implies => infix(Level::Implies, Level::Or, "implies", Level::Implies),
        Op::If => {
            let [condition, then] = [0, 1].map(|index| at_least(Level::Iff, &args[index]));
            (Level::Binder, format!("if {condition} then {then} else {}", args[2]))
        }
        Op::Eq if *args[0].ty() == Type::Bool => infix(Level::Iff, Level::Or, "iff", Level::Or),
        Op::Eq => compare("="),
        Op::Lt => compare("<"),
        Op::Le => compare("<="),
        Op::Gt => compare(">"),
        Op::Ge => compare(">="),
        Op::In => compare("in"),
        Op::Add => infix(Level::Sum, Level::Sum, "+", Level::Product),
        Op::Sub => infix(Level::Sum, Level::Sum, "-", Level::Product),
        Op::Concat => infix(Level::Sum, Level::Sum, "++", Level::Product),
        Op::Mul => infix(Level::Product, Level::Product, "*", Level::Minus),
        Op::Div => infix(Level::Product, Level::Product, "div", Level::Minus),
        Op::Mod => infix(Level::Product, Level::Product, "mod", Level::Minus),
        Op::Neg => (Level::Minus, format!("-{}", at_least(Level::Atom, &args[0]))),
        Op::Min => call("min", args),
        Op::Max => call("max", args),
        Op::Abs => call("abs", args),
        Op::List => (Level::Atom, format!("[{}]", joined(args, ", "))),
        Op::Cons => call("cons", args),
        Op::Head => call("head", args),
        Op::Tail => call("tail", args),
        Op::Len => call("len", args),
        Op::Empty => call("empty", args),
        Op::Insert => call("add", args),
        Op::Remove => call("remove", args),
        Op::Constant => call("constant", args),
        Op::Get => (Level::Atom, format!("{}[{}]", at_least(Level::Atom, &args[0]), args[1])),
        Op::Put => (Level::Atom, format!("{}[{} := {}]", at_least(Level::Atom, &args[0]), args[1], args[2])),
        Op::Construct(index) => call(&constructor(term.ty(), index), args),
        Op::Is(index) => (
            Level::Compare,
            format!("{} is {}", at_least(Level::Sum, &args[0]), constructor(args[0].ty(), index)),
        ),
        Op::Field(index, field) => call(&format!("{}.{}", constructor(args[0].ty(), index), field + 1), args),
    }
}

/// Names between backticks, as in "`a`, `b` and `c`".
pub fn listed<T: std::fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    match names.pop() {
        Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
        last => last.unwrap_or_default(),
    }
}

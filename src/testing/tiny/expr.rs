//! Expressions, with every value held as an integer.

use std::fmt::{self, Display, Formatter};

/// The value of `Off`. That of `On(n)` is `n`, and those of `false` and `true` are 0 and 1.
pub const OFF: i64 = i64::MIN;

/// The variables. Each has one type in all machines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Var {
    Count,
    Flag,
    Token,
    Left,
    Right,
    Argument,
    Choice,
    Bound,
}

/// A value for each `Var`.
pub type Values = [i64; 8];

/// The types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Bool,
    UpTo(i64),
    /// `Off | On(0..1)`.
    Switch,
}

/// An expression. Operators and functions go by the names that specs use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Literal(Sort, i64),
    Now(Var),
    Next(Var),
    At(String),
    Apply(&'static str, Vec<Expr>),
}

/// The values of `Busy: 0..1 -> Bool`, `Limit: 0..1` and `Link: 0..1 -> 0..1?`.
#[derive(Clone, Copy, Debug, Default)]
pub struct World {
    pub busy: [bool; 2],
    pub limit: i64,
    pub link: [Option<i64>; 2],
}

/// All that an expression can read.
#[derive(Clone, Copy)]
pub struct Env<'a> {
    pub world: &'a World,
    /// The state, and those that it is a part of.
    pub within: &'a [String],
    pub now: Values,
    pub next: Values,
}

impl Var {
    /// Its name in YAML.
    pub fn name(self) -> &'static str {
        ["count", "flag", "token", "left", "right", "arg", "pick", "each"][self as usize]
    }

    /// Its type.
    pub fn sort(self) -> Sort {
        match self {
            Var::Count | Var::Choice => Sort::UpTo(2),
            Var::Left | Var::Argument | Var::Bound => Sort::UpTo(1),
            Var::Flag | Var::Right => Sort::Bool,
            Var::Token => Sort::Switch,
        }
    }
}

impl Sort {
    /// All its values.
    pub fn values(self) -> Vec<i64> {
        match self {
            Sort::Bool => vec![0, 1],
            Sort::UpTo(most) => (0..=most).collect(),
            Sort::Switch => vec![OFF, 0, 1],
        }
    }
}

/// An operator or a function on its operands.
pub fn apply<const N: usize>(name: &'static str, operands: [Expr; N]) -> Expr {
    Expr::Apply(name, operands.into())
}

/// An integer literal.
pub fn int(value: i64) -> Expr {
    Expr::Literal(Sort::UpTo(value), value)
}

/// The conjunction, from left to right.
pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
    let parts = parts.into_iter().filter(|part| *part != Expr::TRUE);
    parts.reduce(|left, right| apply("and", [left, right])).unwrap_or(Expr::TRUE)
}

impl Expr {
    pub const TRUE: Expr = Expr::Literal(Sort::Bool, 1);

    /// The negation.
    pub fn negated(self) -> Expr {
        apply("not", [self])
    }

    /// Whether it or any part of it passes `test`.
    pub fn has(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || matches!(self, Expr::Apply(_, operands) if operands.iter().any(|part| part.has(test)))
    }

    /// Whether a formula holds. `None` is undefined.
    pub fn holds(&self, env: &Env) -> Option<bool> {
        Some(self.value(env)? == 1)
    }

    /// Its value. `None` is undefined.
    pub fn value(&self, env: &Env) -> Option<i64> {
        match self {
            Expr::Literal(_, value) => Some(*value),
            Expr::Now(var) => Some(env.now[*var as usize]),
            Expr::Next(var) => Some(env.next[*var as usize]),
            Expr::At(state) => Some(env.within.contains(state).into()),
            Expr::Apply(name, operands) => applied(name, operands, env),
        }
    }
}

fn applied(name: &str, operands: &[Expr], env: &Env) -> Option<i64> {
    let at = |index: usize| operands[index].value(env);
    let bit = |value: i64| usize::try_from(value).ok().filter(|&value| value < 2);
    let with_bound = |value| {
        let mut env = *env;
        env.now[Var::Bound as usize] = value;
        operands[0].value(&env)
    };
    Some(match name {
        "and" if at(0)? == 0 => 0,
        "or" if at(0)? == 1 => 1,
        "implies" if at(0)? == 0 => 1,
        "and" | "or" | "implies" => at(1)?,
        "if" => at(if at(0)? == 1 { 1 } else { 2 })?,
        "forall" => with_bound(0)?.min(with_bound(1)?),
        "exists" => with_bound(0)?.max(with_bound(1)?),
        "not" => 1 - at(0)?,
        "=" => (at(0)? == at(1)?).into(),
        "!=" => (at(0)? != at(1)?).into(),
        "<" => (at(0)? < at(1)?).into(),
        "<=" => (at(0)? <= at(1)?).into(),
        "+" => at(0)? + at(1)?,
        "-" => at(0)? - at(1)?,
        "*" => at(0)? * at(1)?,
        "div" => at(0)?.checked_div_euclid(at(1)?)?,
        "mod" => at(0)?.checked_rem_euclid(at(1)?)?,
        "min" => at(0)?.min(at(1)?),
        "max" => at(0)?.max(at(1)?),
        "On" => at(0)?,
        "is On" => (at(0)? != OFF).into(),
        "Limit" => env.world.limit,
        "Busy" => env.world.busy[bit(at(0)?)?].into(),
        "Link" => env.world.link[bit(at(0)?)?]?,
        "defined" => bit(at(0)?).is_some_and(|from| env.world.link[from].is_some()).into(),
        _ => unreachable!("no operator is called {name}"),
    })
}

impl Display for Sort {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Sort::Bool => write!(f, "Bool"),
            Sort::UpTo(most) => write!(f, "0..{most}"),
            Sort::Switch => write!(f, "Switch"),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Expr::Literal(Sort::Bool, value) => write!(f, "{}", *value == 1),
            Expr::Literal(Sort::Switch, OFF) => write!(f, "Off"),
            Expr::Literal(Sort::Switch, value) => write!(f, "On({value})"),
            Expr::Literal(_, value) => write!(f, "{value}"),
            Expr::Now(var) => write!(f, "{}", var.name()),
            Expr::Next(var) => write!(f, "{}'", var.name()),
            Expr::At(state) => write!(f, "at({state})"),
            Expr::Apply(name, operands) => match (*name, &operands[..]) {
                ("not", [a]) => write!(f, "(not {a})"),
                ("is On", [a]) => write!(f, "({a} is On)"),
                ("defined", [a]) => write!(f, "defined(Link({a}))"),
                ("forall" | "exists", [a]) => write!(f, "({name} each in 0..1. {a})"),
                ("min" | "max", [a, b]) => write!(f, "{name}({a}, {b})"),
                (_, [a, b, c]) => write!(f, "(if {a} then {b} else {c})"),
                (_, [a, b]) => write!(f, "({a} {name} {b})"),
                (_, [a]) => write!(f, "{name}({a})"),
                _ => write!(f, "{name}"),
            },
        }
    }
}

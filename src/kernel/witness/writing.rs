//! Terms as a witness file holds them: a tree for `recheck`, and beside it the text for a reader.

use serde::ser::{Error, SerializeStruct};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value as Json, json};

use crate::logic::unfold;
use crate::model::{Kind, Op, Role, Term, Type, Var};

/// The operators that carry no index.
pub const OPERATORS: [(Op, &str); 32] = [
    (Op::Not, "not"),
    (Op::And, "and"),
    (Op::Or, "or"),
    (Op::Implies, "implies"),
    (Op::If, "if"),
    (Op::Eq, "="),
    (Op::Lt, "<"),
    (Op::Le, "<="),
    (Op::Gt, ">"),
    (Op::Ge, ">="),
    (Op::Add, "+"),
    (Op::Sub, "-"),
    (Op::Neg, "neg"),
    (Op::Mul, "*"),
    (Op::Div, "div"),
    (Op::Mod, "mod"),
    (Op::Min, "min"),
    (Op::Max, "max"),
    (Op::Abs, "abs"),
    (Op::List, "list"),
    (Op::Cons, "cons"),
    (Op::Concat, "++"),
    (Op::Head, "head"),
    (Op::Tail, "tail"),
    (Op::Len, "len"),
    (Op::In, "in"),
    (Op::Empty, "empty"),
    (Op::Insert, "add"),
    (Op::Remove, "remove"),
    (Op::Constant, "constant"),
    (Op::Get, "get"),
    (Op::Put, "put"),
];

/// A type, in which those that a spec declares go by name.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    Bool,
    Int,
    Range(String, String),
    List(Box<Shape>),
    Set(Box<Shape>),
    Map(Box<Shape>, Box<Shape>),
    Named(String),
}

/// A variable that a quantifier or a definition binds: its key, and its type.
#[derive(Serialize, Deserialize)]
pub struct Binder(pub String, pub Shape);

impl Shape {
    /// The shape of `ty`.
    pub fn of(ty: &Type) -> Shape {
        let boxed = |ty: &Type| Box::new(Shape::of(ty));
        match ty {
            Type::Bool => Shape::Bool,
            Type::Int => Shape::Int,
            Type::Range(bounds) => Shape::Range(bounds.0.to_string(), bounds.1.to_string()),
            Type::List(item) => Shape::List(boxed(item)),
            Type::Set(item) => Shape::Set(boxed(item)),
            Type::Map(key, value) => Shape::Map(boxed(key), boxed(value)),
            Type::Opaque(name) => Shape::Named(name.to_string()),
            Type::Data(data) => Shape::Named(data.name.to_string()),
        }
    }
}

impl Binder {
    /// The binder of `var`.
    pub fn of(var: &Var) -> Binder {
        Binder(key(var), Shape::of(&var.ty))
    }
}

/// What tells a variable from the others in its scope.
pub fn key(var: &Var) -> String {
    let role = match var.role {
        Role::Attribute => "attribute",
        Role::Next => "next",
        Role::Argument => "argument",
        Role::Choice => "choice",
        Role::Bound => "bound",
        Role::Fresh => "fresh",
    };
    format!("{}@{role}{}", var.name, var.copy)
}

/// Whether the operands of `op` can leave its type open, so that the tree states it first.
pub fn states_its_type(op: Op) -> bool {
    matches!(op, Op::List | Op::Empty | Op::Constant | Op::Construct(_))
}

impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let tree = tree(self).ok_or_else(|| S::Error::custom(format!("`{self}` cannot be written")))?;
        let mut fields = serializer.serialize_struct("Written", 2)?;
        fields.serialize_field("text", &self.to_string())?;
        // As a raw value, the tree stays on one line.
        fields.serialize_field("term", &serde_json::value::to_raw_value(&tree).map_err(S::Error::custom)?)?;
        fields.end()
    }
}

fn tree(term: &Term) -> Option<Json> {
    let binders = |vars: &[Var]| vars.iter().map(Binder::of).collect::<Vec<_>>();
    let mut items = match term.kind() {
        Kind::Bool(value) => return Some(json!(value)),
        Kind::Int(value) => vec![json!("int"), json!(value.to_string())],
        Kind::Var(var) => return Some(json!(key(var))),
        Kind::Call(definition) => return tree(&unfold(definition, term.args())),
        Kind::Element(_) | Kind::At(..) => return None,
        Kind::Apply(function) => vec![json!("apply"), json!(*function.name)],
        Kind::Defined(function) => vec![json!("defined"), json!(*function.name)],
        Kind::Forall(vars) => vec![json!("forall"), json!(binders(vars))],
        Kind::Exists(vars) => vec![json!("exists"), json!(binders(vars))],
        Kind::Op(Op::Construct(index)) => vec![json!("construct"), json!(index)],
        Kind::Op(Op::Is(index)) => vec![json!("is"), json!(index)],
        Kind::Op(Op::Field(index, at)) => vec![json!("field"), json!(index), json!(at)],
        Kind::Op(op) => vec![json!(OPERATORS.iter().find(|(known, _)| known == op)?.1)],
    };
    if matches!(term.kind(), Kind::Op(op) if states_its_type(*op)) {
        items.push(json!(Shape::of(term.ty())));
    }
    for arg in term.args() {
        items.push(tree(arg)?);
    }
    Some(Json::Array(items))
}

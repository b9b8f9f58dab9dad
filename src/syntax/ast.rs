//! Parsed expressions, types and messages. Each `at` is a range of the `Text` that was parsed.

use std::ops::Range;

use num_bigint::BigInt;

/// A name, without its backticks.
#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    pub at: Range<usize>,
}

/// An untyped expression.
#[derive(Clone, Debug)]
pub struct Expr {
    pub form: Form,
    pub operands: Vec<Expr>,
    pub at: Range<usize>,
    /// The levels of operands below it.
    pub depth: usize,
}

/// What an expression is, apart from its operands.
#[derive(Clone, Debug)]
pub enum Form {
    Bool(bool),
    Int(BigInt),
    /// `_`.
    Wildcard,
    /// A name, applied to the operands if there are any.
    Name(Word),
    /// `x'`.
    Next(Word),
    /// `at(state)`.
    At(Word),
    /// `abstract.` before a name or `at`.
    Abstract(Box<Form>),
    /// `operand is Constructor`.
    Is(Word),
    Forall(Vec<Binder>),
    Exists(Vec<Binder>),
    Operator(Operator),
}

/// The operators that have their own syntax. `And`, `Or` and `Add` take two or more operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    If,
    Iff,
    Implies,
    Or,
    And,
    Not,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    In,
    Add,
    Sub,
    Concat,
    Mul,
    Div,
    Mod,
    Neg,
    List,
    Get,
    Put,
}

/// `x in T` after a quantifier.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Word,
    pub ty: TypeExpr,
}

/// A type as written.
#[derive(Clone, Debug)]
pub enum TypeExpr {
    Range(BigInt, BigInt),
    /// `[T]`.
    List(Box<TypeExpr>),
    Named(Shape),
}

/// `Name` or `Name(T, U)`: a type, a constructor or a message.
#[derive(Clone, Debug)]
pub struct Shape {
    pub name: Word,
    /// `None` where there are no parentheses.
    pub arguments: Option<Vec<TypeExpr>>,
}

/// The value of an entry of `types`.
#[derive(Clone, Debug)]
pub enum TypeDefinition {
    Opaque,
    Alias(TypeExpr),
    Data(Vec<Shape>),
}

/// `A, B -> C?`, or a bare type.
#[derive(Clone, Debug)]
pub struct Signature {
    pub parameters: Vec<TypeExpr>,
    pub result: TypeExpr,
    pub partial: bool,
}

/// The key of an entry of `define`.
#[derive(Clone, Debug)]
pub struct Head {
    pub name: Word,
    pub parameters: Vec<(Word, Option<TypeExpr>)>,
}

/// A message in `on` or `emit`.
#[derive(Clone, Debug)]
pub enum MessageExpr {
    Named(Word, Vec<Expr>),
    /// `_`, with the patterns that limit it in `emit`.
    Any {
        matching: Vec<String>,
        except: Vec<String>,
    },
}

impl Shape {
    /// The types between the parentheses, if any.
    pub fn arguments(&self) -> &[TypeExpr] {
        self.arguments.as_deref().unwrap_or_default()
    }
}

/// One alternative of an occurrence: a message with a condition, or a formula.
#[derive(Clone, Debug)]
pub struct PointExpr {
    /// Whether it is read, its name and its arguments.
    pub message: Option<(bool, Word, Vec<Expr>)>,
    pub condition: Option<Expr>,
}

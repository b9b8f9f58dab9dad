//! Typed expressions. Equal terms share one node, so comparing and hashing them is cheap.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Name, Type};

/// A typed expression.
#[derive(Clone)]
pub struct Term(Arc<Node>);

#[derive(PartialEq, Eq)]
struct Node {
    hash: u64,
    kind: Kind,
    args: Vec<Term>,
    ty: Type,
}

/// What a term is. Its operands are `Term::args`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Bool(bool),
    Int(BigInt),
    /// The element of an opaque type with this number. No spec holds one.
    Element(u32),
    Var(Var),
    /// `at(state)`, or with `true`, `abstract.at(state)`. Transitions hold none.
    At(Name, bool),
    /// A function of the environment or an open predicate, applied to the operands.
    Apply(Arc<Function>),
    /// `defined(F(operands))`.
    Defined(Arc<Function>),
    /// A `define`, applied to the operands. They are all evaluated first.
    Call(Arc<Definition>),
    /// The one operand is the body. The variables range over their types, bounds included.
    Forall(Vec<Var>),
    Exists(Vec<Var>),
    Op(Op),
}

/// Built-in operators. Operands come in the order in which a spec writes them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Not,
    /// Any number of operands. Each guards those to its right.
    And,
    Or,
    Implies,
    If,
    /// Also `iff`. `a != b` is `not (a = b)`.
    Eq,
    Lt,
    Le,
    Gt,
    Ge,
    /// Two or more operands.
    Add,
    Sub,
    Neg,
    Mul,
    Div,
    Mod,
    Min,
    Max,
    Abs,
    /// `[a, b]`, with any number of operands.
    List,
    Cons,
    Concat,
    Head,
    Tail,
    Len,
    /// `x in list_or_set`.
    In,
    Empty,
    /// `add(s, x)`.
    Insert,
    Remove,
    Constant,
    /// `m[k]`.
    Get,
    /// `m[k := v]`.
    Put,
    /// The constructor with this index in the term's type.
    Construct(usize),
    /// Whether the operand was built by the constructor with this index.
    Is(usize),
    /// A constructor's field, by the indices of both. No spec holds one.
    Field(usize, usize),
}

/// A variable. Two are the same when all their parts are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Var {
    pub name: Name,
    pub role: Role,
    /// Tells copies apart. A spec has 0, and `ABSTRACT` for `abstract.x` in `glue`.
    pub copy: u32,
    pub ty: Type,
}

/// Where a variable gets its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Attribute,
    /// `x'`.
    Next,
    /// Bound by `on`.
    Argument,
    /// Declared by `choose`.
    Choice,
    /// Bound by a quantifier, or a parameter of a `define`.
    Bound,
    /// Made up by an engine.
    Fresh,
}

/// A function of the environment, or an open predicate. A constant has no parameters.
/// Applying it outside its parameters' types is undefined.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Type>,
    pub result: Type,
    pub partial: bool,
    pub open: bool,
}

impl Function {
    /// Its value under `functions` or `open`.
    pub fn signature(&self) -> String {
        let result = format!("{}{}", self.result, if self.partial { "?" } else { "" });
        match self.parameters.is_empty() {
            true => result,
            false => format!("{} -> {result}", super::joined(&self.parameters, ", ")),
        }
    }
}

/// A `define` whose body has no free variables but its parameters, and no `at`.
/// Any other is written out where it is used.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<Var>,
    pub body: Term,
}

impl Var {
    /// The copy that holds the abstract machine's attributes.
    pub const ABSTRACT: u32 = 1;

    /// A variable as a spec declares it.
    pub fn new(name: impl Into<Name>, role: Role, ty: Type) -> Var {
        Var { name: name.into(), role, copy: 0, ty }
    }

    /// The next value of this attribute.
    pub fn next(&self) -> Var {
        Var { role: Role::Next, ..self.clone() }
    }

    /// The same variable in another copy.
    pub fn in_copy(&self, copy: u32) -> Var {
        Var { copy, ..self.clone() }
    }

    /// The variable as a term.
    pub fn term(&self) -> Term {
        Term::new(Kind::Var(self.clone()), Vec::new(), self.ty.clone())
    }
}

/// The builders here keep the order of evaluation, and so what is undefined.
impl Term {
    /// The term with exactly these parts.
    pub fn new(kind: Kind, args: Vec<Term>, ty: Type) -> Term {
        let hash = FxBuildHasher.hash_one((&kind, &args, &ty));
        let shard = &TABLE[(hash >> 32) as usize % TABLE.len()];
        Term(shard.lock().unwrap_or_else(PoisonError::into_inner).intern(Node { hash, kind, args, ty }))
    }

    /// An operator applied to `args`, with a result of type `ty`.
    pub fn op(op: Op, args: Vec<Term>, ty: Type) -> Term {
        Term::new(Kind::Op(op), args, ty)
    }

    /// `true` or `false`.
    pub fn bool(value: bool) -> Term {
        static BOTH: LazyLock<[Term; 2]> =
            LazyLock::new(|| [false, true].map(|value| Term::new(Kind::Bool(value), Vec::new(), Type::Bool)));
        BOTH[usize::from(value)].clone()
    }

    /// An integer literal.
    pub fn int(value: impl Into<BigInt>) -> Term {
        Term::new(Kind::Int(value.into()), Vec::new(), Type::Int)
    }

    /// The conjunction, flattened and without `true`.
    pub fn all(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::chain(Op::And, true, parts)
    }

    /// The disjunction, flattened and without `false`.
    pub fn any(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::chain(Op::Or, false, parts)
    }

    fn chain(op: Op, neutral: bool, parts: impl IntoIterator<Item = Term>) -> Term {
        let mut flat = Vec::new();
        for part in parts {
            flat.extend(part.operands(op).iter().filter(|t| t.as_bool() != Some(neutral)).cloned());
        }
        match flat.as_slice() {
            [] => Term::bool(neutral),
            [only] => only.clone(),
            _ => Term::op(op, flat, Type::Bool),
        }
    }

    /// The negation.
    pub fn negated(&self) -> Term {
        match self.kind() {
            Kind::Bool(value) => Term::bool(!value),
            Kind::Op(Op::Not) => self.args()[0].clone(),
            _ => Term::op(Op::Not, vec![self.clone()], Type::Bool),
        }
    }

    /// `self = other`.
    pub fn equals(&self, other: &Term) -> Term {
        Term::op(Op::Eq, vec![self.clone(), other.clone()], Type::Bool)
    }

    /// What the term is.
    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// Its operands.
    pub fn args(&self) -> &[Term] {
        &self.0.args
    }

    /// Its type. Only a variable is sure to lie within the bounds of its type.
    pub fn ty(&self) -> &Type {
        &self.0.ty
    }

    /// Whether `op` is at the top.
    pub fn is(&self, op: Op) -> bool {
        matches!(self.kind(), Kind::Op(top) if *top == op)
    }

    /// The operands if `op` is at the top, or else the term alone.
    pub fn operands(&self, op: Op) -> &[Term] {
        if self.is(op) { self.args() } else { std::slice::from_ref(self) }
    }

    /// The value of `true` or `false`.
    pub fn as_bool(&self) -> Option<bool> {
        if let Kind::Bool(value) = self.kind() { Some(*value) } else { None }
    }

    /// The value of an integer literal.
    pub fn as_int(&self) -> Option<&BigInt> {
        if let Kind::Int(value) = self.kind() { Some(value) } else { None }
    }

    /// The variable, if the term is one.
    pub fn as_var(&self) -> Option<&Var> {
        if let Kind::Var(var) = self.kind() { Some(var) } else { None }
    }

    /// A number that depends on the content alone, to put terms in a repeatable order.
    pub fn fingerprint(&self) -> u64 {
        self.0.hash
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

static TABLE: LazyLock<[Mutex<Shard>; 16]> = LazyLock::new(Default::default);

#[derive(Default)]
struct Shard {
    nodes: FxHashSet<Arc<Node>>,
    sweep_at: usize,
}

impl Shard {
    fn intern(&mut self, node: Node) -> Arc<Node> {
        if let Some(known) = self.nodes.get(&node) {
            return known.clone();
        }
        if self.nodes.len() >= self.sweep_at {
            self.nodes.retain(|node| Arc::strong_count(node) > 1);
            self.sweep_at = 2 * self.nodes.len() + 1024;
        }
        let node = Arc::new(node);
        self.nodes.insert(node.clone());
        node
    }
}

//! Terms as a graph of operations on machine integers, with their quantifiers written out.

use std::sync::Arc;

use indexmap::IndexSet;
use num_traits::ToPrimitive;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ELEMENTS;
use crate::logic::{simplify, unfold};
use crate::model::{Function, Kind, Op, Term, Type, Var};

/// A type with at most this many values has all of them tried.
const FEW_VALUES: i64 = 16;
/// The most instances of quantifiers that are written out for one term.
const MOST_INSTANCES: usize = 2_000;

/// An index into the circuit.
pub type NodeId = usize;

/// Truth is 0 or 1, and an element or a constructor is its index.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(i64),
    /// An entry of the table with this index. A variable is a table with no arguments.
    Entry(usize, Vec<NodeId>),
    /// One of `not`, `and`, `or`, `if`, `=`, `<=`, `+`, `*`, `div` and `mod`.
    Op(Op, Vec<NodeId>),
    /// What cannot be worked out here.
    Beyond,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Symbol {
    Var(Var),
    Results(Arc<Function>),
    Domain(Arc<Function>),
}

/// All the terms of one session.
#[derive(Default)]
pub struct Circuit {
    nodes: IndexSet<Node, FxBuildHasher>,
    done: FxHashMap<Term, NodeId>,
    symbols: IndexSet<Symbol, FxBuildHasher>,
    /// For each table, the values that its entries may take.
    choices: Vec<Vec<i64>>,
    instances: usize,
    has_theories: bool,
}

/// The bound variables, and the terms that were added under them.
#[derive(Default)]
struct Binding {
    values: Vec<(Var, i64)>,
    done: FxHashMap<Term, NodeId>,
}

impl Circuit {
    /// The node with this id.
    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }

    /// The values that an entry of this table may take.
    pub fn choices(&self, table: usize) -> &[i64] {
        &self.choices[table]
    }

    /// Whether any term so far has needed more than `Bool`, opaque types and enumerations.
    pub fn has_theories(&self) -> bool {
        self.has_theories
    }

    /// The node of a term.
    pub fn add(&mut self, term: &Term) -> NodeId {
        self.instances = 0;
        self.under(term, &mut Binding::default())
    }

    /// A formula that implies `acyclic(functions)`: they only lead to later elements.
    pub fn ascending(&mut self, functions: &[Arc<Function>]) -> NodeId {
        let mut parts = Vec::new();
        for function in functions {
            if !matches!(function.result, Type::Opaque(_)) {
                return self.beyond();
            }
            for index in 0..ELEMENTS {
                let from = vec![Term::new(Kind::Element(index as u32), Vec::new(), function.result.clone())];
                let ends = self.add(&function.is_defined_at(from.clone()).negated());
                let later = vec![self.intern(Node::Constant(index + 1)), self.add(&function.at(from))];
                let ascends = self.intern(Node::Op(Op::Le, later));
                parts.push(self.intern(Node::Op(Op::Or, vec![ends, ascends])));
            }
        }
        self.intern(Node::Op(Op::And, parts))
    }

    fn intern(&mut self, node: Node) -> NodeId {
        self.nodes.insert_full(node).0
    }

    fn beyond(&mut self) -> NodeId {
        self.has_theories = true;
        self.intern(Node::Beyond)
    }

    fn under(&mut self, term: &Term, binding: &mut Binding) -> NodeId {
        let is_free = binding.values.is_empty();
        if let Some(&known) = if is_free { self.done.get(term) } else { binding.done.get(term) } {
            return known;
        }
        self.has_theories |= term.ty().is_integer();
        let node = self.build(term, binding).unwrap_or_else(|| self.beyond());
        if is_free { &mut self.done } else { &mut binding.done }.insert(term.clone(), node);
        node
    }

    fn build(&mut self, term: &Term, binding: &mut Binding) -> Option<NodeId> {
        let mut operands = |circuit: &mut Circuit| -> Vec<NodeId> {
            term.args().iter().map(|arg| circuit.under(arg, binding)).collect()
        };
        let node = match term.kind() {
            Kind::Bool(value) => Node::Constant(i64::from(*value)),
            Kind::Int(value) => Node::Constant(value.to_i64()?),
            Kind::Element(index) => Node::Constant(Some(i64::from(*index)).filter(|&at| at < ELEMENTS)?),
            Kind::Var(var) => match binding.values.iter().rev().find(|(bound, _)| bound == var) {
                Some((_, value)) => Node::Constant(*value),
                None => Node::Entry(self.table(Symbol::Var(var.clone()), &var.ty)?, Vec::new()),
            },
            Kind::Apply(function) => {
                Node::Entry(self.table(Symbol::Results(function.clone()), &function.result)?, operands(self))
            }
            Kind::Defined(function) => {
                let arguments = operands(self);
                self.defined(function, arguments)?
            }
            Kind::Call(definition) => return Some(self.under(&unfold(definition, term.args()), binding)),
            Kind::Forall(vars) => Node::Op(Op::And, self.instances(vars, &term.args()[0], &binding.values)?),
            Kind::Exists(vars) => Node::Op(Op::Or, self.instances(vars, &term.args()[0], &binding.values)?),
            Kind::At(..) => return None,
            Kind::Op(op) => match op {
                Op::Not | Op::And | Op::Or | Op::If | Op::Eq | Op::Le => Node::Op(*op, operands(self)),
                Op::Add | Op::Mul | Op::Div | Op::Mod => Node::Op(*op, operands(self)),
                Op::Implies | Op::Lt | Op::Gt | Op::Ge | Op::Sub | Op::Neg | Op::Min | Op::Max | Op::Abs => {
                    return Some(self.under(&simplify(term), binding));
                }
                Op::Construct(index) => bounds(term.ty()).map(|_| Node::Constant(*index as i64))?,
                Op::Is(index) => Node::Op(
                    Op::Eq,
                    vec![*operands(self).first()?, self.intern(Node::Constant(*index as i64))],
                ),
                _ => return None,
            },
        };
        Some(self.intern(node))
    }

    fn defined(&mut self, function: &Arc<Function>, arguments: Vec<NodeId>) -> Option<Node> {
        let mut parts = Vec::new();
        for (&argument, ty) in arguments.iter().zip(&function.parameters).filter(|(_, ty)| ty.has_bounds()) {
            let (low, high) = bounds(ty)?;
            let [low, high] = [low, high].map(|bound| self.intern(Node::Constant(bound)));
            parts.extend(
                [[low, argument], [argument, high]].map(|two| self.intern(Node::Op(Op::Le, two.into()))),
            );
        }
        if function.partial {
            let table = self.table(Symbol::Domain(function.clone()), &Type::Bool)?;
            parts.push(self.intern(Node::Entry(table, arguments)));
        }
        Some(Node::Op(Op::And, parts))
    }

    fn instances(&mut self, vars: &[Var], body: &Term, outer: &[(Var, i64)]) -> Option<Vec<NodeId>> {
        let Some((var, others)) = vars.split_first() else {
            self.instances += 1;
            let mut binding = Binding { values: outer.to_vec(), done: FxHashMap::default() };
            return (self.instances <= MOST_INSTANCES).then(|| vec![self.under(body, &mut binding)]);
        };
        let (low, high) = bounds(&var.ty).filter(|(low, high)| high.saturating_sub(*low) < FEW_VALUES)?;
        let mut all = Vec::new();
        for value in low..=high {
            all.extend(self.instances(others, body, &[outer, &[(var.clone(), value)]].concat())?);
        }
        Some(all)
    }

    fn table(&mut self, symbol: Symbol, ty: &Type) -> Option<usize> {
        if let Some(known) = self.symbols.get_index_of(&symbol) {
            return Some(known);
        }
        self.choices.push(match bounds(ty) {
            Some((low, high)) if high.saturating_sub(low) < FEW_VALUES => (low..=high).collect(),
            Some((low, high)) => vec![low, low + 1, low + 2, high - 1, high],
            None => (*ty == Type::Int).then(|| vec![0, 1, 2, -1])?,
        });
        Some(self.symbols.insert_full(symbol).0)
    }
}

/// The first and the last value of a type whose values are a range of numbers here.
fn bounds(ty: &Type) -> Option<(i64, i64)> {
    match ty {
        Type::Bool => Some((0, 1)),
        Type::Opaque(_) => Some((0, ELEMENTS - 1)),
        Type::Range(bounds) => Some((bounds.0.to_i64()?, bounds.1.to_i64()?)),
        Type::Data(data) if data.constructors.iter().all(|constructor| constructor.fields.is_empty()) => {
            Some((0, data.constructors.len() as i64 - 1))
        }
        _ => None,
    }
    .filter(|(low, high)| low <= high)
}

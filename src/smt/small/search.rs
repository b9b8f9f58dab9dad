//! Backtracking over the entries that the formulas read, with jumps back to the entry that is to blame.

use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Node, NodeId};
use crate::model::Op;

/// The most nodes that one search evaluates, which takes about as long as a small query to Z3.
const MOST_STEPS: usize = 12_000;

/// A table, and arguments for it.
type Entry = (usize, Vec<i64>);

/// A set of decisions, by their depth. The last bit stands for all the deeper ones.
type Blame = u128;

#[derive(Clone)]
enum Value {
    Known(i64, Blame),
    Awaits(Entry),
    Beyond,
}

/// The entries that have been given values.
#[derive(Default)]
pub struct Search {
    entries: FxHashMap<Entry, (i64, Blame)>,
    /// The nodes whose values follow from the entries, and the order in which they were found.
    known: FxHashMap<NodeId, (i64, Blame)>,
    trail: Vec<NodeId>,
    /// The nodes that have no value until there is another entry.
    waiting: FxHashMap<NodeId, Value>,
    steps: usize,
    /// Whether entries that have no value take their first one.
    is_complete: bool,
}

impl Search {
    /// Entries that make all of `formulas` true, whatever the other entries are.
    pub fn satisfying(circuit: &Circuit, formulas: &[NodeId]) -> Option<Search> {
        let mut parts = Vec::new();
        let mut pending: Vec<NodeId> = formulas.iter().rev().copied().collect();
        while let Some(formula) = pending.pop() {
            match circuit.node(formula) {
                _ if parts.len() + pending.len() > MOST_STEPS => return None,
                Node::Op(Op::And, inner) => pending.extend(inner.iter().rev()),
                Node::Beyond => return None,
                _ => parts.push(formula),
            }
        }
        let mut search = Search::default();
        search.extend(circuit, &parts).ok()?;
        search.waiting.clear();
        Some(Search { is_complete: true, ..search })
    }

    /// The value of a node in the model that was found.
    pub fn completed(&mut self, circuit: &Circuit, node: NodeId) -> Option<i64> {
        if let Value::Known(value, _) = self.value(circuit, node) { Some(value) } else { None }
    }

    /// Fails with the decisions that are to blame. Blaming none ends the search.
    fn extend(&mut self, circuit: &Circuit, mut parts: &[NodeId]) -> Result<(), Blame> {
        self.waiting.clear();
        let entry = loop {
            let Some((&first, rest)) = parts.split_first() else { return Ok(()) };
            match self.value(circuit, first) {
                _ if self.steps > MOST_STEPS => return Err(0),
                Value::Known(0, blame) => return Err(blame),
                Value::Known(..) => parts = rest,
                Value::Awaits(entry) => break entry,
                Value::Beyond => return Err(Blame::MAX),
            }
        };
        let last = Blame::BITS as usize - 1;
        let (depth, mark) = (self.entries.len(), self.trail.len());
        let own: Blame = 1 << depth.min(last);
        let mut blamed = 0;
        for &value in circuit.choices(entry.0) {
            self.entries.insert(entry.clone(), (value, own));
            let Err(blame) = self.extend(circuit, parts) else { return Ok(()) };
            self.entries.remove(&entry);
            for node in self.trail.drain(mark..) {
                self.known.remove(&node);
            }
            if blame & own == 0 {
                return Err(blame);
            }
            blamed |= blame;
        }
        Err(if depth < last { blamed & !own } else { blamed })
    }

    fn value(&mut self, circuit: &Circuit, node: NodeId) -> Value {
        self.steps += 1;
        if let Some(&(value, blame)) = self.known.get(&node) {
            return Value::Known(value, blame);
        } else if let Some(waiting) = self.waiting.get(&node) {
            return waiting.clone();
        }
        let value = match circuit.node(node) {
            Node::Constant(value) => return Value::Known(*value, 0),
            Node::Beyond => return Value::Beyond,
            Node::Op(op @ (Op::And | Op::Or), parts) => {
                self.junction(circuit, i64::from(*op == Op::Or), parts)
            }
            Node::Op(Op::If, parts) => match self.value(circuit, parts[0]) {
                Value::Known(test, why) => match self.value(circuit, parts[if test == 0 { 2 } else { 1 }]) {
                    Value::Known(value, blame) => Value::Known(value, blame | why),
                    waiting => waiting,
                },
                waiting => waiting,
            },
            Node::Op(op, parts) => match self.values(circuit, parts) {
                Ok((values, blame)) => apply(*op, &values).map_or(Value::Beyond, |v| Value::Known(v, blame)),
                Err(waiting) => waiting,
            },
            Node::Entry(table, parts) => match self.values(circuit, parts) {
                Ok((arguments, blame)) => self.entry(circuit, (*table, arguments), blame),
                Err(waiting) => waiting,
            },
        };
        if let Value::Known(value, blame) = value {
            self.known.insert(node, (value, blame));
            self.trail.push(node);
        } else {
            self.waiting.insert(node, value.clone());
        }
        value
    }

    fn entry(&self, circuit: &Circuit, entry: Entry, blame: Blame) -> Value {
        match self.entries.get(&entry) {
            Some((value, decision)) => Value::Known(*value, blame | decision),
            None if self.is_complete => Value::Known(circuit.choices(entry.0)[0], blame),
            None => Value::Awaits(entry),
        }
    }

    fn values(&mut self, circuit: &Circuit, parts: &[NodeId]) -> Result<(Vec<i64>, Blame), Value> {
        let (mut values, mut blamed) = (Vec::with_capacity(parts.len()), 0);
        for &part in parts {
            match self.value(circuit, part) {
                Value::Known(value, blame) => {
                    values.push(value);
                    blamed |= blame;
                }
                waiting => return Err(waiting),
            }
        }
        Ok((values, blamed))
    }

    /// A conjunction or a disjunction, which one part with the `decisive` value decides.
    fn junction(&mut self, circuit: &Circuit, decisive: i64, parts: &[NodeId]) -> Value {
        let mut so_far = Value::Known(1 - decisive, 0);
        for &part in parts {
            so_far = match (so_far, self.value(circuit, part)) {
                (_, Value::Known(value, blame)) if value == decisive => return Value::Known(value, blame),
                (Value::Known(value, earlier), Value::Known(_, blame)) => {
                    Value::Known(value, earlier | blame)
                }
                (Value::Known(..), waiting) | (Value::Beyond, waiting @ Value::Awaits(_)) => waiting,
                (waiting, _) => waiting,
            };
        }
        so_far
    }
}

/// `None` past 64 bits, and on division by zero.
fn apply(op: Op, values: &[i64]) -> Option<i64> {
    match (op, values) {
        (Op::Not, [a]) => Some(1 - a),
        (Op::Eq, [a, b]) => Some(i64::from(a == b)),
        (Op::Le, [a, b]) => Some(i64::from(a <= b)),
        (Op::Add, _) => values.iter().try_fold(0i64, |sum, value| sum.checked_add(*value)),
        (Op::Mul, _) => values.iter().try_fold(1i64, |product, value| product.checked_mul(*value)),
        (Op::Div, [a, b]) => a.checked_div_euclid(*b),
        (Op::Mod, [a, b]) => a.checked_rem_euclid(*b),
        _ => None,
    }
}

//! Values, and the values of the functions.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use super::tree::{Entries, List};
use crate::model::{Kind, Name, Op, Term, Type};

/// A value in its one canonical form, so that `==` is equality.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(BigInt),
    /// The element of an opaque type with this number, written `DN0`.
    Element(Name, u32),
    /// A constructor's index and name, and its fields.
    Data(usize, Name, Arc<[Value]>),
    List(List),
    /// A set, as the map from a value to whether it is a member.
    Set(Arc<Mapping>),
    Map(Arc<Mapping>),
}

/// A total map: one value nearly everywhere, and the exceptions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Mapping {
    pub usual: Value,
    pub exceptions: Entries,
}

/// What is fixed during a run, as far as it is known.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct World {
    /// The number of elements of each opaque type. One that is not here has no bound.
    pub sizes: BTreeMap<Name, u32>,
    /// For each function and open predicate, its results by arguments. `None` is outside its domain.
    pub functions: BTreeMap<Name, BTreeMap<Vec<Value>, Option<Value>>>,
    /// The truth of closed formulas that quantify over too many values to list.
    pub facts: FxHashMap<Term, bool>,
}

impl Mapping {
    /// The value at `key`.
    pub fn get(&self, key: &Value) -> &Value {
        self.exceptions.get(key).unwrap_or(&self.usual)
    }

    fn new(usual: Value, entries: impl IntoIterator<Item = (Value, Value)>) -> Mapping {
        let empty = Mapping { usual, exceptions: Entries::default() };
        entries.into_iter().fold(empty, |mapping, (key, value)| mapping.with(&key, value))
    }

    /// The same but for one key.
    pub fn with(&self, key: &Value, value: Value) -> Mapping {
        let exceptions = self.exceptions.with(key, Some(value).filter(|value| *value != self.usual));
        Mapping { usual: self.usual.clone(), exceptions }
    }
}

impl Value {
    /// An integer.
    pub fn int(value: impl Into<BigInt>) -> Value {
        Value::Int(value.into())
    }

    /// The finite set with these members.
    pub fn set_of(members: impl IntoIterator<Item = Value>) -> Value {
        let entries = members.into_iter().map(|member| (member, Value::Bool(true)));
        Value::Set(Arc::new(Mapping::new(Value::Bool(false), entries)))
    }

    /// The set of `item`s that holds all values if `usual` and else none, but for `entries`.
    /// Of two entries for one value, the later counts.
    pub fn set(
        usual: bool,
        entries: impl IntoIterator<Item = (Value, bool)>,
        item: &Type,
        world: &World,
    ) -> Value {
        let entries = entries.into_iter().map(|(value, is_member)| (value, Value::Bool(is_member)));
        let mapping = Mapping::new(Value::Bool(usual), entries);
        match usual.then(|| world.values(item)).flatten() {
            Some(all) => Value::set_of(all.into_iter().filter(|value| mapping.get(value).is_true())),
            None => Value::Set(Arc::new(mapping)),
        }
    }

    /// The map from `key` that is `usual` but for `entries`. Of two entries for one key, the later
    /// counts, and keys outside the type are dropped.
    pub fn map(
        usual: Value,
        entries: impl IntoIterator<Item = (Value, Value)>,
        key: &Type,
        world: &World,
    ) -> Value {
        let mapping = Mapping::new(usual, entries.into_iter().filter(|(at, _)| world.contains(key, at)));
        Value::canonical_map(mapping, key, world)
    }

    /// The map from `key` with the values of `mapping`.
    pub(super) fn canonical_map(mapping: Mapping, key: &Type, world: &World) -> Value {
        // Over finitely many keys, the usual value is the most frequent one, and the least of those.
        let exceptions = mapping.exceptions.len() as u64;
        let Some(size) = world.size(key).filter(|&size| size <= 2 * exceptions) else {
            return Value::Map(Arc::new(mapping));
        };
        let mut counts = FxHashMap::from_iter([(&mapping.usual, size - exceptions)]);
        mapping.exceptions.iter().for_each(|(_, value)| *counts.entry(value).or_insert(0) += 1);
        let commonest = counts.into_iter().max_by_key(|&(value, count)| (count, Reverse(value)));
        match commonest
            .filter(|(usual, _)| **usual != mapping.usual)
            .and_then(|(usual, _)| Some((usual, world.values(key)?)))
        {
            Some((usual, keys)) => {
                let entries = keys.iter().map(|key| (key.clone(), mapping.get(key).clone()));
                Value::Map(Arc::new(Mapping::new(usual.clone(), entries)))
            }
            None => Value::Map(Arc::new(mapping)),
        }
    }

    /// Whether this is `true`.
    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    /// The value as a closed term of type `ty`. An infinite set starts from `constant(true)`.
    pub fn to_term(&self, ty: &Type) -> Term {
        let build = |op, args| Term::op(op, args, ty.widened());
        match (self, ty) {
            (Value::Bool(value), _) => Term::bool(*value),
            (Value::Int(value), _) => Term::int(value.clone()),
            (Value::Element(name, index), _) => {
                Term::new(Kind::Element(*index), Vec::new(), Type::Opaque(name.clone()))
            }
            (Value::Data(index, _, fields), Type::Data(data)) => {
                let types = data.constructors.get(*index).into_iter().flat_map(|c| &c.fields);
                build(Op::Construct(*index), fields.iter().zip(types).map(|(v, ty)| v.to_term(ty)).collect())
            }
            (Value::List(items), Type::List(item)) => {
                build(Op::List, items.iter().map(|value| value.to_term(item)).collect())
            }
            (Value::Set(set), Type::Set(item)) => {
                let (start, op) = match set.usual.is_true() {
                    true => (build(Op::Constant, vec![Term::bool(true)]), Op::Remove),
                    false => (build(Op::Empty, Vec::new()), Op::Insert),
                };
                set.exceptions.keys().fold(start, |set, value| build(op, vec![set, value.to_term(item)]))
            }
            (Value::Map(map), Type::Map(key, value)) => {
                let start = build(Op::Constant, vec![map.usual.to_term(value)]);
                let put = |map, (k, v): (&Value, &Value)| {
                    build(Op::Put, vec![map, k.to_term(key), v.to_term(value)])
                };
                map.exceptions.iter().fold(start, put)
            }
            _ => unreachable!("{self} is not of type {ty}"),
        }
    }
}

impl World {
    /// Sets the result of a function at these arguments.
    pub fn define(&mut self, function: &Name, arguments: Vec<Value>, result: Option<Value>) {
        self.functions.entry(function.clone()).or_default().insert(arguments, result);
    }

    /// The result of a function at these arguments, if it is known.
    pub fn entry(&self, function: &str, arguments: &[Value]) -> Option<&Option<Value>> {
        self.functions.get(function)?.get(arguments)
    }
}

//! Persistent lists and maps, whose versions share all but a few nodes.
//!
//! Equal contents have one shape, and each node keeps its hash. So two values that were made from one
//! are hashed and compared in logarithmic time, which the collections in libraries do not offer.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxBuildHasher;

use super::Value;

/// The least and the greatest of some integers or elements. It is wider than they are if one is huge.
pub type Extent = [i64; 2];

#[derive(Clone, Default)]
struct Tree(Option<Arc<Node>>);

struct Node {
    /// `false` in a list.
    key: Value,
    value: Value,
    children: [Tree; 2],
    len: usize,
    hash: u64,
    /// Of all the values in this tree.
    extent: Extent,
}

/// A Braun tree: the first item is at the root, and the others alternate between its children.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct List(Tree);

/// A treap whose priorities are the hashes of its keys.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Entries(Tree);

const NO_KEY: Value = Value::Bool(false);

impl Tree {
    fn node(key: Value, value: Value, children: [Tree; 2]) -> Tree {
        let own = match &value {
            Value::Int(n) => n.to_i64().unwrap_or(if n.is_negative() { i64::MIN } else { i64::MAX }),
            Value::Element(_, index) => i64::from(*index),
            _ => 0,
        };
        let below = children.iter().flat_map(|child| &child.0);
        let extent =
            below.fold([own; 2], |[low, high], node| [low.min(node.extent[0]), high.max(node.extent[1])]);
        let len = 1 + children[0].len() + children[1].len();
        let hash = FxBuildHasher.hash_one((&key, &value, &children));
        Tree(Some(Arc::new(Node { key, value, children, len, hash, extent })))
    }

    fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |node| node.len)
    }
}

impl Node {
    fn with(&self, side: usize, child: Tree) -> Tree {
        let mut children = self.children.clone();
        children[side] = child;
        Tree::node(self.key.clone(), self.value.clone(), children)
    }
}

impl PartialEq for Tree {
    fn eq(&self, other: &Tree) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => {
                Arc::ptr_eq(a, b)
                    || a.hash == b.hash && a.key == b.key && a.value == b.value && a.children == b.children
            }
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}

impl Eq for Tree {}

impl Hash for Tree {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.as_ref().map_or(0, |node| node.hash));
    }
}

impl List {
    /// The number of items.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The item at a position.
    pub fn get(&self, mut index: usize) -> Option<&Value> {
        let mut node = self.0.0.as_ref()?;
        while index > 0 {
            (node, index) = (node.children[(index - 1) % 2].0.as_ref()?, (index - 1) / 2);
        }
        Some(&node.value)
    }

    /// The items in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Value> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// The extent of its items, if it has any.
    pub fn extent(&self) -> Option<Extent> {
        self.0.0.as_ref().map(|node| node.extent)
    }

    /// The list with one more item at its start.
    pub fn cons(&self, item: Value) -> List {
        let children = self.0.0.as_ref().map_or_else(Default::default, |node| {
            [List(node.children[1].clone()).cons(node.value.clone()).0, node.children[0].clone()]
        });
        List(Tree::node(NO_KEY, item, children))
    }

    /// The list without its first item, if it has one.
    pub fn tail(&self) -> Option<List> {
        let [odd, even] = self.0.0.as_ref()?.children.clone().map(List);
        let rest = odd.get(0).zip(odd.tail());
        Some(List(
            rest.map_or_else(Tree::default, |(first, rest)| {
                Tree::node(NO_KEY, first.clone(), [even.0, rest.0])
            }),
        ))
    }

    fn snoc(&self, item: Value) -> List {
        let Some(node) = &self.0.0 else { return self.cons(item) };
        let side = (node.len - 1) % 2;
        List(node.with(side, List(node.children[side].clone()).snoc(item).0))
    }

    /// Its items and then those of `other`. The shorter of the two is copied.
    pub fn concat(&self, other: &List) -> List {
        if self.len() < other.len() {
            self.iter().rev().fold(other.clone(), |list, item| list.cons(item.clone()))
        } else {
            other.iter().fold(self.clone(), |list, item| list.snoc(item.clone()))
        }
    }
}

impl FromIterator<Value> for List {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> List {
        fn every(items: &[Value], first: usize, step: usize) -> Tree {
            items.get(first).map_or_else(Tree::default, |item| {
                Tree::node(
                    NO_KEY,
                    item.clone(),
                    [1, 2].map(|child| every(items, first + child * step, 2 * step)),
                )
            })
        }
        List(every(&Vec::from_iter(items), 0, 1))
    }
}

impl Entries {
    /// The number of keys.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The value at a key.
    pub fn get(&self, key: &Value) -> Option<&Value> {
        let mut node = self.0.0.as_ref()?;
        while node.key != *key {
            node = node.children[usize::from(*key > node.key)].0.as_ref()?;
        }
        Some(&node.value)
    }

    /// The entries in the order of their keys.
    pub fn iter(&self) -> impl Iterator<Item = (&Value, &Value)> {
        let (mut above, mut next) = (Vec::new(), self.0.0.as_deref());
        std::iter::from_fn(move || {
            above.extend(std::iter::successors(next, |node| node.children[0].0.as_deref()));
            let node = above.pop()?;
            next = node.children[1].0.as_deref();
            Some((&node.key, &node.value))
        })
    }

    /// The keys in order.
    pub fn keys(&self) -> impl Iterator<Item = &Value> {
        self.iter().map(|(key, _)| key)
    }

    /// The least key and the greatest, if it has any.
    pub fn outer_keys(&self) -> impl Iterator<Item = &Value> {
        let end = |side: usize| {
            std::iter::successors(self.0.0.as_deref(), |node| node.children[side].0.as_deref()).last()
        };
        [0, 1].map(end).into_iter().flatten().map(|node| &node.key)
    }

    /// The extent of its values, if it has any.
    pub fn extent(&self) -> Option<Extent> {
        self.0.0.as_ref().map(|node| node.extent)
    }

    /// The same but for one key, which has this value or none.
    pub fn with(&self, key: &Value, value: Option<Value>) -> Entries {
        if self.get(key) == value.as_ref() {
            return self.clone();
        }
        let [below, above] = split(&self.0, key);
        let own =
            value.map_or_else(Tree::default, |value| Tree::node(key.clone(), value, Default::default()));
        Entries(join(&join(&below, &own), &above))
    }
}

/// The entries whose keys are less than `key`, and those whose keys are greater.
fn split(tree: &Tree, key: &Value) -> [Tree; 2] {
    let Some(node) = tree.0.as_ref() else { return Default::default() };
    if node.key == *key {
        return node.children.clone();
    }
    let side = usize::from(*key > node.key);
    let mut parts = split(&node.children[side], key);
    parts[1 - side] = node.with(side, std::mem::take(&mut parts[1 - side]));
    parts
}

/// All keys of `low` must be less than those of `high`.
fn join(low: &Tree, high: &Tree) -> Tree {
    // Keys in a row have Fx hashes in a pattern, which one more round breaks up.
    let priority = |node: &Node| FxBuildHasher.hash_one(FxBuildHasher.hash_one(&node.key));
    match (&low.0, &high.0) {
        (Some(a), Some(b)) if priority(a) >= priority(b) => a.with(1, join(&a.children[1], high)),
        (Some(_), Some(b)) => b.with(0, join(low, &b.children[0])),
        (None, _) => high.clone(),
        (_, None) => low.clone(),
    }
}

macro_rules! by_items {
    ($($collection:ty),*) => {$(
        impl Ord for $collection {
            fn cmp(&self, other: &Self) -> Ordering {
                if self == other { Ordering::Equal } else { self.iter().cmp(other.iter()) }
            }
        }

        impl PartialOrd for $collection {
            fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }

        impl fmt::Debug for $collection {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.iter()).finish()
            }
        }
    )*};
}
by_items!(List, Entries);

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, VecDeque};

    use super::*;

    #[test]
    fn they_behave_as_the_standard_collections_and_have_one_shape() {
        let mut dice = fastrand::Rng::with_seed(0);
        let (mut list, mut items) = (List::default(), VecDeque::new());
        let (mut entries, mut map) = (Entries::default(), BTreeMap::new());
        for _ in 0..600 {
            let (key, value) = (Value::int(dice.i32(0..40)), Value::int(dice.i32(0..9)));
            match dice.u8(0..3) {
                0 => (list, ()) = (list.cons(value.clone()), items.push_front(value.clone())),
                1 => {
                    (list, ()) =
                        (list.concat(&List::from_iter([value.clone()])), items.push_back(value.clone()))
                }
                _ => (list, _) = (list.tail().unwrap_or_default(), items.pop_front()),
            }
            assert!(list.iter().eq(&items) && list == items.iter().cloned().collect());
            let value = dice.bool().then_some(value);
            entries = entries.with(&key, value.clone());
            if let Some(value) = value {
                map.insert(key, value)
            } else {
                map.remove(&key)
            };
            let in_order =
                map.iter().fold(Entries::default(), |all, (key, value)| all.with(key, Some(value.clone())));
            assert!(entries.iter().eq(&map) && entries == in_order);
        }
    }
}

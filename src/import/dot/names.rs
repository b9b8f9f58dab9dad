//! Maps from the names in a file, which copy none of them.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

/// A short name is its own key, so looking it up reads no text elsewhere in a large file.
pub struct Names<'a, T> {
    short: FxHashMap<u64, T>,
    long: FxHashMap<Cow<'a, str>, T>,
}

/// A name of up to eight bytes as a number. No text holds a zero byte, so the padding is unambiguous.
#[inline(always)]
fn packed(name: &str) -> Option<u64> {
    let bytes = name.as_bytes();
    match (bytes.len(), bytes.first_chunk(), bytes.last_chunk()) {
        (9.., ..) => None,
        // The two halves overlap, and agree where they do.
        (length, Some(&low), Some(&high)) => Some(
            u64::from(u32::from_le_bytes(low)) | u64::from(u32::from_le_bytes(high)) << (8 * (length - 4)),
        ),
        _ => Some(bytes.iter().rev().fold(0, |key, &byte| key << 8 | u64::from(byte))),
    }
}

impl<'a, T: Copy> Names<'a, T> {
    /// An empty map.
    pub fn new() -> Self {
        Names { short: FxHashMap::default(), long: FxHashMap::default() }
    }

    /// The number of names.
    pub fn len(&self) -> usize {
        self.short.len() + self.long.len()
    }

    /// What is kept for a name.
    #[inline(always)]
    pub fn get(&self, name: &str) -> Option<T> {
        packed(name).map_or_else(|| self.long.get(name), |key| self.short.get(&key)).copied()
    }

    /// Keeps a value for a name.
    pub fn insert(&mut self, name: Cow<'a, str>, value: T) {
        match packed(&name) {
            Some(key) => self.short.insert(key, value),
            None => self.long.insert(name, value),
        };
    }
}

/// The numbers of the nodes. Most large files name them `s0`, `s1` and so on, and a list by that number
/// fits a cache that a hash table overflows.
pub struct Nodes<'a> {
    /// What comes before the number in the first name that has one.
    stem: Option<String>,
    by_number: Vec<u32>,
    others: Names<'a, u32>,
    count: usize,
}

const UNUSED: u32 = u32::MAX;
/// The list has at most ten million entries.
const MOST_DIGITS: usize = 7;

/// The number that `digits` spell in the one usual way.
#[inline(always)]
fn number(digits: &[u8]) -> Option<usize> {
    let is_usual = matches!(digits, [_] | [b'1'..=b'9', ..]) && digits.len() <= MOST_DIGITS;
    let add = |sum: usize, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + usize::from(digit - b'0'));
    is_usual.then(|| digits.iter().try_fold(0, add)).flatten()
}

impl<'a> Nodes<'a> {
    /// No nodes.
    pub fn new() -> Self {
        Nodes { stem: None, by_number: Vec::new(), others: Names::new(), count: 0 }
    }

    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.count
    }

    #[inline(always)]
    fn index(&self, name: &str) -> Option<usize> {
        let stem = self.stem.as_ref()?.as_bytes();
        let (start, digits) = name.as_bytes().split_at_checked(stem.len())?;
        start.iter().eq(stem).then(|| number(digits)).flatten()
    }

    /// The node with this name.
    #[inline(always)]
    pub fn get(&self, name: &str) -> Option<u32> {
        match self.index(name) {
            Some(index) => self.by_number.get(index).copied().filter(|&node| node != UNUSED),
            None => self.others.get(name),
        }
    }

    /// Adds a node with a new name.
    pub fn insert(&mut self, name: Cow<'a, str>, node: u32) {
        self.count += 1;
        // No earlier name but a marker ends in a digit, so none is looked for in the list from now on.
        let stem = name.trim_end_matches(|next: char| next.is_ascii_digit());
        if self.stem.is_none() && stem.len() < name.len() && !name.starts_with("__") {
            self.stem = Some(stem.to_owned());
        }
        let Some(index) = self.index(&name) else { return self.others.insert(name, node) };
        self.by_number.resize(self.by_number.len().max(index + 1), UNUSED);
        self.by_number[index] = node;
    }
}

#[test]
fn numbered_nodes_are_told_from_their_lookalikes() {
    let names = ["s", "__start0", "s7", "s07", "s0", "s00", "t7", "s70", "7", "s12345678", "s7a", "__start1"];
    for first in 0..names.len() {
        let (mut nodes, mut names) = (Nodes::new(), names);
        names.rotate_left(first);
        for (node, name) in (0..).zip(names) {
            assert_eq!(nodes.get(name), None, "{name}");
            nodes.insert(name.into(), node);
        }
        assert!((0..).zip(names).all(|(node, name)| nodes.get(name) == Some(node)), "{names:?}");
    }
}

#[test]
fn names_that_differ_in_one_byte_or_in_length_are_kept_apart() {
    let all: Vec<String> = (0..11)
        .flat_map(|length| {
            (0..=length).map(move |odd| (0..length).map(|at| if at == odd { 'c' } else { 'a' }).collect())
        })
        .collect();
    let mut names = Names::new();
    all.iter().enumerate().for_each(|(index, name)| names.insert(name.into(), index));
    assert!(all.iter().enumerate().all(|(index, name)| names.get(name) == Some(index)));
}

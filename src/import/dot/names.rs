//! A map from the names in a file, which copies none of them.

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

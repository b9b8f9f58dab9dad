//! The names that a user gives to the elements of opaque types.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::interp::{Value, World};
use crate::model::{Name, quoted};

/// Where a type has no size yet, `DN1000000` is a name like any other, and asks for no million elements.
const MOST_NUMBERED: u32 = 64;

/// Different names are different elements. `DN3` is the element 3, unless another name took that first.
#[derive(Clone, Default)]
pub struct Elements {
    indices: FxHashMap<(Name, String), u32>,
    names: BTreeMap<Name, BTreeMap<u32, String>>,
    /// From how the interpreter writes an element to how the user did.
    spellings: FxHashMap<String, String>,
}

impl Elements {
    /// The element of `ty` with this name, or why there is no room for it.
    pub fn element(&mut self, ty: &Name, name: &str, world: &World) -> Result<Value, String> {
        let key = (ty.clone(), name.to_owned());
        if let Some(&index) = self.indices.get(&key) {
            return Ok(Value::Element(ty.clone(), index));
        }
        let size = world.sizes.get(ty).copied();
        let names = self.names.entry(ty.clone()).or_default();
        let number = name.strip_prefix(&**ty).and_then(|digits| digits.parse::<u32>().ok());
        let own = number
            .filter(|number| format!("{ty}{number}") == name && *number < size.unwrap_or(MOST_NUMBERED));
        let is_free = |index: &u32| !names.contains_key(index);
        let lowest = (names.len() as u32).saturating_sub(MOST_NUMBERED);
        let index = own.filter(is_free).or_else(|| (lowest..u32::MAX).find(is_free)).unwrap_or(u32::MAX);
        if let Some(size) = size.filter(|&size| index >= size) {
            return Err(format!("`{name}` is one element too many: `{ty}` has {size} in this run"));
        }
        names.insert(index, name.to_owned());
        self.indices.insert(key, index);
        let spelling = if name.chars().all(is_word_character) { name.into() } else { quoted(name) };
        self.spellings.insert(format!("{ty}{index}"), spelling.into_owned());
        Ok(Value::Element(ty.clone(), index))
    }

    /// An element that differs from all so far. If `ty` has a size, that grows to hold it.
    pub fn unnamed(&mut self, ty: &Name, world: &mut World) -> Value {
        let index = self.least_size(ty).max(world.sizes.get(ty).copied().unwrap_or(0));
        world.sizes.entry(ty.clone()).and_modify(|size| *size = index + 1);
        self.names.entry(ty.clone()).or_default().insert(index, format!("{ty}{index}"));
        Value::Element(ty.clone(), index)
    }

    /// The least size of `ty` that holds the elements named so far.
    pub fn least_size(&self, ty: &str) -> u32 {
        self.names.get(ty).and_then(BTreeMap::last_key_value).map_or(0, |(index, _)| index + 1)
    }

    /// The text with each element under the user's name for it.
    pub fn named(&self, text: &str) -> String {
        let mut named = String::new();
        for piece in text.split_inclusive(|c| !is_word_character(c)) {
            let word = piece.trim_end_matches(|c| !is_word_character(c));
            named.extend([self.spellings.get(word).map_or(word, String::as_str), &piece[word.len()..]]);
        }
        named
    }
}

/// Whether `c` may be in a name that has no backticks around it.
pub fn is_word_character(c: char) -> bool {
    !c.is_whitespace() && !"()[]{},:=`\"".contains(c)
}

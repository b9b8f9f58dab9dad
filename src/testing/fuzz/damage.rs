//! Changes a text by its bytes, its tokens and its lines.

use std::ops::Range;

use fastrand::Rng;

/// What is awkward in any format.
const COMMON_WORDS: &str = "␣ ␤ \t \r \\ \" ' ` `` ( ) [ ] { } < > , ; : . # * / - _ | ! & % = 0 1 -1 64 65 256 \
    4294967296 9223372036854775807 -9223372036854775808 18446744073709551616 é e\u{301} İ ß 日本 😀 ’ “ \
    \u{a0} \u{85} \u{2028} \u{3000} \u{200b} \u{feff} \u{1b} ٣ ²";
const LONGEST: usize = 40_000;

/// A seeded source of damage.
pub struct Vandal {
    dice: Rng,
    words: Vec<String>,
}

impl Vandal {
    /// It puts in the `words` of a format, and those that are awkward in any.
    pub fn new(seed: u64, words: &str) -> Vandal {
        let words = words.split(' ').chain(COMMON_WORDS.split(' '));
        let words = words.map(|word| word.replace('␣', " ").replace('␤', "\n")).collect();
        Vandal { dice: Rng::with_seed(seed), words }
    }

    /// One of `texts` with a few changes. The first `seeds` of them are picked as often as all the rest.
    pub fn damaged(&mut self, texts: &[Vec<u8>], seeds: usize) -> Vec<u8> {
        let mut pick = || {
            let among = if self.dice.bool() { seeds } else { texts.len() };
            &texts[self.dice.usize(..among)]
        };
        let (mut text, other) = (pick().clone(), pick());
        for _ in 0..[1, 1, 1, 2, 2, 3, 5, 12][self.dice.usize(..8)] {
            self.change(&mut text, other);
            text.truncate(LONGEST);
        }
        text
    }

    fn change(&mut self, text: &mut Vec<u8>, other: &[u8]) {
        let unit = self.dice.u8(..4);
        let range = self.piece(text, unit);
        let start = range.start..range.start;
        let word = self.words[self.dice.usize(..self.words.len())].clone().into_bytes();
        let (own, foreign) = (text[self.piece(text, unit)].to_vec(), other[self.piece(other, unit)].to_vec());
        let (range, new) = match self.dice.u8(..40) {
            0..5 => (range, Vec::new()),
            5..11 => (start, word),
            11..16 => (range, word),
            16..23 => (range, own),
            23..27 => (start, own),
            27..31 => (range, foreign),
            31..35 => (start, foreign),
            35 => (start, [word, own][self.dice.usize(..2)].repeat(self.dice.usize(2..300))),
            36 => (start, vec![self.dice.u8(..)]),
            37 => (range.start..text.len(), Vec::new()),
            // A name that changes everywhere leaves the text valid.
            _ => {
                let (old, new) =
                    (&text[self.piece(text, 1)], [&word[..], &own[..self.dice.usize(..=own.len())]].concat());
                let [whole, old, new] = [text, old, &new[..new.len().min(40)]].map(String::from_utf8_lossy);
                (0..text.len(), whole.replace(&*old, &new).into_bytes())
            }
        };
        text.splice(range, new);
    }

    /// A few bytes, a token, a few tokens or a line, for the `unit`s 0 to 3.
    fn piece(&mut self, text: &[u8], unit: u8) -> Range<usize> {
        let at = self.dice.usize(..=text.len());
        let is_letter = |index: usize| text[index].is_ascii_alphanumeric() || !text[index].is_ascii();
        let is_edge = |&index: &usize| match unit {
            _ if index == 0 || index == text.len() => true,
            0 => true,
            3 => text[index - 1] == b'\n',
            _ => !is_letter(index - 1) || !is_letter(index),
        };
        let start = (0..=at).rev().find(is_edge).unwrap_or(0);
        let further = if unit.is_multiple_of(2) { self.dice.usize(..8) } else { 0 };
        start..(at + 1..=text.len()).filter(is_edge).nth(further).unwrap_or(text.len())
    }
}

/// The text with all taken out that it does not need in order to fail.
pub fn shrunk(mut text: Vec<u8>, fails: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    let mut length = text.len() / 2;
    while length > 0 {
        let mut at = 0;
        while at + length <= text.len() {
            let shorter = [&text[..at], &text[at + length..]].concat();
            if fails(&shorter) { text = shorter } else { at += length.div_ceil(2) }
        }
        length = length * 2 / 3;
    }
    text
}

//! The text of a label, in which an escaped character is never punctuation.

use std::ops::Range;

use crate::syntax::composed;

/// Stands for each byte that must not be read as punctuation.
const FILLER: u8 = b'_';

/// A text with its escapes undone.
#[derive(Clone, Default)]
pub struct Phrase {
    text: String,
    /// The same bytes, but with filler for what was escaped.
    mask: String,
}

/// A part of a `Phrase`.
#[derive(Clone, Copy)]
pub struct Words<'a> {
    text: &'a str,
    /// What to look for punctuation in.
    pub mask: &'a str,
}

impl Phrase {
    /// Adds a character that may be punctuation.
    pub fn push(&mut self, character: char) {
        self.text.push(character);
        self.mask.push(character);
    }

    /// Adds a character that is only text.
    pub fn push_escaped(&mut self, character: char) {
        self.text.push(character);
        self.mask.extend(std::iter::repeat_n(char::from(FILLER), character.len_utf8()));
    }

    /// All of it, trimmed.
    pub fn words(&self) -> Words<'_> {
        Words { text: &self.text, mask: &self.mask }.trimmed()
    }

    /// Its first line, and what follows that.
    pub fn split_first_line(&self) -> [Phrase; 2] {
        let end = self.mask.find('\n').unwrap_or(self.mask.len());
        [0..end, end..self.mask.len()]
            .map(|part| Phrase { text: self.text[part.clone()].to_owned(), mask: self.mask[part].to_owned() })
    }
}

impl<'a> Words<'a> {
    /// The bytes in `range`, trimmed.
    pub fn part(self, range: Range<usize>) -> Words<'a> {
        self.slice(range).trimmed()
    }

    /// The bytes from `start` on, trimmed.
    pub fn from(self, start: usize) -> Words<'a> {
        self.part(start..self.mask.len())
    }

    fn slice(self, range: Range<usize>) -> Words<'a> {
        let (text, mask) = self.text.get(range.clone()).zip(self.mask.get(range)).unwrap_or_default();
        Words { text, mask }
    }

    fn trimmed(self) -> Words<'a> {
        let start = self.mask.len() - self.mask.trim_start().len();
        self.slice(start..start + self.mask.trim().len())
    }

    /// Whether there is no text.
    pub fn is_empty(self) -> bool {
        self.mask.is_empty()
    }

    /// Each character, and whether it was escaped.
    pub fn characters(self) -> impl Iterator<Item = (char, bool)> {
        self.text.char_indices().map(move |(at, own)| (own, own != '_' && self.mask.as_bytes()[at] == FILLER))
    }

    /// The text on one line, with single spaces.
    pub fn name(self) -> String {
        let mut name = String::new();
        for (at, character) in self.text.char_indices() {
            let is_space = character.is_whitespace() && self.mask.as_bytes()[at] != FILLER;
            if !(is_space && name.ends_with(' ')) {
                name.push(if is_space { ' ' } else { character });
            }
        }
        composed(name)
    }

    /// The mask, with filler for all that is between matching brackets.
    pub fn outline(self) -> String {
        let mut pairs: Vec<Range<usize>> = Vec::new();
        let mut open: [Vec<usize>; 3] = Default::default();
        for (at, character) in self.mask.char_indices() {
            if let Some(kind) = "([{".find(character) {
                open[kind].push(at);
            } else if let Some(start) = ")]}".find(character).and_then(|kind| open[kind].pop()) {
                open.iter_mut().for_each(|open| open.truncate(open.partition_point(|&other| other < start)));
                pairs.truncate(pairs.partition_point(|inner| inner.start <= start));
                pairs.push(start + 1..at);
            }
        }
        let mut outline = self.mask.as_bytes().to_vec();
        pairs.into_iter().for_each(|inside| outline[inside].fill(FILLER));
        String::from_utf8_lossy(&outline).into_owned()
    }

    /// The parts between the `separator`s that are outside brackets.
    pub fn split(self, separator: &str) -> Vec<Words<'a>> {
        let mut start = 0;
        let mut next = |length: usize| {
            start += length + separator.len();
            self.part(start - length - separator.len()..start - separator.len())
        };
        self.outline().split(separator).map(|piece| next(piece.len())).collect()
    }

    /// What is before a last pair of these brackets that ends the text, and what is between them.
    pub fn split_brackets(self, [opening, closing]: [char; 2]) -> Option<(Words<'a>, Words<'a>)> {
        let outline = self.outline();
        let inside = outline.strip_suffix(closing)?;
        let before = inside.trim_end_matches(char::from(FILLER)).strip_suffix(opening)?;
        Some((self.part(0..before.len()), self.part(before.len() + 1..inside.len())))
    }
}

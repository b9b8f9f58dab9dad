//! Decoded files and places in them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Lines are counted once for each block of this many bytes.
const BLOCK: usize = 1024;

/// The decoded text of one file.
pub struct Source {
    /// The path as it is shown to the user.
    pub path: String,
    /// The text, with `\n` as its only line break.
    pub text: String,
    /// The number of line breaks up to the end of each block.
    breaks: OnceLock<Vec<usize>>,
}

impl Source {
    /// A file with this text.
    pub fn new(path: &str, text: String) -> Arc<Source> {
        Arc::new(Source { path: path.to_owned(), text, breaks: OnceLock::new() })
    }

    fn breaks_before(&self, offset: usize) -> usize {
        let count =
            |block: &[u8]| usize::from(block.iter().map(|&byte| u16::from(byte == b'\n')).sum::<u16>());
        let (bytes, blocks) = (self.text.as_bytes(), offset / BLOCK);
        let add = |total: &mut usize, block| {
            *total += count(block);
            Some(*total)
        };
        let totals = || self.breaks.get_or_init(|| bytes.chunks(BLOCK).scan(0, add).collect());
        blocks.checked_sub(1).map_or(0, |last| totals()[last]) + count(&bytes[blocks * BLOCK..offset])
    }
}

/// A stretch of a file. Two are equal if they are the same stretch under the same path.
#[derive(Clone)]
pub struct Span {
    /// The file.
    pub source: Arc<Source>,
    /// Bytes of its text.
    pub range: Range<usize>,
}

impl Span {
    /// The path as it is shown to the user.
    pub fn file(&self) -> &str {
        &self.source.path
    }

    /// The first line, counted from 1.
    pub fn line(&self) -> usize {
        self.source.breaks_before(self.before().len()) + 1
    }

    /// The first column in characters, counted from 1.
    pub fn column(&self) -> usize {
        self.before().chars().rev().take_while(|&c| c != '\n').count() + 1
    }

    fn before(&self) -> &str {
        self.source.text.get(..self.range.start).unwrap_or_default()
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Span) -> bool {
        self.range == other.range && self.file() == other.file()
    }
}

impl Eq for Span {}

impl Hash for Span {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.range, self.file()).hash(state);
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file(), self.line())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

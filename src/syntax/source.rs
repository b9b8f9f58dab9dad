//! Decoded files and places in them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::decode::normalised;

/// Lines are counted once for each block of this many bytes.
const BLOCK: usize = 1024;

/// The decoded text of one file.
pub struct Source {
    /// The path as it is shown to the user.
    pub path: String,
    /// The text, with `\n` as its only line break.
    pub text: String,
    /// The text before it was normalised, if that may have moved columns.
    pub written: Option<String>,
    /// For a file from git: the revision, and the path that the file has on disk.
    pub revised: Option<(String, PathBuf)>,
    /// The number of line breaks up to the end of each block.
    breaks: OnceLock<Vec<usize>>,
}

impl Source {
    /// A file with this text.
    pub fn new(path: &str, text: String) -> Arc<Source> {
        Arc::new(Source {
            path: path.to_owned(),
            text,
            written: None,
            revised: None,
            breaks: OnceLock::new(),
        })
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
    /// The start of a line, which is counted from 1.
    pub fn of_line(source: Arc<Source>, line: usize) -> Span {
        let start = source.text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
        Span { source, range: start..start }
    }

    /// Its end, as an empty span.
    pub fn end(&self) -> Span {
        Span { source: self.source.clone(), range: self.range.end..self.range.end }
    }

    /// The path of the file on disk, also if this text is from a revision.
    pub fn path(&self) -> &Path {
        self.source.revised.as_ref().map_or(Path::new(self.file()), |(_, path)| path)
    }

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
        self.line_before().chars().count() + 1
    }

    /// What stands before it on its first line, as the file has it.
    pub fn line_before(&self) -> &str {
        let before = self.before().rsplit('\n').next().unwrap_or_default();
        let written = self.source.written.as_ref().and_then(|text| text.split('\n').nth(self.line() - 1));
        let Some(line) = written else { return before };
        let ends: Vec<usize> = line.char_indices().map(|(at, c)| at + c.len_utf8()).collect();
        let wanted = before.chars().count();
        let kept = ends.partition_point(|&end| normalised(line[..end].to_owned()).chars().count() <= wanted);
        &line[..kept.checked_sub(1).map_or(0, |last| ends[last])]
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

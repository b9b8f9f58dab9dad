//! Statements that only say how a diagram looks: notes, titles, styles and the like.

use rustc_hash::FxHashSet;

use super::statement::{Statement, is_in_colour};
use crate::import::chart::{Line, after, after_word};
use crate::syntax::Diagnostic;

/// Keywords whose statement may open a brace.
const BRACED: [&str; 3] = ["skinparam", "sprite", "json"];
/// Keywords whose statement ends with its line.
const SETTINGS: [&str; 11] = [
    "skin",
    "hide",
    "show",
    "scale",
    "mainframe",
    "url",
    "allowmixing",
    "allow_mixing",
    "page",
    "left to right direction",
    "top to bottom direction",
];
/// Keywords that open a block of text when they stand alone.
const TEXTS: [&str; 4] = ["title", "header", "footer", "caption"];

/// Passes over such statements, a line at a time.
#[derive(Default)]
pub struct Appearance {
    /// The block that is open, and its first line.
    open: Option<(Block, Line)>,
    /// The names of floating notes, which lines may tie to states.
    notes: FxHashSet<String>,
}

enum Block {
    /// It ends with `end KEYWORD`.
    Text(&'static str),
    Style,
    Braces(usize),
}

impl Appearance {
    /// Whether the next line is part of a block that is passed over.
    pub fn is_in_block(&self) -> bool {
        self.open.is_some()
    }

    /// Whether the line says nothing of behaviour.
    pub fn skips(&mut self, line: &Line) -> bool {
        let text = line.text.as_str();
        if let Some((block, first)) = self.open.take() {
            self.open = block.after(text).map(|block| (block, first));
            return true;
        }
        // A state may have the name of a keyword.
        if let Some(statement) = Statement::read(text) {
            return matches!(statement, Statement::Arrow { ends, .. } if ends.iter().any(|end| self.notes.contains(end.name.text)));
        }
        let placed =
            ["left", "right", "center"].iter().find_map(|side| after_word(text, side)).unwrap_or(text);
        let block = if let Some(rest) = after_word(after_word(text, "floating").unwrap_or(text), "note") {
            self.note(rest)
        } else if let Some((word, rest)) =
            TEXTS.iter().find_map(|&word| Some((word, after_word(placed, word)?)))
        {
            rest.is_empty().then_some(Block::Text(word))
        } else if let Some(rest) = after_word(text, "legend") {
            let is_place = |word: &str| ["top", "bottom", "left", "right", "center"].contains(&word);
            rest.to_ascii_lowercase().split_whitespace().all(is_place).then_some(Block::Text("legend"))
        } else if after(text, "<style>").is_some() {
            Block::Style.after(text)
        } else if BRACED.iter().any(|word| after_word(text, word).is_some()) {
            text.ends_with('{').then_some(Block::Braces(1))
        } else if SETTINGS.iter().any(|word| after_word(text, word).is_some()) {
            None
        } else {
            return text.split([' ', '.', '-']).any(|word| self.notes.contains(word));
        };
        self.open = block.map(|block| (block, line.clone()));
        true
    }

    /// Fails if a block is still open, since it may have swallowed transitions.
    pub fn finish(self) -> Result<(), Diagnostic> {
        let Some((block, first)) = self.open else { return Ok(()) };
        let end = match block {
            Block::Text(word) => format!("end {word}"),
            Block::Style => "</style>".to_owned(),
            Block::Braces(_) => "}".to_owned(),
        };
        Err(Diagnostic::error(format!("this is never closed by `{end}`")).at(&first.span))
    }

    fn note(&mut self, rest: &str) -> Option<Block> {
        let after_text =
            rest.strip_prefix('"').and_then(|rest| rest.rsplit_once('"')).map(|(_, rest)| rest.trim());
        let name =
            after_word(after_text.unwrap_or(rest), "as").and_then(|rest| rest.split_whitespace().next());
        self.notes.extend(name.map(str::to_owned));
        let has_text = rest.char_indices().any(|(at, next)| next == ':' && !is_in_colour(rest, at));
        if after_text.is_some() || has_text {
            None
        } else {
            Some(if rest.ends_with('{') { Block::Braces(1) } else { Block::Text("note") })
        }
    }
}

impl Block {
    /// What is still open after a line.
    fn after(self, text: &str) -> Option<Block> {
        match self {
            Block::Text(word) => {
                let ends = after(text, "end").is_some_and(|rest| rest.trim().eq_ignore_ascii_case(word));
                (!ends).then_some(self)
            }
            Block::Style => (!text.to_ascii_lowercase().contains("</style>")).then_some(self),
            Block::Braces(depth) => {
                let depth = (depth + text.matches('{').count()).saturating_sub(text.matches('}').count());
                (depth > 0).then_some(Block::Braces(depth))
            }
        }
    }
}

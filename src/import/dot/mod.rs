//! DOT: Mealy machines as LearnLib and AALpy write them, and diagrams whose labels are only events.

mod diagram;
mod label;
mod lexer;
mod look;
mod names;
mod parser;
mod reader;
mod table;

use std::sync::Arc;

use self::diagram::Graph;
use self::lexer::{Kind, Lexer};
use self::parser::Batch;

pub use self::reader::table;
use super::{Imported, Reading};
use crate::syntax::{Diagnostic, Source};

const START_PREFIX: &str = "__start";
const REPEATED: &str = "a `strict` graph draws one edge between two nodes, but each is read as a transition";
/// The edges of a file that becomes a document.
const MAX_EDGES: usize = 2_000_000;

/// Whether the text starts as a graph does.
pub fn resembles(text: &str) -> bool {
    let mut lexer = Lexer::new(text);
    let mut next = || lexer.token().map_or(Kind::End, |token| token.kind);
    matches!(next(), Kind::Digraph | Kind::Graph | Kind::Strict) && next() != Kind::Colon
}

/// Whether the graph was meant as a machine, valid or not. Another drawing was not.
pub fn resembles_machine(text: &str) -> bool {
    if text.contains(START_PREFIX) || Graph::read(text).is_some_and(|graph| graph.has_start(text)) {
        return true;
    }
    let (mut names_output, mut edges) = (false, 0);
    let parsed = parser::parse(text, false, &mut |batch: &Batch| {
        let mut labels = batch.edges.iter().filter_map(|edge| edge.look.text());
        names_output = names_output || labels.any(|label| label.value(text).contains('/'));
        edges += batch.edges.len();
        if edges > MAX_EDGES { Err(lexer::flaw("too many edges", 0..0)) } else { Ok(()) }
    });
    parsed.map_or(text.contains('/'), |()| names_output)
}

/// Whether no label of the graph names an output.
pub fn is_diagram(text: &str) -> bool {
    Graph::read(text).is_some()
}

/// The machine that a DOT file describes.
pub fn read(
    source: &Arc<Source>,
    reading: Reading,
    notes: &mut Vec<Diagnostic>,
) -> Result<Imported, Diagnostic> {
    table(source, MAX_EDGES, notes).map(|table| table.document().into()).or_else(|error| {
        let graph = Graph::read(&source.text).ok_or(error)?;
        Ok(Imported::new(reading, |notes| graph.chart(source, notes)))
    })
}

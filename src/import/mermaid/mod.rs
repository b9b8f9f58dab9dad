//! Mermaid state diagrams, in a file or a block of one.

mod parser;

use std::sync::Arc;

use super::chart::{Imported, Line, Reading, after, lines};
use super::{markdown, span};
use crate::syntax::{Diagnostic, Source};

/// Whether the file starts as a state diagram does.
pub fn resembles(source: &Arc<Source>) -> bool {
    /// A long file of another format is not read to its end.
    const MOST_LINES: usize = 1000;
    body(&lines(source, 0..source.text.len()).take(MOST_LINES).collect::<Vec<_>>()).is_some()
}

/// The machine of a Mermaid file.
pub fn read(source: &Arc<Source>, reading: Reading) -> Result<Vec<Imported>, Diagnostic> {
    let lines: Vec<Line> = lines(source, 0..source.text.len()).collect();
    let mut imported = Vec::from_iter(read_block(&lines, reading));
    if imported.is_empty() {
        // A block is often saved together with its fence.
        imported.extend(markdown::blocks(source).iter().filter_map(|(_, lines)| read_block(lines, reading)));
    }
    if imported.is_empty() {
        let place = lines.first().map_or_else(|| span(source, 0..0), |line| line.span.clone());
        let error = Diagnostic::error("this is not a Mermaid state diagram").at(&place);
        return Err(error.with_help("one starts with `stateDiagram-v2`"));
    }
    Ok(imported)
}

/// The machine of these lines, unless they are another kind of diagram.
pub fn read_block(lines: &[Line], reading: Reading) -> Option<Imported> {
    body(lines).map(|body| Imported::new(reading, |notes| parser::parse(&body, notes)))
}

/// The lines from the keyword `stateDiagram` on, less that keyword. `None` for another kind of diagram.
fn body(mut lines: &[Line]) -> Option<Vec<Line>> {
    let is_rule = |line: &Line| line.text == "---";
    loop {
        let (first, others) = lines.split_first()?;
        if is_rule(first) {
            lines = &others[others.iter().position(is_rule)? + 1..];
            continue;
        }
        let (mut line, mut rest, mut others) = (first, first.text.as_str(), others);
        if rest.starts_with("%%{") {
            let end = lines.iter().position(|line| line.text.contains("}%%"))?;
            (line, others) = (&lines[end], &lines[end + 1..]);
            rest = line.text.split_once("}%%")?.1.trim_start();
        }
        if rest.is_empty() || rest.starts_with("%%") {
            lines = others;
            continue;
        }
        let rest = after(rest, "stateDiagram")?;
        let rest = after(rest, "-v2").unwrap_or(rest);
        let first = Line { text: rest.to_owned(), span: line.span.clone() };
        let ends = !rest.starts_with(|next: char| next.is_alphanumeric() || "-_:".contains(next));
        return ends.then(|| [&[first], others].concat());
    }
}

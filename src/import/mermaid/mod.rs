//! Mermaid state diagrams, alone or in the `mermaid` blocks of a Markdown file.

mod parser;

use std::sync::Arc;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::chart::{Imported, Line, Unhandled, after, lines};
use super::span;
use crate::syntax::{Diagnostic, Source};

/// Whether the file starts as a state diagram does.
pub fn resembles(source: &Arc<Source>) -> bool {
    /// A long file of another format is not read to its end.
    const MOST_LINES: usize = 1000;
    body(&lines(source, 0..source.text.len()).take(MOST_LINES).collect::<Vec<_>>()).is_some()
}

/// Whether a line of the text opens a `mermaid` block.
pub fn resembles_markdown(text: &str) -> bool {
    text.lines()
        .any(|line| ["```mermaid", "~~~mermaid"].iter().any(|fence| line.trim_start().starts_with(fence)))
}

/// The machine of a Mermaid file.
pub fn read(source: &Arc<Source>, unhandled: Unhandled) -> Result<Vec<Imported>, Diagnostic> {
    let lines: Vec<Line> = lines(source, 0..source.text.len()).collect();
    let imported = match body(&lines) {
        Some(body) => vec![import(&body, unhandled)],
        // A block is often saved together with its fence.
        None => read_markdown(source, unhandled),
    };
    if imported.is_empty() {
        let place = lines.first().map_or_else(|| span(source, 0..0), |line| line.span.clone());
        let error = Diagnostic::error("this is not a Mermaid state diagram").at(&place);
        return Err(error.with_help("one starts with `stateDiagram-v2`"));
    }
    Ok(imported)
}

/// The machines of the `mermaid` blocks that hold a state diagram.
pub fn read_markdown(source: &Arc<Source>, unhandled: Unhandled) -> Vec<Imported> {
    let mut imported = Vec::new();
    let mut block: Option<Vec<Line>> = None;
    // The parser does not see the end of a block if a tab follows the fence.
    let untabbed = |line: &str| {
        let kept = line.trim_end_matches([' ', '\t']);
        kept.to_owned() + &" ".repeat(line.len() - kept.len())
    };
    let text = source.text.split('\n').map(untabbed).collect::<Vec<_>>().join("\n");
    for (event, range) in Parser::new(&text).into_offset_iter() {
        match (event, &mut block) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                let language = info.trim_start_matches(['{', '.']).split([' ', '\t', '{', '}']).next();
                block = language.is_some_and(|name| name.eq_ignore_ascii_case("mermaid")).then(Vec::new);
            }
            (Event::Text(_), Some(block)) => block.extend(lines(source, range)),
            (Event::End(TagEnd::CodeBlock), _) => {
                imported
                    .extend(block.take().and_then(|block| body(&block)).map(|body| import(&body, unhandled)));
            }
            _ => {}
        }
    }
    imported
}

fn import(body: &[Line], unhandled: Unhandled) -> Imported {
    Imported::new(unhandled, |notes| parser::parse(body, notes))
}

/// The lines from the keyword `stateDiagram` on, less that keyword. `None` for another kind of diagram.
fn body(mut lines: &[Line]) -> Option<Vec<Line>> {
    let is_rule = |line: &Line| line.text == "---";
    loop {
        let (first, others) = lines.split_first()?;
        if is_rule(first) {
            lines = &others[others.iter().position(is_rule)? + 1..];
        } else if first.text.starts_with("%%{") {
            lines = &lines[lines.iter().position(|line| line.text.contains("}%%"))? + 1..];
        } else if first.text.starts_with("%%") {
            lines = others;
        } else {
            let rest = after(&first.text, "stateDiagram")?;
            let rest = after(rest, "-v2").unwrap_or(rest);
            let first = Line { text: rest.to_owned(), span: first.span.clone() };
            let ends = !rest.starts_with(|next: char| next.is_alphanumeric() || "-_:".contains(next));
            return ends.then(|| [&[first], others].concat());
        }
    }
}

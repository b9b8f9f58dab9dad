//! PlantUML state diagrams.

mod appearance;
mod parser;
mod preprocess;
mod statement;

use std::sync::Arc;

use super::chart::{Builder, Imported, Line, Unhandled, after, after_word, lines};
use super::span;
use crate::syntax::{Diagnostic, Source, Span};

/// Reads the file that an `!include` in the first file names, if there is one.
pub type Includes<'a> = &'a dyn Fn(&Source, &str) -> Option<Result<Arc<Source>, Diagnostic>>;

/// Whether a line of the text starts a diagram.
pub fn resembles(text: &str) -> bool {
    text.lines().any(|line| after(line.trim_start(), "@startuml").is_some())
}

/// The machines of the state diagrams in a file. PlantUML's other kinds of diagram are passed over.
pub fn read(source: &Arc<Source>, includes: Includes, unhandled: Unhandled) -> Vec<Imported> {
    let import = |(start, lines): (Span, Vec<Line>)| {
        Imported::new(unhandled, |notes| {
            let statements = preprocess::statements(lines, includes, notes)?;
            parser::parse(Builder::new(&start), &statements, notes)
        })
    };
    let mut diagrams = diagrams(source);
    if diagrams.iter().any(|(_, lines)| shows_states(lines)) {
        diagrams.retain(|(_, lines)| shows_states(lines));
    }
    diagrams.into_iter().map(import).collect()
}

/// Whether including the file leaves a machine as it is.
pub fn holds_only_styles(source: &Arc<Source>, includes: Includes) -> bool {
    diagrams(source).into_iter().all(|(_, lines)| {
        preprocess::statements(lines, includes, &mut Vec::new()).is_ok_and(|statements| statements.is_empty())
    })
}

/// Whether a diagram of the file has what only a state diagram has. Arrows alone draw a sequence diagram.
pub fn resembles_machine(source: &Arc<Source>) -> bool {
    diagrams(source).iter().any(|(_, lines)| shows_states(lines))
}

fn shows_states(lines: &[Line]) -> bool {
    let shows = |text: &str| {
        text.contains("[*]")
            || after_word(text, "state").is_some()
            || after(text, "hide empty description").is_some()
    };
    lines.iter().any(|line| shows(&line.text))
}

/// Where each diagram starts, and its lines. A file with no `@startuml` is one diagram.
fn diagrams(source: &Arc<Source>) -> Vec<(Span, Vec<Line>)> {
    let mut diagrams = Vec::new();
    let mut is_open = !resembles(&source.text);
    diagrams.extend(is_open.then(|| (span(source, 0..0), Vec::new())));
    for line in lines(source, 0..source.text.len()) {
        if after(&line.text, "@startuml").is_some() {
            diagrams.push((line.span, Vec::new()));
            is_open = true;
        } else if after(&line.text, "@enduml").is_some() {
            is_open = false;
        } else if let Some((_, lines)) = diagrams.last_mut().filter(|_| is_open) {
            lines.push(line);
        }
    }
    diagrams
}

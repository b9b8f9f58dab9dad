//! PlantUML state diagrams.

mod appearance;
mod parser;
mod preprocess;
mod statement;

use std::sync::Arc;

use super::chart::{Builder, Imported, Line, Reading, after, after_word, lines};
use super::span;
use crate::syntax::{Diagnostic, Source, Span};

/// Reads the file that an `!include` in the first file names, if there is one.
pub type Includes<'a> = &'a dyn Fn(&Source, &str) -> Option<Result<Arc<Source>, Diagnostic>>;

/// Whether a line of the text starts a diagram.
pub fn resembles(text: &str) -> bool {
    text.lines().any(|line| after(line.trim_start(), "@startuml").is_some())
}

/// The machines of the state diagrams in a file. PlantUML's other kinds of diagram are passed over.
pub fn read(source: &Arc<Source>, includes: Includes, reading: Reading) -> Vec<Imported> {
    let mut diagrams = diagrams(source);
    if diagrams.iter().any(|(_, lines)| shows_states(lines)) {
        diagrams.retain(|(_, lines)| shows_states(lines));
    }
    diagrams.into_iter().map(|diagram| import(diagram, includes, reading)).collect()
}

/// The machines of the state diagrams in a block of a page.
pub fn read_block(lines: Vec<Line>, includes: Includes, reading: Reading) -> Vec<Imported> {
    let diagrams = lines.first().cloned().map(|first| split(first.span, lines)).unwrap_or_default();
    let machines = diagrams.into_iter().filter(|(_, lines)| shows_states(lines));
    machines.map(|diagram| import(diagram, includes, reading)).collect()
}

fn import((start, lines): (Span, Vec<Line>), includes: Includes, reading: Reading) -> Imported {
    Imported::new(reading, |notes| {
        parser::parse(Builder::new(&start), &preprocess::statements(lines, includes, notes)?)
    })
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

fn diagrams(source: &Arc<Source>) -> Vec<(Span, Vec<Line>)> {
    split(span(source, 0..0), lines(source, 0..source.text.len()).collect())
}

/// Where each diagram starts, and its lines. With no `@startuml`, all are one diagram.
fn split(start: Span, lines: Vec<Line>) -> Vec<(Span, Vec<Line>)> {
    let mut diagrams = Vec::new();
    let mut is_open = !lines.iter().any(|line| resembles(&line.text));
    diagrams.extend(is_open.then(|| (start, Vec::new())));
    for line in lines {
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

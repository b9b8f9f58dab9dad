//! Statecharts, which Mermaid and PlantUML both draw, and how one becomes a flat machine.
//!
//! A parser fills a `Builder`. `links` reads the labels, `flatten` explores what `select` and
//! `execute` say can happen, and `write` makes the document.

mod activity;
mod bars;
mod builder;
mod execute;
mod flatten;
mod form;
mod guard;
mod label;
mod limits;
mod links;
mod markup;
mod overlay;
mod print;
mod select;
#[cfg(test)]
mod tests;
mod timers;
mod words;
mod write;

use std::sync::Arc;

pub use self::builder::{Builder, Sketch};
pub use self::form::{Kind, NodeId};
pub use self::markup::Markup;
use crate::syntax::document::Document;
use crate::syntax::drawing::Observe;
use crate::syntax::{Diagnostic, Source, Span};

/// What was read, or what is wrong with the diagram.
pub type Checked<T> = Result<T, Diagnostic>;

/// The warnings about one diagram that are shown one by one.
const MAX_WARNINGS: usize = 50;

/// How diagrams are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading {
    /// Whether an event with no transition changes nothing. If not, anything may happen after it.
    pub ignore_unhandled: bool,
    /// `None` takes guards and actions for mere text, as certificates and results that name no choice do.
    pub observe: Option<Observe>,
    /// Whether `after(30s)` is a timer. If not, it is an event.
    pub timers: bool,
}

impl Default for Reading {
    fn default() -> Reading {
        Reading { ignore_unhandled: false, observe: Some(Observe::States), timers: false }
    }
}

/// One diagram of a file, and the warnings that say how it was read.
pub struct Imported {
    pub document: Checked<Document>,
    pub notes: Vec<Diagnostic>,
    /// The diagram as it was written.
    pub sketch: Option<Arc<Sketch>>,
}

impl From<Document> for Imported {
    fn from(document: Document) -> Imported {
        Imported { document: Ok(document), notes: Vec::new(), sketch: None }
    }
}

impl Imported {
    /// The machine of the chart that `parse` builds.
    pub fn new(reading: Reading, parse: impl FnOnce(&mut Vec<Diagnostic>) -> Checked<Builder>) -> Self {
        let (mut notes, mut sketch) = (Vec::new(), None);
        let document = parse(&mut notes).and_then(|builder| {
            let mut chart = links::resolve(sketch.insert(Arc::new(builder.finish()?)), &mut notes)?;
            if reading.timers {
                timers::separate(&mut chart);
            }
            let flat = flatten::flatten(&chart, reading, &mut notes)?;
            timers::refuse_guards(&chart, &flat)?;
            Ok(write::machine(&chart, &flat, reading.observe))
        });
        notes.sort_by_key(|note| note.span.as_ref().map(|span| span.range.start));
        if notes.len() > MAX_WARNINGS {
            let left_out = notes.split_off(MAX_WARNINGS);
            let message = format!("{} more warnings, from here on, are not shown", left_out.len());
            notes.push(Diagnostic { span: left_out[0].span.clone(), ..Diagnostic::warning(message) });
        }
        Imported { document, notes, sketch }
    }
}

/// One line of a diagram, trimmed.
#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub span: Span,
}

/// The lines of a stretch of a file that are not blank.
pub fn lines(source: &Arc<Source>, range: std::ops::Range<usize>) -> impl Iterator<Item = Line> {
    let mut end = range.start;
    source.text.get(range).unwrap_or_default().split_inclusive('\n').filter_map(move |line| {
        end += line.len();
        let (start, text) = (end - line.trim_start().len(), line.trim());
        (!text.is_empty())
            .then(|| Line { text: text.to_owned(), span: super::span(source, start..start + text.len()) })
    })
}

/// What follows `prefix`, which may be in any case.
pub fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// What follows the word `keyword` and the space after it.
pub fn after_word<'a>(text: &'a str, keyword: &str) -> Option<&'a str> {
    after(text, keyword)
        .filter(|rest| rest.is_empty() || rest.starts_with(char::is_whitespace))
        .map(str::trim_start)
}

fn warning(message: impl Into<String>, span: &Span, help: &str) -> Diagnostic {
    Diagnostic::warning(message).at(span).with_help(help)
}

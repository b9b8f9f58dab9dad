//! Errors and warnings about what the user wrote.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Span, escaped, steers};

/// A longer stretch of source is named by its position, and not quoted.
const MAX_QUOTED_BYTES: usize = 4000;

/// Whether a diagnostic stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The input cannot be used.
    Error,
    /// The input was used or skipped, and the user should know how.
    Warning,
}

/// A message about the input, with the place that it concerns.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// Where, if it is about a place in a file.
    pub span: Option<Span>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error with no place.
    pub fn error(message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), span: None, help: None }
    }

    /// A warning with no place.
    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    /// Points the diagnostic at a place.
    pub fn at(self, span: &Span) -> Self {
        Self { span: Some(span.clone()), ..self }
    }

    /// Sets the advice.
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the candidate that `name` is most likely a slip for, if there is one.
    pub fn suggesting<S: AsRef<str>>(self, name: &str, candidates: impl IntoIterator<Item = S>) -> Self {
        match super::suggest::advice(name, candidates) {
            Some(help) => self.with_help(help),
            None => self,
        }
    }

    /// The text for a terminal, with the source lines quoted. It has no final newline.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(escaped(&self.message)));
        if let Some(span) = &self.span {
            group = match excerpt(span) {
                Some((lines, marked)) => group.element(
                    Snippet::source(defused(lines))
                        .line_start(span.line())
                        .path(escaped(span.file()))
                        .annotation(AnnotationKind::Primary.span(marked)),
                ),
                None => group
                    .element(Origin::path(escaped(span.file())).line(span.line()).char_column(span.column())),
            };
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(escaped(&help.replace('\n', " "))));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }
}

/// The renderer has signs for ASCII's control characters. The others get one of the same length in bytes.
fn defused(lines: &str) -> String {
    let sign = |c: char| match c.len_utf8() {
        2 if steers(c) => '¤',
        3 if steers(c) => '\u{fffd}',
        _ => c,
    };
    lines.chars().map(sign).collect()
}

/// The whole lines that hold the span, and its range within them.
fn excerpt(span: &Span) -> Option<(&str, Range<usize>)> {
    let text = span.source.text.as_str();
    let start = span.range.start;
    let end = start + text.get(span.range.clone())?.trim_end().len();
    let first = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
    let last = text[end..].find('\n').map_or(text.len(), |newline| end + newline);
    (first < last && last - first <= MAX_QUOTED_BYTES)
        .then(|| (&text[first..last], start - first..end - first))
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(span) = &self.span {
            write!(f, "{span}: ")?;
        }
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

impl std::error::Error for Diagnostic {}

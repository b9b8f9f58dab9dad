//! Lines of styled text, and tables of them.

use anstyle::{AnsiColor, Style};

use crate::syntax::escaped;

pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();
pub const UNSURE: Style = AnsiColor::Yellow.on_default().bold();
pub const INPUT: Style = AnsiColor::Cyan.on_default();

/// A longer cell does not widen its column, and pushes only its own row aside.
const WIDEST_CELL: usize = 44;

/// Pieces of text, each in its style. Control characters are escaped, so that no name can steer a terminal.
#[derive(Clone, Default)]
pub struct Line(Vec<(Style, String)>);

impl Line {
    /// A line of one piece.
    pub fn styled(style: Style, text: impl AsRef<str>) -> Line {
        Line::default().and(style, text)
    }

    /// The line with one more piece.
    pub fn and(mut self, style: Style, text: impl AsRef<str>) -> Line {
        let safe = escaped(text.as_ref());
        self.0.extend((!safe.is_empty()).then_some((style, safe)));
        self
    }

    /// The line with one more piece in no style.
    pub fn plain(self, text: impl AsRef<str>) -> Line {
        self.and(Style::new(), text)
    }

    /// Passes each piece through `change`.
    pub fn respell(&mut self, change: impl Fn(&str) -> String) {
        *self = self.0.iter().fold(Line::default(), |line, (style, text)| line.and(*style, change(text)));
    }

    /// The number of characters.
    pub fn width(&self) -> usize {
        self.0.iter().map(|(_, text)| text.chars().count()).sum()
    }
}

impl<S: AsRef<str>> From<S> for Line {
    fn from(text: S) -> Line {
        Line::default().plain(text)
    }
}

/// Text that is being put together.
pub struct Page {
    text: String,
    colour: bool,
}

impl Page {
    /// An empty page. Without `colour`, styles are left out.
    pub fn new(colour: bool) -> Page {
        Page { text: String::new(), colour }
    }

    /// Adds a line, `indent` levels in.
    pub fn line(&mut self, indent: usize, line: impl Into<Line>) {
        self.text.push_str(&"  ".repeat(indent));
        for (style, text) in line.into().0 {
            let style = if self.colour { style } else { Style::new() };
            self.text.push_str(&format!("{style}{text}{style:#}"));
        }
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.text.push('\n');
    }

    /// Adds each line of `text`.
    pub fn lines(&mut self, indent: usize, text: &str) {
        text.lines().for_each(|line| self.line(indent, line));
    }

    /// Adds an empty line, unless the page starts here or has one.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    /// Adds rows with their cells aligned. The last cell of a row takes no part in that.
    pub fn table(&mut self, indent: usize, rows: Vec<Vec<Line>>) {
        let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in &rows {
            for (width, cell) in widths.iter_mut().zip(row).take(row.len().saturating_sub(1)) {
                *width =
                    if cell.width() > WIDEST_CELL { (*width).max(1) } else { (*width).max(cell.width()) };
            }
        }
        for row in rows {
            let (mut line, mut column) = (Line::default(), 0usize);
            for (cell, &width) in row.into_iter().zip(&widths) {
                let least = if line.width() > 0 && cell.width() > 0 { 2 } else { 0 };
                let padding = column.saturating_sub(line.width()).max(least);
                if cell.width() > 0 {
                    line = line.plain(" ".repeat(padding));
                    line.0.extend(cell.0);
                }
                column += if width > 0 { width + 2 } else { 0 };
            }
            self.line(indent, line);
        }
    }

    /// The text so far.
    pub fn finish(self) -> String {
        self.text
    }
}

/// Such as `1 input` or `3 inputs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

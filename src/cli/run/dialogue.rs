//! What a run prints, and the questions that it asks.

use std::io::{self, BufRead, IsTerminal, Read};

use anstyle::Style;

use crate::cli::console;
use crate::render::text::guards::Guards;
use crate::render::text::page::{Line, Page};
use crate::syntax::limits::MAX_EXPRESSION_BYTES;
use crate::syntax::{Diagnostic, composed};
use crate::verify::stepping::Environment;

/// Rows that wait to be printed as one table, and the user at the other end.
pub struct Dialogue {
    pub rows: Vec<Vec<Line>>,
    /// Whether there is anyone to ask.
    pub is_open: bool,
    /// A line that was no answer to its question, and is the next input.
    pub held: Option<String>,
}

impl Dialogue {
    /// Adds a row of prose.
    pub fn remark(&mut self, style: Style, text: impl AsRef<str>) {
        self.rows.push(vec![Line::from("  "), Line::styled(style, text)]);
    }

    /// Prints the rows so far.
    pub fn flush(&mut self, environment: &Environment) -> Result<(), Diagnostic> {
        let mut rows = std::mem::take(&mut self.rows);
        let guards = Guards::of(&environment.world);
        rows.iter_mut()
            .flatten()
            .for_each(|cell| cell.respell(|text| environment.elements.named(&guards.respell(text))));
        let mut page = Page::new(console::has_colour());
        page.table(0, rows);
        self.is_open &= console::print(&page.finish())?;
        Ok(())
    }

    /// The user's next line. `None` if there is nobody to ask, or an input is already waiting.
    pub fn ask(&mut self, prompt: &str, environment: &Environment) -> Result<Option<String>, Diagnostic> {
        if !self.is_open || self.held.is_some() {
            return Ok(None);
        }
        self.flush(environment)?;
        let mut page = Page::new(false);
        page.line(0, environment.elements.named(prompt));
        self.is_open &= console::print(&page.finish().replace('\n', " "))?;
        let mut bytes = Vec::new();
        if self.is_open {
            let read = io::stdin().lock().take(MAX_EXPRESSION_BYTES as u64).read_until(b'\n', &mut bytes);
            self.is_open =
                read.map_err(|error| Diagnostic::error(format!("cannot read standard input: {error}")))? > 0;
        }
        let line = composed(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').trim().to_owned());
        if !self.is_open || !io::stdin().is_terminal() {
            // No terminal has shown the line and its end.
            let mut echo = Page::new(false);
            echo.line(0, &line);
            console::print(&echo.finish())?;
        }
        Ok(self.is_open.then_some(line))
    }
}

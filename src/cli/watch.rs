//! `hone check --watch`.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use super::arguments::Report;
use super::session::Session;
use super::{Errors, Status, console, progress};
use crate::answer::Budget;
use crate::load::{Footprint, Library, Reading};
use crate::render::text::Question;
use crate::syntax::Diagnostic;
use crate::verify::{self, Options};

/// Polling works on every file system, and specs are few.
const POLL: Duration = Duration::from_millis(200);
const CLEAR_SCREEN: &str = "\x1b[2J\x1b[H";

/// What is checked again and again.
pub struct Watch<'a> {
    pub paths: &'a [String],
    pub report: &'a Report,
    pub reading: Reading,
    pub options: &'a Options,
    /// For each round.
    pub timeout: Option<Duration>,
}

impl Watch<'_> {
    /// Checks after every change, for as long as anyone reads the results. A change ends the check under way.
    pub fn run(&self) -> Result<Status, Errors> {
        if self.paths.iter().any(|path| path == "-" || path.starts_with("-#")) {
            return Err(Diagnostic::error("`--watch` needs files, and cannot watch standard input").into());
        }
        let mut footprint = Footprint::default();
        loop {
            if console::has_colour() && io::stdout().is_terminal() {
                console::print(CLEAR_SCREEN)?;
            }
            let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
            let options =
                Options { budget: Budget::new(self.options.budget.depth, deadline), ..self.options.clone() };
            progress::start(&options.budget);
            let (before, mut session) =
                (footprint.stamps(), Session::new(Library::new().with_reading(self.reading)));
            let specs = session.specs(self.paths);
            footprint = session.library.footprint(self.paths);
            // A file that changes while it is read must not count as seen.
            let mut seen = footprint.stamps();
            seen.iter_mut().for_each(|(path, stamp)| *stamp = before.get(path).copied().unwrap_or(*stamp));
            let is_over = AtomicBool::new(false);
            let ending = thread::scope(|scope| {
                scope.spawn(|| {
                    while !is_over.load(Ordering::SeqCst) && footprint.stamps() == seen {
                        thread::sleep(POLL);
                    }
                    is_over.store(true, Ordering::SeqCst);
                    options.budget.stop();
                });
                let status = match specs.map(|specs| verify::check(&specs, &options)) {
                    Ok(_) if is_over.load(Ordering::SeqCst) => return None,
                    Ok(outcomes) => session.report(&outcomes, Question::Check, self.report),
                    Err(Errors(errors)) => {
                        errors.iter().for_each(console::complain);
                        Ok(Status::BadInput)
                    }
                };
                progress::stop();
                if status.is_err() || console::is_closed() {
                    is_over.store(true, Ordering::SeqCst);
                    return Some(status);
                }
                console::print_aside("\nWatching for changes. Ctrl-C ends hone.\n");
                None
            });
            if let Some(ending) = ending {
                return ending;
            }
        }
    }
}

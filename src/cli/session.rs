//! The files that one command reads, and the report that it prints.

use std::sync::Arc;

use super::arguments::{Format, Report};
use super::certificate::Order;
use super::shards::Share;
use super::{Errors, Status, console, supervisor};
use crate::load::Library;
use crate::model::Spec;
use crate::render::json::Joinable;
use crate::render::text::Question;
use crate::render::{json, junit, sarif, text};
use crate::syntax::Diagnostic;
use crate::verify::Outcome;

/// The files of one command.
pub struct Session {
    pub library: Library,
    /// The warnings from reading them.
    notes: Vec<Diagnostic>,
    has_reported: bool,
}

impl Session {
    /// Nothing is read yet.
    pub fn new(library: Library) -> Session {
        Session { library, notes: Vec::new(), has_reported: false }
    }

    /// Loads one spec, and shows the warnings.
    pub fn spec(&mut self, spec: &str) -> Result<Arc<Spec>, Errors> {
        let loaded = self.library.spec(spec);
        self.show_notes();
        Ok(loaded?)
    }

    /// Loads all that these paths hold, and shows the warnings.
    pub fn specs(&mut self, paths: &[String]) -> Result<Vec<Arc<Spec>>, Errors> {
        let loaded = self.library.specs(paths);
        self.show_notes();
        loaded.inspect(|specs| tracing::info!("read {} specs", specs.len())).map_err(Errors)
    }

    fn show_notes(&mut self) {
        let notes = self.library.take_notes();
        self.show(notes);
    }

    /// Shows warnings, and keeps them for the report.
    pub fn show(&mut self, notes: Vec<Diagnostic>) {
        for note in notes {
            console::complain(&note);
            self.notes.push(note);
        }
    }

    /// Answers a share of the questions, and prints the results with what the share leaves out.
    pub fn answer(&mut self, share: &Share, order: Order, report: &Report) -> Result<Status, Errors> {
        let question = if share.command == Joinable::Check { Question::Check } else { Question::Conflicts };
        let (outcomes, questions) = share.answer()?;
        self.begin_report();
        let notes = share.notes(questions);
        let lines: String = notes.iter().map(|note| format!("{note}\n")).collect();
        if report.format == Format::Json {
            let asked = share.asked(questions, &self.library);
            console::print(
                &json::results_of(Some(&asked), &outcomes, &notes, &self.notes).map_err(cannot_write_json)?,
            )?;
        } else if report.format != Format::Text {
            self.report(&outcomes, question, report)?;
            console::print_aside(&lines);
        } else if outcomes.is_empty() && questions > 0 {
            console::print(&lines)?;
        } else {
            console::print(&(text::results(&outcomes, question, console::has_colour()) + &lines))?;
        }
        order.fulfil(share.specs, share.shard, &outcomes, self.status(&outcomes, report))
    }

    /// Reports errors in the input, unless there is a report already.
    pub fn report_errors(&mut self, errors: &[Diagnostic], question: Question, report: &Report) {
        if !self.has_reported {
            self.notes.extend_from_slice(errors);
            let _ = self.report(&[], question, report);
        }
    }

    fn begin_report(&mut self) {
        self.has_reported = true;
        supervisor::claim_results();
    }

    /// Prints the results, and gives the status that they add up to.
    pub fn report(
        &mut self,
        outcomes: &[Outcome],
        question: Question,
        report: &Report,
    ) -> Result<Status, Errors> {
        self.begin_report();
        console::print(&match report.format {
            Format::Text => text::results(outcomes, question, console::has_colour()),
            Format::Json => json::results_of(None, outcomes, &[], &self.notes).map_err(cannot_write_json)?,
            Format::Sarif => sarif::log(outcomes, question, &self.notes),
            Format::Junit => junit::report(outcomes, question, &self.notes, report.deny_warnings),
        })?;
        Ok(self.status(outcomes, report))
    }

    /// What the results and the warnings add up to.
    pub fn status(&self, outcomes: &[Outcome], report: &Report) -> Status {
        let has_warned =
            !self.notes.is_empty() || outcomes.iter().any(|outcome| !outcome.warnings.is_empty());
        let may_warn = outcomes.iter().any(Outcome::is_cut_short).then_some(Status::Unknown);
        let denied = has_warned.then_some(Status::Fails).or(may_warn).filter(|_| report.deny_warnings);
        Status::worst(outcomes.iter().map(|outcome| Status::of(&outcome.verdict)).chain(denied))
    }
}

fn cannot_write_json(error: serde_json::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write JSON: {error}"))
}

//! Each command: load, ask, print.

use std::path::Path;
use std::sync::Arc;

use super::arguments::{Command, Format, Report};
use super::certificate::{self, Asked, Order};
use super::shards::{Sharding, Share};
use super::{Errors, Status, console, lsp, run, setup, supervisor};
use crate::load::Library;
use crate::model::Spec;
use crate::render::json::Joinable;
use crate::render::text::Question;
use crate::render::{json, junit, sarif, schema, text, yaml};
use crate::syntax::Diagnostic;
use crate::verify::{self, Engine, Options, Outcome};

/// Carries out a command.
pub fn execute(command: Command, library: Library, options: &Options) -> Result<Status, Errors> {
    let (mut session, report) = (Session::new(library), command.report());
    dispatch(command, &mut session, options).inspect_err(|Errors(errors)| {
        // CI reads the report, and would take an empty file for a fault of its own.
        if let Some((report, question)) =
            report.filter(|(report, _)| matches!(report.format, Format::Sarif | Format::Junit))
            && !session.has_reported
        {
            session.notes.extend(errors.iter().cloned());
            let _ = session.report(&[], question, &report);
        }
    })
}

/// Prints what a command had found when it was abandoned. `None` if that is nothing.
pub fn report_so_far(outcomes: &[Outcome], (report, question): (Report, Question)) -> Option<Status> {
    if outcomes.is_empty() {
        return None;
    }
    let status = Session::new(Library::new()).report(outcomes, question, &report).ok()?;
    Some(Status::worst([status, Status::Unknown]))
}

fn dispatch(command: Command, session: &mut Session, options: &Options) -> Result<Status, Errors> {
    match command {
        Command::Check { paths, report, certify, sharding: Sharding { shard }, .. } => {
            let order = Order::new(certify, Asked::Check, &paths, &session.library, options)?;
            let specs = &session.specs(&paths)?;
            session.answer(
                &Share { command: Joinable::Check, shard, paths: &paths, specs, options },
                order,
                &report,
            )
        }
        Command::Refines { concrete, abstract_, both, report, certify, .. } => {
            let named = [concrete.clone(), abstract_.clone()];
            // A certificate is about the whole specs.
            if certify.certificate.is_none()
                && let Some(outcomes) = session.compare_tables([&concrete, &abstract_], both, options)?
            {
                return session.report(&outcomes, Question::Refines, &report);
            }
            let order = Order::new(certify, Asked::Refines, &named, &session.library, options)?;
            let (concrete, abstract_) = (session.spec(&concrete)?, session.spec(&abstract_)?);
            options.journal.expect(&[&concrete, &abstract_]);
            if both {
                options.journal.expect(&[&abstract_, &concrete]);
            }
            let ask = |one, other| {
                verify::refines(one, other, options).inspect(|outcome| options.journal.record(outcome))
            };
            let (forward, backward) =
                rayon::join(|| ask(&concrete, &abstract_), || both.then(|| ask(&abstract_, &concrete)));
            let outcomes = [forward].into_iter().chain(backward).collect::<Result<Vec<_>, _>>()?;
            let status = session.report(&outcomes, Question::Refines, &report)?;
            order.fulfil(&[concrete, abstract_], None, &outcomes, status)
        }
        Command::Conflicts { paths, report, certify, sharding: Sharding { shard }, .. } => {
            let order = Order::new(certify, Asked::Conflicts, &paths, &session.library, options)?;
            let specs = &session.specs(&paths)?;
            session.answer(
                &Share { command: Joinable::Conflicts, shard, paths: &paths, specs, options },
                order,
                &report,
            )
        }
        Command::Recheck { folder, solver } => certificate::recheck(&folder, solver, options),
        Command::Merge { specs, output, report, .. } => {
            session.merge(&specs, output.as_deref(), &report, options)
        }
        Command::Run(arguments) => {
            Ok(run::execute(&session.spec(&arguments.spec)?.machine, &arguments, options)?)
        }
        Command::Draw(arguments) => {
            Ok(super::draw::execute(&*session.spec(&arguments.spec)?, &arguments, options)?)
        }
        Command::Report(arguments) => super::report::execute(session, &arguments, options),
        Command::Gaps(arguments) => {
            Ok(super::gaps::execute(&session.spec(&arguments.spec)?.machine, &arguments, options)?)
        }
        Command::New { name } => Ok(setup::new(&name).map(|()| Status::Holds)?),
        Command::Schema => Ok(console::print(&schema::schema()).map(|_| Status::Holds)?),
        Command::Lsp { .. } => Ok(lsp::serve(session.library.unhandled())?),
        Command::Completions { shell } => Ok(setup::completions(shell).map(|()| Status::Holds)?),
        Command::Export { spec, output } => {
            console::deliver(&yaml::machine(&session.spec(&spec)?.machine)?, output.as_deref())?;
            Ok(Status::Holds)
        }
    }
}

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

    fn spec(&mut self, spec: &str) -> Result<Arc<Spec>, Errors> {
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

    /// The results of `refines`, if both specs are tables and that is enough to decide it.
    fn compare_tables(
        &mut self,
        specs: [&str; 2],
        both: bool,
        options: &Options,
    ) -> Result<Option<Vec<Outcome>>, Errors> {
        let may_list = options.engine != Some(Engine::Smt);
        let Some([concrete, abstract_]) = may_list.then(|| self.library.tables(specs)).flatten() else {
            return Ok(None);
        };
        let concrete = concrete?;
        let abstract_ = abstract_.inspect_err(|_| self.show(concrete.notes.clone()))?;
        let outcomes = verify::refines_by_tables(&concrete, &abstract_, both, options)?;
        if outcomes.is_some() {
            self.show(concrete.notes.clone());
            if !Arc::ptr_eq(&concrete, &abstract_) {
                self.show(abstract_.notes.clone());
            }
        }
        Ok(outcomes)
    }

    fn show_notes(&mut self) {
        let notes = self.library.take_notes();
        self.show(notes);
    }

    fn show(&mut self, notes: Vec<Diagnostic>) {
        for note in notes {
            console::complain(&note);
            self.notes.push(note);
        }
    }

    /// Answers a share of the questions, and prints the results with what the share leaves out.
    fn answer(&mut self, share: &Share, order: Order, report: &Report) -> Result<Status, Errors> {
        let question = if share.command == Joinable::Check { Question::Check } else { Question::Conflicts };
        let (outcomes, questions) = share.answer()?;
        self.begin_report();
        let notes = share.notes(questions);
        let lines: String = notes.iter().map(|note| format!("{note}\n")).collect();
        if report.format == Format::Json {
            let asked = share.asked(questions, &self.library);
            console::print(&json::results_of(Some(&asked), &outcomes, &notes).map_err(cannot_write_json)?)?;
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

    fn merge(
        &mut self,
        specs: &[String],
        file: Option<&Path>,
        report: &Report,
        options: &Options,
    ) -> Result<Status, Errors> {
        let file = file.filter(|path| *path != Path::new("-"));
        if report.format != Format::Text && file.is_none() {
            return Err(Diagnostic::error(
                "with `--json` or `--format`, the merged machine needs a file: add `-o FILE`",
            )
            .into());
        }
        let specs = specs.iter().map(|spec| self.spec(spec)).collect::<Result<Vec<_>, _>>()?;
        let (outcome, merged) = verify::merge(&specs, options)?;
        let outcomes = [outcome];
        let status = self.status(&outcomes, report);
        if let Some(merged) = merged.filter(|_| status == Status::Holds) {
            console::deliver(&yaml::machine(&merged)?, file)?;
            if file.is_none() {
                console::print_aside(&text::results(&outcomes, Question::Conflicts, true));
                return Ok(status);
            }
        }
        self.report(&outcomes, Question::Conflicts, report)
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
            Format::Json => json::results(outcomes).map_err(cannot_write_json)?,
            Format::Sarif => sarif::log(outcomes, question, &self.notes),
            Format::Junit => junit::report(outcomes, question, &self.notes, report.deny_warnings),
        })?;
        Ok(self.status(outcomes, report))
    }

    fn status(&self, outcomes: &[Outcome], report: &Report) -> Status {
        let has_warned =
            !self.notes.is_empty() || outcomes.iter().any(|outcome| !outcome.warnings.is_empty());
        let denied = (report.deny_warnings && has_warned).then_some(Status::Fails);
        Status::worst(outcomes.iter().map(|outcome| Status::of(&outcome.verdict)).chain(denied))
    }
}

fn cannot_write_json(error: serde_json::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write JSON: {error}"))
}

//! Each command: load, ask, print.

use std::path::Path;

use super::arguments::{Command, Format, Report};
use super::certificate::{self, Asked, Order};
use super::session::Session;
use super::shards::{Sharding, Share};
use super::{Errors, Status, console, lsp, merge, refines, run, setup};
use crate::load::{self, Library};
use crate::render::json::Joinable;
use crate::render::text::Question;
use crate::render::{schema, yaml};
use crate::syntax::Diagnostic;
use crate::verify::{Options, Outcome};

/// Carries out a command.
pub fn execute(command: Command, library: Library, options: &Options) -> Result<Status, Errors> {
    let (mut session, report) = (Session::new(library), command.report());
    dispatch(command, &mut session, options).inspect_err(|Errors(errors)| {
        // CI reads the report, and would take an empty file for a fault of its own.
        if let Some((report, question)) =
            report.filter(|(report, _)| matches!(report.format, Format::Sarif | Format::Junit))
        {
            session.report_errors(errors, question, &report);
        }
    })
}

/// Prints what a command had found when it was abandoned. `None` if that is nothing.
pub fn report_so_far(outcomes: &[Outcome], (report, question): (Report, Question)) -> Option<Status> {
    if outcomes.is_empty() {
        return None;
    }
    Session::new(Library::new()).report(outcomes, question, &report).ok()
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
            refines::execute(session, [concrete, abstract_], both, certify, &report, options)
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
            merge::execute(session, &specs, output.as_deref(), &report, options)
        }
        Command::Run(arguments) => {
            Ok(run::execute(&session.spec(&arguments.spec)?.machine, &arguments, options)?)
        }
        Command::Draw(arguments) => {
            let spec = session.spec(&arguments.spec)?;
            Ok(super::draw::execute(&spec, session.library.paths(), &arguments, options)?)
        }
        Command::Report(arguments) => super::report::execute(session, &arguments, options),
        Command::Gaps(arguments) => {
            Ok(super::gaps::execute(&session.spec(&arguments.spec)?.machine, &arguments, options)?)
        }
        Command::New { name } => Ok(setup::new(&name).map(|()| Status::Holds)?),
        Command::Schema => Ok(console::print(&schema::schema()).map(|_| Status::Holds)?),
        Command::Lsp { .. } => Ok(lsp::serve(session.library.reading())?),
        Command::Completions { shell } => Ok(setup::completions(shell).map(|()| Status::Holds)?),
        Command::Export { spec, output } => {
            check_is_yaml(output.as_deref())?;
            let spec = session.spec(&spec)?;
            console::check_output(output.as_deref(), &session.library.paths())?;
            console::deliver(&yaml::machine(&spec.machine)?, output.as_deref())?;
            Ok(Status::Holds)
        }
    }
}

/// Refuses a name under which the YAML that hone writes would not be read back.
pub fn check_is_yaml(file: Option<&Path>) -> Result<(), Diagnostic> {
    match file.filter(|path| load::Format::from_extension(path).is_some_and(|own| own != load::Format::Yaml))
    {
        None => Ok(()),
        Some(path) => {
            Err(Diagnostic::error(format!("this writes YAML, and {} names another format", path.display()))
                .with_help("write a `.yaml` file, which `hone draw` can turn into a diagram"))
        }
    }
}

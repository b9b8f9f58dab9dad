//! `hone merge`.

use std::path::Path;

use super::arguments::{Format, Report};
use super::commands::check_is_yaml;
use super::session::Session;
use super::{Errors, Status, console};
use crate::answer::Inconclusive;
use crate::load::{self, Markup};
use crate::render::text::{self, Question};
use crate::render::yaml;
use crate::syntax::Diagnostic;
use crate::verify::{self, Options, Verdict};

/// Writes a common refinement of the specs to `file`, in the language that its name shows.
pub fn execute(
    session: &mut Session,
    specs: &[String],
    file: Option<&Path>,
    report: &Report,
    options: &Options,
) -> Result<Status, Errors> {
    let file = file.filter(|path| *path != Path::new("-"));
    if report.format != Format::Text && file.is_none() {
        let message = "with `--json` or `--format`, the merged machine needs a file: add `-o FILE`";
        return Err(Diagnostic::error(message).into());
    }
    let specs = specs.iter().map(|spec| session.spec(spec)).collect::<Result<Vec<_>, _>>()?;
    let library = &session.library;
    let language =
        match file.and_then(load::Format::from_extension).filter(|_| library.sketches(&specs).is_some()) {
            Some(load::Format::Mermaid) => Some(Markup::Mermaid),
            Some(load::Format::PlantUml) => Some(Markup::PlantUml),
            _ => check_is_yaml(file).map(|()| None)?,
        };
    console::check_output(file, &library.paths())?;
    options.journal.expect(&Vec::from_iter(specs.iter().map(|spec| &**spec)));
    let mut drawn = String::new();
    let overlay = |renamed: &[[&str; 2]]| {
        let (text, spec) = library.overlay(&specs, renamed, language.unwrap_or(Markup::PlantUml))?;
        drawn = text;
        Some(spec)
    };
    let (mut outcome, merged) = verify::merge(&specs, overlay, options)?;
    if language.is_some() && merged.as_ref().is_some_and(|merged| !merged.was_proposed) {
        let obstacle =
            "they are compatible, but hone finds no one diagram with their states that refines them all";
        outcome.verdict = Verdict::Unknown(Inconclusive::new(obstacle));
        outcome.notes.push("`-o FILE.yaml` writes their product.".into());
    }
    let outcomes = [outcome];
    let status = session.status(&outcomes, report);
    if let Some(merged) = merged.filter(|_| status == Status::Holds) {
        console::deliver(&if language.is_some() { drawn } else { yaml::machine(&merged.machine)? }, file)?;
        if file.is_none() {
            console::print_aside(&text::results(&outcomes, Question::Conflicts, true));
            return Ok(status);
        }
    }
    session.report(&outcomes, Question::Conflicts, report)
}

//! `hone report`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::Comparison;
use super::session::Session;
use super::{Errors, Status, console, shards, supervisor};
use crate::load::Library;
use crate::render::html;
use crate::syntax::{Diagnostic, escaped};
use crate::verify::{self, Options, Survey, Verdict};

#[derive(Args, Clone)]
pub struct HtmlReport {
    /// Specs, folders of specs, or files with the JSON of `check` or `conflicts`
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<String>,
    /// The HTML file to write, or `-` for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    pub comparison: Comparison,
}

/// Carries out `hone report`. The page is written whatever the verdicts are.
pub fn execute(session: &mut Session, report: &HtmlReport, options: &Options) -> Result<Status, Errors> {
    let (files, paths): (Vec<_>, Vec<_>) =
        report.paths.iter().cloned().partition(|path| shards::holds_results(path));
    if !files.is_empty() {
        return shards::join(&files, &paths, report, session.library.reading(), options);
    }
    if !report.output.exists() {
        report.insure(options);
    }
    let specs = session.specs(&paths)?;
    report.check_output(&session.library)?;
    report.insure(options);
    Ok(report.publish(verify::survey(&specs, options), &paths, &[])?)
}

impl HtmlReport {
    /// Refuses to write over a file of results, or over a spec in `library`.
    pub fn check_output(&self, library: &Library) -> Result<(), Diagnostic> {
        let named = self.paths.iter().map(PathBuf::from);
        console::check_output(Some(&self.output), &Vec::from_iter(named.chain(library.paths())))
    }

    /// Sees to it that a page with the results so far is written, should the command be abandoned.
    pub fn insure(&self, options: &Options) {
        let (report, journal) = (self.clone(), options.journal.clone());
        supervisor::if_abandoned(move || {
            let outcomes = journal.outcomes();
            report.deliver(&html::recorded::page_so_far(&outcomes, &report.paths)?).ok()?;
            Some(report.sum_up(outcomes.iter().map(|outcome| &outcome.verdict)))
        });
    }

    /// Writes the page about a survey of `paths`, and gives the status that its verdicts add up to.
    pub fn publish(
        &self,
        survey: Survey,
        paths: &[String],
        caveats: &[String],
    ) -> Result<Status, Diagnostic> {
        self.deliver(&html::page(&survey, paths, caveats))?;
        let comparisons = survey.comparisons?;
        Ok(self.sum_up(survey.checks.iter().chain(&comparisons).map(|found| &found.outcome.verdict)))
    }

    /// Writes a page where the user wants it.
    pub fn deliver(&self, page: &str) -> Result<(), Diagnostic> {
        supervisor::claim_results();
        console::deliver(page, Some(&self.output))
    }

    /// Says how many of the verdicts on the page hold, and gives the status that they add up to.
    pub fn sum_up<'a>(&self, verdicts: impl Iterator<Item = &'a Verdict>) -> Status {
        let statuses: Vec<Status> = verdicts.map(Status::of).collect();
        let [held, failed, unknown] = [Status::Holds, Status::Fails, Status::Unknown]
            .map(|wanted| statuses.iter().filter(|status| **status == wanted).count());
        if self.output.as_os_str() != "-" {
            let file = escaped(&self.output.to_string_lossy());
            console::print_aside(&format!("wrote {file}: {held} hold, {failed} fail, {unknown} unknown\n"));
        }
        Status::worst(statuses)
    }
}

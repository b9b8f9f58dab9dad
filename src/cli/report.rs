//! `hone report`.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::arguments::Comparison;
use super::{Status, console};
use crate::model::Spec;
use crate::render::html;
use crate::syntax::Diagnostic;
use crate::verify::{self, Options};

#[derive(Args)]
pub struct HtmlReport {
    /// Specs, or folders of specs
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<String>,
    /// The HTML file to write, or `-` for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    pub comparison: Comparison,
}

/// Carries out `hone report`. The page is written whatever the verdicts are.
pub fn execute(specs: &[Arc<Spec>], arguments: &HtmlReport, options: &Options) -> Result<Status, Diagnostic> {
    let survey = verify::survey(specs, options);
    console::deliver(&html::page(&survey, &arguments.paths), Some(&arguments.output))?;
    let comparisons = survey.comparisons?;
    let statuses =
        || survey.checks.iter().chain(&comparisons).map(|found| Status::of(&found.outcome.verdict));
    let [held, failed, unknown] = [Status::Holds, Status::Fails, Status::Unknown]
        .map(|wanted| statuses().filter(|status| *status == wanted).count());
    if arguments.output.as_os_str() != "-" {
        let file = arguments.output.display();
        console::print_aside(&format!("wrote {file}: {held} hold, {failed} fail, {unknown} unknown\n"));
    }
    Ok(Status::worst(statuses()))
}

//! The report: one HTML page that needs no other file.

mod finding;
mod frames;
mod matrix;
mod player;
pub mod recorded;
mod tree;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use rayon::prelude::*;

use super::diagram::{self, Diagram, printable};
use super::text::page::counted;
use super::text::tally;
use crate::model::joined;
use crate::verify::{Finding, Outcome, Survey, Verdict};

const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("report.js");
/// The page loads nothing, whatever a spec holds.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// The results, with a diagram of each spec.
struct Report<'a> {
    survey: &'a Survey,
    diagrams: Vec<Diagram>,
}

/// The page about a survey. `paths` are what the user asked about, and `caveats` say what it lacks.
pub fn page(survey: &Survey, paths: &[String], caveats: &[String]) -> String {
    let report = Report { survey, diagrams: survey.specs.iter().map(|spec| Diagram::of(spec)).collect() };
    let comparisons = survey.comparisons.as_deref().unwrap_or_default();
    let specs: Vec<Markup> =
        survey.checks.par_iter().enumerate().map(|(index, found)| report.check(index, found)).collect();
    let main = html! {
        div.overview {
            section #refinements { h2 { "Refinements" } (report.tree()) }
            (report.matrices())
        }
        @if !comparisons.is_empty() {
            section #together { h2 { "Features together" } (report.comparisons(comparisons)) }
        }
        section #specs { h2 { "Machines and features" } @for spec in specs { "\n" (spec) } }
    };
    let outcomes = survey.checks.iter().chain(comparisons).map(|found| &found.outcome);
    document(paths, summary(outcomes), caveats, main)
}

fn document(paths: &[String], summary: Markup, caveats: &[String], main: Markup) -> String {
    let subject = printable(&joined(paths, " "));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { "hone: " (subject) }
                style { (PreEscaped(STYLE)) (PreEscaped(diagram::STYLE)) }
            }
            body {
                header {
                    h1 { "hone " span.subject { (subject) } }
                    p.summary { (summary) }
                }
                main {
                    @for caveat in caveats { p { strong { "Note: " } (finding::prose(caveat)) } }
                    (main)
                }
                script { (PreEscaped(SCRIPT)) }
            }
        }
    };
    page.into_string() + "\n"
}

impl Report<'_> {
    /// Those that need attention come first, and the first of them is open.
    fn comparisons(&self, comparisons: &[Finding]) -> Markup {
        let (fitting, mut others): (Vec<_>, Vec<_>) = comparisons
            .iter()
            .enumerate()
            .partition(|(_, found)| matches!(found.outcome.verdict, Verdict::Compatible(_)));
        others.sort_by_key(|(_, found)| found.outcome.verdict.refutation().is_none());
        html! {
            @for (position, (index, found)) in others.into_iter().enumerate() {
                "\n" (self.comparison(index, found, position == 0))
            }
            @if !fitting.is_empty() {
                details.group {
                    summary { (counted(fitting.len(), "compatible set")) }
                    @for (index, found) in fitting { "\n" (self.comparison(index, found, false)) }
                }
            }
        }
    }

    fn name(&self, spec: usize) -> String {
        printable(&self.survey.specs[spec].machine.name)
    }
}

fn summary<'a>(outcomes: impl Iterator<Item = &'a Outcome> + Clone) -> Markup {
    let warnings: usize = outcomes.clone().map(|outcome| outcome.warnings.len()).sum();
    html! {
        @for (verdict, text) in tally(outcomes) { (badge_saying(verdict, &text)) " " }
        @if warnings > 0 { span.badge.unknown { (counted(warnings, "warning")) } }
    }
}

/// A verdict as a sign and a word, so that colour only repeats it.
fn badge(verdict: &Verdict) -> Markup {
    badge_saying(verdict, verdict.name())
}

fn badge_saying(verdict: &Verdict, text: &str) -> Markup {
    html! { span class={ "badge " (verdict.name()) } { span aria-hidden="true" { (sign(verdict)) " " } (text) } }
}

fn sign(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Proved(_) | Verdict::Compatible(_) => "✓",
        _ if verdict.is_interaction() => "!",
        Verdict::Refuted(_) | Verdict::Conflict(_) | Verdict::Interaction(_) => "✗",
        Verdict::Unknown(_) => "?",
    }
}

/// The diagram, or why there is none.
fn figure(diagram: &Diagram) -> Markup {
    diagram::figure(diagram).unwrap_or_else(|error| html! { p.faint { (printable(&error.to_string())) "." } })
}

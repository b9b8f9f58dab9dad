//! The page about results whose specs are not at hand. It has no diagrams, and its runs are text.

use indexmap::IndexSet;
use maud::{Markup, html};

use super::finding::{as_text, failure, lines, prose, proved, remedies};
use super::{badge, document, matrix, summary};
use crate::model::joined;
use crate::render::diagram::printable;
use crate::render::json::read::Record;
use crate::render::json::{Counterexample, FunctionValue, WireEvent};
use crate::render::{application, json, text};
use crate::syntax::{Source, Span};
use crate::verify::{Earlier, Outcome, Verdict};

/// A result as it was read, and as a verdict.
pub type Recorded<'a> = (&'a Record, Earlier);

/// The page about results on `paths`. `caveats` say what it lacks.
pub fn page(checks: &[Recorded], comparisons: &[Recorded], paths: &[String], caveats: &[String]) -> String {
    let sections = [
        ("together", "Features together", "set", comparisons),
        ("specs", "Machines and features", "spec", checks),
    ];
    let main = html! {
        (matrices(comparisons))
        @for (id, heading, prefix, results) in sections.into_iter().filter(|section| !section.3.is_empty()) {
            section id=(id) {
                h2 { (heading) }
                @for wanted in [false, true] {
                    @for (index, one) in results.iter().enumerate().filter(|(_, one)| holds(one) == wanted) {
                        "\n" (result(&format!("{prefix}-{index}"), one))
                    }
                }
            }
        }
    };
    let outcomes = checks.iter().chain(comparisons).map(|(_, earlier)| &earlier.outcome);
    document(paths, summary(outcomes), caveats, main)
}

/// The page about the results that a command had when it was abandoned.
pub fn page_so_far(outcomes: &[Outcome], paths: &[String]) -> Option<String> {
    let mut written: serde_json::Value = serde_json::from_str(&json::results(outcomes).ok()?).ok()?;
    let records: Vec<Record> = serde_json::from_value(written["results"].take()).ok()?;
    let (checks, comparisons): (Vec<_>, Vec<_>) = records
        .iter()
        .map(|record| {
            (record, record.earlier(&|file, line| Span::of_line(Source::new(file, String::new()), line)))
        })
        .partition(|(record, _)| record.subjects.len() == 1);
    let caveat = "hone was stopped before it had finished. These are the results so far, with no pictures.";
    Some(page(&checks, &comparisons, paths, &[caveat.to_owned()]))
}

fn holds((_, earlier): &Recorded) -> bool {
    matches!(earlier.outcome.verdict, Verdict::Proved(_) | Verdict::Compatible(_))
}

fn matrices(comparisons: &[Recorded]) -> Markup {
    let (mut names, mut pairs) = (IndexSet::new(), Vec::new());
    for (index, (record, earlier)) in comparisons.iter().enumerate() {
        if let [a, b] = &record.subjects[..] {
            pairs.push((
                index,
                [a, b].map(|name| names.insert_full(printable(name)).0),
                &earlier.outcome.verdict,
            ));
        }
    }
    // Features of one name share a cell here. The last verdict takes it, so that is the worst.
    pairs.sort_by_key(|&(index, _, verdict)| (!holds(&comparisons[index]), verdict.refutation().is_some()));
    let names = Vec::from_iter(names);
    matrix::section(&names, pairs, &|member| html! { (names[member]) })
}

fn result(id: &str, (record, Earlier { outcome, assignment, .. }): &Recorded) -> Markup {
    html! {
        details.result id=(id) open[record.failure().is_some()] {
            summary {
                (badge(&outcome.verdict)) " " strong { (printable(&record.subjects.join(" + "))) } " "
                span.place { (printable(&record.file)) ":" (record.line) }
            }
            @match &outcome.verdict {
                Verdict::Proved(proof) => {
                    (proved(proof))
                    @if !proof.assumes.is_empty() {
                        p { "The proof assumes " (printable(&proof.assumes.join(", "))) "." }
                    }
                }
                Verdict::Compatible(fit) => (as_text(|page| text::assigned(page, fit, assignment))),
                Verdict::Unknown(doubt) => (as_text(|page| text::doubt(page, doubt))),
                _ => {}
            }
            @if let Some((refutation, written)) = outcome.verdict.refutation().zip(record.failure()) {
                (failure(refutation))
                @if let Some(when) = written.when.as_ref().filter(|when| *when != "true") {
                    p.clash { "They clash when " code { (printable(when)) } }
                }
                @if let Some(example) = &written.counterexample { (runs(example)) }
                (remedies(refutation))
            }
            @for note in &outcome.notes { p { strong { "Note: " } (prose(note)) } }
            @for warning in &record.warnings {
                p { span.badge.unknown { "warning (" (printable(&warning.kind)) ")" } " " (prose(&warning.message)) }
                @if let Some(example) = &warning.counterexample { (runs(example)) }
            }
        }
    }
}

/// The function values that the runs read, and each run with an event on a line.
fn runs(example: &Counterexample) -> Markup {
    let equation = |name: &str, row: &FunctionValue| {
        format!("{} = {}", application(name, &row.arguments), row.value.as_deref().unwrap_or("undefined"))
    };
    let rows = example.functions.iter().flat_map(|(name, rows)| rows.iter().map(move |row| (name, row)));
    let values = joined(rows.filter(|(_, row)| row.relevant).map(|(name, row)| equation(name, row)), ", ");
    let event = |event: &WireEvent| printable(&joined([&event.event].into_iter().chain(&event.message), " "));
    html! {
        @if !values.is_empty() { p { "Suppose " code { (printable(&values)) } } }
        @for run in example.runs.iter().filter(|run| !run.is_empty()) {
            pre { (lines(&joined(run.iter().map(event), "\n"))) }
        }
    }
}

//! Results as SARIF 2.1.0, for code scanning.

use indexmap::IndexSet;
use serde_json::{Map, Value as Json, json};

use super::findings::{self, Finding};
use super::text::{Question, run};
use super::{json, uri};
use crate::model::joined;
use crate::syntax::{Diagnostic, Severity, Span};
use crate::verify::{Counterexample, Outcome, Snapshot, TracedRun};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// GitHub refuses a log with more results, and shows no more steps or places than this for one.
const MOST_RESULTS: usize = 25_000;
const MOST_STEPS: usize = 1000;
const MOST_RELATED: usize = 100;
const MOST_RUNS: usize = 20;

/// One log with what does not hold, and with the `diagnostics` from reading the files.
pub fn log(outcomes: &[Outcome], question: Question, diagnostics: &[Diagnostic]) -> String {
    let of_outcome = |outcome| findings::of_outcome(outcome, question).chain(findings::of_cut_short(outcome));
    let of_outcomes = outcomes.iter().flat_map(of_outcome);
    // A scanner shows a result at its place, so one with no place is news about the tool's run.
    let (mut placed, mut unplaced): (Vec<_>, Vec<_>) = diagnostics
        .iter()
        .map(Finding::of_input)
        .chain(of_outcomes)
        .partition(|finding| finding.span.is_some());
    if placed.len() > MOST_RESULTS {
        placed.sort_by_key(|finding| finding.severity != Severity::Error);
        let left_out = placed.split_off(MOST_RESULTS).len();
        unplaced
            .push(Finding::of_input(&Diagnostic::warning(format!("{left_out} more results are left out"))));
    }
    let rules: IndexSet<&str> = placed.iter().map(|finding| finding.rule.as_str()).collect();
    let rule = |id: &&str| json!({"id": id, "shortDescription": {"text": description(id)}});
    let notification =
        |finding: &Finding| json!({"level": level(finding), "message": message(&finding.message)});
    let log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "hone",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": Json::from_iter(rules.iter().map(rule)),
            }},
            "invocations": [{
                "executionSuccessful": diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error),
                "toolExecutionNotifications": Json::from_iter(unplaced.iter().map(notification)),
            }],
            "columnKind": "unicodeCodePoints",
            "results": Json::from_iter(placed.iter().map(|finding| result(finding, &rules))),
        }],
    });
    json::text(&log).unwrap_or_default()
}

fn description(rule: &str) -> String {
    match rule.split_once('/').unwrap_or((rule, "")) {
        ("input", _) => "A file cannot be read as it stands",
        ("unknown", _) => "There is neither a proof nor a counterexample",
        ("warning", kind) => return format!("A warning of the kind `{kind}`"),
        ("conflict", "assumptions") => "The assumptions of the features contradict each other",
        ("conflict", _) => "No machine refines all of these features",
        (_, "requirement") => "A requirement is broken",
        ("interaction", _) => "Together the features break an invariant",
        (_, "assumptions") => "The assumptions cannot be met",
        (_, "undefined") => "An undefined expression is evaluated",
        (_, "infeasible") => "An enabled transition has no result",
        (_, "loop") => "Internal transitions can run for ever",
        (_, "invariant") => "An invariant or a lemma is false",
        _ => "A machine does not refine its parent",
    }
    .to_owned()
}

fn level(finding: &Finding) -> &'static str {
    if finding.severity == Severity::Error { "error" } else { "warning" }
}

/// In a message, braces mark placeholders and `[text](target)` is a link.
fn message(text: &str) -> Json {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace("](", "] (")})
}

fn result(finding: &Finding, rules: &IndexSet<&str>) -> Json {
    let related = |(id, (span, text)): (usize, &(Span, String))| json!({"id": id, "physicalLocation": physical(span), "message": message(text)});
    let mut result = json!({
        "ruleId": finding.rule,
        "ruleIndex": rules.get_index_of(finding.rule.as_str()),
        "level": level(finding),
        "message": message(&finding.message),
        "locations": Json::from_iter(finding.span.iter().map(|span| json!({"physicalLocation": physical(span)}))),
        "relatedLocations": Json::from_iter(finding.related.iter().take(MOST_RELATED).enumerate().map(related)),
        "properties": {"details": finding.details},
    });
    if let (Some(example), Some(span)) = (finding.example, &finding.span) {
        let runs = example.runs.iter().filter(|run| run.start.is_some() || !run.steps.is_empty());
        let runs: Vec<_> = runs.take(MOST_RUNS).collect();
        result["codeFlows"] =
            runs.iter().map(|run| code_flow(example, run, span, MOST_STEPS / runs.len())).collect();
    }
    result
}

/// A step that belongs to no transition is shown at the last one, or at `place`. Past `most` steps, the
/// middle is left out.
fn code_flow<'a>(example: &Counterexample, run: &'a TracedRun, mut place: &'a Span, most: usize) -> Json {
    let guards = run::guards(example);
    let step = |span: &Span, text: String, after: Option<&Snapshot>| {
        let attributes = after.iter().flat_map(|after| &after.attributes);
        let state: Map<_, _> =
            attributes.map(|(name, value)| (name.to_string(), message(&value.to_string()))).collect();
        let text = format!("{text}{}", after.map(|after| format!(" -> {}", after.state)).unwrap_or_default());
        let location =
            json!({"physicalLocation": physical(span), "message": message(guards.respell(&text).trim())});
        json!({"location": location, "state": state})
    };
    let mut steps = Vec::from_iter(run.start.iter().map(|start| step(place, "start".into(), Some(start))));
    let hidden = if run.steps.len() < most { 0..0 } else { most / 2 - 1..run.steps.len() - (most / 2 - 1) };
    for (index, taken) in run.steps.iter().enumerate() {
        place = taken.transition.as_ref().map_or(place, |transition| &transition.span);
        if hidden.contains(&index) {
            steps.extend(
                (index == hidden.start).then(|| step(place, format!("({} steps)", hidden.len()), None)),
            );
            continue;
        }
        let lead = if run.loops_from == Some(index) { "the loop starts: " } else { "" };
        let events = if taken.events.is_empty() { "(silent)".into() } else { joined(&taken.events, ", ") };
        steps.push(step(place, format!("{lead}{events}"), taken.after.as_ref()));
    }
    let title = match joined(guards.suppositions(&example.world, &example.relevant), ", ").as_str() {
        "" => "A run".to_owned(),
        values => format!("A run in which {values}"),
    };
    json!({"message": message(&title), "threadFlows": [{"locations": steps}]})
}

fn physical(span: &Span) -> Json {
    let (end, mut file) = (span.end(), json!({"uri": uri::of(span.path())}));
    if let Some((revision, _)) = &span.source.revised {
        file["description"] = message(&format!("as it is in {revision}"));
    }
    json!({
        "artifactLocation": file,
        "region": {
            "startLine": span.line(),
            "startColumn": span.column(),
            "endLine": end.line(),
            "endColumn": end.column(),
        },
    })
}

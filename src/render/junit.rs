//! Results as JUnit XML, for the test tab of a CI server.

use rustc_hash::FxHashMap;

use super::findings::{self, Finding};
use super::text::{self, Question};
use crate::model::joined;
use crate::syntax::{Diagnostic, Severity, Span, escaped};
use crate::verify::Outcome;

/// One test.
struct Case<'a> {
    name: String,
    span: Option<Span>,
    output: String,
    /// The element `failure` or `error`, and what it is about.
    problem: Option<(&'static str, Finding<'a>)>,
}

/// One suite, with a test for each result and for each of the `diagnostics` from reading the files.
/// An unknown result is an `error`, since a skipped test would look harmless.
pub fn report(
    outcomes: &[Outcome],
    question: Question,
    diagnostics: &[Diagnostic],
    deny_warnings: bool,
) -> String {
    let of_input = |diagnostic: &Diagnostic| Case {
        name: format!("input: {}", diagnostic.message),
        span: diagnostic.span.clone(),
        output: diagnostic.render(false),
        problem: match diagnostic.severity {
            Severity::Error => Some(("error", Finding::of_input(diagnostic))),
            Severity::Warning => deny_warnings.then(|| ("failure", Finding::of_input(diagnostic))),
        },
    };
    let of_outcomes = outcomes.iter().map(|outcome| case(outcome, question, deny_warnings));
    let mut cases: Vec<Case> = diagnostics.iter().map(of_input).chain(of_outcomes).collect();
    // GitLab keeps only the first test of each name.
    let mut uses = FxHashMap::<String, usize>::default();
    for case in &mut cases {
        let base = case.name.clone();
        while let Some(count) = uses.contains_key(&case.name).then(|| uses.entry(base.clone()).or_default()) {
            *count += 1;
            case.name = format!("{base} ({count})");
        }
        uses.insert(case.name.clone(), 1);
    }
    let count =
        |element| cases.iter().filter_map(|case| case.problem.as_ref()).filter(|p| p.0 == element).count();
    let counts =
        format!(r#"tests="{}" failures="{}" errors="{}""#, cases.len(), count("failure"), count("error"));
    let suite = match question {
        Question::Check => "check",
        Question::Refines => "refines",
        Question::Conflicts => "conflicts",
    };
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites name=\"hone\" {counts}>\n  <testsuite name=\"hone {suite}\" {counts}>\n");
    xml.extend(cases.iter().map(element));
    xml + "  </testsuite>\n</testsuites>\n"
}

fn case(outcome: &Outcome, question: Question, deny_warnings: bool) -> Case<'_> {
    let problem = match findings::of_verdict(outcome, question) {
        Some(finding) => {
            Some((if finding.severity == Severity::Error { "failure" } else { "error" }, finding))
        }
        None => findings::of_outcome(outcome, question)
            .find(|_| deny_warnings)
            .map(|warning| ("failure", warning))
            .or_else(|| Some(("error", findings::of_cut_short(outcome).filter(|_| deny_warnings)?))),
    };
    Case {
        name: joined(&outcome.subjects, if question == Question::Refines { " refines " } else { " + " }),
        span: Some(outcome.span.clone()),
        output: text::explanation(outcome, question),
        problem,
    }
}

fn element(case: &Case) -> String {
    let file = attribute(&case.span.as_ref().map_or("hone".into(), |span| span.path().to_string_lossy()));
    let place = case.span.as_ref().map(|span| format!(r#" file="{file}" line="{}""#, span.line()));
    let output = html_escape::encode_text(&legal(&case.output)).into_owned();
    let content = match &case.problem {
        Some((element, Finding { rule, message, .. })) => {
            format!(
                r#"<{element} type="{}" message="{}">{output}</{element}>"#,
                attribute(rule),
                attribute(message)
            )
        }
        None => format!("<system-out>{output}</system-out>"),
    };
    format!(
        "    <testcase name=\"{}\" classname=\"{file}\"{}>\n      {content}\n    </testcase>\n",
        attribute(&case.name),
        place.unwrap_or_default()
    )
}

fn attribute(text: &str) -> String {
    html_escape::encode_double_quoted_attribute(&legal(text)).replace('\n', "&#10;")
}

/// XML has no way to write some characters, not even as references.
fn legal(text: &str) -> String {
    joined(text.split('\n').map(escaped), "\n")
}

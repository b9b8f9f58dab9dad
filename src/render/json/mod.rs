//! Results for programs to read. These wire types are the format that `docs/commands.md` describes.

mod asked;
mod gaps;
pub mod read;
mod trace;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use self::trace::Offer;
use super::definition_head;
use crate::answer;
use crate::model::{Name, Term};
use crate::syntax::{Diagnostic, Span};
use crate::trace::JSON_FORMAT;
use crate::verify::{self, Engine, Outcome, Verdict};

pub use self::asked::{Asked, Joinable, SourceFile};
pub use self::gaps::gaps;
pub use self::trace::{Counterexample, FunctionValue, WireEvent};

#[derive(Serialize)]
struct Output<'a> {
    format: u64,
    results: Vec<WireResult>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<Warning>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    asked: Option<&'a Asked>,
}

#[derive(Default, Serialize)]
struct WireResult {
    subjects: Vec<Name>,
    verdict: &'static str,
    #[serde(flatten)]
    place: Option<Place>,
    assumes: Vec<Name>,
    warnings: Vec<Warning>,
    notes: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    requirements: Vec<Requirement>,
    #[serde(flatten)]
    proof: Option<Proof>,
    #[serde(flatten)]
    compatibility: Option<Compatibility>,
    #[serde(flatten)]
    refutation: Option<Refutation>,
    #[serde(flatten)]
    conflict: Option<Conflict>,
    #[serde(flatten)]
    doubt: Option<Inconclusive>,
}

#[derive(Serialize)]
struct Requirement {
    name: Name,
    verdict: &'static str,
    sentence: String,
    #[serde(flatten)]
    place: Place,
    /// How it holds, how it is broken, or what stands in the way.
    message: String,
    counterexample: Option<Counterexample>,
    #[serde(skip_serializing_if = "Option::is_none")]
    example: Option<Counterexample>,
    remedies: Vec<Remedy>,
}

#[derive(Serialize, Deserialize)]
struct Place {
    file: String,
    line: usize,
}

#[derive(Serialize)]
struct Warning {
    kind: &'static str,
    message: String,
    #[serde(flatten)]
    place: Option<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Counterexample>,
}

#[derive(Serialize, Deserialize)]
struct Proof {
    engine: Engine,
    steps: Vec<Step>,
    refinements: Vec<Refinement>,
    termination: Vec<String>,
    invariants: Vec<Name>,
}

#[derive(Serialize, Deserialize)]
struct Step {
    title: String,
    #[serde(flatten)]
    place: Place,
    rule: Option<u8>,
    failed_condition: Option<String>,
    assumes: Vec<Name>,
}

#[derive(Serialize, Deserialize)]
struct Refinement {
    parent: Name,
    method: String,
    relation: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Compatibility {
    engine: Engine,
    assignment: IndexMap<String, String>,
    /// For each predicate of `assignment`, its key under `define`, which names the parameters.
    assignment_heads: IndexMap<String, String>,
    new_predicates: IndexMap<String, String>,
}

#[derive(Serialize)]
struct Refutation {
    reason: &'static str,
    message: String,
    at: Option<Place>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Counterexample>,
    remedies: Vec<Remedy>,
}

#[derive(Serialize)]
struct Remedy {
    summary: String,
    yaml: String,
}

#[derive(Serialize)]
struct Conflict {
    when: Option<String>,
    clashes: Vec<Clash>,
}

#[derive(Serialize)]
struct Clash {
    when: Option<String>,
    demands: Vec<Offer>,
}

#[derive(Serialize, Deserialize)]
struct Inconclusive {
    obstacle: String,
    depth: Option<usize>,
    obligation: Option<String>,
    configurations: Vec<LabelledConfiguration>,
    hint: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct LabelledConfiguration {
    label: String,
    configuration: String,
}

/// All results of one command, as one object and a final newline.
pub fn results(outcomes: &[Outcome]) -> serde_json::Result<String> {
    results_of(None, outcomes, &[], &[])
}

/// The same, with what was asked, `notes` on what was left out, and the warnings from `reading` the files.
pub fn results_of(
    asked: Option<&Asked>,
    outcomes: &[Outcome],
    notes: &[String],
    reading: &[Diagnostic],
) -> serde_json::Result<String> {
    let warning = |note: &Diagnostic| Warning {
        kind: "input",
        message: note.message.clone(),
        place: note.span.as_ref().map(Place::from),
        counterexample: None,
    };
    let (results, warnings) = (outcomes.iter().map(result).collect(), reading.iter().map(warning).collect());
    let output = Output { format: JSON_FORMAT, results, warnings, notes, asked };
    text(&output)
}

/// A value as indented JSON with a final newline. No character in it steers a terminal.
pub fn text(value: &impl Serialize) -> serde_json::Result<String> {
    let mut text = String::new();
    for c in serde_json::to_string_pretty(value)?.chars() {
        if c != '\n' && crate::syntax::steers(c) {
            text += &format!("\\u{:04x}", c as u32)
        } else {
            text.push(c)
        }
    }
    Ok(text + "\n")
}

fn result(outcome: &Outcome) -> WireResult {
    let mut result = WireResult {
        subjects: outcome.subjects.clone(),
        verdict: outcome.verdict.name(),
        place: Some(Place::from(&outcome.span)),
        warnings: outcome.warnings.iter().map(warning).collect(),
        notes: outcome.notes.clone(),
        requirements: outcome.requirements.iter().map(requirement).collect(),
        refutation: outcome.verdict.refutation().map(refutation),
        assumes: outcome.verdict.refutation().map(|found| found.assumes.clone()).unwrap_or_default(),
        ..WireResult::default()
    };
    match &outcome.verdict {
        Verdict::Proved(found) => {
            (result.assumes, result.proof) = (found.assumes.clone(), Some(proof(found)))
        }
        Verdict::Compatible(found) => {
            (result.assumes, result.compatibility) = (found.assumes.clone(), Some(compatibility(found)));
        }
        Verdict::Conflict(found) => result.conflict = Some(conflict(found)),
        Verdict::Unknown(found) => result.doubt = Some(doubt(found)),
        Verdict::Refuted(_) | Verdict::Interaction(_) => {}
    }
    result
}

impl From<&Span> for Place {
    fn from(span: &Span) -> Place {
        Place { file: span.file().to_owned(), line: span.line() }
    }
}

fn warning(warning: &verify::Warning) -> Warning {
    Warning {
        kind: warning.kind,
        message: warning.message.clone(),
        place: warning.span.as_ref().map(Place::from),
        counterexample: warning.counterexample.as_ref().map(Counterexample::from),
    }
}

fn requirement(checked: &verify::Checked) -> Requirement {
    let (message, example) = match &checked.answer {
        answer::Answer::Holds((method, example)) => {
            (format!("it holds {method}"), example.as_ref().map(Counterexample::from))
        }
        answer::Answer::Fails(failure) => (failure.message.clone(), None),
        answer::Answer::Open(open) => (open.obstacle.clone(), None),
    };
    let (counterexample, remedies) =
        checked.failure().map(refutation).map(|own| (own.counterexample, own.remedies)).unwrap_or_default();
    let (name, sentence, place) =
        (checked.name.clone(), checked.sentence.clone(), Place::from(&checked.span));
    Requirement {
        name,
        verdict: checked.verdict(),
        sentence,
        place,
        message,
        counterexample,
        example,
        remedies,
    }
}

fn proof(proof: &verify::Proof) -> Proof {
    let step = |step: &verify::StepProof| Step {
        title: step.title.clone(),
        place: Place::from(&step.span),
        rule: step.rule,
        failed_condition: step.failed_condition.clone(),
        assumes: step.assumes.clone(),
    };
    let refinement = |refinement: &verify::RefinementProof| Refinement {
        parent: refinement.parent.clone(),
        method: refinement.method.clone(),
        relation: refinement.relation.clone(),
    };
    Proof {
        engine: proof.engine,
        steps: proof.steps.iter().map(step).collect(),
        refinements: proof.refinements.iter().map(refinement).collect(),
        termination: proof.termination.clone(),
        invariants: proof.invariants.clone(),
    }
}

fn compatibility(found: &verify::Compatibility) -> Compatibility {
    let (assigned, new) = (&found.assignment, &found.new_predicates);
    Compatibility {
        engine: found.engine,
        assignment: assigned
            .iter()
            .map(|defined| (defined.name.to_string(), defined.body.to_string()))
            .collect(),
        assignment_heads: assigned
            .iter()
            .map(|defined| (defined.name.to_string(), definition_head(defined)))
            .collect(),
        new_predicates: new.iter().map(|open| (open.name.to_string(), open.signature())).collect(),
    }
}

fn refutation(refutation: &verify::Refutation) -> Refutation {
    let remedy =
        |remedy: &verify::Remedy| Remedy { summary: remedy.summary.clone(), yaml: remedy.yaml.clone() };
    Refutation {
        reason: refutation.reason.name(),
        message: refutation.message.clone(),
        at: refutation.span.as_ref().map(Place::from),
        counterexample: refutation.counterexample.as_ref().map(Counterexample::from),
        remedies: refutation.remedies.iter().map(remedy).collect(),
    }
}

fn conflict(conflict: &verify::Conflict) -> Conflict {
    let clash = |clash: &verify::Clash| Clash {
        when: clash.when.as_ref().map(Term::to_string),
        demands: clash.demands.iter().map(Offer::from).collect(),
    };
    Conflict {
        when: conflict.when.as_ref().map(Term::to_string),
        clashes: conflict.clashes.iter().map(clash).collect(),
    }
}

fn doubt(doubt: &answer::Inconclusive) -> Inconclusive {
    let labelled = |(label, configuration)| LabelledConfiguration { label, configuration };
    Inconclusive {
        obstacle: doubt.obstacle.clone(),
        depth: doubt.depth,
        obligation: doubt.obligation.clone(),
        configurations: doubt.configurations.iter().cloned().map(labelled).collect(),
        hint: doubt.hint.clone(),
    }
}

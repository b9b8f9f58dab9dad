//! Results read back from JSON, as far as a report shows them.

use serde::Deserialize;

use super::{Asked, Compatibility, Counterexample, Joinable, Proof, Refinement, Step};
use crate::answer::{Inconclusive, Reason};
use crate::kernel::Theorem;
use crate::model::{Name, quoted};
use crate::syntax::Span;
use crate::verify::{self, Earlier, Outcome, Verdict, WrittenAssignment};

/// The whole output of a command.
#[derive(Deserialize)]
pub struct Recording {
    pub asked: Asked,
    pub results: Vec<Record>,
}

/// One result.
#[derive(Deserialize)]
pub struct Record {
    pub subjects: Vec<Name>,
    pub file: String,
    pub line: usize,
    assumes: Vec<Name>,
    pub warnings: Vec<Warning>,
    notes: Vec<String>,
    #[serde(default)]
    requirements: Vec<serde::de::IgnoredAny>,
    #[serde(flatten)]
    found: Found,
}

#[derive(Deserialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
enum Found {
    Proved(Proof),
    Refuted(Failure),
    Compatible(Compatibility),
    Conflict(Failure),
    Interaction(Failure),
    Unknown(super::Inconclusive),
}

/// Something that does not change the verdict.
#[derive(Deserialize)]
pub struct Warning {
    pub kind: String,
    pub message: String,
    file: Option<String>,
    line: Option<usize>,
    pub counterexample: Option<Counterexample>,
}

/// What went wrong.
#[derive(Deserialize)]
pub struct Failure {
    reason: Reason,
    message: String,
    pub when: Option<String>,
    pub counterexample: Option<Counterexample>,
    remedies: Vec<verify::Remedy>,
}

impl Record {
    /// Whether the command can give such a result.
    pub fn suits(&self, command: Joinable) -> bool {
        let is_of_check = command == Joinable::Check;
        let has_its_verdict = match self.found {
            Found::Proved(_) | Found::Refuted(_) => is_of_check,
            Found::Compatible(_) | Found::Conflict(_) | Found::Interaction(_) => !is_of_check,
            Found::Unknown(_) => true,
        };
        has_its_verdict && if is_of_check { self.subjects.len() == 1 } else { self.subjects.len() > 1 }
    }

    /// What went wrong, if anything did.
    pub fn failure(&self) -> Option<&Failure> {
        match &self.found {
            Found::Refuted(failure) | Found::Conflict(failure) | Found::Interaction(failure) => Some(failure),
            _ => None,
        }
    }

    /// The result, less its runs. `place` gives the span of a line in a file.
    pub fn earlier(&self, place: &impl Fn(&str, usize) -> Span) -> Earlier {
        let warning = |warning: &Warning| verify::Warning {
            // Kinds are constants where they are made. These few bytes are needed until the page is written.
            kind: warning.kind.clone().leak(),
            message: warning.message.clone(),
            span: warning.file.as_ref().zip(warning.line).map(|(file, line)| place(file, line)),
            counterexample: None,
        };
        let outcome = Outcome {
            warnings: self.warnings.iter().map(warning).collect(),
            notes: self.notes.clone(),
            ..Outcome::new(self.subjects.clone(), &place(&self.file, self.line), self.verdict(place))
        };
        let has_runs = self.failure().is_some()
            || !self.requirements.is_empty()
            || self.warnings.iter().any(|w| w.counterexample.is_some());
        let is_asked_again = has_runs && !matches!(self.found, Found::Unknown(_));
        Earlier { outcome, assignment: self.assignment(), is_asked_again }
    }

    fn verdict(&self, place: &impl Fn(&str, usize) -> Span) -> Verdict {
        let assumes = self.assumes.clone();
        let refutation = |failure: &Failure| verify::Refutation {
            reason: failure.reason,
            message: failure.message.clone(),
            span: None,
            assumes: assumes.clone(),
            counterexample: None,
            remedies: failure.remedies.clone(),
        };
        let step = |step: &Step| verify::StepProof {
            title: step.title.clone(),
            span: place(&step.place.file, step.place.line),
            rule: step.rule,
            failed_condition: step.failed_condition.clone(),
            assumes: step.assumes.clone(),
        };
        let refinement = |refinement: &Refinement| verify::RefinementProof {
            parent: refinement.parent.clone(),
            method: refinement.method.clone(),
            relation: refinement.relation.clone(),
        };
        match &self.found {
            Found::Proved(proof) => Verdict::Proved(verify::Proof {
                engine: proof.engine,
                assumes,
                steps: proof.steps.iter().map(step).collect(),
                refinements: proof.refinements.iter().map(refinement).collect(),
                termination: proof.termination.clone(),
                invariants: proof.invariants.clone(),
                theorem: Theorem::recorded(),
                lasting: None,
            }),
            Found::Compatible(fit) => Verdict::Compatible(verify::Compatibility {
                engine: fit.engine,
                assumes,
                assignment: Vec::new(),
                new_predicates: Vec::new(),
                theorem: Theorem::recorded(),
                members: Vec::new(),
                interaction: None,
            }),
            Found::Refuted(failure) => Verdict::Refuted(refutation(failure)),
            Found::Conflict(failure) => Verdict::Conflict(verify::Conflict::new(refutation(failure))),
            Found::Interaction(failure) => Verdict::Interaction(refutation(failure)),
            Found::Unknown(open) => Verdict::Unknown(Inconclusive {
                obstacle: open.obstacle.clone(),
                depth: open.depth,
                obligation: open.obligation.clone(),
                configurations: Vec::from_iter(
                    open.configurations.iter().map(|one| (one.label.clone(), one.configuration.clone())),
                ),
                hint: open.hint.clone(),
            }),
        }
    }

    fn assignment(&self) -> WrittenAssignment {
        let Found::Compatible(fit) = &self.found else { return WrittenAssignment::default() };
        let open = fit.new_predicates.iter().map(|(name, ty)| (quoted(name).into_owned(), ty.clone()));
        let head = |name| fit.assignment_heads.get(name).unwrap_or(name).clone();
        let define = fit.assignment.iter().map(|(name, body)| (head(name), body.clone()));
        WrittenAssignment { open: open.collect(), define: define.collect() }
    }
}

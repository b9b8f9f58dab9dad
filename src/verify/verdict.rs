//! The one result type of all questions.

use std::sync::Arc;

use serde::Deserialize;

use super::lasting::Lasting;
use super::{Counterexample, Offer};
use crate::answer::{Answer, Engine, Inconclusive, Reason};
use crate::kernel::Theorem;
use crate::model::{Definition, Function, Name, Spec, Term};
use crate::syntax::Span;

/// The note on a proof whose warnings may not be all.
pub const CUT_SHORT: &str =
    "The search for dead transitions and other warnings was cut short, so some may be missing.";

/// The answer to one question.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub subjects: Vec<Name>,
    /// Where the first subject is written.
    pub span: Span,
    pub verdict: Verdict,
    pub warnings: Vec<Warning>,
    /// What a reader must know to read the verdict right, such as `--common-inputs`.
    pub notes: Vec<String>,
    /// The inputs that carry a `Moment` at which none of the machines reads a guard.
    pub unguarded: Vec<Name>,
    pub requirements: Vec<Checked>,
}

/// What was found of one requirement.
#[derive(Clone, Debug)]
pub struct Checked {
    pub name: Name,
    pub span: Span,
    /// What it says, in plain words.
    pub sentence: String,
    /// How it holds, with the runs that show a `possible`.
    pub answer: Answer<(String, Option<Counterexample>), Refutation>,
}

impl Checked {
    /// The word that results use.
    pub fn verdict(&self) -> &'static str {
        if self.answer.is_open() { "unknown" } else { self.answer.name() }
    }

    /// How it is broken, if it is.
    pub fn failure(&self) -> Option<&Refutation> {
        if let Answer::Fails(failure) = &self.answer { Some(failure) } else { None }
    }
}

/// What was decided.
#[derive(Clone, Debug)]
pub enum Verdict {
    Proved(Proof),
    Refuted(Refutation),
    Compatible(Compatibility),
    Conflict(Conflict),
    Interaction(Refutation),
    Unknown(Inconclusive),
}

/// Something that does not change the verdict.
#[derive(Clone, Debug)]
pub struct Warning {
    /// Such as `dead`, `revised` or `unshared`.
    pub kind: &'static str,
    pub message: String,
    pub span: Option<Span>,
    pub counterexample: Option<Counterexample>,
}

/// Why a machine is well formed and refines its parents.
#[derive(Clone, Debug)]
pub struct Proof {
    pub engine: Engine,
    /// The assumptions that the proof used.
    pub assumes: Vec<Name>,
    pub steps: Vec<StepProof>,
    pub refinements: Vec<RefinementProof>,
    /// Why each cycle of internal transitions ends, in a sentence each.
    pub termination: Vec<String>,
    /// The invariants that hold, inherited ones too.
    pub invariants: Vec<Name>,
    pub theorem: Theorem,
    /// Set if promises last.
    pub lasting: Option<Lasting>,
}

/// One step of a feature.
#[derive(Clone, Debug)]
pub struct StepProof {
    /// Such as `add-transitions delegate, follow-me`.
    pub title: String,
    pub span: Span,
    /// From 1 to 6, or `None` where no rule covers the change.
    pub rule: Option<u8>,
    /// The side condition that could not be shown. The refinement was then proved another way.
    pub failed_condition: Option<String>,
    pub assumes: Vec<Name>,
}

/// Why one parent is refined.
#[derive(Clone, Debug, Deserialize)]
pub struct RefinementProof {
    pub parent: Name,
    /// Such as `by the rules` or `by simulation`.
    pub method: String,
    /// The relation that was found between the machines where both rest, as `glue` would state it.
    pub relation: Vec<String>,
}

/// What went wrong, and how to see it.
#[derive(Clone, Debug)]
pub struct Refutation {
    pub reason: Reason,
    /// One sentence.
    pub message: String,
    pub span: Option<Span>,
    /// The assumptions that contradict each other, or that a definition breaks.
    pub assumes: Vec<Name>,
    pub counterexample: Option<Counterexample>,
    pub remedies: Vec<Remedy>,
}

/// A change that was checked to help.
#[derive(Clone, Debug, Deserialize)]
pub struct Remedy {
    /// What it does and what it costs, in a sentence.
    pub summary: String,
    /// Text to paste into a spec.
    pub yaml: String,
}

/// Why features fit together.
#[derive(Clone, Debug)]
pub struct Compatibility {
    pub engine: Engine,
    pub assumes: Vec<Name>,
    /// The joint guard assignment.
    pub assignment: Vec<Arc<Definition>>,
    /// Predicates that the assignment brings in, which stay open.
    pub new_predicates: Vec<Arc<Function>>,
    /// That some machine refines them all.
    pub theorem: Theorem,
    /// The features, each with why it is well formed.
    pub members: Vec<(Arc<Spec>, Theorem)>,
    /// That their steps together keep the invariants, if that was asked.
    pub interaction: Option<Theorem>,
}

/// Why features do not fit together.
#[derive(Clone, Debug)]
pub struct Conflict {
    pub refutation: Refutation,
    /// The condition under which the first clash happens.
    pub when: Option<Term>,
    /// Each distinct set of clashing transitions. The first is that of the first run.
    pub clashes: Vec<Clash>,
    /// The conditions of all the clashes, as conjunctions.
    pub cubes: Vec<Vec<Term>>,
    /// A condition on the functions under which the game is lost.
    pub losing: Option<Term>,
    /// Whether only lasting promises clash, which users know as an interaction.
    pub is_lasting: bool,
}

/// Demands that no one reaction meets.
#[derive(Clone, Debug)]
pub struct Clash {
    pub demands: Vec<Offer>,
    pub when: Option<Term>,
}

impl Verdict {
    /// The word that results use.
    pub fn name(&self) -> &'static str {
        match self {
            Verdict::Proved(_) => "proved",
            Verdict::Refuted(_) => "refuted",
            Verdict::Compatible(_) => "compatible",
            Verdict::Conflict(conflict) if !conflict.is_lasting => "conflict",
            Verdict::Conflict(_) | Verdict::Interaction(_) => "interaction",
            Verdict::Unknown(_) => "unknown",
        }
    }

    /// Whether the features fit, and still do not work together.
    pub fn is_interaction(&self) -> bool {
        matches!(self, Verdict::Interaction(_) | Verdict::Conflict(Conflict { is_lasting: true, .. }))
    }

    /// What went wrong, if anything did.
    pub fn refutation(&self) -> Option<&Refutation> {
        match self {
            Verdict::Refuted(refutation) | Verdict::Interaction(refutation) => Some(refutation),
            Verdict::Conflict(conflict) => Some(&conflict.refutation),
            _ => None,
        }
    }
}

impl Outcome {
    /// Notes that a proof may lack some of its warnings.
    pub fn cut_short(&mut self) {
        if matches!(self.verdict, Verdict::Proved(_) | Verdict::Compatible(_)) && !self.is_cut_short() {
            self.notes.push(CUT_SHORT.into());
        }
    }

    /// Whether more time might have given more warnings.
    pub fn is_cut_short(&self) -> bool {
        self.notes.iter().any(|note| note == CUT_SHORT)
    }

    /// An outcome with no warnings or notes.
    pub fn new(subjects: Vec<Name>, span: &Span, verdict: Verdict) -> Outcome {
        Outcome {
            subjects,
            span: span.clone(),
            verdict,
            warnings: Vec::new(),
            notes: Vec::new(),
            unguarded: Vec::new(),
            requirements: Vec::new(),
        }
    }
}

impl Warning {
    /// A warning about a place in a spec.
    pub fn new(kind: &'static str, message: String, span: &Span) -> Warning {
        Warning { kind, message, span: Some(span.clone()), counterexample: None }
    }
}

impl Refutation {
    /// A refutation with no remedies.
    pub fn new(
        reason: Reason,
        message: String,
        span: &Span,
        counterexample: Option<Counterexample>,
    ) -> Refutation {
        Refutation {
            reason,
            message,
            span: Some(span.clone()),
            assumes: Vec::new(),
            counterexample,
            remedies: Vec::new(),
        }
    }
}

impl Conflict {
    /// A conflict of which no clash is known.
    pub fn new(refutation: Refutation) -> Conflict {
        Conflict {
            refutation,
            when: None,
            clashes: Vec::new(),
            cubes: Vec::new(),
            losing: None,
            is_lasting: false,
        }
    }
}

//! `gaps`: where a machine is still unspecified, and where it still has a choice.

mod condition;
mod reach;
mod start;
mod suspects;
mod witness;

use std::sync::Arc;

use self::reach::Survey;
use super::task::Task;
use super::{Counterexample, Options, Outcome, TransitionRef, Verdict};
use crate::answer::Inconclusive;
use crate::kernel::with_solver;
use crate::model::{Machine, Message, Name, Term, Var};

/// All that a machine leaves to a later refinement.
#[derive(Clone, Debug)]
pub struct Gaps {
    /// Whether the machine is well formed. If that is refuted, no gaps are looked for. Its notes
    /// are about the gaps.
    pub soundness: Outcome,
    /// Those at the start, and then by state and input. Whatever is not here is proved absent.
    pub found: Vec<Gap>,
    /// Why the search did not take place.
    pub obstacle: Option<Inconclusive>,
    /// The predicates that the machine reads, and that the designer has yet to define.
    pub open: Vec<Name>,
}

/// What is left open at one state, on one input or on none.
#[derive(Clone, Debug)]
pub struct Gap {
    pub cause: Cause,
    /// `None` for the start.
    pub state: Option<Name>,
    /// The message, with the variables by which `when` names its arguments.
    pub input: Option<(Arc<Message>, Vec<Var>)>,
    /// It is exact in the configurations that can be reached.
    pub when: Term,
    /// Those that the choice is between.
    pub transitions: Vec<TransitionRef>,
    /// A shortest run, or for a choice two that differ in their last step. With a doubt, the gap may
    /// be out of reach.
    pub example: Result<Counterexample, Inconclusive>,
}

/// Why behaviour is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// No transition takes the input, or leaves the transient state.
    Unspecified,
    /// There are several initial configurations.
    Start,
    /// Two transitions are enabled, and differ in their results.
    Overlap,
    /// One transition has several results.
    Loose,
    /// The input may be read before an internal transition is taken.
    Early,
}

impl Cause {
    /// The word that results use.
    pub fn name(self) -> &'static str {
        match self {
            Cause::Unspecified => "unspecified",
            Cause::Start => "start",
            Cause::Overlap => "overlap",
            Cause::Loose => "loose",
            Cause::Early => "early",
        }
    }

    /// Whether the machine picks among results, and is not free to do anything.
    pub fn is_choice(self) -> bool {
        self != Cause::Unspecified
    }
}

impl Gaps {
    /// Whether no run ends unspecified on declared inputs. `None` if that is unknown.
    pub fn is_complete(&self) -> Option<bool> {
        self.has_none(false)
    }

    /// Whether no run meets a choice. `None` if that is unknown.
    pub fn is_deterministic(&self) -> Option<bool> {
        self.has_none(true)
    }

    /// Whether nothing is left to decide. `None` if that is unknown.
    pub fn is_ready(&self) -> Option<bool> {
        let is_faulty = self.soundness.verdict.refutation().is_some();
        let parts = [self.is_complete(), self.is_deterministic(), Some(self.open.is_empty() && !is_faulty)];
        if parts.contains(&Some(false)) { Some(false) } else { (!parts.contains(&None)).then_some(true) }
    }

    /// Whether the machine is well formed, and each gap is known to be reached.
    pub fn is_exact(&self) -> bool {
        self.was_searched() && self.found.iter().all(|gap| gap.example.is_ok())
    }

    fn was_searched(&self) -> bool {
        matches!(self.soundness.verdict, Verdict::Proved(_)) && self.obstacle.is_none()
    }

    fn has_none(&self, of_choices: bool) -> Option<bool> {
        let mut gaps = self.found.iter().filter(|gap| gap.cause.is_choice() == of_choices);
        if gaps.clone().any(|gap| gap.example.is_ok()) {
            return Some(false);
        }
        (self.was_searched() && gaps.next().is_none()).then_some(true)
    }
}

/// Finds the gaps of a machine.
pub fn gaps(machine: &Arc<Machine>, options: &Options) -> Gaps {
    let task = Task::alone(machine, options).briefly();
    let verdict = task.verdict(&task.settled());
    let found = match verdict.refutation() {
        Some(_) => Ok(Default::default()),
        None => with_solver(&options.budget, |session| Survey::gaps(&task, session)).and_then(|found| found),
    };
    let obstacle = found.as_ref().err().cloned();
    let (found, notes) = found.unwrap_or_default();
    let soundness = Outcome { notes, ..Outcome::new(vec![machine.name.clone()], &machine.span, verdict) };
    Gaps { soundness, found, obstacle, open: open_predicates(machine) }
}

fn open_predicates(machine: &Machine) -> Vec<Name> {
    let mut open: Vec<_> = machine.context.functions.values().filter(|function| function.open).collect();
    open.retain(|predicate| {
        let starts = machine.initial.iter().map(|(_, condition)| condition).chain([&machine.init]);
        let mut terms = machine.transitions.iter().flat_map(|transition| transition.terms()).chain(starts);
        terms.any(|term| term.functions().iter().any(|used| used.name == predicate.name))
    });
    open.into_iter().map(|predicate| predicate.name.clone()).collect()
}

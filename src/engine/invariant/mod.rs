//! Finding invariants of a system, from the cheapest method to the dearest.
//!
//! Nothing that is found here is trusted: a proof checks it again with plain queries.

mod abstract_interpretation;
mod domain;
mod houdini;
mod pdr;
mod slice;
mod value_numbering;
mod vocabulary;
mod walk;

use super::schedule::Stage;
use crate::kernel::semantics::system::{Invariant, Located, System};
use crate::logic::{and, or};
use crate::model::{Type, Var};
use crate::smt::Solver;

pub use pdr::Reach;
pub use slice::is_inductive;

/// The obstacle where neither a proof nor a counterexample is found.
pub const NO_INVARIANT: &str = "no inductive invariant was found";
/// A location with more variables than this has more pairs of them than a vocabulary has room for.
const WIDE: usize = 16;

/// A system with all that is known of it so far.
pub struct Inference<'a> {
    pub system: System,
    pub known: Invariant,
    solver: &'a Solver<'a>,
    hints: Vec<Located>,
    summarised: Stage,
}

impl<'a> Inference<'a> {
    /// Starts with nothing known. The hints are guesses, which may be wrong.
    pub fn new(solver: &'a Solver<'a>, system: System, hints: Vec<Located>) -> Inference<'a> {
        Inference { known: system.connectivity(), system, solver, hints, summarised: Stage::Plain }
    }

    /// Learns what `stage` can without a goal in mind. The atoms of `about` join the candidates.
    pub fn summarise(&mut self, stage: Stage, about: &[Located]) {
        for next in [Stage::Quick, Stage::Thorough] {
            if self.summarised < next && next <= stage {
                self.summarised = next;
                let vocabularies = vocabulary::of(&self.system, &[about, &self.hints].concat(), next);
                let mut guesses = self.hints.clone();
                if next == Stage::Thorough {
                    guesses.extend(vocabulary::quantified_guesses(&self.system, about));
                    guesses.extend(vocabulary::prefix_guesses(&self.system));
                }
                abstract_interpretation::strengthen(
                    self.solver,
                    &self.system,
                    &vocabularies,
                    &mut self.known,
                );
                if houdini::strengthen(self.solver, &self.system, guesses, &mut self.known)
                    && next == Stage::Thorough
                {
                    abstract_interpretation::strengthen(
                        self.solver,
                        &self.system,
                        &vocabularies,
                        &mut self.known,
                    );
                }
            }
        }
    }

    /// The goals that what is known does not rule out.
    pub fn open(&self, goals: &[Located]) -> Vec<Located> {
        let all = or(goals.iter().map(|(location, goal)| and([self.known.at(*location), goal.clone()])));
        if goals.len() > 2 && self.solver.rules_out(&[all]) {
            return Vec::new();
        }
        let is_open =
            |(location, goal): &&Located| !self.solver.rules_out(&[self.known.at(*location), goal.clone()]);
        goals.iter().filter(is_open).cloned().collect()
    }

    /// Tries to rule out all goals with the methods of `stage`.
    pub fn exclude(&mut self, goals: &[Located], stage: Stage) -> Reach {
        let mut open = self.open(goals);
        if !open.is_empty() && stage > self.summarised && self.is_wide() {
            value_numbering::strengthen(&self.system, &mut self.known);
            open = self.open(&open);
        }
        // With no numbers to relate, IC3 alone is mostly quicker than a summary of everything.
        let counts = |var: &Var| {
            var.ty.mentions(&|ty| {
                matches!(ty, Type::Int | Type::Range(_) | Type::List(_) | Type::Set(_) | Type::Map(..))
            })
        };
        if !open.is_empty()
            && stage == Stage::Quick
            && self.hints.is_empty()
            && !self.system.vars.iter().flatten().any(counts)
        {
            match pdr::exclude(self.solver, &self.system, &open, &mut self.known, 300) {
                Reach::Unknown => {}
                reach => return reach,
            }
        }
        if !open.is_empty() && stage > self.summarised {
            self.summarise(stage, goals);
            open = self.open(&open);
        }
        match stage {
            _ if open.is_empty() => Reach::Never,
            Stage::Plain => Reach::Unknown,
            _ => pdr::exclude(self.solver, &self.system, &open, &mut self.known, stage.ic3_queries()),
        }
    }

    /// The part of what is known that ruling out `goals` takes. With `is_least`, it takes more care.
    pub fn slice(&self, goals: &[Located], is_least: bool) -> Invariant {
        // Equalities between many variables take a query each to cut down, and are mostly all needed.
        if self.is_wide()
            && self.summarised == Stage::Plain
            && self.known.0.iter().any(|all| all.len() > WIDE / 2)
        {
            return self.known.clone();
        }
        slice::for_goals(self.solver, &self.system, &self.known, goals, is_least)
    }

    /// An invariant that rules out all goals, found with the methods of `stage`. It is yet to be checked.
    pub fn against(&mut self, goals: &[Located], stage: Stage) -> Option<Invariant> {
        (self.exclude(goals, stage) == Reach::Never).then(|| self.slice(goals, false))
    }

    /// Checks that `invariant` is inductive and rules out the goals. The solver notes what that assumes.
    pub fn confirms(&self, invariant: &Invariant, goals: &[Located]) -> bool {
        is_inductive(self.solver, &self.system, invariant)
            && goals
                .iter()
                .all(|(location, goal)| self.solver.refute(&[invariant.at(*location), goal.clone()]))
    }

    /// Whether an invariant is found that rules out all goals, and is confirmed.
    pub fn rules_out(&mut self, goals: &[Located], stage: Stage) -> bool {
        self.against(goals, stage).is_some_and(|invariant| self.confirms(&invariant, goals))
    }

    fn is_wide(&self) -> bool {
        self.system.vars.iter().any(|vars| vars.len() > WIDE)
    }
}

//! The strategies, behind one interface. Each proposes a witness or a counterexample, or says why it has neither.

mod bmc;
pub mod conflict;
pub mod explicit;
mod refinement;
mod requirements;
mod well_formedness;

use std::sync::Arc;

use super::agenda::{Agenda, NOT_SHORTEST};
use super::replay::Replayed;
use crate::answer::{Answer, Budget, Inconclusive, Reason};
use crate::engine::invariant::NO_INVARIANT;
use crate::engine::schedule::Strategy;
use crate::engine::schedule::Strategy::*;
use crate::explicit::Scope;
use crate::kernel::witness::Witness;
use crate::kernel::{Judge, Lemmas, Rejection, Theorem, prove};
use crate::smt::Session;

/// One strategy's turn at an agenda.
pub struct Turn<'a> {
    pub agenda: &'a mut Agenda,
    pub strategy: Strategy,
    pub budget: &'a Budget,
    pub lemmas: &'a Lemmas,
}

/// How a strategy ends for one obligation. It is `Ok` if it has said all that it has to say.
type Attempt = Result<(), Inconclusive>;

impl Turn<'_> {
    /// Puts each obligation that is open to the strategy.
    pub fn take<'s>(mut self, session: Option<&'s Session<'s>>) {
        let mut tried = Vec::new();
        for index in 0..self.agenda.entries.len() {
            // These take on all the faults of a run at once.
            let is_joint =
                self.takes_a_run(index) && (self.strategy == Induction || !self.strategy.needs_solver());
            if !self.agenda.is_open_to(index, self.strategy) || tried.contains(&index) {
                continue;
            }
            let group = if is_joint { self.faults_of_runs(index) } else { vec![index] };
            tried.extend(&group);
            if let Err(mut open) = self.attempt(&group, session) {
                if self.budget.is_spent() {
                    open = Inconclusive { depth: open.depth, ..Inconclusive::new(NO_INVARIANT) };
                }
                group.into_iter().for_each(|index| self.agenda.entries[index].leave_open(open.clone()));
            }
        }
    }

    fn attempt<'s>(&mut self, group: &[usize], session: Option<&'s Session<'s>>) -> Attempt {
        let (index, obligation) = (group[0], &*self.agenda.entries[group[0]].obligation.clone());
        let Some(session) = session else {
            return match self.strategy {
                Explicit(limit) => self.list(group, limit),
                ExplicitRefinement => self.list(group, Scope::LIMIT),
                sampling => self.sample(index, obligation, sampling == Novelty),
            };
        };
        let solver = &session.solver(&obligation.scope.context);
        match self.strategy {
            Definitions => self.definitions(index, obligation, solver),
            Premises(stage) => self.premises(index, obligation, session, stage),
            Induction => self.induction(group, obligation),
            Invariants(stage) if obligation.fault().is_none() => {
                self.recovery(index, obligation, solver, stage)
            }
            Invariants(stage) => self.invariants(index, obligation, solver, stage),
            Termination(stage) if obligation.fault().is_none() => {
                self.progress(index, obligation, solver, stage)
            }
            Termination(stage) => self.termination(index, obligation, solver, stage),
            Rules(stage) => self.rules(index, obligation, solver, stage),
            Mirror(stage) | Simulation(stage) => self.simulation(index, obligation, solver, stage),
            Bmc(bound) => self.bounded_search(index, obligation, solver, Some(bound)),
            Fans => self.bounded_search(index, obligation, solver, None),
            Lockstep => self.lockstep(index, obligation),
            SafetyGame(stage) => self.safety_game(index, obligation, stage),
            Explicit(_) | ExplicitRefinement | SmallWorlds | Novelty | Lassos => self.attempt(group, None),
        }
    }

    fn takes_a_run(&self, index: usize) -> bool {
        self.agenda.entries[index].obligation.fault().is_some_and(|reason| reason != Reason::Assumptions)
    }

    /// Those that are open, of the machine of one entry.
    fn faults_of_runs(&self, like: usize) -> Vec<usize> {
        let machine = |index: usize| &self.agenda.entries[index].obligation.machines[0];
        let all = (0..self.agenda.entries.len()).filter(|&index| Arc::ptr_eq(machine(index), machine(like)));
        all.filter(|&index| self.takes_a_run(index) && self.agenda.is_open_to(index, self.strategy)).collect()
    }

    /// Hands the kernel one witness for these entries, and keeps the theorem.
    fn prove(&mut self, group: &[usize], witness: Witness, limit: usize) -> Result<Theorem, Rejection> {
        let steps =
            group.iter().map(|&index| (self.agenda.entries[index].obligation.clone(), witness.clone()));
        let theorem = prove(steps.collect(), Judge::Z3(self.lemmas), limit, self.budget)?;
        group.iter().for_each(|&index| self.agenda.entries[index].answer = Answer::Holds(theorem.clone()));
        Ok(theorem)
    }

    /// Proves an entry by a witness that a search has found.
    fn propose(&mut self, index: usize, witness: Witness) -> Attempt {
        self.prove(&[index], witness, 0)
            .map(drop)
            .map_err(|rejection| Inconclusive::new(rejection.to_string()))
    }

    fn refute(&mut self, index: usize, failure: Replayed, is_shortest: bool) {
        let entry = &mut self.agenda.entries[index];
        (entry.answer, entry.note) = (Answer::Fails(failure), (!is_shortest).then_some(NOT_SHORTEST));
    }
}

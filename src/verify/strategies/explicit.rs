//! The strategies that list configurations.

use std::mem::replace;

use super::{Attempt, Turn};
use crate::answer::{Answer, Inconclusive, Plays, Reason};
use crate::engine::schedule::SHORT_LISTING;
use crate::explicit::{Scope, is_finite};
use crate::interp::Evidence;
use crate::kernel::listing::{Disproof, Listed, list};
use crate::kernel::witness::Witness;
use crate::kernel::{Demand, Obligation, Rejection};
use crate::model::Name;
use crate::verify::agenda::{Detail, SAMPLED, Standing};
use crate::verify::explain::{clashes, wording};
use crate::verify::replay::{self, Fixed};

impl Turn<'_> {
    /// The kernel does the listing, as that is the proof.
    pub(super) fn list(&mut self, group: &[usize], limit: usize) -> Attempt {
        let (index, obligation) = (group[0], &*self.agenda.entries[group[0]].obligation.clone());
        let scope = &Scope { limit, ..Scope::clone(&obligation.scope) };
        let theorem = match self.prove(group, Witness::Listing, limit) {
            Ok(theorem) => theorem,
            Err(Rejection::Disproved(disproof)) => {
                return self.disproved(index, obligation, *disproof, scope);
            }
            Err(Rejection::Unknown(open)) => return Err(open),
            Err(refused) => return Err(Inconclusive::new(refused.to_string())),
        };
        let Listed { pairs, needs_fans, .. } = *theorem.listed();
        if matches!(obligation.demand, Demand::Refines(_)) {
            self.agenda.entries[index].method = (wording::listed_pairs(pairs, needs_fans), Vec::new());
        }
        if self.agenda.detail >= Detail::Assumptions && obligation.fault() != Some(Reason::Assumptions) {
            let (known, holds) =
                (&self.agenda.account.assumes, |scope: &Scope| list(obligation, scope, self.budget).is_ok());
            self.agenda.account.assumes = needed_assumptions(scope, known, holds);
        }
        Ok(())
    }

    pub(super) fn sample(&mut self, index: usize, obligation: &Obligation, by_novelty: bool) -> Attempt {
        let scope =
            Scope { limit: SHORT_LISTING, sampled: true, by_novelty, ..Scope::clone(&obligation.scope) };
        if let Err(Rejection::Disproved(disproof)) = list(obligation, &scope, self.budget) {
            return self.disproved(index, obligation, *disproof, &scope);
        }
        Ok(())
    }

    fn disproved(
        &mut self,
        mut index: usize,
        obligation: &Obligation,
        disproof: Disproof,
        scope: &Scope,
    ) -> Attempt {
        let machine = &*obligation.machines[0];
        let failure = match disproof {
            Disproof::Premise(fault) => replay::of_premise(machine, fault),
            Disproof::Fault(fault, Evidence { world, runs }) => {
                let failure = replay::of_fault(machine, &runs[0], &fault, &mut Fixed(world))?;
                let is_found =
                    |own: &usize| self.agenda.entries[*own].obligation.fault() == Some(failure.reason);
                let Some(found) = self.faults_of_runs(index).into_iter().find(is_found) else {
                    return Ok(());
                };
                // A whole listing gives the fault that is reported first.
                let is_whole = !scope.sampled && is_finite(machine);
                let earlier = self.agenda.entries[index..found].iter_mut().filter(|_| is_whole);
                earlier.for_each(|entry| entry.standing = Standing::Moot);
                index = found;
                failure
            }
            Disproof::Cycle(Evidence { world, runs }, from_act) => {
                replay::of_requirement(machine, &runs[0], Some(from_act), &mut Fixed(world))?
            }
            Disproof::NoReturn(Evidence { world, runs }) => {
                replay::of_requirement(machine, &runs[0], None, &mut Fixed(world))?
            }
            Disproof::Refusal(Evidence { world, runs }) => {
                replay::of_refusal(machine, &obligation.machines[1], &runs, &mut Fixed(world))?
            }
            Disproof::Conflict(Plays { world, runs }) => {
                let (failure, demands) = replay::of_conflict(obligation, &runs, &mut Fixed(world))?;
                if self.agenda.detail == Detail::Full {
                    let may_solve = self.agenda.engine.is_none();
                    let conflict =
                        clashes::listed(obligation, failure.clone().into(), scope, may_solve, self.budget);
                    self.agenda.account.conflict = Some(Box::new(conflict.led_by(demands)));
                }
                failure
            }
        };
        let entry = &mut self.agenda.entries[index];
        let Answer::Open(before) = replace(&mut entry.answer, Answer::Fails(failure)) else { return Ok(()) };
        entry.note = (scope.sampled && !matches!(obligation.demand, Demand::Progress(_))).then_some(SAMPLED);
        entry.note = entry.inputs_to_beat().filter(|&most| before.depth < Some(most)).map(|_| SAMPLED);
        Ok(())
    }
}

/// The assumptions that are `known` to be needed, and a least set of others under which something `holds`.
pub fn needed_assumptions(scope: &Scope, known: &[Name], holds: impl Fn(&Scope) -> bool) -> Vec<Name> {
    let mut scope = scope.clone();
    for index in (0..scope.context.assumptions.len()).rev() {
        let assumption = scope.context.assumptions.remove(index);
        if known.contains(&assumption.name) || !holds(&scope) {
            scope.context.assumptions.insert(index, assumption);
        }
    }
    scope.context.assumptions.into_iter().map(|assumption| assumption.name).collect()
}

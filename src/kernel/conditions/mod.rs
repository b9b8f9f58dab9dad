//! The verification conditions: all that must hold for a witness to prove its obligation.

mod games;
mod safety;

use std::sync::Arc;

use indexmap::IndexSet;

use super::game::can_stall;
use super::lemmas::Lemma;
use super::listing::Direct;
use super::recovery::FARTHEST;
use super::semantics::cycles::has_internal_cycle;
use super::stalling::stalling;
use super::witness::{Formula, Witness};
use super::{Demand, Lemmas, Obligation, Rejection, Step};
use crate::answer::{Budget, Reason};
use crate::explicit::Scope;
use crate::model::{Assumption, Machine, Name, Term};

/// The conditions of some obligations.
#[derive(Default)]
pub struct Conditions {
    pub parts: Vec<Part>,
    /// What no `unsat` can say.
    pub direct: Vec<Direct>,
    /// The assumptions that are known to be needed.
    pub(super) assumes: IndexSet<Name>,
}

/// Queries about one topic, under the same assumptions.
pub struct Part {
    pub topic: &'static str,
    pub assumptions: Arc<[Assumption]>,
    pub queries: Vec<Query>,
    /// What they prove, if that is worth keeping.
    pub(super) lemma: Option<Lemma>,
}

/// Facts that must contradict each other.
pub struct Query {
    /// What follows if they do.
    pub promise: String,
    pub facts: Vec<Term>,
    /// What each fact says.
    pub notes: &'static [&'static str],
}

impl Conditions {
    /// Those of `steps`, less those of the lemmas that are `known`.
    pub fn of<F: Formula>(
        steps: &[Step<F>],
        known: Option<&Lemmas>,
        budget: &Budget,
    ) -> Result<Conditions, Rejection> {
        let mut all = Conditions::default();
        for (index, (obligation, witness)) in steps.iter().enumerate() {
            // One listing, or one induction over the claims, rules out all the faults that take a run.
            let takes_a_run =
                |own: &Obligation| own.fault().is_some_and(|reason| reason != Reason::Assumptions);
            let is_done = steps[..index].iter().any(|(other, by)| {
                matches!(
                    (by, witness),
                    (Witness::Listing, Witness::Listing) | (Witness::Claims, Witness::Claims)
                ) && takes_a_run(obligation)
                    && takes_a_run(other)
                    && Arc::ptr_eq(&other.machines[0], &obligation.machines[0])
                    && Arc::ptr_eq(&other.scope, &obligation.scope)
                    && (matches!(by, Witness::Listing) || obligation.fault() != Some(Reason::Loop))
                    && (matches!(by, Witness::Listing) || other.fault() != Some(Reason::Loop))
            });
            if !is_done {
                all.add(obligation, witness, known, budget)?;
            }
        }
        all.parts.retain(|part| !part.queries.is_empty() || part.lemma.is_some());
        Ok(all)
    }

    fn add<F: Formula>(
        &mut self,
        obligation: &Arc<Obligation>,
        witness: &Witness<F>,
        known: Option<&Lemmas>,
        budget: &Budget,
    ) -> Result<(), Rejection> {
        // A machine that did not know of time would be free to do anything after a tick.
        if obligation.is_timed() && !obligation.machines.iter().all(|machine| machine.is_timed()) {
            return Err("time passes in only some of the machines".to_owned().into());
        }
        match (&obligation.demand, witness) {
            (Demand::SameDefinitions, _) => self.same_definitions(obligation),
            (_, Witness::Listing) => self.direct.push(Direct::Listing(obligation.clone())),
            (Demand::NoFault(Reason::Assumptions), _) => self.premises(&obligation.machines[0]),
            (Demand::NoFault(Reason::Loop), Witness::Claims) => {
                if has_internal_cycle(&obligation.machines[0]) {
                    return Err("the claims do not show that a loop ends".to_owned().into());
                }
            }
            (Demand::NoFault(_), Witness::Claims) => self.claims_are_inductive(obligation, known)?,
            (Demand::NoFault(reason), Witness::Solver { invariant, ranking }) => {
                self.no_fault(obligation, *reason, invariant, ranking)?;
            }
            (Demand::Progress(_), Witness::Solver { .. }) => {
                self.add(&stalling(obligation).0, witness, known, budget)?
            }
            (Demand::Recovery, Witness::Horizon { steps, invariant }) if *steps <= FARTHEST => {
                self.recovers(obligation, *steps, invariant)?
            }
            (Demand::Refines(_), Witness::Relation { relation }) if !obligation.is_lasting() => {
                self.direct.push(Direct::Closed(obligation.clone(), relation.clone()));
            }
            (Demand::Refines(Some(spec)), Witness::Rules { invariants }) if !obligation.is_timed() => {
                self.side_conditions(obligation, spec, invariants)?;
            }
            (Demand::Refines(_), Witness::Mirror { region }) => {
                self.simulation(obligation, true, region, budget)?;
            }
            (Demand::Refines(_), Witness::Simulation { region, parent_loops }) => {
                if can_stall(&self.simulation(obligation, false, region, budget)?) {
                    let name = &obligation.machines[1].name;
                    let missing = || format!("it does not say why the loops of `{name}` end");
                    self.add(
                        &parent_ends(obligation),
                        parent_loops.as_ref().ok_or_else(missing)?,
                        known,
                        budget,
                    )?;
                }
            }
            (Demand::Fit, Witness::Joint { assignment, region, extent }) => {
                let settled = self.assigned(obligation, assignment)?;
                match region {
                    Some(region) => self.joint_game(&settled, region, *extent, budget)?,
                    None => self.direct.push(Direct::Listing(settled)),
                }
            }
            (Demand::Fit, Witness::PartOf { whole, assignment }) if whole.settles_part(obligation) => {
                self.assigned(obligation, assignment)?;
                self.assumes.extend(whole.assumes().iter().cloned());
            }
            (Demand::Refines(_), Witness::Waived) => {
                return Err(
                    format!("`{}` is not revised, and must be refined", obligation.machines[1].name).into()
                );
            }
            _ => return Err(format!("it is not of a kind that shows that {obligation}").into()),
        }
        Ok(())
    }

    /// Starts a part, to which the next queries belong.
    fn begin(&mut self, topic: &'static str, assumptions: impl Into<Arc<[Assumption]>>) {
        self.parts.push(Part { topic, assumptions: assumptions.into(), queries: Vec::new(), lemma: None });
    }

    /// Demands that `facts` cannot hold together. Nothing is left to show if one is `false`.
    fn refute(&mut self, promise: impl FnOnce() -> String, notes: &'static [&'static str], facts: Vec<Term>) {
        if facts.iter().all(|fact| fact.as_bool() != Some(false)) {
            let last = self.parts.len() - 1;
            self.parts[last].queries.push(Query { promise: promise(), facts, notes });
        }
    }
}

/// That the loops of the parent in a refinement end, without which it could put off its reply for ever.
pub fn parent_ends(refinement: &Obligation) -> Arc<Obligation> {
    let scope = Arc::new(Scope { inputs: None, ..Scope::clone(&refinement.scope) });
    let parent = Machine { context: scope.context.clone(), ..Machine::clone(&refinement.machines[1]) };
    Obligation::new(Demand::NoFault(Reason::Loop), vec![Arc::new(parent)], &scope)
}

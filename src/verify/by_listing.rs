//! An inquiry's obligations, put to the finite engine.

use super::explain::wording;
use super::replay::{self, Fixed};
use super::rules::{self, Obligation};
use super::task::{FAULTS, Findings, Task, is_open, update};
use super::{RefinementProof, StepProof};
use crate::answer::{Answer, Reason};
use crate::explicit::{self, Scope};
use crate::logic::{Fresh, not};
use crate::model::{Machine, Name};

/// The note on a counterexample that sampling found.
pub const SAMPLED: &str =
    "This counterexample was found among small values. One with larger values may be shorter.";

impl Task<'_> {
    /// Decides what it can of the open obligations by listing configurations.
    pub(super) fn by_listing(&self, scope: &Scope, findings: &mut Findings) {
        let (machine, budget) = (&*self.machine, &self.options.budget);
        if is_open(&findings.soundness[0]) && !scope.sampled {
            let answer = explicit::assumption_fault(machine, budget)
                .map_failure(|fault| wording::assumption_fault(machine, fault));
            update(&mut findings.soundness[0], answer);
        }
        let asks_soundness = findings.soundness[1..].iter().any(is_open) && !findings.has_fault();
        if asks_soundness {
            self.faults_by_listing(scope, findings);
        }
        let open: Vec<usize> = (0..self.parents.len())
            .filter(|&index| is_open(&findings.refinements[index]) && !findings.has_fault())
            .collect();
        for &index in &open {
            let parent = &self.parents[index].machine;
            let answer = match explicit::refines(machine, parent, scope, budget) {
                Answer::Holds(relation) => Answer::Holds(RefinementProof {
                    parent: parent.name.clone(),
                    method: wording::listed_pairs(relation.size, relation.needs_fans),
                    relation: Vec::new(),
                }),
                Answer::Fails(witness) => {
                    if scope.sampled {
                        findings.notes.push(SAMPLED.into());
                    }
                    replay::of_refusal(machine, parent, &witness.runs, &mut Fixed(witness.world.clone()))
                        .into()
                }
                Answer::Open(_) if scope.sampled => continue,
                Answer::Open(doubt) => Answer::Open(doubt),
            };
            update(&mut findings.refinements[index], answer);
        }
        let proved: Vec<&Machine> = open
            .iter()
            .filter(|&&i| matches!(findings.refinements[i], Answer::Holds(_)))
            .map(|&i| &*self.parents[i].machine)
            .collect();
        let asks_soundness = asks_soundness
            && findings.soundness[1..].iter().all(|answer| matches!(answer, Answer::Holds(())));
        if self.names_assumptions && !findings.has_fault() && (asks_soundness || !proved.is_empty()) {
            findings.assumes.extend(needed_assumptions(scope, |scope| {
                (!asks_soundness || matches!(explicit::faults(machine, scope, budget), Answer::Holds(_)))
                    && proved.iter().all(|parent| {
                        matches!(explicit::refines(machine, parent, scope, budget), Answer::Holds(_))
                    })
            }));
        }
        if !self.is_brief && findings.steps.is_none() && !proved.is_empty() {
            findings.steps = Some(self.steps_by_listing(scope));
        }
    }

    fn faults_by_listing(&self, scope: &Scope, findings: &mut Findings) {
        let machine = &*self.machine;
        match explicit::faults(machine, scope, &self.options.budget) {
            Answer::Holds(coverage) => {
                findings.soundness[1..].fill(Answer::Holds(()));
                let dead = (0..machine.transitions.len()).filter(|&index| !coverage.taken[index]).collect();
                findings.unused = Some((
                    dead,
                    machine.state_ids().filter(|state| !coverage.reached[state.index()]).collect(),
                ));
            }
            Answer::Fails((fault, witness)) => {
                let answer: Answer<(), _> =
                    replay::of_fault(machine, &witness.runs[0], &fault, &mut Fixed(witness.world.clone()))
                        .into();
                let reason = if let Answer::Fails(refutation) = &answer {
                    refutation.reason
                } else {
                    Reason::Undefined
                };
                if self.only.is_some_and(|only| only != reason) {
                    return;
                }
                let slot = FAULTS.iter().position(|&known| known == reason).unwrap_or(1);
                if explicit::is_finite(machine) && !is_open(&answer) {
                    findings.soundness[1..slot].fill(Answer::Holds(()));
                }
                update(&mut findings.soundness[slot], answer);
            }
            Answer::Open(_) if scope.sampled => {}
            Answer::Open(doubt) => findings.soundness[1..]
                .iter_mut()
                .filter(|slot| is_open(slot))
                .for_each(|slot| update(slot, Answer::Open(doubt.clone()))),
        }
    }

    /// The side conditions only explain here: the refinement itself is already decided.
    fn steps_by_listing(&self, scope: &Scope) -> Vec<StepProof> {
        let fresh = Fresh::default();
        let explain = |obligation: Obligation| {
            let conditions: Vec<_> = obligation
                .conditions
                .iter()
                .map(|condition| (condition.state, not(&condition.is_broken)))
                .collect();
            let first_broken = |scope: &Scope| match conditions.is_empty() {
                true => None,
                false => explicit::holds_where_reachable(
                    &obligation.machine,
                    &obligation.havoc,
                    &conditions,
                    scope,
                    &self.options.budget,
                )
                .map_or(Some(0), |holds| holds.iter().position(|holds| !holds)),
            };
            match first_broken(scope) {
                Some(index) => obligation.proof(Some(index), Vec::new()),
                None => {
                    obligation.proof(None, needed_assumptions(scope, |scope| first_broken(scope).is_none()))
                }
            }
        };
        rules::obligations(self, &fresh).into_iter().map(explain).collect()
    }
}

/// A least set of the assumptions under which something still `holds`.
pub fn needed_assumptions(scope: &Scope, holds: impl Fn(&Scope) -> bool) -> Vec<Name> {
    let mut scope = scope.clone();
    for index in (0..scope.context.assumptions.len()).rev() {
        let assumption = scope.context.assumptions.remove(index);
        if !holds(&scope) {
            scope.context.assumptions.insert(index, assumption);
        }
    }
    scope.context.assumptions.into_iter().map(|assumption| assumption.name).collect()
}

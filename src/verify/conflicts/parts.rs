//! Whether every part of a set that fits does too, without comparing each.
//!
//! Leaving a feature out takes demands away, but also what it assumes, settles and forbids.

use std::sync::Arc;

use indexmap::IndexSet;

use super::Plan;
use super::feature_set::FeatureSet;
use super::groups::MOST_SETS;
use crate::answer::Reason;
use crate::kernel::opens::{has_opens, open_predicates};
use crate::kernel::semantics::cycles::has_internal_cycle;
use crate::model::{Assumption, Machine, are_kin, product_line};
use crate::verify::agenda::Detail;
use crate::verify::task::Task;
use crate::verify::{Compatibility, Outcome, Verdict};

/// Whether `outcome` is `compatible`, and it is shown that each part of `set` would be.
pub fn all_fit(plan: &Plan, set: &[usize], outcome: &Outcome) -> bool {
    let Verdict::Compatible(whole) = &outcome.verdict else { return false };
    set.len() == 3 || all_win(plan, set, whole) == Some(true) && none_interacts(plan, set) == Some(true)
}

/// Plays the game for each largest part to which the proof for a larger one does not carry over.
fn all_win(plan: &Plan, set: &[usize], whole: &Compatibility) -> Option<bool> {
    let mut sets = IndexSet::from([set.to_vec()]);
    for next in 0..MOST_SETS {
        let Some(set) = sets.get_index(next).cloned() else { return Some(true) };
        let features = FeatureSet { detail: Detail::Assumptions, ..plan.features(&set).ok()? };
        let Some(proof) = (if next == 0 { Some(whole.clone()) } else { features.compatibility() }) else {
            return Some(false);
        };
        if !features.renamings.inputs.is_empty() {
            return None;
        }
        let parts =
            uncovered(&features, &proof).into_iter().filter(|part| (3..set.len()).contains(&part.len()));
        sets.extend(parts.map(|part| Vec::from_iter(part.into_iter().map(|at| set[at]))));
    }
    None
}

/// The largest parts that lack something on which the proof may rest, by their positions in `features`.
fn uncovered(features: &FeatureSet, proof: &Compatibility) -> Vec<Vec<usize>> {
    let own = Vec::from_iter(features.members.iter().map(|member| &*member.spec.machine));
    let those = |has: &dyn Fn(&Machine) -> bool| Vec::from_iter((0..own.len()).filter(|&at| has(own[at])));
    let context = &features.scope.context;
    // Outside its assumptions, a member could win the game for the others by never ending. And there, a
    // transition may have to stay alive that the choice of an open predicate kills.
    let needs_all =
        own.iter().any(|machine| has_internal_cycle(machine)) || !open_predicates(context).is_empty();
    let is_needed = |assumption: &&Assumption| {
        !assumption.is_implied
            && !has_opens(&assumption.formula)
            && (needs_all || proof.assumes.contains(&assumption.name))
    };
    let needed = context.assumptions.iter().filter(is_needed);
    let mut parts = Vec::from_iter(needed.map(|need| those(&|machine| !machine.context.assumes(need))));
    for (predicate, _) in &context.settled {
        parts.push(those(&|machine| machine.context.settled.iter().all(|(other, _)| other != predicate)));
    }
    // With `--common-inputs`, fewer features have more inputs in common.
    for input in
        own.iter().flat_map(|machine| machine.inputs.keys()).filter(|_| features.scope.inputs.is_some())
    {
        parts.push(those(&|machine| machine.inputs.contains_key(input)));
    }
    parts
}

/// Proves the invariants for all choices among the features at once.
fn none_interacts(plan: &Plan, set: &[usize]) -> Option<bool> {
    let specs = Vec::from_iter(set.iter().map(|&index| plan.members[index].spec.clone()));
    let mut features = specs.iter().filter(|spec| spec.feature.is_some());
    if features.all(|spec| spec.machine.invariants.is_empty()) {
        return Some(true);
    }
    let line = Arc::new(are_kin(&specs).then(|| product_line(&specs))??);
    let task = Task::alone(&line, plan.options).only(Reason::Invariant);
    Some(task.is_proved())
}

//! Whether every part of a set that fits does too, without comparing each.
//!
//! Leaving a feature out takes demands away, but also what it assumes, settles and forbids.

use std::sync::Arc;

use indexmap::IndexSet;

use super::Plan;
use super::compatible_sets::in_lockstep;
use super::feature_set::{FeatureSet, Member};
use super::groups::MOST_SETS;
use super::question::may_interact;
use crate::answer::Engine;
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

/// A feature that is left out also leads no other. So lasting promises carry over only if all keep in step.
fn all_last(plan: &Plan, features: &FeatureSet) -> Option<bool> {
    let is_own = |(member, machine): (&&Member, &Arc<Machine>)| Arc::ptr_eq(&member.spec.machine, machine);
    if plan.options.engine == Some(Engine::Finite)
        || !features.members.iter().zip(&features.machines).all(is_own)
    {
        return None;
    }
    let followers = features.following().ok()?;
    let found = (!features.wholes.iter().any(|whole| whole.settles(&followers.fit())))
        .then(|| in_lockstep(&followers).ok());
    let wholes = Vec::from_iter(found.iter().flatten().chain(features.wholes));
    // What the proof assumes must be assumed by each alone.
    let is_settled = |member: &&Member| {
        let alone = FeatureSet::new(vec![*member], plan.options).ok().and_then(|own| own.following().ok());
        alone.is_some_and(|own| {
            wholes.iter().any(|whole| whole.settles(&followers.fit()) && whole.settles(&own.fit()))
        })
    };
    Some(features.members.iter().all(is_settled))
}

/// Plays the game for each largest part to which the proof for a larger one does not carry over.
fn all_win(plan: &Plan, set: &[usize], whole: &Compatibility) -> Option<bool> {
    let mut sets = IndexSet::from([set.to_vec()]);
    for next in 0..MOST_SETS {
        let Some(set) = sets.get_index(next).cloned() else { return Some(true) };
        let features = FeatureSet { detail: Detail::Assumptions, ..plan.features(&set).ok()? };
        if features.promises_last() {
            return all_last(plan, &features);
        }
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
    let features =
        Vec::from_iter(specs.iter().filter(|spec| spec.feature.is_some()).map(|spec| &*spec.machine));
    if !may_interact(&features, plan.options.promises_last(&features)) {
        return Some(true);
    }
    let line = Arc::new(are_kin(&specs).then(|| product_line(&specs))??);
    Some(Task::of_integration(&line, plan.options).is_proved())
}

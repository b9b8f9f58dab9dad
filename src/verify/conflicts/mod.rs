//! `conflicts` and `merge`.

mod by_listing;
mod by_solver;
mod compatible_sets;
pub(super) mod feature_set;
mod groups;
pub(super) mod interaction;
mod merging;
mod parts;
mod plan;
mod repairs;

use std::sync::Arc;

use rayon::prelude::*;

use self::feature_set::{FeatureSet, Member};
use super::options::Pass;
use super::task::Task;
use super::{Options, Outcome, Verdict};
use crate::model::{Machine, Spec};
use crate::syntax::Diagnostic;

pub(super) use plan::{Pairing, Plan};

/// Compares every pair of independent features, and then the larger sets of those that fit in pairs.
pub fn conflicts(specs: &[Arc<Spec>], options: &Options) -> Result<Vec<Outcome>, Diagnostic> {
    let pairing = Pairing::of(specs);
    pairing.pairs().for_each(|pair| options.journal.expect(&pair.map(|spec| &**spec)));
    let plan = Plan::new(&pairing, options);
    plan.with_larger(plan.compare_pairs(0..pairing.pairs().len())?)
}

/// The verdict on all of `specs` together.
#[cfg(test)]
pub fn together(specs: &[Arc<Spec>], options: &Options) -> Result<Outcome, Diagnostic> {
    let members = members(specs, options);
    Ok(FeatureSet { is_explained: false, ..FeatureSet::new(members.iter().collect(), options)? }.outcome())
}

/// A common refinement.
pub struct Merged {
    pub machine: Machine,
    /// Whether it is the one that was proposed.
    pub was_proposed: bool,
}

/// The verdict on all of `specs` together, and if they fit, a common refinement. That is what `propose` gives
/// for the states that were taken as renamed, if it is proved, and else the most general one.
pub fn merge(
    specs: &[Arc<Spec>],
    propose: impl FnOnce(&[[&str; 2]]) -> Option<Arc<Spec>>,
    options: &Options,
) -> Result<(Outcome, Option<Merged>), Diagnostic> {
    let members = members(specs, options);
    let features = FeatureSet::new(members.iter().collect(), options)?;
    let mut outcome = judged(&features);
    let Verdict::Compatible(compatibility) = &outcome.verdict else { return Ok((outcome, None)) };
    let renamed =
        Vec::from_iter(features.renamings.states.iter().map(|one| one.states.each_ref().map(|name| &**name)));
    if let Some(machine) = propose(&renamed).and_then(|proposal| merging::accepted(&features, &proposal)) {
        return Ok((outcome, Some(Merged { machine, was_proposed: true })));
    }
    Ok(match merging::merged(&features, compatibility, &mut outcome.notes) {
        Ok(machine) => (outcome, Some(Merged { machine, was_proposed: false })),
        Err(doubt) => (Outcome { verdict: Verdict::Unknown(doubt), ..outcome }, None),
    })
}

/// The verdict, with the ways out of a conflict.
fn judged(features: &FeatureSet) -> Outcome {
    let judge = || {
        let mut outcome = features.outcome();
        if let Verdict::Conflict(conflict) = &mut outcome.verdict {
            conflict.refutation.remedies = repairs::of(features, conflict);
        }
        outcome
    };
    // Its many small questions share one solver, as starting one costs more than most of them.
    let needs_solver = features.known.is_none() && matches!(features.passes().first(), Some(Pass::Solver(_)));
    let unknown = |doubt| Outcome::new(features.names(), &features.machines[0].span, Verdict::Unknown(doubt));
    if needs_solver { features.options.with_solver(|_| judge()).unwrap_or_else(unknown) } else { judge() }
}

fn members<'a>(specs: &'a [Arc<Spec>], options: &Options) -> Vec<Member<'a>> {
    let options = &Options { common_inputs: false, ..options.clone() };
    let member = |spec: &'a Arc<Spec>| {
        let task = Task::about(spec, options).unwrap_or_else(|_| Task::alone(&spec.machine, options));
        let task = Task {
            parents: task.parents.iter().filter(|parent| !parent.is_revised).cloned().collect(),
            ..task
        }
        .briefly();
        Member::new(spec, &task.findings())
    };
    specs.par_iter().with_max_len(1).map(member).collect()
}

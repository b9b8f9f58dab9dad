//! `conflicts` and `merge`.

mod compatible_sets;
pub(super) mod feature_set;
mod groups;
mod merging;
mod parts;
mod plan;
pub(super) mod question;
mod repairs;

use std::sync::Arc;

use rayon::prelude::*;

use self::feature_set::{FeatureSet, Member};
use self::question::SetQuestion;
use super::agenda::Agenda;
use super::driver::{in_shares, settle};
use super::task::Task;
use super::{Options, Outcome, Verdict};
use crate::answer::Reason;
use crate::engine::schedule::{LARGEST_SET_FOR_LAPSES, MOST_FOR_LAPSES, SCREENING, TIME_FOR_VERDICTS};
use crate::kernel::with_solver;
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
    use super::{agenda::Detail, driver::settled};
    let members = members(specs, options);
    let features =
        FeatureSet { detail: Detail::Assumptions, ..FeatureSet::new(members.iter().collect(), options)? };
    Ok(settled(SetQuestion::new(features), &options.budget).outcome())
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
    let mut outcome = judged(vec![features.clone()], specs.len(), options).remove(0);
    let Verdict::Compatible(compatibility) = &outcome.verdict else { return Ok((outcome, None)) };
    let renamed =
        Vec::from_iter(features.renamings.states.iter().map(|one| one.states.each_ref().map(|name| &**name)));
    if let Some(machine) = propose(&renamed).and_then(|proposal| merging::accepted(&features, &proposal)) {
        return Ok((outcome, Some(Merged { machine, was_proposed: true })));
    }
    if let Some(machine) = merging::integrated(&features, compatibility) {
        return Ok((outcome, Some(Merged { machine, was_proposed: false })));
    }
    outcome.requirements.clear();
    outcome.notes.retain(|note| note != question::OF_THE_STEPS);
    if specs.iter().any(|spec| !spec.machine.demands.requirements.is_empty()) {
        outcome.notes.push("The merge is not their steps together, so it has none of their requirements, and may break them.".into());
    }
    Ok(match merging::merged(&features, compatibility, &mut outcome.notes) {
        Ok(machine) => (outcome, Some(Merged { machine, was_proposed: false })),
        Err(doubt) => (Outcome { verdict: Verdict::Unknown(doubt), ..outcome }, None),
    })
}

/// The verdict on each set `among` so many features, and after all the verdicts, the lapses and the ways out.
fn judged(sets: Vec<FeatureSet>, among: usize, options: &Options) -> Vec<Outcome> {
    let budget = &options.budget;
    let mut questions: Vec<SetQuestion> = sets.into_par_iter().map(SetQuestion::new).collect();
    settle(&mut questions, &budget.share(TIME_FOR_VERDICTS), |_, question| {
        options.journal.record_early(|| question.outcome());
        budget.advance();
    });
    let is_few = |own: &&mut SetQuestion| {
        among <= MOST_FOR_LAPSES && own.features.members.len() <= LARGEST_SET_FOR_LAPSES
    };
    let mut searches: Vec<_> =
        questions.par_iter_mut().filter(is_few).filter_map(SetQuestion::begin_search_for_lapse).collect();
    settle(&mut searches, &budget.share(0.5), |_, _| {});
    let mut outcomes: Vec<Outcome> = questions.par_iter().map(SetQuestion::outcome).collect();
    let conflicts =
        outcomes.iter_mut().zip(&questions).filter_map(|(outcome, own)| match &mut outcome.verdict {
            Verdict::Conflict(conflict) => Some((conflict, own.losers())),
            _ => None,
        });
    in_shares(&mut Vec::from_iter(conflicts), budget, |(conflict, features), budget| {
        let options = &Options { budget: budget.clone(), ..options.clone() };
        let repairs = || repairs::of(&FeatureSet { options, ..features.clone() }, conflict);
        // Their many small questions share one solver, as starting one costs more than most of them.
        let is_solved = features.agenda().upcoming() == Some(SCREENING);
        conflict.refutation.remedies =
            if is_solved { with_solver(budget, |_| repairs()).unwrap_or_default() } else { repairs() };
    });
    for (outcome, question) in outcomes.iter_mut().zip(&questions) {
        if outcome.verdict.refutation().is_some_and(|own| own.reason == Reason::Requirement) {
            outcome.notes.extend(
                question.features.members.iter().filter_map(|member| broken_alone(member.spec, options)),
            );
        }
    }
    questions.into_par_iter().for_each(drop);
    outcomes
}

/// The note on a feature that needs no other to break a requirement.
fn broken_alone(spec: &Spec, options: &Options) -> Option<String> {
    let task =
        Task { faults: &[], required: Some(spec.machine.clone()), ..Task::alone(&spec.machine, options) }
            .briefly();
    let broken = task.requirements(&task.settled()).into_iter().find(|own| own.failure().is_some())?;
    Some(format!("`{}` breaks `{}` by itself.", spec.machine.name, broken.name))
}

fn members<'a>(specs: &'a [Arc<Spec>], options: &Options) -> Vec<Member<'a>> {
    let options = &Options { common_inputs: false, ..options.clone() };
    let agenda = |spec: &Arc<Spec>| {
        let mut task =
            Task::about(spec, options).unwrap_or_else(|_| Task::alone(&spec.machine, options)).briefly();
        task.parents.retain(|parent| !parent.is_revised);
        task.required = None;
        task.agenda()
    };
    let mut agendas: Vec<Agenda> = specs.par_iter().map(agenda).collect();
    settle(&mut agendas, &options.budget.share(0.5), |_, _| {});
    specs.iter().zip(&agendas).map(|(spec, agenda)| Member::new(spec, agenda)).collect()
}

//! Large sets of features that are quickly shown to fit, which settles the game for all their parts.

use std::iter::successors;
use std::sync::Arc;

use rayon::prelude::*;

use super::feature_set::{FeatureSet, Member};
use crate::answer::Budget;
use crate::engine::conflict::{ConflictGame, WinningRegion, play};
use crate::engine::schedule::Stage;
use crate::kernel::semantics::system::Located;
use crate::kernel::witness::Witness;
use crate::kernel::{Judge, Lemmas, Obligation, Theorem, prove};
use crate::verify::strategies::conflict::{free_choice, reads_opens};
use crate::verify::{Engine, Options};

/// The most features that are left out to make the others fit.
const MOST_LEFT_OUT: usize = 8;

/// The theorem that some features fit.
pub struct CompatibleSet(Theorem);

impl CompatibleSet {
    /// Whether the fit of `part` follows from it.
    pub fn settles(&self, part: &Obligation) -> bool {
        self.0.settles_part(part)
    }

    /// The theorem that `part` fits, if that follows.
    pub fn of_part(&self, part: &Arc<Obligation>, budget: &Budget) -> Option<Theorem> {
        let assignment = self.0.settles_part(part).then(|| free_choice(part))??;
        let step = (part.clone(), Witness::PartOf { whole: self.0.clone(), assignment });
        prove(vec![step], Judge::Z3(&Lemmas::default()), 0, budget).ok()
    }
}

/// Tries all the features, and leaves out those that seem to stand in the way. Then it tries each of those
/// in place of its rivals.
pub fn find(all: &[Member], options: &Options) -> Vec<CompatibleSet> {
    // What is chosen or settled for some features says nothing of others, nor do the inputs that they share.
    let is_plain = |member: &Member| {
        let machine = &member.spec.machine;
        let has_opens =
            machine.context.functions.values().any(|function| function.open) && reads_opens(machine);
        member.standing.is_ok() && machine.context.settled.is_empty() && !has_opens
    };
    let may_solve = options.engine != Some(Engine::Finite) && !options.common_inputs;
    let members = Vec::from_iter((0..all.len()).filter(|&at| may_solve && is_plain(&all[at])));
    let promises_last =
        options.promises_last(&Vec::from_iter(all.iter().map(|member| &*member.spec.machine)));
    let (plain, lasting) = rayon::join(
        || without_rivals(members.clone(), &|members| attempt(members, all, false, options), options),
        || {
            promises_last.then(|| {
                without_rivals(members.clone(), &|members| attempt(members, all, true, options), options)
            })
        },
    );
    plain.into_iter().chain(lasting.into_iter().flatten()).collect()
}

/// An attempt at some features. It fails with those that seem to stand in the way.
type Attempt<'a> = dyn Fn(&[usize]) -> Result<CompatibleSet, Vec<usize>> + Sync + 'a;

fn without_rivals(mut members: Vec<usize>, attempt: &Attempt, options: &Options) -> Vec<CompatibleSet> {
    let mut left_out: Vec<(usize, Vec<usize>)> = Vec::new();
    let first = loop {
        // Where many features clash, the whole game is far dearer than a small part that shows as much.
        let sizes = successors(Some(options.thresholds.crowd), |size| Some(4 * size));
        let mut parts = sizes.take_while(|size| 3 * size <= members.len()).map(|size| &members[..size]);
        let probed = parts.try_for_each(|part| attempt(part).map(drop));
        match probed.and_then(|()| attempt(&members)) {
            Ok(crowd) => break crowd,
            Err(mut rivals) => {
                let Some(last) = rivals.pop().filter(|_| left_out.len() < MOST_LEFT_OUT) else {
                    return Vec::new();
                };
                members.retain(|&member| member != last);
                left_out.push((last, rivals));
            }
        }
    };
    let others = left_out.par_iter().with_max_len(1).filter_map(|(own, rivals)| {
        let mut members: Vec<usize> =
            members.iter().chain([own]).copied().filter(|at| !rivals.contains(at)).collect();
        members.sort_unstable();
        attempt(&members).ok()
    });
    [first].into_iter().chain(others.collect::<Vec<_>>()).collect()
}

fn attempt(
    members: &[usize],
    all: &[Member],
    is_lasting: bool,
    options: &Options,
) -> Result<CompatibleSet, Vec<usize>> {
    let features = (members.len() >= options.thresholds.crowd)
        .then(|| FeatureSet::new(members.iter().map(|&at| &all[at]).collect(), options).ok());
    let features =
        features.flatten().filter(|features| features.renamings.inputs.is_empty()).ok_or(Vec::new())?;
    let features = if is_lasting { features.following().map_err(|_| Vec::new())? } else { features };
    in_lockstep(&features).map_err(|suspects| suspects.into_iter().map(|at| members[at]).collect())
}

/// That the features fit by keeping in step, or else the positions of those that seem to stand in the way.
pub fn in_lockstep(features: &FeatureSet) -> Result<CompatibleSet, Vec<usize>> {
    let (fit, budget) = (features.fit(), &features.options.budget);
    let attempt = |game: &ConflictGame| {
        let suspects =
            |goals: Vec<Located>| goals.iter().find_map(|(_, goal)| game.suspects(goal)).unwrap_or_default();
        let (WinningRegion { assignment, region, extent, .. }, goals) =
            game.in_lockstep().ok_or(Vec::new())?;
        let step = (fit.clone(), Witness::Joint { assignment, region: Some(region), extent });
        prove(vec![step], Judge::Z3(&Lemmas::default()), 0, budget).map_err(|_| suspects(goals))
    };
    play(&fit, Stage::Plain, false, budget, attempt).unwrap_or(Err(Vec::new())).map(CompatibleSet)
}

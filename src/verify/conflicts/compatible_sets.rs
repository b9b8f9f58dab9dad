//! Large sets of features that are quickly shown to fit, which settles the game for all their parts.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::feature_set::{FeatureSet, Member};
use crate::engine::conflict::Together;
use crate::engine::invariant::Stage;
use crate::model::Assumption;
use crate::verify::witness::Fit;
use crate::verify::{Compatibility, Engine, Options};

/// The most features that are left out to make the others fit.
const MOST_LEFT_OUT: usize = 8;

/// Features whose game is won.
pub struct CompatibleSet {
    members: FixedBitSet,
    compatibility: Compatibility,
    /// What a part must assume for the proof to carry over to it.
    needs: Vec<Assumption>,
}

impl CompatibleSet {
    /// Why the features with these indices, which make up `features`, fit. `None` if that does not follow.
    pub fn of_part(&self, part: &[usize], features: &FeatureSet) -> Option<Compatibility> {
        let own = |need: &Assumption| features.scope.context.assumes(need);
        (part.iter().all(|&member| self.members[member]) && self.needs.iter().all(own)).then(|| {
            let is_whole = part.len() == self.members.count_ones(..);
            let witness = match is_whole {
                true => self.compatibility.witness.clone(),
                false => Box::new(Fit { is_implied: true, ..*features.fit(None) }),
            };
            let (engine, assumes) = (self.compatibility.engine, self.compatibility.assumes.clone());
            Compatibility { engine, assumes, assignment: Vec::new(), new_predicates: Vec::new(), witness }
        })
    }
}

/// Tries all the features, and leaves out those that seem to stand in the way. Then it tries each of those
/// in place of its rivals.
pub fn find(all: &[Member], options: &Options) -> Vec<CompatibleSet> {
    // What is chosen or settled for some features says nothing of others, nor do the inputs that they share.
    let is_plain = |member: &Member| {
        let context = &member.spec.machine.context;
        member.is_sound() && context.settled.is_empty() && context.functions.values().all(|f| !f.open)
    };
    let may_solve = options.engine != Some(Engine::Finite) && !options.common_inputs;
    let mut members: Vec<usize> = (0..all.len()).filter(|&at| may_solve && is_plain(&all[at])).collect();
    let mut left_out: Vec<(usize, Vec<usize>)> = Vec::new();
    let first = loop {
        match attempt(&members, all, options) {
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
        attempt(&members, all, options).ok()
    });
    [first].into_iter().chain(others.collect::<Vec<_>>()).collect()
}

/// Fails with the members that seem to stand in the way.
fn attempt(members: &[usize], all: &[Member], options: &Options) -> Result<CompatibleSet, Vec<usize>> {
    let features = (members.len() >= options.thresholds.crowd)
        .then(|| FeatureSet::new(members.iter().map(|&at| &all[at]).collect(), options).ok());
    let features =
        features.flatten().filter(|features| features.renamings.inputs.is_empty()).ok_or(Vec::new())?;
    let context = &features.scope.context;
    match features.contest(&features.machines(), context, Stage::Plain, |contest| contest.together()) {
        Ok(Together::Won { won, has_loops }) => {
            // Outside its assumptions, a member that loops could win the game for the others by never ending.
            let is_needed = |assumption: &&Assumption| has_loops || won.assumes.contains(&assumption.name);
            let needs = context.assumptions.iter().filter(is_needed).cloned().collect();
            let mut set = FixedBitSet::with_capacity(all.len());
            set.extend(members.iter().copied());
            Ok(CompatibleSet { members: set, compatibility: features.compatibility(won), needs })
        }
        Ok(Together::Suspects(suspects)) => Err(suspects.into_iter().map(|at| members[at]).collect()),
        Err(_) => Err(Vec::new()),
    }
}

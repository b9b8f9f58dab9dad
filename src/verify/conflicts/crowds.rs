//! Large sets of features that are quickly shown to fit, which settles the game for all their parts.

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

use super::bout::{Bout, Entrant};
use crate::engine::symbolic::contest::Together;
use crate::engine::symbolic::infer::Stage;
use crate::model::Assumption;
use crate::verify::witness::Fit;
use crate::verify::{Compatibility, Engine, Options};

/// The most features that are left out to make the others fit.
const MOST_LEFT_OUT: usize = 8;

/// Features whose game is won.
pub struct Crowd {
    members: FixedBitSet,
    compatibility: Compatibility,
    /// What a part must assume for the proof to carry over to it.
    needs: Vec<Assumption>,
}

impl Crowd {
    /// Why the features with these indices, which make up `bout`, fit. `None` if that does not follow.
    pub fn of_part(&self, part: &[usize], bout: &Bout) -> Option<Compatibility> {
        let own = |need: &Assumption| bout.scope.context.assumes(need);
        (part.iter().all(|&member| self.members[member]) && self.needs.iter().all(own)).then(|| {
            let is_whole = part.len() == self.members.count_ones(..);
            let witness = match is_whole {
                true => self.compatibility.witness.clone(),
                false => Box::new(Fit { is_implied: true, ..*bout.fit(None) }),
            };
            let (engine, assumes) = (self.compatibility.engine, self.compatibility.assumes.clone());
            Compatibility { engine, assumes, assignment: Vec::new(), new_predicates: Vec::new(), witness }
        })
    }
}

/// Tries all the features, and leaves out those that seem to stand in the way. Then it tries each of those
/// in place of its rivals.
pub fn find(entrants: &[Entrant], options: &Options) -> Vec<Crowd> {
    // What is chosen or settled for some features says nothing of others, nor do the inputs that they share.
    let is_plain = |entrant: &Entrant| {
        let context = &entrant.spec.machine.context;
        entrant.is_sound() && context.settled.is_empty() && context.functions.values().all(|f| !f.open)
    };
    let may_solve = options.engine != Some(Engine::Finite) && !options.common_inputs;
    let mut members: Vec<usize> =
        (0..entrants.len()).filter(|&at| may_solve && is_plain(&entrants[at])).collect();
    let mut left_out: Vec<(usize, Vec<usize>)> = Vec::new();
    let first = loop {
        match attempt(&members, entrants, options) {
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
        attempt(&members, entrants, options).ok()
    });
    [first].into_iter().chain(others.collect::<Vec<_>>()).collect()
}

/// Fails with the members that seem to stand in the way.
fn attempt(members: &[usize], entrants: &[Entrant], options: &Options) -> Result<Crowd, Vec<usize>> {
    let bout = (members.len() >= options.thresholds.crowd)
        .then(|| Bout::new(members.iter().map(|&at| &entrants[at]).collect(), options).ok());
    let bout = bout.flatten().filter(|bout| bout.renamings.inputs.is_empty()).ok_or(Vec::new())?;
    let context = &bout.scope.context;
    match bout.contest(&bout.machines(), context, Stage::Plain, |contest| contest.together()) {
        Ok(Together::Won { won, has_loops }) => {
            // Outside its assumptions, a member that loops could win the game for the others by never ending.
            let is_needed = |assumption: &&Assumption| has_loops || won.assumes.contains(&assumption.name);
            let needs = context.assumptions.iter().filter(is_needed).cloned().collect();
            let mut set = FixedBitSet::with_capacity(entrants.len());
            set.extend(members.iter().copied());
            Ok(Crowd { members: set, compatibility: bout.compatibility(won), needs })
        }
        Ok(Together::Suspects(suspects)) => Err(suspects.into_iter().map(|at| members[at]).collect()),
        Err(_) => Err(Vec::new()),
    }
}

//! Keeping the joint steps of many machines few, where their product would have exponentially many.

use super::arena::Player;
use crate::kernel::semantics::state::{Status, SymbolicConfig, SymbolicState, either, shape};
use crate::logic::or;
use crate::smt::Solver;

/// The steps of one machine, with those joined that differ only in their values and exclude each other.
pub fn folded(solver: &Solver, steps: Vec<SymbolicState>) -> Vec<SymbolicState> {
    let mut folded: Vec<SymbolicState> = Vec::new();
    for step in steps {
        let is_twin = |other: &&mut SymbolicState| {
            step.locals.is_empty()
                && other.locals.is_empty()
                && shape(&other.config) == shape(&step.config)
                && solver.rules_out(&[other.guard.clone(), step.guard.clone()])
        };
        match folded.iter_mut().find(is_twin) {
            Some(twin) => {
                twin.config = either(&twin.guard, &twin.config, &step.config);
                twin.guard = or([twin.guard.clone(), step.guard]);
            }
            None => folded.push(step),
        }
    }
    folded
}

/// The steps from `here`, where a machine that would be unspecified stays as it is, and writes what it
/// writes in another step. It allows anything there, so this only asks more of the system.
pub fn without_gaps(here: &SymbolicConfig, mut steps: Vec<SymbolicState>) -> Vec<SymbolicState> {
    let stays = |step: &&SymbolicState| {
        step.config.status != Status::Unspecified && step.config.state == here.state && step.locals.is_empty()
    };
    if let Some(model) = steps.iter().find(stays).map(|step| step.config.clone()) {
        for gap in steps.iter_mut().filter(|step| step.config.status == Status::Unspecified) {
            gap.config = SymbolicConfig { values: here.values.clone(), ..model.clone() };
        }
    }
    steps
}

/// Whether the last of the machines will rest in another state than one before it.
pub fn rests_apart(players: &[&Player], configs: &[SymbolicConfig]) -> bool {
    let mut resting = players.iter().zip(configs).rev().map(|(player, config)| {
        let is_final = config.status != Status::Unspecified
            && player.program.leaving(config.state, None).next().is_none();
        is_final.then(|| player.program.machine.state(config.state))
    });
    let Some(last) = resting.next().flatten() else { return false };
    resting.flatten().next().is_some_and(|other| !last.is_within(&other.name) && !other.is_within(&last.name))
}

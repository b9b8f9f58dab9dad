//! Keeping the joint steps of many machines few, where their product would have exponentially many.

use super::arena::Player;
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::state::{Status, SymbolicConfig, SymbolicState, either, shape};
use crate::logic::{all_equal, and, eq, or};
use crate::model::{Machine, Term};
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
            && !player.program.machine.is_absent(config.state)
            && player.program.leaving(config.state, None).next().is_none();
        is_final.then(|| player.program.machine.state(config.state))
    });
    let Some(last) = resting.next().flatten() else { return false };
    resting.flatten().next().is_some_and(|other| !last.is_within(&other.name) && !other.is_within(&last.name))
}

/// That a silent machine comes to the same whichever of the `leaders` it follows. It then does so in any part of
/// the set too.
pub fn unanimous(program: &Program, own: &SymbolicConfig, leaders: &[(&Machine, &SymbolicConfig)]) -> Term {
    let outcome = |(leader, at): &(&Machine, &SymbolicConfig)| {
        (program.machine.landings(leader.state(at.state)), program.taking(own, leader, at))
    };
    let outcomes = Vec::from_iter(leaders.iter().map(outcome));
    and(outcomes.iter().skip(1).map(|(landings, (values, fit))| {
        let (first_landings, (first_values, first_fit)) = &outcomes[0];
        and([Term::bool(landings == first_landings), all_equal(values, first_values), eq(fit, first_fit)])
    }))
}

//! The search for transitions that are never taken, and for states that are never entered.

use rustc_hash::FxHashSet;

use crate::answer::{Budget, Coverage};
use crate::engine::faults::examining;
use crate::explicit::taken_by_walk;
use crate::kernel::claims::Claims;
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::program::Program;
use crate::kernel::with_solver;
use crate::logic::{Fresh, simplify};
use crate::model::{Machine, StateId};
use crate::smt::Solver;
use crate::verify::agenda::Agenda;
use crate::verify::task::Task;

/// What no run of a well-formed machine gets to.
pub struct Unused {
    pub transitions: Vec<usize>,
    pub states: Vec<StateId>,
    /// Whether the search came to its end.
    pub is_complete: bool,
}

/// The unused parts of the machine of `task`, which `agenda` has proved.
pub fn of(task: &Task, agenda: &Agenda, budget: &Budget) -> Unused {
    let machine = &*task.machine;
    if let Some(coverage) = agenda
        .entries
        .iter()
        .filter(|entry| entry.is_premise())
        .find_map(|entry| entry.theorem()?.listed().coverage.as_ref())
    {
        return uncovered(machine, coverage, true);
    }
    let all = 0..machine.transitions.len();
    let found = if task.is_far_down() {
        // Each feature of a long line answers for its own transitions, and for no more than the claims say.
        let old: FxHashSet<usize> =
            task.parents[0].machine.transitions.iter().map(|old| old.identity()).collect();
        with_solver(budget, |session| {
            let (solver, fresh, claims) =
                (session.solver(&machine.context), Fresh::default(), Claims::of(machine));
            let program = Program::new(machine, &fresh);
            let is_dead = |index: &usize| {
                let transition = &machine.transitions[*index];
                !old.contains(&transition.identity())
                    && solver.rules_out(&[
                        simplify(&claims.around(transition)[0]),
                        Goal::taking(&program, *index).condition,
                    ])
            };
            (all.filter(is_dead).collect(), !session.is_over())
        })
    } else {
        let taken = taken_by_walk(machine, &task.scope, budget);
        let suspects = Vec::from_iter(all.filter(|&index| !taken[index]));
        let search =
            |solver: &Solver| examining(&agenda.entries[0].obligation, solver, |own| Ok(own.dead(&suspects)));
        match suspects.is_empty() {
            true => Ok((Vec::new(), true)),
            false => with_solver(budget, |session| search(&session.solver(&machine.context)))
                .and_then(|found| found),
        }
    };
    let (dead, is_complete) = found.unwrap_or_default();
    uncovered(machine, &without(machine, &dead.into_iter().collect()), is_complete)
}

/// What the paths of the diagram get to that avoid the `dead` transitions.
fn without(machine: &Machine, dead: &FxHashSet<usize>) -> Coverage {
    let outgoing = machine.outgoing();
    let (mut taken, mut reached) = (vec![false; machine.transitions.len()], vec![false; outgoing.len()]);
    let mut pending: Vec<StateId> = machine.initial.iter().map(|(state, _)| *state).collect();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut reached[state.index()], true) {
            for &index in outgoing[state.index()].iter().filter(|index| !dead.contains(index)) {
                taken[index] = true;
                pending.extend(machine.transitions[index].targets.iter().map(|(target, _)| *target));
            }
        }
    }
    Coverage { taken, reached }
}

fn uncovered(machine: &Machine, Coverage { taken, reached }: &Coverage, is_complete: bool) -> Unused {
    let states = machine.state_ids().filter(|state| !reached[state.index()]).collect();
    Unused { transitions: (0..taken.len()).filter(|&index| !taken[index]).collect(), states, is_complete }
}

//! Rule 3: the parts of a state together do what the state did.
//!
//! These conditions are about the machine after the step, as only it knows which part is entered.
//! That whatever entered the state enters a part follows from no transition being infeasible.

use super::{Condition, Step};
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::state::{SymbolicSignal, SymbolicState};
use crate::logic::{and, eq, not, or};
use crate::model::{StateId, Term};

/// The conditions for splitting `states`, with the transitions `between` the parts.
pub(super) fn conditions(step: &Step, states: &[StateId], between: &[usize]) -> Vec<Condition> {
    let (before, after) = (step.before.machine, step.after.machine);
    let mut conditions: Vec<Condition> =
        between.iter().map(|&index| is_unseen(step, index, states)).collect();
    for part in after.state_ids() {
        if let Some(whole) = whole_of(step, part, states) {
            let (old, new) = (step.before.anywhere_in(whole), step.after.anywhere_in(part));
            let (name, was_busy) = (&after.state(part).name, step.before.any_enabled(&old, None));
            let has_ended = not(&step.after.any_enabled(&new, None));
            let mut require = |is_broken, complaint| {
                conditions.push(Condition {
                    state: part,
                    is_broken: and([has_ended.clone(), is_broken]),
                    complaint,
                })
            };
            require(
                was_busy.clone(),
                format!(
                    "`{name}` can have no internal transition where `{}` had one",
                    before.state(whole).name
                ),
            );
            if before.state(whole).transient {
                continue;
            }
            require(
                Term::bool(after.state(part).transient),
                format!("`{name}` is transient where `{}` rested", before.state(whole).name),
            );
            for message in step.before.inputs_of(whole) {
                let input = SymbolicSignal::any(message, step.after.fresh).0;
                let is_lost = and([
                    step.before.any_enabled(&old, Some(&input)),
                    not(&step.after.any_enabled(&new, Some(&input))),
                ]);
                require(
                    is_lost,
                    format!(
                        "`{name}` does not take `{}` wherever `{}` did",
                        message.name,
                        before.state(whole).name
                    ),
                );
            }
        }
    }
    conditions
}

/// The split state that `part` is a part of.
fn whole_of(step: &Step, part: StateId, states: &[StateId]) -> Option<StateId> {
    states
        .iter()
        .copied()
        .find(|&state| step.after.machine.state(part).is_within(&step.before.machine.state(state).name))
}

/// A transition between parts reads nothing, writes nothing, and keeps the old state and attributes.
fn is_unseen(step: &Step, index: usize, states: &[StateId]) -> Condition {
    let machine = step.after.machine;
    let transition = &machine.transitions[index];
    let Goal { state, condition: is_taken, .. } = Goal::taking(&step.after, index);
    if transition.input.is_some() || !transition.outputs.is_empty() {
        return Condition {
            state,
            is_broken: is_taken,
            complaint: format!("{} is between the parts, but reads or writes", transition.described()),
        };
    }
    let changes = |result: SymbolicState| {
        let old = machine.attributes.iter().zip(&result.config.values).filter(|(var, _)| step.is_old(var));
        let stays = Term::bool(whole_of(step, result.config.state, states) == whole_of(step, state, states));
        and([result.guard.clone(), not(&and(old.map(|(var, next)| eq(&var.term(), next)).chain([stays])))])
    };
    let is_broken = or(step
        .after
        .take(index, &SymbolicState::at(step.after.anywhere_in(state)), &[])
        .into_iter()
        .map(changes));
    Condition {
        state,
        is_broken,
        complaint: format!(
            "{} is between the parts, but changes an old attribute or state",
            transition.described()
        ),
    }
}

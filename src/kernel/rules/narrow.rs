//! Rule 5: removing or restricting a transition only makes a choice.

use super::{Condition, Step, never, same_state};
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::state::{Pending, SymbolicState};
use crate::logic::{all_equal, and, eq, exists, not, or};
use crate::model::Term;

/// The conditions for narrowing each transition to its partner, or to nothing.
pub(super) fn conditions(step: &Step, pairs: &[(usize, Option<usize>)]) -> Vec<Condition> {
    let mut conditions = Vec::new();
    for &(old, new) in pairs {
        let Goal { state, condition: was_enabled, input, .. } = Goal::taking(&step.before, old);
        let name = step.before.machine.transitions[old].described();
        let Some(config) =
            same_state(&step.before, state, &step.after).map(|state| step.after.anywhere_in(state))
        else {
            conditions.push(never(state, format!("the source of {name} is gone")));
            continue;
        };
        let is_left =
            or([step.after.any_enabled(&config, None), step.after.any_enabled(&config, input.as_ref())]);
        let complaint = format!("no transition is left in some place where {name} was enabled");
        conditions.push(Condition { state, is_broken: and([was_enabled, not(&is_left)]), complaint });

        let arguments = input.map_or(Vec::new(), |signal| signal.arguments);
        let earlier = step.before.take(old, &SymbolicState::at(step.before.anywhere_in(state)), &arguments);
        for result in
            new.iter().flat_map(|&new| step.after.take(new, &SymbolicState::at(config.clone()), &arguments))
        {
            let was_a_move = or(earlier
                .iter()
                .map(|earlier| exists(&earlier.locals, &is_same_move(step, old, earlier, &result))));
            let complaint =
                format!("{name} can now change the old attributes in a way that it could not before");
            conditions.push(Condition { state, is_broken: and([result.guard, not(&was_a_move)]), complaint });
        }
    }
    conditions
}

fn is_same_move(step: &Step, transition: usize, old: &SymbolicState, new: &SymbolicState) -> Term {
    let (before, after) = (step.before.machine, step.after.machine);
    let counts = |var| step.is_old(var) || before.transitions[transition].changes.contains(var);
    let values = before.attributes.iter().zip(old.config.values.iter().zip(&new.config.values));
    let values = values.filter(|(var, _)| counts(var)).map(|(_, (old, new))| eq(old, new));
    let outputs = old.config.pending.iter().zip(&new.config.pending).map(|(old, new)| match new {
        Pending::Message(signal) => old.matches(signal),
        Pending::Any(_) => Term::bool(old == new),
    });
    let choices = old.last.iter().zip(&new.last).map(|((_, old), (_, new))| all_equal(old, new));
    let is_alike = before.state(old.config.state).name == after.state(new.config.state).name
        && old.config.pending.len() == new.config.pending.len();
    and([Term::bool(is_alike), old.guard.clone()].into_iter().chain(values).chain(outputs).chain(choices))
}

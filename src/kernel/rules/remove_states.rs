//! Rule 2: a removed state cannot be reached.

use super::{Condition, Step, never};
use crate::kernel::semantics::goal::Goal;
use crate::model::StateId;

/// The conditions for removing `states`.
pub(super) fn conditions(step: &Step, states: &[StateId]) -> Vec<Condition> {
    let machine = step.before.machine;
    let mut conditions: Vec<Condition> = states
        .iter()
        .map(|&state| never(state, format!("`{}` can be reached", machine.state(state).name)))
        .collect();
    // An earlier step may have left a transition enabled with no result. Removing it would open a gap.
    for (index, transition) in machine.transitions.iter().enumerate() {
        if transition.targets.iter().all(|(target, _)| states.contains(target)) {
            let complaint = format!("{} goes with its target, but can be enabled", transition.described());
            conditions.push(Condition {
                state: transition.source,
                is_broken: Goal::taking(&step.before, index).condition,
                complaint,
            });
        }
    }
    conditions
}

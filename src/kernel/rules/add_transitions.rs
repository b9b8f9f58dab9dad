//! Rule 4: a new transition only fills in what was unspecified.

use super::{Condition, Step, same_state};
use crate::kernel::semantics::goal::Goal;
use crate::logic::and;

/// The conditions for adding `transitions`.
pub(super) fn conditions(step: &Step, transitions: &[usize]) -> Vec<Condition> {
    let mut conditions = Vec::new();
    for &index in transitions {
        let new = &step.after.machine.transitions[index];
        let input = new.input.as_ref().map(|input| &*input.message.name);
        let is_new_input =
            input.is_some_and(|name| !step.parents.iter().any(|parent| parent.inputs.contains_key(name)));
        let Some(state) = same_state(&step.after, new.source, &step.before).filter(|_| !is_new_input) else {
            continue;
        };
        let (config, source) = (step.before.anywhere_in(state), step.before.machine.state(state));
        let Goal { condition: is_taken, input: signal, .. } = Goal::taking(&step.after, index);
        if input.is_none() && !source.transient && !step.added.iter().any(|added| source.is_within(added)) {
            let complaint = format!(
                "{} is internal, and leaves `{}`, where the machine could rest",
                new.described(),
                source.name
            );
            conditions.push(Condition { state, is_broken: is_taken.clone(), complaint });
        }
        let rivals = step
            .before
            .leaving(state, None)
            .chain(input.into_iter().flat_map(|name| step.before.leaving(state, Some(name))));
        for old in rivals {
            let is_enabled =
                step.before.enabled(old, &config, signal.as_ref().map_or(&[], |signal| &signal.arguments));
            let is_broken = and([is_enabled, is_taken.clone()]);
            if is_broken.as_bool() != Some(false) {
                let rival = step.before.machine.transitions[old].described();
                conditions.push(Condition {
                    state,
                    is_broken,
                    complaint: format!("{} overlaps {rival}", new.described()),
                });
            }
        }
    }
    conditions
}

//! An input with no `Moment` matches one with any, so a diagram with guards compares with one without.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::model::{Machine, Message, Name, Pattern, Type};
use crate::syntax::document::MOMENT;

/// The machines, where each input that carries a `Moment` in one of them carries it in all. A machine
/// that had none ignores it. Those that need no change are the same `Arc`s.
pub fn with_moments(machines: &[Arc<Machine>]) -> Vec<Arc<Machine>> {
    let inputs = machines.iter().flat_map(|machine| &machine.inputs);
    let timed: FxHashMap<&Name, &Arc<Message>> = inputs.filter(|(_, input)| input.carries_moment()).collect();
    let widened = |input: &Message| timed.get(&input.name).copied().filter(|_| input.parameters.is_empty());
    let widen = |machine: &Arc<Machine>| {
        if machine.inputs.values().all(|input| widened(input).is_none()) {
            return machine.clone();
        }
        let mut machine = Machine::clone(machine);
        machine.context.types.entry(MOMENT.into()).or_insert_with(|| Type::Opaque(MOMENT.into()));
        for input in machine.inputs.values_mut() {
            *input = widened(input).unwrap_or(input).clone();
        }
        for input in machine.transitions.iter_mut().filter_map(|transition| transition.input.as_mut()) {
            if let Some(message) = widened(&input.message) {
                (input.message, input.arguments) = (message.clone(), vec![Pattern::Any]);
            }
        }
        Arc::new(machine)
    };
    machines.iter().map(widen).collect()
}

/// The inputs whose `Moment` every transition of these machines ignores.
pub fn unguarded<'a>(machines: impl Iterator<Item = &'a Arc<Machine>> + Clone) -> Vec<Name> {
    let inputs = machines.clone().flat_map(|machine| machine.inputs.values());
    let mut names: IndexSet<&Name> =
        inputs.filter(|input| input.carries_moment()).map(|input| &input.name).collect();
    for input in
        machines.flat_map(|machine| &machine.transitions).filter_map(|transition| transition.input.as_ref())
    {
        if input.arguments != [Pattern::Any] {
            names.swap_remove(&input.message.name);
        }
    }
    names.into_iter().cloned().collect()
}

//! Comparing diagrams with each other, in terms of machines that have only messages.

mod moments;
mod renames;
mod seen;

use std::sync::Arc;

pub use self::moments::unguarded;
pub use self::renames::Renamings;
pub use self::seen::{
    announcing, conceal, is_announcement, is_offer_to_rest, silenced, state_mismatch, waiting_names,
};
use crate::model::{Machine, Spellings};
use crate::syntax::drawing::delay;

/// The machines with one name for each thing that several of them name in different ways. The first
/// keeps its own names. Those that need no change are the same `Arc`s.
pub fn aligned(machines: &[Arc<Machine>]) -> (Vec<Arc<Machine>>, Renamings) {
    let (machines, renamings) = renames::followed(&respelled(machines));
    (moments::with_moments(&machines), renamings)
}

/// Only a diagram's actions have other spellings.
fn respelled(machines: &[Arc<Machine>]) -> Vec<Arc<Machine>> {
    let (drawn, written): (Vec<_>, Vec<_>) = machines.iter().partition(|machine| machine.drawing.is_some());
    let mut spellings = Spellings::default();
    if !drawn.is_empty() {
        written.into_iter().chain(drawn).for_each(|machine| spellings.learn(machine));
    }
    let respell = |machine: &Arc<Machine>| {
        let changed = machine.drawing.as_ref().and_then(|_| spellings.applied(machine));
        changed.map_or_else(|| machine.clone(), Arc::new)
    };
    machines.iter().map(respell).collect()
}

/// The note on an event of a diagram that looks like a timer.
pub fn delay_note(machines: &[&Machine]) -> Option<String> {
    let mut events = machines.iter().filter(|own| own.drawing.is_some()).flat_map(|own| own.inputs.keys());
    let event = events.find(|event| delay(event).is_some())?;
    Some(format!("`{event}` is read as an event, which may come at any time. --timers reads it as a timer."))
}

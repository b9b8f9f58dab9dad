//! `after(30s)` as a named timer, which starts when its state is entered and stops when that is left.

use rustc_hash::FxHashSet;

use super::Checked;
use super::flatten::{Flat, Step};
use super::form::{Chart, EventId, NodeId};
use crate::import::name;
use crate::syntax::document::{Entry, Timers};
use crate::syntax::drawing::delay;
use crate::syntax::{Diagnostic, Text};

/// Gives each state an event of its own for each of its delays, and takes those that it had away from it.
pub fn separate(chart: &mut Chart) {
    for (id, node) in chart.nodes.iter_mut().enumerate() {
        for (event, links) in std::mem::take(&mut node.links) {
            let event = event.map(|event| match delay(&chart.events[event]) {
                Some(ticks) => {
                    let own = chart.events.insert_full(format!("after {ticks} in {}", node.seen_name())).0;
                    chart.timers.insert(own, (id, ticks));
                    own
                }
                None => event,
            });
            node.links.entry(event).or_default().extend(links);
        }
    }
}

/// Whether the machine reads this event as a message.
pub fn is_input(chart: &Chart, event: EventId) -> bool {
    chart.timers.is_empty() || !chart.timers.contains_key(&event) && delay(&chart.events[event]).is_none()
}

/// A guard is read at the moment of an input, and a timer has none.
pub fn refuse_guards(chart: &Chart, flat: &Flat) -> Checked<()> {
    let is_timed = |step: &&Step| step.trigger.event.is_some_and(|event| chart.timers.contains_key(&event));
    let (mut pending, mut passed) =
        (Vec::from_iter(flat.steps.iter().filter(is_timed)), FxHashSet::default());
    while let Some(step) = pending.pop() {
        if !step.trigger.guard.is_always() {
            let error = Diagnostic::error("`--timers` cannot read a guard when a timer runs out")
                .at(step.trigger.span);
            return Err(error.with_help("leave `--timers` out, or write the machine as a spec"));
        }
        if !flat.states[step.to].tasks.is_empty() && passed.insert(step.to) {
            pending.extend(flat.steps.iter().filter(|next| next.from == Some(step.to)));
        }
    }
    Ok(())
}

/// What a step does with the timers.
pub fn of_step(chart: &Chart, flat: &Flat, step: &Step) -> Option<Box<Timers>> {
    let is_active = |state: usize, node: NodeId| flat.states[state].active.values().any(|&own| own == node);
    let (mut timers, span) = (Timers::default(), step.trigger.span);
    for (&event, (node, ticks)) in &chart.timers {
        let timer = || name(&chart.events[event], span);
        timers.timeout = timers.timeout.or_else(|| (step.trigger.event == Some(event)).then(timer));
        if !is_active(step.to, *node) {
            timers.stop.extend(step.from.is_some_and(|from| is_active(from, *node)).then(timer));
        } else if step.entered.contains(node) {
            timers.start.push(Entry { key: timer(), value: Text::derived(ticks, span.clone()) });
        }
    }
    (!chart.timers.is_empty()).then(|| Box::new(timers))
}

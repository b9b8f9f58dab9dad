//! A given run held against a machine, with all that it takes to show the answer.

use super::replay::Relevant;
use super::{Allowance, Offer, Options, TracedRun, allows};
use crate::answer::Inconclusive;
use crate::interp::{Event, Interpreter, World};
use crate::model::Machine;

/// What a machine says to some events.
pub enum Judgement {
    Allowed(Course),
    Refused {
        /// The number of events before the first that is not allowed.
        at: usize,
        /// How it makes those.
        before: Option<Course>,
        instead: Vec<Offer>,
    },
    /// The given values break the assumptions.
    NoSuchWorld,
    Unknown(Inconclusive),
}

/// One way to make some events.
pub struct Course {
    pub world: World,
    pub relevant: Relevant,
    pub run: TracedRun,
}

/// Whether some allowed completion of `known` lets `machine` make `events`, and how far it comes.
pub fn judge(machine: &Machine, known: &World, events: &[Event], options: &Options) -> Judgement {
    match allows(machine, known, events, options) {
        Allowance::Allowed { world, run } => Judgement::Allowed(course(machine, world, run, events)),
        Allowance::Refused { at, instead } => {
            let before = events.get(at).and_then(|_| start(machine, known, &events[..at], options));
            Judgement::Refused { at, before, instead }
        }
        Allowance::NoSuchWorld => Judgement::NoSuchWorld,
        Allowance::Unknown(doubt) => Judgement::Unknown(doubt),
    }
}

/// The course of the events before a refusal.
fn start(machine: &Machine, known: &World, events: &[Event], options: &Options) -> Option<Course> {
    let Allowance::Allowed { world, mut run } = allows(machine, known, events, options) else { return None };
    // The machine may have finished its last transition with outputs that the trace does not have.
    let mut left = events.len();
    for step in &mut run.steps {
        step.events.truncate(left);
        left -= step.events.len();
    }
    Some(course(machine, world, run, events))
}

fn course(machine: &Machine, world: World, run: TracedRun, events: &[Event]) -> Course {
    let looked_up = || {
        let interpreter = Interpreter::new(machine, &world);
        interpreter.follow(events).map(|_| interpreter.looked_up()).unwrap_or_default()
    };
    let relevant = if world.functions.is_empty() { Vec::new() } else { looked_up() };
    Course { world, relevant, run }
}

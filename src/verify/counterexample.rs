//! Runs by the names that the user gave, as results show them.

use super::diagrams::is_offer_to_rest;
use crate::interp::{Act, Configuration, Event, Offered, Run, Signal, Value, World};
use crate::model::{Entering, HIDDEN, Machine, Name};
use crate::syntax::Span;

/// Runs that have been replayed.
#[derive(Clone, Debug, Default)]
pub struct Counterexample {
    pub world: World,
    /// The entries of `world.functions` that the replay looked up, by name and arguments.
    pub relevant: Vec<(Name, Vec<Value>)>,
    /// One run, those of a fan, or those of a strategy.
    pub runs: Vec<TracedRun>,
    /// For a single run against a parent: what the parent allowed in place of the last event.
    pub instead: Vec<Offer>,
}

/// One run, as it is seen and as one machine made it.
#[derive(Clone, Debug, Default)]
pub struct TracedRun {
    /// Where the machine starts. The runs of a strategy have no one machine.
    pub start: Option<Snapshot>,
    pub steps: Vec<TracedStep>,
    /// The steps from this index on can go on for ever.
    pub loops_from: Option<usize>,
}

/// One transition, or an event that belongs to none.
#[derive(Clone, Debug)]
pub struct TracedStep {
    /// None for a silent transition.
    pub events: Vec<Event>,
    pub transition: Option<TransitionRef>,
    /// The configuration after a transition.
    pub after: Option<Snapshot>,
}

/// A configuration by names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    pub state: Name,
    pub attributes: Vec<(Name, Value)>,
    /// Those of all attributes, with timers and monitors.
    pub values: Vec<Value>,
}

/// A transition as the user knows it.
#[derive(Clone, Debug)]
pub struct TransitionRef {
    pub name: Option<Name>,
    pub span: Span,
}

/// What one machine allows at some point.
#[derive(Clone, Debug)]
pub struct Offer {
    pub machine: Name,
    /// Such as `out ring(DN1)` or `rest`.
    pub what: String,
    pub transition: Option<TransitionRef>,
}

impl TracedRun {
    /// What can be seen of it.
    pub fn events(&self) -> impl Iterator<Item = &Event> {
        self.steps.iter().flat_map(|step| &step.events)
    }

    /// Joins the waits that have only a rest between them, and drops the steps that show nothing.
    pub fn fold_waits(&mut self) {
        let (mut kept, loops_from) = (Vec::<TracedStep>::new(), self.loops_from);
        for (index, step) in std::mem::take(&mut self.steps).into_iter().enumerate() {
            self.loops_from = if loops_from == Some(index) { Some(kept.len()) } else { self.loops_from };
            let floor = self.loops_from.filter(|_| loops_from <= Some(index)).unwrap_or(0);
            let last = kept.iter().rposition(|own| own.events != [Event::Rest]).filter(|&at| at >= floor);
            let ticks = |own: &TracedStep| own.events.first().and_then(Event::ticks);
            match last.and_then(|at| Some((at, ticks(&kept[at])?.checked_add(ticks(&step)?)?))) {
                Some((at, ticks)) => {
                    kept.truncate(at);
                    kept.push(TracedStep { events: vec![Event::In(Signal::wait(ticks))], ..step });
                }
                None if step.events.is_empty() && step.transition.is_none() => {}
                None => kept.push(step),
            }
        }
        self.steps = kept;
    }

    /// Ends the run after this many events.
    pub fn truncate(&mut self, mut events: usize) {
        self.steps.retain_mut(|step| {
            let is_kept = events > 0;
            step.events.truncate(events);
            events -= step.events.len();
            is_kept
        });
    }
}

impl Counterexample {
    /// The number of inputs in its longest run.
    pub fn inputs(&self) -> usize {
        self.runs.iter().map(|run| Event::inputs(run.events())).max().unwrap_or(0)
    }
}

impl Snapshot {
    /// A configuration of `machine`.
    pub fn of(machine: &Machine, at: &Configuration) -> Snapshot {
        let names = machine.attributes.iter().map(|attribute| attribute.name.clone());
        Snapshot {
            state: machine.state(at.state).name.clone(),
            attributes: names
                .zip(at.values.iter().cloned())
                .filter(|(name, _)| !name.starts_with(HIDDEN))
                .collect(),
            values: at.values.clone(),
        }
    }

    /// The configuration that it is in `machine`, if that has its state.
    pub fn configuration(&self, machine: &Machine) -> Option<Configuration> {
        let state = machine.state_ids().find(|&id| machine.state(id).name == self.state)?;
        Some(Configuration { state, values: self.values.clone() })
    }
}

impl TransitionRef {
    /// The transition of `machine` with this index.
    pub fn of(machine: &Machine, index: usize) -> TransitionRef {
        let transition = &machine.transitions[index];
        TransitionRef { name: transition.name.clone(), span: transition.span.clone() }
    }
}

/// What a machine allows, as results show it.
pub fn offers(machine: &Machine, offered: Vec<Offered>) -> Vec<Offer> {
    let rest = |transition: Option<usize>| match transition
        .and_then(|index| machine.transitions[index].targets.first())
    {
        Some((target, _)) => format!("rest in {}", machine.state(*target).whole()),
        None => "rest".to_owned(),
    };
    let offer = |(what, transition): Offered| Offer {
        machine: machine.name.clone(),
        what: if is_offer_to_rest(&what) { rest(transition) } else { what },
        transition: transition
            .filter(|&own| machine.transitions[own].timing.entering != Entering::Clock)
            .map(|index| TransitionRef::of(machine, index)),
    };
    offered.into_iter().map(offer).collect()
}

/// A run by the machine's own names, with a step for each act.
pub fn traced(machine: &Machine, run: &Run) -> TracedRun {
    let is_clock = |index: usize| machine.transitions[index].timing.entering == Entering::Clock;
    let step = |act: &Act| {
        let (transition, after) = match act {
            Act::Fire(firing) if is_clock(firing.transition) => (None, None),
            Act::Fire(firing) => (Some(firing.transition), Some(Snapshot::of(machine, &firing.next))),
            Act::Follows(at) => (None, Some(Snapshot::of(machine, at))),
            Act::Interrupted { firing, .. } => (Some(firing.transition), None),
            _ => (None, None),
        };
        TracedStep {
            events: act.events(),
            transition: transition.map(|index| TransitionRef::of(machine, index)),
            after,
        }
    };
    TracedRun {
        start: Some(Snapshot::of(machine, &run.start)),
        steps: run.acts.iter().map(step).collect(),
        loops_from: None,
    }
}

//! A counterexample on the wire. `hone run --trace` reads what any version wrote, so keys are only ever added.
//!
//! A value is a string, in the form in which runs show it.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Place;
use crate::interp::{Event, Value};
use crate::verify;

/// Runs, with the values of the functions. A report reads back only what it shows.
#[derive(Serialize, Deserialize)]
pub struct Counterexample {
    pub runs: Vec<Vec<WireEvent>>,
    #[serde(skip_deserializing)]
    sizes: IndexMap<String, u32>,
    pub functions: IndexMap<String, Vec<FunctionValue>>,
    /// For each run, how the machine made it.
    #[serde(skip_deserializing)]
    paths: Vec<Path>,
    #[serde(skip_deserializing)]
    instead: Vec<Offer>,
}

/// One event of a run.
#[derive(Serialize, Deserialize)]
pub struct WireEvent {
    pub event: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// The start of `message`. It tells a message named `a(b)` from `a` with the argument `b`.
    #[serde(skip_serializing_if = "Option::is_none", skip_deserializing)]
    name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ticks: Option<u64>,
}

/// One entry of a function.
#[derive(Serialize, Deserialize)]
pub struct FunctionValue {
    pub arguments: Vec<String>,
    pub value: Option<String>,
    pub relevant: bool,
}

#[derive(Serialize)]
struct Path {
    start: Option<Configuration>,
    steps: Vec<Step>,
    loops_from: Option<usize>,
}

#[derive(Serialize)]
struct Step {
    /// Indices into the run.
    events: Vec<usize>,
    transition: Option<Transition>,
    #[serde(flatten)]
    after: Option<Configuration>,
}

#[derive(Serialize)]
struct Configuration {
    state: String,
    attributes: IndexMap<String, String>,
}

/// A transition by its name and place.
#[derive(Serialize)]
pub struct Transition {
    name: Option<String>,
    #[serde(flatten)]
    place: Place,
}

/// What one machine allows at some point.
#[derive(Serialize)]
pub struct Offer {
    machine: String,
    allows: String,
    transition: Option<Transition>,
}

impl From<&verify::Counterexample> for Counterexample {
    fn from(example: &verify::Counterexample) -> Self {
        let world = &example.world;
        let functions = world.functions.iter().map(|(name, table)| {
            let row = |(arguments, value): (&Vec<Value>, &Option<Value>)| FunctionValue {
                arguments: arguments.iter().map(Value::to_string).collect(),
                value: value.as_ref().map(Value::to_string),
                relevant: example.relevant.iter().any(|used| used.0 == *name && used.1 == *arguments),
            };
            (name.to_string(), table.iter().map(row).collect())
        });
        Counterexample {
            runs: example.runs.iter().map(|run| run.events().map(WireEvent::from).collect()).collect(),
            sizes: world.sizes.iter().map(|(name, &size)| (name.to_string(), size)).collect(),
            functions: functions.collect(),
            paths: example.runs.iter().map(Path::from).collect(),
            instead: example.instead.iter().map(Offer::from).collect(),
        }
    }
}

impl From<&Event> for WireEvent {
    fn from(event: &Event) -> Self {
        let ticks = event.ticks();
        let (event, signal) = match event {
            _ if ticks.is_some() => ("wait", None),
            Event::In(signal) => ("in", Some(signal)),
            Event::Out(signal) => ("out", Some(signal)),
            Event::Rest => ("rest", None),
            Event::Unspecified => ("unspecified", None),
        };
        let (message, name) = signal.map(|signal| (signal.to_string(), signal.name.to_string())).unzip();
        WireEvent { event: event.into(), message, name, ticks }
    }
}

impl From<&verify::TracedRun> for Path {
    fn from(run: &verify::TracedRun) -> Self {
        let mut indices = 0..;
        let step = |step: &verify::TracedStep| Step {
            events: indices.by_ref().take(step.events.len()).collect(),
            transition: step.transition.as_ref().map(Transition::from),
            after: step.after.as_ref().map(Configuration::from),
        };
        let steps = run.steps.iter().map(step).collect();
        Path { start: run.start.as_ref().map(Configuration::from), steps, loops_from: run.loops_from }
    }
}

impl From<&verify::Snapshot> for Configuration {
    fn from(snapshot: &verify::Snapshot) -> Self {
        let attributes =
            snapshot.attributes.iter().map(|(name, value)| (name.to_string(), value.to_string()));
        Configuration { state: snapshot.state.to_string(), attributes: attributes.collect() }
    }
}

impl From<&verify::TransitionRef> for Transition {
    fn from(transition: &verify::TransitionRef) -> Self {
        Transition {
            name: transition.name.as_deref().map(str::to_owned),
            place: Place::from(&transition.span),
        }
    }
}

impl From<&verify::Offer> for Offer {
    fn from(offer: &verify::Offer) -> Self {
        Offer {
            machine: offer.machine.to_string(),
            allows: offer.what.clone(),
            transition: offer.transition.as_ref().map(Transition::from),
        }
    }
}

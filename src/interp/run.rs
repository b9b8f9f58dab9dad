//! Runs, as they are seen and as a machine makes them.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use super::{Value, World};
use crate::model::{Message, Name, StateId, WAIT};

/// A message with its arguments.
#[derive(Clone, Debug)]
pub struct Signal {
    pub name: Name,
    pub arguments: Vec<Value>,
    /// See `Message::shown_as_bits`. It takes no part in matching.
    pub shown_as_bits: bool,
}

/// What can be seen of a run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Event {
    In(Signal),
    Out(Signal),
    Rest,
    Unspecified,
}

/// A control state with a value for each of `Machine::attributes`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Configuration {
    pub state: StateId,
    pub values: Vec<Value>,
}

/// A transition with all its choices made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Firing {
    /// An index into `Machine::transitions`.
    pub transition: usize,
    pub input: Option<Signal>,
    /// A value for each of `Transition::choices`.
    pub choices: Vec<Value>,
    pub outputs: Vec<Signal>,
    pub next: Configuration,
}

/// One thing that a machine does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Act {
    Fire(Firing),
    /// As `Fire`, but after `written` outputs it reads an input that it does not declare.
    /// Only `Unspecified` follows.
    Interrupted {
        firing: Firing,
        written: usize,
        input: Signal,
    },
    Rest,
    /// It reads an input that no transition takes. Only `Unspecified` follows.
    Unhandled(Signal),
    Unspecified,
    /// An event passes that it has no say in, as it is a view or follows another machine.
    Overlooks(Event),
    /// It has followed another machine, and rests here.
    Follows(Configuration),
}

/// A run with everything that cannot be seen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub start: Configuration,
    pub acts: Vec<Act>,
}

/// What an engine offers as a counterexample. Nothing trusts it before it is replayed.
#[derive(Clone, Debug)]
pub struct Evidence {
    pub world: World,
    /// One run, or those of a fan.
    pub runs: Vec<Run>,
}

impl Signal {
    /// A declared message with these arguments.
    pub fn new(message: &Message, arguments: Vec<Value>) -> Signal {
        Signal { name: message.name.clone(), arguments, shown_as_bits: message.shown_as_bits }
    }

    /// A message with no arguments.
    pub fn plain(name: impl Into<Name>) -> Signal {
        Signal { name: name.into(), arguments: Vec::new(), shown_as_bits: false }
    }

    /// The input by which so many ticks pass.
    pub fn wait(ticks: u64) -> Signal {
        Signal { arguments: vec![Value::int(ticks)], ..Signal::plain(WAIT) }
    }

    /// The ticks that pass, if it is a wait.
    pub fn ticks(&self) -> Option<u64> {
        match &self.arguments[..] {
            [Value::Int(ticks)] if *self.name == *WAIT => ticks.try_into().ok(),
            _ => None,
        }
    }

    fn key(&self) -> (&str, &[Value]) {
        (&self.name, &self.arguments)
    }
}

impl PartialEq for Signal {
    fn eq(&self, other: &Signal) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Signal {}

impl PartialOrd for Signal {
    fn partial_cmp(&self, other: &Signal) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Signal {
    fn cmp(&self, other: &Signal) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl Hash for Signal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Event {
    /// Whether the machine reads a message.
    pub fn is_input(&self) -> bool {
        matches!(self, Event::In(input) if *input.name != *WAIT)
    }

    /// The ticks that pass, if it is a wait.
    pub fn ticks(&self) -> Option<u64> {
        if let Event::In(input) = self { input.ticks() } else { None }
    }

    /// The number of inputs among some events, which is the length of a run.
    pub fn inputs<'a>(events: impl IntoIterator<Item = &'a Event>) -> usize {
        events.into_iter().filter(|event| event.is_input()).count()
    }
}

impl Act {
    /// What can be seen of it.
    pub fn events(&self) -> Vec<Event> {
        let seen = |firing: &Firing, written: usize| -> Vec<Event> {
            let outputs = firing.outputs.iter().take(written).cloned().map(Event::Out);
            firing.input.iter().cloned().map(Event::In).chain(outputs).collect()
        };
        match self {
            Act::Fire(firing) => seen(firing, firing.outputs.len()),
            Act::Interrupted { firing, written, input } => {
                [seen(firing, *written), vec![Event::In(input.clone())]].concat()
            }
            Act::Rest | Act::Follows(_) => vec![Event::Rest],
            Act::Overlooks(event) => vec![event.clone()],
            Act::Unhandled(input) => vec![Event::In(input.clone())],
            Act::Unspecified => vec![Event::Unspecified],
        }
    }
}

impl Run {
    /// The number of inputs that it reads.
    pub fn inputs(&self) -> usize {
        Event::inputs(&self.events())
    }

    /// What can be seen of it. Nothing is checked.
    pub fn events(&self) -> Vec<Event> {
        self.acts.iter().flat_map(Act::events).collect()
    }

    /// The configuration after the first `acts` acts.
    pub fn configuration_after(&self, acts: usize) -> &Configuration {
        let mut done = self.acts.iter().take(acts).rev();
        let last = done.find_map(|act| if let Act::Fire(firing) = act { Some(&firing.next) } else { None });
        last.unwrap_or(&self.start)
    }

    /// The configuration after the last transition that it completes.
    pub fn end(&self) -> &Configuration {
        self.configuration_after(self.acts.len())
    }
}

//! Sets of messages, and sequences of them, as small numbers. A wide message is never listed.

use std::cell::Cell;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::scope::Scope;
use crate::interp::{Signal, Stop, Value, World, Written, product, witness_names};
use crate::model::{Machine, Message, Name, NameFilter, Output, WAIT};

pub(super) type FastSet<T> = IndexSet<T, FxBuildHasher>;

/// A set of messages: an index into the alphabet's shapes.
pub(super) type Label = u32;

/// A sequence of labels.
pub(super) type Word = u32;

pub(super) const EMPTY_WORD: Word = 0;

/// The values that one argument may have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Is(Value),
    /// Any value but these, which are in order. A machine's own labels exclude none.
    Not(Vec<Value>),
}

/// What a label stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// The message with this number, with arguments in these slots.
    Cube(u32, Vec<Slot>),
    /// Any output whose name passes.
    Any(NameFilter),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    In,
    Out,
}

/// The messages of the machines in one question.
pub(super) struct Alphabet<'a> {
    pub world: &'a World,
    machines: Vec<&'a Machine>,
    /// The inputs that the environment sends. Their numbers are their indices.
    inputs: IndexMap<Name, Arc<Message>, FxBuildHasher>,
    /// Their numbers follow those of the inputs.
    outputs: IndexMap<Name, Arc<Message>, FxBuildHasher>,
    has_invented: bool,
    /// For each input, disjoint labels that hold all that the environment sends.
    universes: Vec<Vec<Label>>,
    /// For each message, the label of all its values.
    wholes: Vec<Label>,
    shapes: FastSet<Shape>,
    /// For each label, its message, and whether it holds just one.
    traits: Vec<(u32, bool)>,
    words: FastSet<(Label, Word)>,
    /// For each label, the word of it alone, once that is known.
    short_words: Vec<Word>,
    /// The most values that were taken from one unbounded type for examples.
    pub most_examples: Cell<u32>,
}

impl Slot {
    pub const ANY: Slot = Slot::Not(Vec::new());

    pub fn of(value: Option<Value>) -> Slot {
        value.map_or(Slot::ANY, Slot::Is)
    }

    pub fn value(&self) -> Option<&Value> {
        if let Slot::Is(value) = self { Some(value) } else { None }
    }

    pub fn admits(&self, value: &Value) -> bool {
        match self {
            Slot::Is(own) => own == value,
            Slot::Not(excluded) => excluded.binary_search(value).is_err(),
        }
    }
}

impl<'a> Alphabet<'a> {
    pub fn new(machines: &[&'a Machine], scope: &Scope, world: &'a World) -> Alphabet<'a> {
        Alphabet::with_samples(machines, scope, world, &[])
    }

    /// The same, where a search that samples tries these `integers` too.
    pub fn with_samples(
        machines: &[&'a Machine],
        scope: &Scope,
        world: &'a World,
        integers: &[Value],
    ) -> Alphabet<'a> {
        let (inputs, outputs, universes, wholes, shapes, traits, words, short_words, most_examples) =
            Default::default();
        let machines = machines.to_vec();
        let mut alphabet = Alphabet {
            world,
            machines,
            inputs,
            outputs,
            has_invented: false,
            universes,
            wholes,
            shapes,
            traits,
            words,
            short_words,
            most_examples,
        };
        for machine in &alphabet.machines {
            for (name, message) in machine.inputs.iter().filter(|(name, _)| scope.sends(name)) {
                alphabet.inputs.entry(name.clone()).or_insert_with(|| message.clone());
            }
            for (name, message) in &machine.outputs {
                alphabet.outputs.entry(name.clone()).or_insert_with(|| message.clone());
            }
        }
        alphabet.add_wholes();
        for number in 0..alphabet.input_count() {
            let is_wait = *alphabet.message(number).name == *WAIT;
            let slots = |ty| match scope.sampled && world.size(ty).is_none_or(|size| size > 64) {
                // A longer wait only does what single ticks do.
                _ if is_wait => vec![Slot::Is(Value::int(1))],
                true => {
                    let near = integers.iter().filter(|value| world.contains(ty, value)).cloned();
                    FastSet::from_iter(world.samples(ty).into_iter().chain(near))
                        .into_iter()
                        .map(Slot::Is)
                        .collect()
                }
                false => vec![Slot::ANY],
            };
            let columns: Vec<Vec<Slot>> = alphabet.message(number).parameters.iter().map(slots).collect();
            let universe = product(&columns, 256)
                .into_iter()
                .map(|slots| alphabet.label(Shape::Cube(number, slots)))
                .collect();
            alphabet.universes.push(universe);
        }
        alphabet
    }

    fn add_wholes(&mut self) {
        for number in self.wholes.len() as u32..(self.inputs.len() + self.outputs.len()) as u32 {
            let whole =
                self.label(Shape::Cube(number, vec![Slot::ANY; self.message(number).parameters.len()]));
            self.wholes.push(whole);
        }
    }

    pub fn input_count(&self) -> u32 {
        self.inputs.len() as u32
    }

    /// The number of a message, unless the environment never sends it.
    pub fn number(&self, direction: Direction, name: &str) -> Option<u32> {
        match direction {
            Direction::In => self.inputs.get_index_of(name).map(|index| index as u32),
            Direction::Out => self.outputs.get_index_of(name).map(|index| (self.inputs.len() + index) as u32),
        }
    }

    pub fn message(&self, number: u32) -> &Arc<Message> {
        match (number as usize).checked_sub(self.inputs.len()) {
            Some(index) => &self.outputs[index],
            None => &self.inputs[number as usize],
        }
    }

    /// Disjoint labels that hold all values that the environment sends of this input.
    pub fn universe(&self, input: u32) -> &[Label] {
        &self.universes[input as usize]
    }

    pub fn label(&mut self, shape: Shape) -> Label {
        let traits = match &shape {
            Shape::Cube(message, slots) => (*message, slots.iter().all(|slot| slot.value().is_some())),
            Shape::Any(_) => (u32::MAX, false),
        };
        let (label, is_new) = self.shapes.insert_full(shape);
        if is_new {
            self.traits.push(traits);
            self.short_words.push(EMPTY_WORD);
        }
        label as Label
    }

    /// The label of a message with these arguments, where `None` is any value.
    pub fn cube(&mut self, message: u32, arguments: Vec<Option<Value>>) -> Label {
        match arguments.is_empty() {
            true => self.wholes[message as usize],
            false => self.label(Shape::Cube(message, arguments.into_iter().map(Slot::of).collect())),
        }
    }

    pub fn shape(&self, label: Label) -> &Shape {
        &self.shapes[label as usize]
    }

    /// The number of the message of a cube.
    pub fn message_of(&self, label: Label) -> u32 {
        self.traits[label as usize].0
    }

    /// Whether a label holds all values of a message.
    pub fn is_whole(&self, message: u32, label: Label) -> bool {
        self.wholes[message as usize] == label
    }

    /// Whether a label fixes the message and all its arguments.
    pub fn is_ground(&self, label: Label) -> bool {
        self.traits[label as usize].1
    }

    /// The labels of the outputs that pass a filter. Invented names stand for the undeclared ones.
    pub fn passing(&mut self, filter: &NameFilter) -> Result<Vec<Label>, Stop> {
        if !std::mem::replace(&mut self.has_invented, true) {
            let outputs = self.machines.iter().flat_map(|m| &m.transitions).flat_map(|t| &t.outputs);
            let filters: FastSet<_> = outputs
                .filter_map(|own| if let Output::Any(filter) = own { Some(filter) } else { None })
                .collect();
            let taken: Vec<Name> = self.outputs.keys().cloned().collect();
            for name in witness_names(&Vec::from_iter(filters), &taken)? {
                let message = Message { name: name.clone(), parameters: Vec::new(), shown_as_bits: false };
                self.outputs.insert(name, Arc::new(message));
            }
            self.add_wholes();
        }
        let outputs = self.outputs.keys().zip(&self.wholes[self.inputs.len()..]);
        Ok(outputs.filter(|(name, _)| filter.admits(name)).map(|(_, &whole)| whole).collect())
    }

    /// The word of some outputs.
    pub fn word(&mut self, outputs: &[Written]) -> Word {
        outputs.iter().rev().fold(EMPTY_WORD, |rest, written| {
            let label = match written {
                Written::Any(filter) => self.label(Shape::Any(filter.clone())),
                Written::Message(message, arguments) => self.output(message, arguments.clone()),
            };
            self.prepend(label, rest)
        })
    }

    /// The label of an output with these arguments, where `None` is any value.
    pub fn output(&mut self, message: &Arc<Message>, arguments: Vec<Option<Value>>) -> Label {
        let number = self.number(Direction::Out, &message.name).unwrap_or_else(|| {
            self.outputs.insert(message.name.clone(), message.clone());
            self.add_wholes();
            self.wholes.len() as u32 - 1
        });
        self.cube(number, arguments)
    }

    pub fn prepend(&mut self, first: Label, rest: Word) -> Word {
        if rest == EMPTY_WORD && self.short_words[first as usize] != EMPTY_WORD {
            return self.short_words[first as usize];
        }
        let word = self.words.insert_full((first, rest)).0 as Word + 1;
        if rest == EMPTY_WORD {
            self.short_words[first as usize] = word;
        }
        word
    }

    /// The first label of a word, and the rest.
    pub fn split_first(&self, word: Word) -> Option<(Label, Word)> {
        word.checked_sub(1).map(|index| self.words[index as usize])
    }

    pub fn labels(&self, word: Word) -> Vec<Label> {
        let parts = std::iter::successors(self.split_first(word), |&(_, rest)| self.split_first(rest));
        parts.map(|(label, _)| label).collect()
    }

    /// An output label of a machine, or one that several have in common.
    pub fn written(&self, label: Label) -> Written {
        match self.shape(label) {
            Shape::Any(filter) => Written::Any(filter.clone()),
            Shape::Cube(message, slots) => Written::Message(
                self.message(*message).clone(),
                slots.iter().map(|slot| slot.value().cloned()).collect(),
            ),
        }
    }

    /// Whether a label is sure to hold no more than `count` messages.
    pub fn has_at_most(&self, label: Label, count: usize) -> bool {
        let Shape::Cube(message, slots) = self.shape(label) else { return false };
        let open =
            slots.iter().zip(&self.message(*message).parameters).filter(|(slot, _)| slot.value().is_none());
        let types: Vec<_> = open.map(|(_, ty)| ty.clone()).collect();
        self.world.tuple_count(&types).is_some_and(|size| size <= count as u64)
    }

    /// The simplest `count` messages in a label, or all if there are fewer.
    pub fn members(&mut self, label: Label, count: usize) -> Result<Vec<Signal>, Stop> {
        let (message, slots) = match self.shape(label).clone() {
            Shape::Cube(message, slots) => (self.message(message), slots),
            Shape::Any(filter) => {
                let first = self.passing(&filter)?.first().copied();
                return first.map_or(Ok(Vec::new()), |first| self.members(first, count));
            }
        };
        let column = |(slot, ty): (&Slot, _)| match slot {
            Slot::Is(value) => vec![value.clone()],
            Slot::Not(excluded) => {
                if self.world.size(ty).is_none() {
                    self.most_examples.set(self.most_examples.get().max(count as u32));
                }
                let values = self.world.first_values(ty, count + excluded.len());
                values.into_iter().filter(|value| slot.admits(value)).collect()
            }
        };
        let columns: Vec<_> = slots.iter().zip(&message.parameters).map(column).collect();
        Ok(product(&columns, count).into_iter().map(|arguments| Signal::new(message, arguments)).collect())
    }

    /// The simplest message in a label.
    pub fn example(&mut self, label: Label) -> Result<Signal, Stop> {
        self.members(label, 1)?.pop().ok_or_else(|| Stop::Limit("a set of messages is empty".into()))
    }
}

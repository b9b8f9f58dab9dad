//! A Mealy machine as flat lists of numbers.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lexer::Token;
use crate::import::{document, name, span, transition};
use crate::syntax::document::{Declarations, Diagram, Document};
use crate::syntax::{Source, Span};

/// The output of a transition that writes nothing.
pub const SILENT: u32 = u32::MAX;

/// Messages in the order of their numbers, each with the statement that first names it.
pub type Messages = IndexMap<String, Range<u32>, FxBuildHasher>;

/// All that a DOT file says. States and messages are numbered in the order in which it first names them.
pub struct Table {
    pub source: Arc<Source>,
    /// Where each state is first named.
    pub(super) states: Vec<Token>,
    pub initial: Vec<u32>,
    pub inputs: Messages,
    pub outputs: Messages,
    /// The transitions, in the order of the file.
    pub rows: Vec<Row>,
}

/// One transition.
pub struct Row {
    pub from: u32,
    pub input: u32,
    pub output: u32,
    pub to: u32,
    /// The bytes of its statement.
    pub place: Range<u32>,
}

impl Table {
    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The name of a state.
    pub fn state_name(&self, state: u32) -> Cow<'_, str> {
        self.states[state as usize].value(&self.source.text)
    }

    /// The name of an input.
    pub fn input_name(&self, input: u32) -> &str {
        self.inputs.get_index(input as usize).map_or("", |(name, _)| name)
    }

    /// These bytes of its file.
    pub fn span(&self, place: &Range<u32>) -> Span {
        span(&self.source, place.start as usize..place.end as usize)
    }

    /// The whole machine.
    pub fn document(&self) -> Document {
        let states: Vec<u32> = (0..self.states.len() as u32).collect();
        self.part(&states, &self.rows.iter().collect::<Vec<_>>())
    }

    /// The machine with all its messages, but only these states and rows, in this order.
    /// The states include the initial ones, and both ends of each row.
    pub fn part(&self, states: &[u32], rows: &[&Row]) -> Document {
        let named = |&state: &u32| {
            (state, name(&self.state_name(state), &span(&self.source, self.states[state as usize].range())))
        };
        let texts: FxHashMap<u32, _> = states.iter().map(named).collect();
        let state = |state: &u32| texts[state].clone();
        let written = |row: &&Row| {
            let place = self.span(&row.place);
            let on = name(self.input_name(row.input), &place);
            let emit = self.outputs.get_index(row.output as usize).map(|(output, _)| name(output, &place));
            transition(place, state(&row.from), on, emit, state(&row.to))
        };
        let diagram = Diagram {
            states: states.iter().map(state).collect(),
            initial: self.initial.iter().map(state).collect(),
            transitions: rows.iter().map(written).collect(),
            ..Diagram::default()
        };
        let declared = |messages: &Messages| {
            messages.iter().map(|(message, at)| name(message, &self.span(at))).collect()
        };
        let (inputs, outputs) = (declared(&self.inputs), declared(&self.outputs));
        document(&self.source, Declarations { inputs, outputs, ..Declarations::default() }, diagram)
    }
}

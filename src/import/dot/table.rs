//! What a DOT file says, and any part of it as a document.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lexer::Token;
use crate::import::{document, name, span, transition};
use crate::syntax::document::{Declarations, Diagram, Document};
use crate::syntax::mealy::{Mealy, Messages, Row};
use crate::syntax::{Source, Span};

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

impl Mealy for Table {
    fn state_count(&self) -> usize {
        self.states.len()
    }

    fn state_name(&self, state: u32) -> Cow<'_, str> {
        self.states[state as usize].value(&self.source.text)
    }

    fn initial(&self) -> &[u32] {
        &self.initial
    }

    fn inputs(&self) -> &Messages {
        &self.inputs
    }

    fn outputs(&self) -> &Messages {
        &self.outputs
    }

    fn rows(&self) -> &[Row] {
        &self.rows
    }

    fn span_of(&self, row: &Row) -> Span {
        self.span(&row.place)
    }

    fn part(&self, states: &[u32], rows: &[&Row]) -> Document {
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

impl Table {
    /// These bytes of its file.
    pub fn span(&self, place: &Range<u32>) -> Span {
        span(&self.source, place.start as usize..place.end as usize)
    }

    /// The whole machine.
    pub fn document(&self) -> Document {
        let states: Vec<u32> = (0..self.states.len() as u32).collect();
        self.part(&states, &self.rows.iter().collect::<Vec<_>>())
    }
}

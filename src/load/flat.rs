//! A large document as a table, if it is a Mealy machine whose messages carry nothing but fixed bits.

use std::borrow::Cow;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::import::{name, transition};
use crate::model::{MAX_TRANSITIONS, Output, Pattern, Term, Type, elaborate, joined};
use crate::syntax::document::{Body, Diagram, Document, Transition};
use crate::syntax::mealy::{BITS, Mealy, Messages, Row, SILENT};
use crate::syntax::{Span, Text};

/// Each value of an input is a message of the table, so an input may have no more bits than this.
const MOST_BITS: usize = 12;

/// A document, with its transitions as rows. The place of a row is the index of its transition.
pub struct Flat {
    /// It has no states and no transitions.
    outline: Document,
    states: Vec<Text>,
    spans: Vec<Span>,
    initial: Vec<u32>,
    inputs: Messages,
    outputs: Messages,
    rows: Vec<Row>,
}

impl Flat {
    /// `None` if the document has anything more, or an error that is better reported for the whole of it.
    pub fn of(document: &Document, least_rows: usize) -> Option<Flat> {
        let Document { name, about, refines, revises, declarations, body: Body::Machine(diagram) } = document
        else {
            return None;
        };
        let is_simple = |own: &Transition| {
            let takes_the_rest = own.on.iter().flat_map(|on| on.value.split('|')).any(|on| on.trim() == "_");
            own.timers.is_none()
                && own.pre.is_empty()
                && own.choose.is_empty()
                && own.post.is_empty()
                && !own.on.is_empty()
                && !takes_the_rest
        };
        let is_alone = refines.is_empty() && revises.is_empty() && diagram.glue.is_empty();
        let is_plain = declarations.are_only_messages() && diagram.drawing.is_none();
        if !(is_alone
            && is_plain
            && diagram.transitions.len() >= least_rows
            && diagram.transitions.iter().all(is_simple))
        {
            return None;
        }
        let (name, about, declarations) = (name.clone(), about.clone(), declarations.clone());
        let (refines, revises, body) = (Vec::new(), Vec::new(), Body::Machine(Diagram::default()));
        let (initial, inputs, outputs, rows) = Default::default();
        let flat = Flat {
            outline: Document { name, about, refines, revises, declarations, body },
            states: diagram.states.clone(),
            spans: diagram.transitions.iter().map(|own| own.span.clone()).collect(),
            initial,
            inputs,
            outputs,
            rows,
        };
        flat.with_rows(diagram)
    }

    fn with_rows(mut self, diagram: &Diagram) -> Option<Flat> {
        let states: IndexSet<_, FxBuildHasher> = diagram.states.iter().map(Text::name).collect();
        let state = |text: &Text| Some(states.get_index_of(&text.name())? as u32);
        let mut samples = IndexMap::<_, _, FxBuildHasher>::default();
        let mut kinds = Vec::with_capacity(diagram.transitions.len());
        for own in &diagram.transitions {
            let texts = Vec::from_iter(own.on.iter().chain(&own.emit).map(|text| &text.value));
            kinds.push(samples.insert_full((own.on.len(), texts), own).0);
        }
        let meanings = self.meanings(samples.into_values())?;
        for ((own, kind), index) in diagram.transitions.iter().zip(kinds).zip(0..) {
            for from in &own.from {
                let (from, to) = (state(from)?, state(own.to.as_ref().unwrap_or(from))?);
                let row =
                    |&[input, output]: &[u32; 2]| Row { from, input, output, to, place: index..index + 1 };
                self.rows.extend(meanings[kind].iter().map(row));
            }
            if self.rows.len() > MAX_TRANSITIONS {
                return None;
            }
        }
        self.initial.extend(diagram.initial.iter().map(state).collect::<Option<IndexSet<_>>>()?);
        (states.len() == diagram.states.len()).then_some(self)
    }

    /// The inputs of each transition, each with the output, as the reader of specs understands them.
    fn meanings<'d>(&mut self, samples: impl Iterator<Item = &'d Transition>) -> Option<Vec<Vec<[u32; 2]>>> {
        let named = |index: usize| Text::derived(format!("s{index}"), self.outline.name.span.clone());
        let sample = |(index, own): (usize, &Transition)| Transition {
            from: vec![named(index)],
            to: None,
            ..own.clone()
        };
        let transitions = Vec::from_iter(samples.enumerate().map(sample));
        let mut meanings = vec![Vec::new(); transitions.len()];
        let states = (0..=transitions.len()).map(named).collect();
        let diagram = Diagram { states, initial: vec![named(0)], transitions, ..Diagram::default() };
        let machine =
            elaborate(&Document { body: Body::Machine(diagram), ..self.outline.clone() }, &[]).ok()?.machine;
        for input in machine.inputs.values() {
            let bits = input.parameters.len();
            if bits > MOST_BITS || input.parameters.iter().any(|ty| *ty != Type::Bool) {
                return None;
            }
            let value =
                |number: u32| label(&input.name, (0..bits).rev().map(|bit| Some(number >> bit & 1 == 1)));
            self.inputs.extend((0..1 << bits).filter_map(value).map(|label| (label, 0..0)));
        }
        for transition in &machine.transitions {
            let input = transition.input.as_ref()?;
            let bit =
                |pattern: &Pattern| if let Pattern::Literal(bit) = pattern { bit.as_bool() } else { None };
            let input =
                self.inputs.get_index_of(&label(&input.message.name, input.arguments.iter().map(bit))?)?;
            let output = match &transition.outputs[..] {
                [] => SILENT,
                [Output::Message(message, bits)] => {
                    let bits = bits.iter().map(|bit| bit.as_ref().and_then(Term::as_bool));
                    self.outputs.insert_full(label(&message.name, bits)?, 0..0).0 as u32
                }
                _ => return None,
            };
            meanings[transition.source.index()].push([input as u32, output]);
        }
        Some(meanings)
    }
}

/// A message of a table, as a spec writes it.
fn written(label: &str, span: &Span) -> Text {
    let Some((message, bits)) = label.rsplit_once(BITS) else { return name(label, span) };
    let bits = joined(bits.chars().map(|bit| bit == '1'), ", ");
    Text::derived(format!("{}({bits})", name(message, span).value), span.clone())
}

/// The name of a message in a table, if all its bits are fixed.
fn label(name: &str, bits: impl Iterator<Item = Option<bool>>) -> Option<String> {
    let bits: String = bits.map(|bit| Some(if bit? { '1' } else { '0' })).collect::<Option<_>>()?;
    Some(if bits.is_empty() { name.to_owned() } else { format!("{name}{BITS}{bits}") })
}

impl Mealy for Flat {
    fn state_count(&self) -> usize {
        self.states.len()
    }

    fn state_name(&self, state: u32) -> Cow<'_, str> {
        self.states[state as usize].name()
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
        self.spans[row.place.start as usize].clone()
    }

    fn part(&self, states: &[u32], rows: &[&Row]) -> Document {
        let state = |state: &u32| self.states[*state as usize].clone();
        let transition = |row: &&Row| {
            let span = self.span_of(row);
            let on = written(self.input_name(row.input), &span);
            let emit = self.outputs.get_index(row.output as usize).map(|(label, _)| written(label, &span));
            transition(span, state(&row.from), on, emit, state(&row.to))
        };
        let diagram = Diagram {
            states: states.iter().map(state).collect(),
            initial: self.initial.iter().map(state).collect(),
            transitions: rows.iter().map(transition).collect(),
            ..Diagram::default()
        };
        Document { body: Body::Machine(diagram), ..self.outline.clone() }
    }
}

//! The configurations of one machine in one world and the moves between them, listed on demand.

use std::ops::Range;

use super::alphabet::{Alphabet, Direction, FastSet, Label, Word};
use super::effects::Effects;
use super::scope::Meter;
use super::source::Interpreted;
use super::store::Store;
use crate::interp::{Configuration, Mode, Stop};
use crate::model::{Machine, StateId, Transition};

/// A configuration, with its dead attributes normalised.
pub(super) type Id = u32;

/// The input of an internal move.
pub(super) const INTERNAL: Label = Label::MAX;
/// Where a move leads whose transition evaluates something undefined.
pub(super) const UNDEFINED: Id = Id::MAX;
/// Where a move leads whose transition is enabled and has no result.
pub(super) const INFEASIBLE: Id = Id::MAX - 1;

/// One result of one transition, on a set of inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Move {
    pub input: Label,
    pub word: Word,
    pub next: Id,
    pub transition: u32,
}

/// The moves of a configuration: the internal ones, then the others by message and label.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub mode: Mode,
    /// Whether each input is a single message.
    is_ground: bool,
    start: u32,
    first_external: u32,
    end: u32,
}

pub(super) struct Graph<'a> {
    pub machine: &'a Machine,
    pub source: &'a Interpreted<'a>,
    pub moves: Vec<Move>,
    pub has_undefined: bool,
    pub has_infeasible: bool,
    nodes: Vec<Option<Node>>,
    /// The transitions by source, and where those of each state start.
    leaving: Vec<u32>,
    first_leaving: Vec<u32>,
    pub store: Store<'a>,
    pub effects: Effects,
    /// For each input of the alphabet, whether the machine declares it.
    pub declares: Vec<bool>,
}

impl Move {
    /// Its input, if it has one, and its outputs.
    pub fn labels(&self, alphabet: &Alphabet) -> Vec<Label> {
        (self.input != INTERNAL).then_some(self.input).into_iter().chain(alphabet.labels(self.word)).collect()
    }

    pub fn is_fault(&self) -> bool {
        self.next >= INFEASIBLE
    }
}

impl Node {
    pub fn internal(&self) -> Range<usize> {
        self.start as usize..self.first_external as usize
    }

    pub fn external(&self) -> Range<usize> {
        self.first_external as usize..self.end as usize
    }
}

impl<'a> Graph<'a> {
    pub fn new(
        source: &'a Interpreted<'a>,
        alphabet: &mut Alphabet,
        meter: &'a Meter,
    ) -> Result<Graph<'a>, Stop> {
        let machine = source.interpreter.machine;
        let sources: Vec<u32> = machine.transitions.iter().map(|transition| transition.source.0).collect();
        let mut leaving: Vec<u32> = (0..sources.len() as u32).collect();
        leaving.sort_by_key(|&index| sources[index as usize]);
        let mut first_leaving = vec![0; machine.states.len() + 1];
        sources.iter().for_each(|&state| first_leaving[state as usize + 1] += 1);
        (1..first_leaving.len()).for_each(|state| first_leaving[state] += first_leaving[state - 1]);
        let declares = (0..alphabet.input_count())
            .map(|n| machine.inputs.contains_key(&alphabet.message(n).name))
            .collect();
        let store = Store::new(source, alphabet.world, meter);
        let (moves, nodes, effects, has_undefined, has_infeasible) = Default::default();
        let mut graph = Graph {
            machine,
            source,
            moves,
            has_undefined,
            has_infeasible,
            nodes,
            leaving,
            first_leaving,
            store,
            effects,
            declares,
        };
        graph.list_plain_states(alphabet)?;
        Ok(graph)
    }

    /// Lists a plain Mealy machine at once, since reading its transitions in their order is much quicker.
    fn list_plain_states(&mut self, alphabet: &mut Alphabet) -> Result<(), Stop> {
        let machine = self.machine;
        let is_plain = |transition: &Transition| {
            transition.post.as_bool() == Some(true) && transition.terms().all(|term| term.as_bool().is_some())
        };
        if machine.attributes.is_empty() && machine.context.functions.is_empty() {
            self.moves.reserve(machine.transitions.len());
            for state in machine.state_ids() {
                if !self.leaving[self.leaving_range(state)]
                    .iter()
                    .all(|&own| is_plain(&machine.transitions[own as usize]))
                {
                    break;
                }
                self.expand(state.0, alphabet)?;
            }
        }
        Ok(())
    }

    fn leaving_range(&self, state: StateId) -> Range<usize> {
        self.first_leaving[state.index()] as usize..self.first_leaving[state.index() + 1] as usize
    }

    pub fn starts(&mut self) -> Result<Vec<Id>, Stop> {
        let ids = self.source.starts()?.into_iter().map(|start| self.store.id(start));
        Ok(ids.collect::<Result<FastSet<Id>, Stop>>()?.into_iter().collect())
    }

    /// The moves of a configuration. A faulty transition counts as enabled.
    #[inline]
    pub fn node(&mut self, id: Id, alphabet: &mut Alphabet) -> Result<Node, Stop> {
        self.nodes.get(id as usize).copied().flatten().map_or_else(|| self.expand(id, alphabet), Ok)
    }

    /// Whether the machine is a follower that says nothing in this configuration.
    pub fn is_absent(&self, id: Id) -> bool {
        self.machine.following().is_some() && self.machine.is_absent(self.store.state(id))
    }

    /// Where a follower is once it has read an input that it has no move for.
    pub fn silenced(&mut self, id: Id) -> Result<Option<Id>, Stop> {
        self.machine.following().map(|own| self.store.changed(id, own.silent, std::iter::empty())).transpose()
    }

    /// Where it may be after a reaction at whose end `leader` rests `at` a configuration.
    pub fn following(&mut self, id: Id, leader: &Machine, at: &Configuration) -> Result<Vec<Id>, Stop> {
        let arrivals = self.source.interpreter.following(&self.store.configuration(id), leader, at)?;
        arrivals.into_iter().map(|arrival| self.store.id(arrival)).collect()
    }

    /// Whether a configuration whose moves are listed rests.
    pub fn is_known_to_rest(&self, id: Id) -> bool {
        matches!(self.nodes.get(id as usize), Some(Some(Node { mode: Mode::Rests, .. })))
    }

    fn expand(&mut self, id: Id, alphabet: &mut Alphabet) -> Result<Node, Stop> {
        let (machine, state) = (self.machine, self.store.state(id));
        let leaving = self.leaving_range(state);
        let start = self.moves.len();
        for position in leaving.clone() {
            if machine.transitions[self.leaving[position] as usize].input.is_none() {
                self.add_moves(id, self.leaving[position], INTERNAL, alphabet)?;
            }
        }
        let first_external = self.moves.len();
        let mode = match (first_external > start, machine.state(state).transient) {
            (true, _) => Mode::Runs,
            (false, true) => Mode::Unspecified,
            (false, false) => Mode::Rests,
        };
        for position in leaving.filter(|_| mode != Mode::Unspecified) {
            let index = self.leaving[position];
            let input = machine.transitions[index as usize].input.as_ref();
            let Some(message) = input.and_then(|input| alphabet.number(Direction::In, &input.message.name))
            else {
                continue;
            };
            for part in 0..alphabet.universe(message).len() {
                self.add_moves(id, index, alphabet.universe(message)[part], alphabet)?;
            }
        }
        if self.moves.len() >= 1 << 31 {
            return Err(Stop::Limit("there are too many moves to list".into()));
        }
        let external = &mut self.moves[first_external..];
        external.sort_by_key(|own| (alphabet.message_of(own.input), own.input));
        let is_ground = external.iter().all(|own| alphabet.is_ground(own.input));
        let [start, first_external, end] =
            [start, first_external, self.moves.len()].map(|index| index as u32);
        self.nodes.resize(self.store.len(), None);
        Ok(*self.nodes[id as usize].insert(Node { mode, is_ground, start, first_external, end }))
    }

    /// Moves of a node, among which are all that read something in the cube `input`.
    pub fn reading(&self, node: &Node, input: Label, alphabet: &Alphabet) -> Range<usize> {
        let external = &self.moves[node.external()];
        let is_exact = node.is_ground && alphabet.is_ground(input);
        let key = |label| (alphabet.message_of(label), if is_exact { label } else { 0 });
        let wanted = key(input);
        let first = node.external().start + external.partition_point(|own| key(own.input) < wanted);
        first
            ..first
                + self.moves[first..node.end as usize]
                    .iter()
                    .take_while(|own| key(own.input) == wanted)
                    .count()
    }

    /// The inputs that a resting node has no move for, declared or not.
    pub fn unhandled(&self, node: &Node, alphabet: &mut Alphabet) -> Result<Vec<Label>, Stop> {
        let mut unhandled = Vec::new();
        let mut moves = &self.moves[node.external()];
        for message in 0..alphabet.input_count() {
            let own;
            (own, moves) = moves
                .split_at(moves.iter().take_while(|own| alphabet.message_of(own.input) == message).count());
            for part in 0..alphabet.universe(message).len() {
                let whole = alphabet.universe(message)[part];
                if own.iter().all(|own| own.input != whole) {
                    let cells = alphabet.cut(whole, &own.iter().map(|own| own.input).collect::<Vec<_>>())?;
                    unhandled.extend(
                        cells.into_iter().filter(|(_, inside)| inside.is_empty()).map(|(cell, _)| cell),
                    );
                }
            }
        }
        Ok(unhandled)
    }
}

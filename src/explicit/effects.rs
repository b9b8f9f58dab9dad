//! The moves of one transition. They depend only on the attributes that it reads, so they are kept.

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, EMPTY_WORD, Label, Shape, Word};
use super::graph::{Graph, INFEASIBLE, INTERNAL, Id, Move, UNDEFINED};
use crate::interp::{Stop, Value};
use crate::model::{Machine, Output, Pattern, StateId, Term, Transition};

/// The most results that are kept for one machine.
const MOST_KEPT: usize = 1 << 20;

/// One result of a transition.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Effect {
    input: Label,
    word: Word,
    /// The next state and the numbers of the changed attributes' values, or else the fault.
    next: Result<(StateId, Box<[u32]>), Id>,
}

/// What is known of one transition.
struct Known {
    reads: Vec<usize>,
    changes: Vec<usize>,
    /// By the numbers of the values that it reads, followed by the set of inputs.
    effects: FxHashMap<Box<[u32]>, Vec<Effect>>,
}

#[derive(Default)]
pub(super) struct Effects {
    transitions: FxHashMap<u32, Box<Known>>,
    kept: usize,
    key: Vec<u32>,
}

impl Known {
    fn new(machine: &Machine, transition: &Transition) -> Known {
        let read: Vec<_> = transition.terms().flat_map(Term::free_vars).collect();
        let among = |vars: &[_]| {
            (0..machine.attributes.len()).filter(|&index| vars.contains(&machine.attributes[index])).collect()
        };
        Known { reads: among(&read), changes: among(&transition.changes), effects: FxHashMap::default() }
    }
}

impl Graph<'_> {
    /// Adds the moves of a transition on the inputs in `within`, which is `INTERNAL` or part of a universe.
    pub fn add_moves(
        &mut self,
        at: Id,
        transition: u32,
        within: Label,
        alphabet: &mut Alphabet,
    ) -> Result<(), Stop> {
        let own = &self.machine.transitions[transition as usize];
        if self.machine.attributes.is_empty() {
            if let Some((input, word)) = constant_labels(own, within, alphabet) {
                self.moves.push(Move { input, word, next: own.targets[0].0.0, transition });
                return Ok(());
            }
            let effects = self.list_effects(at, transition, within, &[], alphabet)?;
            return self.apply(at, transition, &effects, &[]);
        }
        let mut memory = std::mem::take(&mut self.effects);
        let known =
            memory.transitions.entry(transition).or_insert_with(|| Box::new(Known::new(self.machine, own)));
        let numbers = self.store.numbers(at);
        memory.key.clear();
        memory.key.extend(known.reads.iter().map(|&attribute| numbers[attribute]).chain([within]));
        let added = match known.effects.get(memory.key.as_slice()) {
            Some(effects) => self.apply(at, transition, effects, &known.changes),
            None => self.list_effects(at, transition, within, &known.changes, alphabet).and_then(|effects| {
                self.apply(at, transition, &effects, &known.changes)?;
                if memory.kept < MOST_KEPT && known.reads.len() < self.machine.attributes.len() {
                    memory.kept += 1 + effects.len();
                    known.effects.insert(memory.key.as_slice().into(), effects);
                }
                Ok(())
            }),
        };
        self.effects = memory;
        added
    }

    fn list_effects(
        &mut self,
        at: Id,
        transition: u32,
        within: Label,
        changes: &[usize],
        alphabet: &mut Alphabet,
    ) -> Result<Vec<Effect>, Stop> {
        let (message, given) = match (within != INTERNAL).then(|| alphabet.shape(within)) {
            Some(Shape::Cube(message, slots)) => {
                (Some(*message), slots.iter().map(|slot| slot.value().cloned()).collect())
            }
            _ => (None, Vec::new()),
        };
        let mut effects = Vec::new();
        for reading in self.source.readings(&self.store.configuration(at), transition as usize, &given)? {
            let input = message.map_or(INTERNAL, |message| alphabet.cube(message, reading.arguments));
            let fault =
                reading.outcomes.as_ref().map_or(Some(UNDEFINED), |all| all.is_empty().then_some(INFEASIBLE));
            effects.extend(fault.map(|fault| Effect { input, word: EMPTY_WORD, next: Err(fault) }));
            for outcome in reading.outcomes.unwrap_or_default() {
                let values = changes
                    .iter()
                    .map(|&attribute| self.store.number(outcome.next.values[attribute].clone()));
                let next = Ok((outcome.next.state, values.collect()));
                effects.push(Effect { input, word: alphabet.word(&outcome.outputs), next });
            }
        }
        effects.sort_unstable();
        effects.dedup();
        Ok(effects)
    }

    fn apply(&mut self, at: Id, transition: u32, effects: &[Effect], changes: &[usize]) -> Result<(), Stop> {
        let first = self.moves.len();
        for &Effect { input, word, ref next } in effects {
            let next = match next {
                Ok((state, values)) => {
                    self.store.changed(at, *state, changes.iter().copied().zip(values.iter().copied()))?
                }
                Err(fault) => *fault,
            };
            self.has_undefined |= next == UNDEFINED;
            self.has_infeasible |= next == INFEASIBLE;
            // Results that differ only in dead attributes come to the same move.
            let own = Move { input, word, next, transition };
            if self.moves[first..].last() != Some(&own) {
                self.moves.push(own);
            }
        }
        Ok(())
    }
}

/// The input and outputs of a transition that has nothing to evaluate, as in a Mealy machine.
fn constant_labels(transition: &Transition, within: Label, alphabet: &mut Alphabet) -> Option<(Label, Word)> {
    let [(_, condition)] = transition.targets.as_slice() else { return None };
    if [&transition.pre, &transition.post, condition].iter().any(|term| term.as_bool() != Some(true)) {
        return None;
    }
    let constant =
        |term: Option<&Term>| term.map_or(Some(None), |term| Some(Some(Value::Bool(term.as_bool()?))));
    let mut word = EMPTY_WORD;
    for output in transition.outputs.iter().rev() {
        let Output::Message(message, terms) = output else { return None };
        let arguments = terms.iter().map(|term| constant(term.as_ref())).collect::<Option<_>>()?;
        let label = alphabet.output(message, arguments);
        word = alphabet.prepend(label, word);
    }
    let Some(input) = &transition.input else { return Some((INTERNAL, word)) };
    if input.arguments.is_empty() {
        return Some((within, word));
    }
    let message = Some(alphabet.message_of(within)).filter(|&message| alphabet.is_whole(message, within))?;
    let literal =
        |pattern: &Pattern| constant(if let Pattern::Literal(term) = pattern { Some(term) } else { None });
    Some((alphabet.cube(message, input.arguments.iter().map(literal).collect::<Option<_>>()?), word))
}

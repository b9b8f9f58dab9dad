//! What the concrete machine does from one rest to the next, and how abstract configurations keep up.

use rustc_hash::FxHashSet;

use super::alphabet::Label;
use super::graph::{Id, Move};
use super::pair::Pair;
use super::path::Step;
use super::subsets::Set;
use crate::interp::{Mode, Stop};

/// One way for the concrete machine to get to its next rest.
#[derive(Clone)]
pub(super) struct Reaction {
    /// Where it starts.
    pub from: Id,
    /// None if it has no move for the input.
    pub steps: Vec<Step>,
    /// Where it rests. `None` if it is unspecified.
    pub end: Option<Id>,
    /// For each abstract configuration, where that can rest after the same events.
    pub after: Vec<Set>,
}

/// Inputs that neither machine tells apart here, and the reactions to them.
pub(super) struct Class {
    pub input: Label,
    pub reactions: Vec<Reaction>,
}

impl Pair<'_> {
    /// The reactions before the first input. The abstract machine's start is their one configuration.
    pub fn first_reactions(&mut self) -> Result<Vec<Reaction>, Stop> {
        let after = vec![self.abstract_.start(&mut self.alphabet)?];
        let starts = self.concrete.starts()?.into_iter();
        self.finish(
            starts
                .map(|from| Reaction { from, steps: Vec::new(), end: Some(from), after: after.clone() })
                .collect(),
        )
    }

    /// The reactions of a resting configuration, held against each of the resting `others`.
    pub fn classes(&mut self, from: Id, others: &[Id]) -> Result<Vec<Class>, Stop> {
        let node = self.concrete.node(from, &mut self.alphabet)?;
        let mut classes = Vec::new();
        let inputs = (0..self.alphabet.input_count()).filter(|&input| {
            self.abstract_.graph.declares[input as usize] || self.abstract_.graph.machine.promises.is_view
        });
        for whole in inputs.flat_map(|input| self.alphabet.universe(input)).copied().collect::<Vec<_>>() {
            let moves = self.concrete.moves[self.concrete.reading(&node, whole, &self.alphabet)].to_vec();
            let mut labels: Vec<Label> = moves.iter().map(|own| own.input).collect();
            for &other in others {
                let graph = &mut self.abstract_.graph;
                let node = graph.node(other, &mut self.alphabet)?;
                labels.extend(
                    graph.moves[graph.reading(&node, whole, &self.alphabet)].iter().map(|own| own.input),
                );
            }
            for (input, inside) in self.alphabet.cut(whole, &labels)? {
                let mut after = Vec::new();
                for &other in others {
                    after.push(only(self.abstract_.read(Set::single(other), input, &mut self.alphabet)?));
                }
                let read = Reaction { from, steps: Vec::new(), end: None, after };
                let enabled: Vec<Move> =
                    inside.iter().filter_map(|&index| moves.get(index).copied()).collect();
                let mut begun = if enabled.is_empty() { vec![read.clone()] } else { Vec::new() };
                for taken in enabled {
                    begun.extend(self.write(&read, Step { cells: vec![input], ..Step::of(taken) })?);
                }
                classes.push(Class { input, reactions: self.finish(begun)? });
            }
        }
        Ok(classes)
    }

    /// A reaction with one more step, in each way in which the abstract configurations see its outputs.
    fn write(&mut self, before: &Reaction, step: Step) -> Result<Vec<Reaction>, Stop> {
        let taken = step.taken;
        let mut ways = if taken.is_fault() { Vec::new() } else { vec![(step, before.after.clone())] };
        for label in self.alphabet.labels(taken.word) {
            let mut seen = FxHashSet::default();
            for (step, sets) in std::mem::take(&mut ways) {
                let points = sets.iter().flat_map(|&set| self.abstract_.points(set));
                let labels: Vec<Label> =
                    points.filter_map(|(_, word)| Some(self.alphabet.split_first(word)?.0)).collect();
                for (cell, _) in self.alphabet.cut(label, &labels)? {
                    let after =
                        sets.iter().map(|&set| self.abstract_.write(set, cell, &mut self.alphabet).map(only));
                    let after = after.collect::<Result<Vec<_>, _>>()?;
                    if seen.insert(after.clone()) {
                        ways.push((
                            Step { cells: [step.cells.as_slice(), &[cell]].concat(), ..step.clone() },
                            after,
                        ));
                    }
                }
            }
        }
        let longer = |(step, after)| Reaction {
            from: before.from,
            steps: [before.steps.as_slice(), &[step]].concat(),
            end: Some(taken.next),
            after,
        };
        Ok(ways.into_iter().map(longer).collect())
    }

    /// Runs reactions on until the concrete machine rests or is unspecified.
    fn finish(&mut self, mut pending: Vec<Reaction>) -> Result<Vec<Reaction>, Stop> {
        let mut seen = FxHashSet::default();
        let mut finished = Vec::new();
        pending.reverse();
        while let Some(mut reaction) = pending.pop() {
            if reaction.after.iter().all(|&set| set == Set::CHAOS)
                || !seen.insert((reaction.end, reaction.after.clone()))
            {
                continue;
            }
            let node = reaction.end.map(|at| self.concrete.node(at, &mut self.alphabet)).transpose()?;
            match node.filter(|node| node.mode != Mode::Unspecified) {
                Some(node) if node.mode == Mode::Runs => {
                    self.meter.position()?;
                    for index in node.internal() {
                        pending.extend(self.write(&reaction, Step::of(self.concrete.moves[index]))?);
                    }
                    continue;
                }
                Some(_) => reaction.after.iter_mut().for_each(|set| *set = self.abstract_.rest(*set)),
                None => {
                    reaction.end = None;
                    reaction
                        .after
                        .iter_mut()
                        .filter(|set| **set != Set::CHAOS)
                        .for_each(|set| *set = Set::EMPTY);
                }
            }
            finished.push(reaction);
        }
        Ok(finished)
    }
}

/// The set after a cell that needs no further cut.
fn only(cells: Vec<(Label, Set)>) -> Set {
    debug_assert_eq!(cells.len(), 1);
    cells.first().map_or(Set::EMPTY, |&(_, set)| set)
}

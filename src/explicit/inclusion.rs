//! Whether every run of one machine is a run of another, by the number of inputs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Id;
use super::pair::{Pair, Progress, Refused};
use super::path::Step;
use super::subsets::Set;
use crate::interp::{Act, Mode, Run, Stop};

/// A new set is held against no more than this many earlier ones. Missing one costs time alone.
const MOST_COMPARED: usize = 256;
const NONE: u32 = u32::MAX;

/// A concrete configuration, with everywhere that the abstract machine can be after the same run.
#[derive(Clone, Copy)]
struct Position {
    at: Id,
    set: Set,
    before: u32,
    /// The index of the move from `before`, if it took one.
    taken: u32,
}

pub(super) struct Inclusion<'p, 'a> {
    pub pair: &'p mut Pair<'a>,
    positions: Vec<Position>,
    /// How many positions are done with.
    done: usize,
    known: FxHashSet<(Id, Set)>,
    /// For a concrete configuration, the sets of several points that it was seen with.
    larger: FxHashMap<Id, Vec<Set>>,
    progress: Progress,
    /// The number of inputs that lead to the present layer.
    pub inputs: usize,
    /// Only a run with fewer inputs than this is wanted. Once one is found, it is the number in that.
    pub bound: usize,
    found: Option<(u32, Refused)>,
    /// Whether the abstract machine rests in just one configuration wherever the concrete one rests.
    pub is_determined: bool,
}

impl<'p, 'a> Inclusion<'p, 'a> {
    pub fn new(pair: &'p mut Pair<'a>, bound: usize) -> Result<Inclusion<'p, 'a>, Stop> {
        let (starts, set) = pair.starts()?;
        let (positions, done, known, larger, progress, inputs, found) = Default::default();
        let mut inclusion = Inclusion {
            pair,
            positions,
            done,
            known,
            larger,
            progress,
            inputs,
            bound,
            found,
            is_determined: true,
        };
        starts
            .into_iter()
            .try_for_each(|at| inclusion.add(Position { at, set, before: NONE, taken: NONE }))?;
        Ok(inclusion)
    }

    /// Whether a longer run could still be wanted.
    pub fn goes_on(&self) -> bool {
        self.done < self.positions.len() && self.inputs < self.bound
    }

    /// Searches the runs with one more input.
    pub fn deepen(&mut self) -> Result<(), Stop> {
        let mut reading = Vec::new();
        while self.goes_on() {
            let position = self.done as u32;
            reading.extend(self.without_input(position)?.then_some(position));
            self.done += 1;
        }
        for position in reading {
            if self.inputs + 1 < self.bound {
                let Position { at, set, .. } = self.positions[position as usize];
                self.pair.with_input(at, set, &mut self.progress)?;
                self.note_progress(position)?;
            }
        }
        self.inputs += 1;
        Ok(())
    }

    /// Once the search is over, a run with the fewest inputs that the abstract machine does not allow.
    pub fn counterexample(&mut self) -> Result<Option<Run>, Stop> {
        self.found.take().map(|(position, refused)| self.run(position, refused)).transpose()
    }

    /// The pairs in which the abstract machine rests in just one configuration.
    pub fn resting_pairs(&self) -> Vec<(Id, Id)> {
        let resting =
            self.positions.iter().filter(|position| self.pair.concrete.is_known_to_rest(position.at));
        resting.filter_map(|position| Some((position.at, position.set.as_single()?))).collect()
    }

    /// Adds a position, unless an earlier one leaves the abstract machine no more ways to go on.
    fn add(&mut self, position: Position) -> Result<(), Stop> {
        let Position { at, set, .. } = position;
        if !self.known.insert((at, set)) || self.pair.by_novelty && !self.pair.concrete.store.is_novel(at) {
            return Ok(());
        }
        if set.as_single().is_none() {
            let subsets = &self.pair.abstract_;
            let earlier = self.larger.entry(at).or_default();
            if subsets.points(set).any(|(id, word)| word == 0 && self.known.contains(&(at, Set::single(id))))
                || earlier.iter().take(MOST_COMPARED).any(|&small| subsets.is_within(small, set))
            {
                return Ok(());
            }
            earlier.push(set);
        }
        self.positions.push(position);
        self.pair.meter.position()
    }

    fn refuse(&mut self, inputs: usize, position: u32, refused: Refused) {
        // An input within a transition is the harder to read, so any other run as short replaces it.
        let is_awkward = |refused: &Refused| matches!(refused, Refused::Input(Some(_), ..));
        let replaces = self.found.as_ref().is_some_and(|(_, own)| is_awkward(own) && !is_awkward(&refused));
        if inputs < self.bound || inputs == self.bound && replaces {
            self.bound = inputs;
            self.found = Some((position, refused));
        }
    }

    fn note_progress(&mut self, before: u32) -> Result<(), Stop> {
        let mut progress = std::mem::take(&mut self.progress);
        progress
            .refused
            .drain(..)
            .for_each(|(inputs, refused)| self.refuse(self.inputs + inputs, before, refused));
        progress
            .followed
            .drain(..)
            .try_for_each(|(taken, at, set)| self.add(Position { at, set, before, taken }))?;
        self.progress = progress;
        Ok(())
    }

    /// Follows what the concrete machine does by itself. Gives whether inputs must be tried here.
    fn without_input(&mut self, position: u32) -> Result<bool, Stop> {
        let Position { at, set, .. } = self.positions[position as usize];
        match self.pair.concrete.node(at, &mut self.pair.alphabet)?.mode {
            Mode::Unspecified if self.pair.abstract_.is_free(set) => {}
            Mode::Unspecified => self.refuse(self.inputs, position, Refused::Unspecified),
            Mode::Runs => {
                self.pair.without_input(at, set, &mut self.progress)?;
                self.note_progress(position)?;
                return Ok(true);
            }
            // A run that leaves the rest out leaves the abstract machine more ways to go on.
            Mode::Rests => match self.pair.rest(at, set)? {
                Set::EMPTY => self.refuse(self.inputs, position, Refused::Rest),
                rested if rested != set => {
                    self.add(Position { at, set: rested, before: position, taken: NONE })?
                }
                _ => {
                    self.is_determined &= set.as_single().is_some();
                    return Ok(true);
                }
            },
        }
        Ok(false)
    }

    fn run(&mut self, last: u32, refused: Refused) -> Result<Run, Stop> {
        let mut steps = Vec::new();
        let mut position = self.positions[last as usize];
        while let Some(&before) = self.positions.get(position.before as usize) {
            if let Some(&taken) = self.pair.concrete.moves.get(position.taken as usize) {
                let mut trails = self.pair.trails(before.set, taken, &mut Vec::new())?.into_iter();
                let cells = trails.find(|(_, set)| *set == position.set).map(|(cells, _)| cells);
                steps.push(Step { cells: cells.unwrap_or_default(), ..Step::of(taken) });
            }
            position = before;
        }
        steps.reverse();
        let Pair { concrete, alphabet, .. } = &mut *self.pair;
        let mut run = concrete.run(position.at, &steps, alphabet)?;
        concrete.rest(&mut run, alphabet)?;
        match refused {
            Refused::Rest => {}
            Refused::Unspecified => run.acts.push(Act::Unspecified),
            Refused::Step(step) => concrete.extend(&mut run, &step, alphabet)?,
            Refused::Input(within, cell, is_read) => {
                let input = alphabet.example(cell)?;
                let mut act = Act::Unhandled(input.clone());
                if let Some(step) = within {
                    concrete.extend(&mut run, &step, alphabet)?;
                    if let Some(Act::Fire(firing)) = run.acts.pop() {
                        let written = step.cells.len() - usize::from(firing.input.is_some());
                        act = Act::Interrupted { firing, written, input };
                    }
                }
                run.acts.push(act);
                run.acts.extend(is_read.then_some(Act::Unspecified));
            }
        }
        Ok(run)
    }
}

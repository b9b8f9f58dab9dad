//! A concrete machine that moves, and an abstract one that follows it.

use rustc_hash::FxHashSet;

use super::alphabet::{Alphabet, Label};
use super::graph::{Graph, INTERNAL, Id, Move};
use super::path::Step;
use super::scope::{Meter, Scope};
use super::source::Interpreted;
use super::subsets::{Set, Subsets};
use crate::interp::{Mode, Stop, World};

/// A concrete machine and an abstract one, in one world.
pub(super) struct Pair<'a> {
    pub alphabet: Alphabet<'a>,
    pub concrete: Graph<'a>,
    pub abstract_: Subsets<'a>,
    pub meter: &'a Meter<'a>,
    pub by_novelty: bool,
    /// Whether the concrete machine has gone on where the abstract one is unspecified.
    pub has_freed: bool,
    /// All that the environment sends of the inputs that only the abstract machine declares.
    foreign: Vec<Label>,
}

/// What the concrete machine does, and the abstract one does not allow.
pub(super) enum Refused {
    Rest,
    Unspecified,
    /// The move, as far as its cells go.
    Step(Step),
    /// An input that leaves it unspecified, within a move if there is one. With `true`, the
    /// abstract machine can at least read it.
    Input(Option<Step>, Label, bool),
}

/// What comes of some moves of the concrete machine.
#[derive(Default)]
pub(super) struct Progress {
    /// The index of a move, its target, and where the abstract machine can then be, if it is specified.
    pub followed: Vec<(u32, Id, Set)>,
    /// Each with the number of inputs that it takes.
    pub refused: Vec<(usize, Refused)>,
}

/// The cells of a move's first labels, and the set to which they lead.
pub(super) type Trail = (Vec<Label>, Set);

impl<'a> Pair<'a> {
    pub fn new(
        concrete: &'a Interpreted<'a>,
        abstract_: &'a Interpreted<'a>,
        scope: &Scope,
        world: &'a World,
        meter: &'a Meter,
    ) -> Result<Pair<'a>, Stop> {
        let mut alphabet =
            Alphabet::new(&[concrete.interpreter.machine, abstract_.interpreter.machine], scope, world);
        let concrete = Graph::new(concrete, &mut alphabet, meter)?;
        let abstract_ = Subsets::new(Graph::new(abstract_, &mut alphabet, meter)?);
        let undeclared = (0..alphabet.input_count()).filter(|&input| !concrete.declares[input as usize]);
        let foreign = undeclared.flat_map(|input| alphabet.universe(input)).copied().collect();
        Ok(Pair {
            alphabet,
            concrete,
            abstract_,
            meter,
            by_novelty: scope.by_novelty,
            has_freed: false,
            foreign,
        })
    }

    /// Where the concrete machine can start, and everywhere that the abstract one can.
    pub fn starts(&mut self) -> Result<(Vec<Id>, Set), Stop> {
        match self.abstract_.start(&mut self.alphabet)? {
            Set::EMPTY => Err(Stop::Limit("the abstract machine has no initial configuration".into())),
            Set::CHAOS => {
                self.has_freed = true;
                Ok((Vec::new(), Set::CHAOS))
            }
            set => Ok((self.concrete.starts()?, set)),
        }
    }

    /// Where the abstract machine can rest when the concrete one rests `at` a configuration.
    pub fn rest(&mut self, at: Id, set: Set) -> Result<Set, Stop> {
        let resting = self.abstract_.rest(set);
        self.abstract_.following(resting, &self.concrete, at, &mut self.alphabet)
    }

    /// Adds what comes of the internal moves of a configuration.
    pub fn without_input(&mut self, at: Id, set: Set, progress: &mut Progress) -> Result<(), Stop> {
        let node = self.concrete.node(at, &mut self.alphabet)?;
        node.internal().try_for_each(|index| self.take(set, index, progress))
    }

    /// Adds what comes of each input that a configuration can read.
    pub fn with_input(&mut self, at: Id, set: Set, progress: &mut Progress) -> Result<(), Stop> {
        let node = self.concrete.node(at, &mut self.alphabet)?;
        node.external().try_for_each(|index| self.take(set, index, progress))?;
        let unhandled = match node.mode {
            Mode::Rests => self.concrete.unhandled(&node, &mut self.alphabet)?,
            _ => self.foreign.clone(),
        };
        let specified = self.specified(set, &unhandled)?;
        progress.refused.extend(specified.map(|(cell, is_read)| (1, Refused::Input(None, cell, is_read))));
        Ok(())
    }

    /// A part of `inputs` on which the abstract machine cannot be unspecified, and whether it can read it.
    fn specified(&mut self, set: Set, inputs: &[Label]) -> Result<Option<(Label, bool)>, Stop> {
        for &input in inputs {
            let cells = self.abstract_.read(set, input, &mut self.alphabet)?;
            if let Some(&(cell, after)) = cells.iter().find(|(_, after)| !self.abstract_.is_free(*after)) {
                return Ok(Some((cell, after != Set::EMPTY)));
            }
        }
        Ok(None)
    }

    fn take(&mut self, set: Set, index: usize, progress: &mut Progress) -> Result<(), Stop> {
        let taken = self.concrete.moves[index];
        if taken.is_fault() {
            return Ok(());
        }
        let followed = |set| (index as u32, taken.next, set);
        if taken.input != INTERNAL
            && self.foreign.is_empty()
            && let Some(set) = self.abstract_.mirror(set, &taken, &mut self.alphabet)?
        {
            self.has_freed |= set == Set::CHAOS;
            progress.followed.extend((set != Set::CHAOS).then(|| followed(set)));
        } else {
            let trails = self.trails(set, taken, &mut progress.refused)?;
            progress.followed.extend(trails.into_iter().map(|(_, set)| followed(set)));
        }
        Ok(())
    }

    /// The ways in which the abstract machine follows a whole move. Notes where it cannot.
    pub fn trails(
        &mut self,
        set: Set,
        taken: Move,
        refused: &mut Vec<(usize, Refused)>,
    ) -> Result<Vec<Trail>, Stop> {
        let inputs = usize::from(taken.input != INTERNAL);
        let mut trails = vec![(Vec::new(), set)];
        for (index, label) in taken.labels(&self.alphabet).into_iter().enumerate() {
            let mut seen = FxHashSet::from_iter([Set::CHAOS]);
            for (cells, set) in std::mem::take(&mut trails) {
                if index > 0
                    && let Some((cell, is_read)) = self.specified(set, &self.foreign.clone())?
                {
                    let step = Step { cells: cells.clone(), ..Step::of(taken) };
                    refused.push((inputs + 1, Refused::Input(Some(step), cell, is_read)));
                }
                let parts = match index < inputs {
                    true => self.abstract_.read(set, label, &mut self.alphabet)?,
                    false => self.abstract_.write(set, label, &mut self.alphabet)?,
                };
                self.has_freed |= parts.iter().any(|(_, after)| *after == Set::CHAOS);
                for (cell, after) in parts.into_iter().filter(|(_, after)| seen.insert(*after)) {
                    let cells = [cells.as_slice(), &[cell]].concat();
                    match after {
                        Set::EMPTY => {
                            refused.push((inputs, Refused::Step(Step { cells, ..Step::of(taken) })))
                        }
                        _ => trails.push((cells, after)),
                    }
                }
            }
        }
        Ok(trails)
    }
}

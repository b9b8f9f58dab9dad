//! Everywhere that a machine can be after the same events.

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, EMPTY_WORD, FastSet, Label, Word};
use super::graph::{Graph, Id, Move};
use crate::interp::{Mode, Stop};

/// A configuration, and what the machine still writes before it is there.
pub(super) type Point = (Id, Word);

/// Points, with all those to which silent steps lead. The set of one configuration has its id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Set(u32);

const SEVERAL: u32 = 1 << 31;

impl Set {
    /// The machine can be unspecified, so it allows everything.
    pub const CHAOS: Set = Set(u32::MAX);
    /// The machine cannot make the events.
    pub const EMPTY: Set = Set(u32::MAX - 1);

    /// The set of one configuration that rests.
    pub fn single(id: Id) -> Set {
        Set(id)
    }

    pub fn as_single(self) -> Option<Id> {
        (self.0 < SEVERAL).then_some(self.0)
    }
}

/// The subset construction on one graph.
pub(super) struct Subsets<'a> {
    pub graph: Graph<'a>,
    several: FastSet<Box<[Point]>>,
    /// For a configuration that does not rest, where it leads.
    closures: FxHashMap<Id, Set>,
}

impl<'a> Subsets<'a> {
    pub fn new(graph: Graph<'a>) -> Subsets<'a> {
        Subsets { graph, several: FastSet::default(), closures: FxHashMap::default() }
    }

    /// The points of a set, in order.
    pub fn points(&self, set: Set) -> impl Iterator<Item = Point> + Clone {
        let several = set.0.checked_sub(SEVERAL).and_then(|index| self.several.get_index(index as usize));
        let single = set.as_single().map(|id| (id, EMPTY_WORD));
        single.into_iter().chain(several.map_or(&[][..], |points| points).iter().copied())
    }

    pub fn is_within(&self, small: Set, large: Set) -> bool {
        let mut others = self.points(large);
        self.points(small).all(|point| others.find(|other| *other >= point) == Some(point))
    }

    pub fn start(&mut self, alphabet: &mut Alphabet) -> Result<Set, Stop> {
        let starts = self.graph.starts()?.into_iter().map(|id| (id, EMPTY_WORD)).collect();
        self.close(starts, alphabet)
    }

    /// The set of one configuration and those that follow it silently.
    pub fn around(&mut self, id: Id, alphabet: &mut Alphabet) -> Result<Set, Stop> {
        if self.graph.node(id, alphabet)?.mode == Mode::Rests {
            return Ok(Set::single(id));
        }
        if let Some(&known) = self.closures.get(&id) {
            return Ok(known);
        }
        let mut seen = FastSet::from_iter([(id, EMPTY_WORD)]);
        let mut kept = Vec::new();
        let mut next = 0;
        let set = loop {
            let Some(&(at, word)) = seen.get_index(next) else {
                // A machine that is stuck, or silent for ever, has still made the events so far.
                break self.intern(if kept.is_empty() { vec![(id, EMPTY_WORD)] } else { kept });
            };
            next += 1;
            if word != EMPTY_WORD {
                kept.push((at, word));
                continue;
            }
            let node = self.graph.node(at, alphabet)?;
            if node.mode == Mode::Unspecified {
                break Set::CHAOS;
            } else if node.mode == Mode::Rests || !node.external().is_empty() {
                kept.push((at, word));
            }
            let moves = self.graph.moves[node.internal()].iter().filter(|own| !own.is_fault());
            seen.extend(moves.map(|own| (own.next, own.word)));
        };
        self.closures.insert(id, set);
        Ok(set)
    }

    fn close(&mut self, points: Vec<Point>, alphabet: &mut Alphabet) -> Result<Set, Stop> {
        let mut closed = Vec::with_capacity(points.len());
        for (id, word) in points {
            if word != EMPTY_WORD {
                closed.push((id, word));
                continue;
            }
            match self.around(id, alphabet)? {
                Set::CHAOS => return Ok(Set::CHAOS),
                set => closed.extend(self.points(set)),
            }
        }
        Ok(self.intern(closed))
    }

    fn intern(&mut self, mut points: Vec<Point>) -> Set {
        points.sort_unstable();
        points.dedup();
        match points[..] {
            [] => Set::EMPTY,
            [(id, EMPTY_WORD)] if self.graph.is_known_to_rest(id) => Set::single(id),
            _ => Set(SEVERAL + self.several.insert_full(points.into()).0 as u32),
        }
    }

    /// The configurations of a set that rest.
    pub fn rest(&mut self, set: Set) -> Set {
        if set == Set::CHAOS || set.as_single().is_some() {
            return set;
        }
        let resting =
            self.points(set).filter(|&(id, word)| word == EMPTY_WORD && self.graph.is_known_to_rest(id));
        self.intern(resting.collect())
    }

    /// The cells of the cube `input`, each with where the machine can be once it has read it.
    pub fn read(
        &mut self,
        set: Set,
        input: Label,
        alphabet: &mut Alphabet,
    ) -> Result<Vec<(Label, Set)>, Stop> {
        let (machine, message) = (self.graph.machine, alphabet.message_of(input));
        if set == Set::CHAOS || machine.overlooks_input(&alphabet.message(message).name) {
            return Ok(vec![(input, set)]);
        } else if set != Set::EMPTY && !self.graph.declares[message as usize] && machine.following().is_none()
        {
            return Ok(vec![(input, Set::CHAOS)]);
        }
        // Each move, with its configuration if that rests.
        let (mut moves, mut resting) = (Vec::<(Option<Id>, Move)>::new(), Vec::new());
        for (id, _) in self.points(set).filter(|&(_, word)| word == EMPTY_WORD).collect::<Vec<_>>() {
            let node = self.graph.node(id, alphabet)?;
            let rests = (node.mode == Mode::Rests).then_some(id);
            resting.extend(rests);
            moves.extend(
                self.graph.moves[self.graph.reading(&node, input, alphabet)].iter().map(|&own| (rests, own)),
            );
        }
        let labels: Vec<Label> = moves.iter().map(|(_, own)| own.input).collect();
        let mut after = Vec::new();
        for (cell, inside) in alphabet.cut(input, &labels)? {
            let mut handling: Vec<Id> = inside.iter().filter_map(|&index| moves[index].0).collect();
            handling.dedup();
            let taken = inside.iter().map(|&index| moves[index].1).filter(|own| !own.is_fault());
            let mut points = Vec::from_iter(taken.map(|own| (own.next, own.word)));
            for &id in resting.iter().filter(|id| machine.following().is_some() && !handling.contains(id)) {
                points.extend(self.graph.silenced(id)?.map(|id| (id, EMPTY_WORD)));
            }
            let is_free = handling.len() < resting.len() && machine.following().is_none();
            after.push((cell, if is_free { Set::CHAOS } else { self.close(points, alphabet)? }));
        }
        Ok(after)
    }

    /// Whether the machine may be unspecified, or say nothing as a follower.
    pub fn is_free(&self, set: Set) -> bool {
        set == Set::CHAOS || self.points(set).any(|(id, _)| self.graph.is_absent(id))
    }

    /// The resting `set`, after a reaction at whose end `leader` rests `at` a configuration.
    pub fn following(
        &mut self,
        set: Set,
        leader: &Graph,
        at: Id,
        alphabet: &mut Alphabet,
    ) -> Result<Set, Stop> {
        if self.graph.machine.following().is_none() || !self.is_free(set) {
            return Ok(set);
        }
        let (mut points, at) = (Vec::new(), leader.store.configuration(at));
        for (id, _) in self.points(set).collect::<Vec<_>>() {
            points.extend(
                self.graph.following(id, leader.machine, &at)?.into_iter().map(|id| (id, EMPTY_WORD)),
            );
        }
        self.close(points, alphabet)
    }

    /// The cells of `output`, each with where the machine can be once it has written it.
    pub fn write(
        &mut self,
        set: Set,
        output: Label,
        alphabet: &mut Alphabet,
    ) -> Result<Vec<(Label, Set)>, Stop> {
        if set == Set::CHAOS {
            return Ok(vec![(output, Set::CHAOS)]);
        }
        let writing = self
            .points(set)
            .filter_map(|(id, word)| alphabet.split_first(word).map(|(first, rest)| (first, (id, rest))));
        let (labels, points): (Vec<Label>, Vec<Point>) = writing.unzip();
        let mut after = Vec::new();
        for (cell, inside) in alphabet.cut(output, &labels)? {
            let name = &alphabet.message(alphabet.message_of(cell)).name;
            let overlooks =
                |(id, _): &Point| self.graph.machine.overlooks_output(self.graph.store.state(*id), name);
            let written = inside.into_iter().map(|index| points[index]);
            after.push((
                cell,
                self.close(written.chain(self.points(set).filter(overlooks)).collect(), alphabet)?,
            ));
        }
        Ok(after)
    }

    /// Where a machine that rests in one configuration can be after another machine's external move,
    /// if it can follow and no label needs a cut. This is the common case.
    pub fn mirror(&mut self, set: Set, other: &Move, alphabet: &mut Alphabet) -> Result<Option<Set>, Stop> {
        let Some(id) = set.as_single().filter(|_| !self.graph.machine.promises.is_view) else {
            return Ok(None);
        };
        let node = self.graph.node(id, alphabet)?;
        let first = |word| {
            alphabet.split_first(word).map(|(label, _)| label).filter(|&label| alphabet.is_ground(label))
        };
        let (mut only, mut others) = (None, Vec::new());
        for own in &self.graph.moves[self.graph.reading(&node, other.input, alphabet)] {
            if own.input != other.input && !alphabet.overlap(other.input, own.input) {
                continue;
            } else if own.input == other.input && own.word == other.word && !own.is_fault() {
                others.extend(only.replace(own.next).map(|earlier| (earlier, EMPTY_WORD)));
            } else if first(own.word).zip(first(other.word)).is_none_or(|(a, b)| a == b) {
                return Ok(None);
            }
        }
        let Some(last) = only else { return Ok(None) };
        if others.is_empty() {
            return self.around(last, alphabet).map(Some);
        }
        others.push((last, EMPTY_WORD));
        self.close(others, alphabet).map(Some)
    }
}

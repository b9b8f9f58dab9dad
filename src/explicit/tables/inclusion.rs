//! Whether every run of one table is a run of another, by the number of inputs.

use std::hint::black_box;

use rustc_hash::{FxHashMap, FxHashSet};

use super::moves::Move;
use super::pair::Pair;
use super::{Ending, Trail};
use crate::explicit::alphabet::FastSet;
use crate::explicit::scope::Meter;
use crate::interp::Stop;
use crate::syntax::mealy::SILENT;

/// A new set is held against no more than this many earlier ones. Missing one costs time alone.
const MOST_COMPARED: usize = 256;
/// A set below this is one abstract state. From here on, it is an index into the larger sets.
const SEVERAL: u32 = 1 << 31;
const NONE: u32 = u32::MAX;
/// So many positions are fetched into the cache together.
const READ_AHEAD: usize = 32;

/// A concrete state, with every state in which the abstract machine can rest after the same run.
#[derive(Clone, Copy)]
struct Position {
    at: u32,
    set: u32,
    before: u32,
    /// Which of the moves of the state before leads here.
    taken: u32,
}

/// A position, perhaps one of its moves, and what is not allowed then.
type Refusal = (u32, Option<Move>, Ending);

pub(super) struct Inclusion<'a> {
    pair: &'a Pair<'a>,
    meter: &'a Meter<'a>,
    positions: Vec<Position>,
    /// How many positions are done with.
    done: usize,
    /// For each concrete state, the first abstract state that it was seen with alone. Most have no other.
    partners: Vec<u32>,
    /// Each concrete state with each other set that it was seen with.
    further_partners: FxHashSet<(u32, u32)>,
    sets: FastSet<Box<[u32]>>,
    /// For a concrete state, the larger sets that it was seen with.
    larger: FxHashMap<u32, Vec<u32>>,
    /// Whether each position has one abstract state. They are then a simulation.
    pub is_determined: bool,
}

impl<'a> Inclusion<'a> {
    pub fn new(pair: &'a Pair, meter: &'a Meter) -> Result<Inclusion<'a>, Stop> {
        let (positions, done, further_partners, sets, larger) = Default::default();
        let partners = vec![NONE; pair.concrete.table.state_count()];
        let mut inclusion = Inclusion {
            pair,
            meter,
            positions,
            done,
            partners,
            further_partners,
            sets,
            larger,
            is_determined: true,
        };
        let mut states = pair.abstract_.table.initial().to_vec();
        states.sort_unstable();
        pair.concrete.table.initial().iter().try_for_each(|&at| inclusion.add(at, &states, NONE, NONE))?;
        Ok(inclusion)
    }

    /// Whether there are longer runs to search.
    pub fn goes_on(&self) -> bool {
        self.done < self.positions.len()
    }

    /// The number of positions.
    pub fn size(&self) -> usize {
        self.positions.len()
    }

    /// Searches the runs with one more input. A run that it gives has the fewest inputs.
    pub fn deepen(&mut self) -> Result<Option<Trail>, Stop> {
        let (pair, layer) = (self.pair, self.done as u32..self.positions.len() as u32);
        self.done = self.positions.len();
        // A rest that is not allowed reads less well than an output, and an interruption takes one more input.
        let (mut early_rest, mut interruption) = (None, None);
        let (mut states, mut after) = (Vec::new(), Vec::new());
        for position in layer {
            if (position as usize).is_multiple_of(READ_AHEAD) {
                self.read_ahead(position as usize);
            }
            let Position { at, set, .. } = self.positions[position as usize];
            states.clear();
            states.extend_from_slice(self.members(&set));
            for (index, &taken) in (0..).zip(pair.concrete.of(at)) {
                if !pair.follow(&states, taken, &mut after) {
                    continue;
                }
                let refusal = |ending| (position, Some(taken), ending);
                match (after.is_empty(), taken.output) {
                    (true, SILENT) => early_rest = early_rest.or(Some(refusal(Ending::Reaction))),
                    (true, _) => return Ok(Some(self.trail(refusal(Ending::Reaction)))),
                    (false, _) => self.add(taken.to, &after, position, index)?,
                }
                if interruption.is_none() {
                    interruption = pair.interruption(&states, taken).map(Ending::Interrupted).map(refusal);
                }
            }
            if let Some(input) = pair.unhandled(at, &states) {
                return Ok(Some(self.trail((position, None, Ending::Unhandled(input)))));
            }
            if position.is_multiple_of(256) {
                self.meter.check_time()?;
            }
        }
        Ok(early_rest.or(interruption).map(|refusal| self.trail(refusal)))
    }

    /// Touches what the next positions will read. The cache misses then overlap, where each would be waited for.
    fn read_ahead(&self, from: usize) {
        let next = &self.positions[from..self.positions.len().min(from + READ_AHEAD)];
        let ends = |moves: &[Move]| {
            [0, moves.len() / 2, moves.len().saturating_sub(1)]
                .map(|at| moves.get(at).map_or(0, |own| own.to))
        };
        let own = next.iter().map(|position| self.pair.concrete.of(position.at));
        let others = next
            .iter()
            .filter(|position| position.set < SEVERAL)
            .map(|position| self.pair.abstract_.of(position.set));
        black_box(own.clone().chain(others).flat_map(ends).fold(0, u32::wrapping_add));
        black_box(own.flatten().map(|taken| self.partners[taken.to as usize]).fold(0, u32::wrapping_add));
    }

    fn members<'s>(&'s self, set: &'s u32) -> &'s [u32] {
        set.checked_sub(SEVERAL).map_or(std::slice::from_ref(set), |index| &self.sets[index as usize])
    }

    /// Adds a position, unless an earlier one leaves the abstract machine no more ways to go on.
    #[inline(always)]
    fn add(&mut self, at: u32, states: &[u32], before: u32, taken: u32) -> Result<(), Stop> {
        let partner = &mut self.partners[at as usize];
        let set = match *states {
            [state] if *partner == state => None,
            [state] if *partner == NONE => {
                *partner = state;
                Some(state)
            }
            [state] => self.further_partners.insert((at, state)).then_some(state),
            _ => self.add_set(at, states)?,
        };
        let Some(set) = set else { return Ok(()) };
        self.positions.push(Position { at, set, before, taken });
        self.meter.position()
    }

    #[inline(never)]
    fn add_set(&mut self, at: u32, states: &[u32]) -> Result<Option<u32>, Stop> {
        let is_partner = |&state: &u32| {
            self.partners[at as usize] == state || self.further_partners.contains(&(at, state))
        };
        if states.iter().any(is_partner) {
            return Ok(None);
        }
        let earlier = self.larger.entry(at).or_default();
        let is_within =
            |&small: &u32| self.sets[small as usize].iter().all(|own| states.binary_search(own).is_ok());
        if earlier.iter().take(MOST_COMPARED).any(is_within) {
            return Ok(None);
        }
        let (index, is_new) = self.sets.insert_full(states.into());
        if is_new {
            // Sets take memory by their size.
            states.iter().try_for_each(|_| self.meter.configuration())?;
        }
        if !self.further_partners.insert((at, SEVERAL + index as u32)) {
            return Ok(None);
        }
        earlier.push(index as u32);
        self.is_determined = false;
        Ok(Some(SEVERAL + index as u32))
    }

    #[cold]
    fn trail(&self, (last, taken, ending): Refusal) -> Trail {
        let mut position = self.positions[last as usize];
        let mut moves = Vec::from_iter(taken);
        let mut followers = self.members(&position.set).to_vec();
        while let Some(&before) = self.positions.get(position.before as usize) {
            moves.push(self.pair.concrete.of(before.at)[position.taken as usize]);
            followers.extend(self.members(&before.set));
            position = before;
        }
        moves.reverse();
        Trail { start: position.at, moves, ending, followers }
    }
}

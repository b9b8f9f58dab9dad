//! The winning moves of each world, in terms that all worlds share.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::explicit::alphabet::{FastSet, Shape, Slot};
use crate::explicit::game::{FREE, Game, Phase, START, Solution, WON};
use crate::explicit::graph::INTERNAL;
use crate::interp::{Configuration, Stop, World, Written};
use crate::model::Message;

/// A reaction is one transition, unless it has more ways or more outputs than these.
const MOST_WAYS: usize = 16;
const MOST_OUTPUTS: usize = 64;

/// The index of the state before the machines start.
pub(super) const START_STATE: usize = 0;

/// A state of the merge.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Joint {
    pub phase: Phase,
    /// For each machine, a configuration and what it still writes before that. `None` is unspecified.
    pub places: Vec<Option<(Configuration, Vec<Written>)>>,
    /// The output that the system has picked among views.
    pub picked: Option<Written>,
}

/// A transition of the merge, without its guard.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Row {
    pub source: usize,
    pub input: Option<(Arc<Message>, Vec<Slot>)>,
    pub outputs: Vec<Written>,
    pub target: usize,
}

/// States and transitions, each with the indices of the worlds in which it is reached.
#[derive(Default)]
pub(super) struct Table {
    pub worlds: Vec<World>,
    pub states: IndexMap<Joint, Vec<u32>, FxBuildHasher>,
    pub rows: IndexMap<Row, Vec<u32>, FxBuildHasher>,
}

fn note(worlds: &mut Vec<u32>, world: u32) {
    if worlds.last() != Some(&world) {
        worlds.push(world);
    }
}

impl Table {
    /// Adds the moves with which the system keeps winning a game.
    pub fn add(&mut self, game: &mut Game, solution: &Solution) -> Result<(), Stop> {
        let world = self.worlds.len() as u32;
        self.worlds.push(game.alphabet.world.clone());
        let mut attacks: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        game.attacks
            .iter()
            .zip(0..)
            .for_each(|(attack, index)| attacks.entry(attack.from).or_default().push(index));
        let mut winning = Winning { game, solution, attacks };
        let mut reached = FastSet::from_iter([START]);
        let mut states = vec![self.state(winning.game, START, world)];
        let mut next = 0;
        while let Some(&position) = reached.get_index(next) {
            winning.game.meter.check_time()?;
            for attack in winning.attacks.get(&position).cloned().unwrap_or_default() {
                let (label, alphabet) = (winning.game.attacks[attack as usize].input, &winning.game.alphabet);
                let input = match (label != INTERNAL).then(|| alphabet.shape(label)) {
                    Some(Shape::Cube(message, slots)) => {
                        Some((alphabet.message(*message).clone(), slots.clone()))
                    }
                    _ => None,
                };
                for (outputs, end) in winning.ways(attack)? {
                    // An input with no transition is unspecified anyway.
                    if input.is_some() && outputs.is_empty() && winning.game.phase(end) == Phase::Unspecified
                    {
                        continue;
                    }
                    let (index, is_new) = reached.insert_full(end);
                    states.extend(is_new.then(|| self.state(winning.game, end, world)));
                    let row =
                        Row { source: states[next], input: input.clone(), outputs, target: states[index] };
                    note(self.rows.entry(row).or_default(), world);
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn state(&mut self, game: &Game, position: u32, world: u32) -> usize {
        let places = game.positions[position as usize].iter().zip(&game.sides).map(|(&point, side)| {
            let pending = game.alphabet.labels(point.1).into_iter().map(|label| game.alphabet.written(label));
            (point != FREE).then(|| (side.graph.store.configuration(point.0), pending.collect()))
        });
        let picked = game.positions[position as usize]
            .get(game.sides.len())
            .map(|(label, _)| game.alphabet.written(*label));
        let entry =
            self.states.entry(Joint { phase: game.phase(position), places: places.collect(), picked });
        let index = entry.index();
        note(entry.or_default(), world);
        index
    }
}

/// Outputs, and the position to which they lead.
type Way = (Vec<Written>, u32);

struct Winning<'g, 'a> {
    game: &'g mut Game<'a>,
    solution: &'g Solution,
    /// By position.
    attacks: FxHashMap<u32, Vec<u32>>,
}

impl Winning<'_, '_> {
    /// The winning answers to an attack, each as far towards the next rest as one transition should go.
    fn ways(&mut self, attack: u32) -> Result<FastSet<Way>, Stop> {
        let mut ways: FastSet<Way> = self.after(&[], attack)?.into_iter().collect();
        for _ in 0..MOST_OUTPUTS {
            let mut longer = FastSet::default();
            for way @ (outputs, position) in &ways {
                match self.attacks.get(position).filter(|_| self.game.phase(*position) == Phase::Write) {
                    Some(only) => longer.extend(self.after(outputs, only[0])?),
                    None => longer.extend([way.clone()]),
                }
            }
            if longer == ways || longer.len() > MOST_WAYS.max(ways.len()) {
                break;
            }
            ways = longer;
        }
        Ok(ways)
    }

    fn after(&mut self, outputs: &[Written], attack: u32) -> Result<Vec<Way>, Stop> {
        let from = self.game.attacks[attack as usize].from;
        let mut words = vec![outputs.to_vec()];
        if self.game.phase(from) == Phase::Write {
            let labels = self.game.outputs(&self.game.positions[from as usize].clone())?;
            words = labels
                .into_iter()
                .map(|label| [outputs, &[self.game.alphabet.written(label)]].concat())
                .collect();
        }
        let replies =
            self.game.replies(attack).iter().filter(|&&reply| self.solution.ranks[reply as usize] == WON);
        Ok(replies.flat_map(|&reply| words.iter().map(move |word| (word.clone(), reply))).collect())
    }
}

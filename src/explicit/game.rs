//! The game on the product of several machines, in one world.
//!
//! At each position the environment picks an attack and the system picks a reply. Where the machines
//! rest there is an attack for each class of inputs, and elsewhere there is just one.

use std::collections::VecDeque;
use std::ops::Range;

use super::alphabet::{Alphabet, EMPTY_WORD, FastSet, Label};
use super::graph::{Graph, INTERNAL, Move};
use super::scope::{Meter, Scope};
use super::source::Interpreted;
use super::subsets::{Point, Set, Subsets};
use crate::interp::{Event, Stop, World};

/// The point of a machine that is unspecified.
pub(super) const FREE: Point = (u32::MAX, EMPTY_WORD);
/// The position before the machines start.
pub(super) const START: u32 = 0;
/// The rank of a position from which the system can play for ever.
pub(super) const WON: u32 = u32::MAX;

/// What the machines do at a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Phase {
    Start,
    Rest,
    Write,
    Unspecified,
}

pub(super) struct Attack {
    pub from: u32,
    /// `INTERNAL` unless the machines rest.
    pub input: Label,
    replies: Range<u32>,
}

pub(super) struct Game<'a> {
    pub alphabet: Alphabet<'a>,
    pub sides: Vec<Subsets<'a>>,
    pub meter: &'a Meter<'a>,
    /// A point for each machine, at which it rests or is about to write.
    pub positions: FastSet<Box<[Point]>>,
    /// For each position, the attack that first led to it.
    causes: Vec<u32>,
    /// Those of one position are next to each other.
    pub attacks: Vec<Attack>,
    replies: Vec<u32>,
    /// The positions at rest whose attacks are not listed yet.
    frontier: Vec<u32>,
    /// How many positions are known to need no more than that.
    sorted: usize,
}

/// For each position, the fewest inputs with which the environment wins, and its attack.
pub(super) struct Solution {
    pub ranks: Vec<u32>,
    pub attacks: Vec<u32>,
}

impl<'a> Game<'a> {
    /// The game up to the first rests.
    pub fn new(
        sources: &'a [Interpreted<'a>],
        scope: &Scope,
        world: &'a World,
        meter: &'a Meter,
    ) -> Result<Game<'a>, Stop> {
        let machines: Vec<_> = sources.iter().map(|source| source.interpreter.machine).collect();
        let mut alphabet = Alphabet::new(&machines, scope, world);
        let sides = sources
            .iter()
            .map(|source| Graph::new(source, &mut alphabet, meter).map(Subsets::new))
            .collect::<Result<_, _>>()?;
        let (attacks, replies, frontier) = Default::default();
        let positions = FastSet::from_iter([Box::default()]);
        let mut game = Game {
            alphabet,
            sides,
            meter,
            positions,
            causes: vec![0],
            attacks,
            replies,
            frontier,
            sorted: 1,
        };
        let mut options = Vec::new();
        for side in 0..game.sides.len() {
            let starts = game.sides[side].graph.starts()?;
            options.push(game.settle(side, starts.into_iter().map(|id| (id, EMPTY_WORD)))?);
        }
        game.add_attack(START, INTERNAL, &options)?;
        game.finish_reactions()?;
        Ok(game)
    }

    /// Whether all positions are listed.
    pub fn is_complete(&self) -> bool {
        self.frontier.is_empty()
    }

    /// Lists the positions that one more input leads to.
    pub fn deepen(&mut self) -> Result<(), Stop> {
        for position in std::mem::take(&mut self.frontier) {
            let wholes = (0..self.alphabet.input_count()).flat_map(|input| self.alphabet.universe(input));
            for whole in wholes.copied().collect::<Vec<_>>() {
                let moves = self.moves(position, whole)?;
                let labels: Vec<Label> = moves.iter().map(|(_, own)| own.input).collect();
                for (cell, inside) in self.alphabet.cut(whole, &labels)? {
                    let mut options = vec![vec![FREE]; self.sides.len()];
                    for own in inside.chunk_by(|&a, &b| moves[a].0 == moves[b].0) {
                        let points = own.iter().map(|&index| (moves[index].1.next, moves[index].1.word));
                        options[moves[own[0]].0] = self.settle(moves[own[0]].0, points)?;
                    }
                    self.add_attack(position, cell, &options)?;
                }
            }
        }
        self.finish_reactions()
    }

    /// The moves of each machine that may read some of `input` at a rest.
    pub fn moves(&mut self, position: u32, input: Label) -> Result<Vec<(usize, Move)>, Stop> {
        let mut moves = Vec::new();
        for (side, &point) in
            self.positions[position as usize].iter().enumerate().filter(|(_, point)| **point != FREE)
        {
            let graph = &mut self.sides[side].graph;
            let node = graph.node(point.0, &mut self.alphabet)?;
            moves.extend(
                graph.moves[graph.reading(&node, input, &self.alphabet)].iter().map(|&own| (side, own)),
            );
        }
        self.require_no_fault()?;
        Ok(moves)
    }

    fn require_no_fault(&self) -> Result<(), Stop> {
        match self.sides.iter().find(|side| side.graph.has_undefined || side.graph.has_infeasible) {
            Some(side) => Err(Stop::Limit(format!(
                "{} meets an undefined term or an infeasible transition",
                side.graph.machine.name
            ))),
            None => Ok(()),
        }
    }

    fn finish_reactions(&mut self) -> Result<(), Stop> {
        while self.sorted < self.positions.len() {
            let position = self.sorted as u32;
            self.sorted += 1;
            match self.phase(position) {
                Phase::Rest => self.frontier.push(position),
                Phase::Write => {
                    let points = self.positions[position as usize].clone();
                    let mut options = vec![Vec::new(); points.len()];
                    if !self.outputs(&points)?.is_empty() {
                        for (side, &(id, word)) in points.iter().enumerate() {
                            options[side] = match self.alphabet.split_first(word) {
                                Some((_, rest)) => self.settle(side, [(id, rest)])?,
                                None => vec![FREE],
                            };
                        }
                    }
                    self.add_attack(position, INTERNAL, &options)?;
                }
                Phase::Start | Phase::Unspecified => {}
            }
        }
        self.require_no_fault()
    }

    /// Where one machine next rests or writes. If it can be unspecified, that allows all the rest.
    fn settle(&mut self, side: usize, points: impl IntoIterator<Item = Point>) -> Result<Vec<Point>, Stop> {
        let side = &mut self.sides[side];
        let mut settled = Vec::new();
        for (id, word) in points {
            match (word == EMPTY_WORD).then(|| side.around(id, &mut self.alphabet)).transpose()? {
                None => settled.push((id, word)),
                Some(Set::CHAOS) => return Ok(vec![FREE]),
                Some(set) => settled.extend(
                    side.points(set)
                        .filter(|&(id, word)| word != EMPTY_WORD || side.graph.is_known_to_rest(id)),
                ),
            }
        }
        settled.sort_unstable();
        settled.dedup();
        Ok(settled)
    }

    /// Adds an attack whose replies are the ways to pick one option for each machine.
    fn add_attack(&mut self, from: u32, input: Label, options: &[Vec<Point>]) -> Result<(), Stop> {
        let mut tuples: Vec<Vec<Point>> = vec![Vec::with_capacity(options.len())];
        for points in options {
            for tuple in std::mem::take(&mut tuples) {
                let leader = tuple.iter().copied().find(|&point| point != FREE).unwrap_or(FREE);
                for &point in points {
                    if self.can_agree(leader, point)? {
                        tuples.push([tuple.as_slice(), &[point]].concat());
                    }
                }
            }
            if tuples.len() > 1 << 20 || self.replies.len() > 1 << 30 {
                return Err(Stop::Limit("there are too many joint choices to list".into()));
            }
        }
        let start = self.replies.len() as u32;
        for tuple in tuples {
            let (position, is_new) = self.positions.insert_full(tuple.into());
            self.replies.push(position as u32);
            if is_new {
                self.causes.push(self.attacks.len() as u32);
                self.meter.position()?;
            }
        }
        self.attacks.push(Attack { from, input, replies: start..self.replies.len() as u32 });
        Ok(())
    }

    fn can_agree(&mut self, a: Point, b: Point) -> Result<bool, Stop> {
        Ok(a == FREE || b == FREE || a.1 == b.1 || !self.outputs(&[a, b])?.is_empty())
    }

    /// The next outputs that all these points allow. There are none if one of them rests.
    pub fn outputs(&mut self, points: &[Point]) -> Result<Vec<Label>, Stop> {
        let bound = points.iter().filter(|&&point| point != FREE);
        let firsts: Option<Vec<Label>> =
            bound.map(|&(_, word)| Some(self.alphabet.split_first(word)?.0)).collect();
        self.alphabet.common(&firsts.unwrap_or_default())
    }

    pub fn phase(&self, position: u32) -> Phase {
        match self.positions[position as usize].iter().find(|&&point| point != FREE) {
            _ if position == START => Phase::Start,
            None => Phase::Unspecified,
            Some(&(_, EMPTY_WORD)) => Phase::Rest,
            Some(_) => Phase::Write,
        }
    }

    pub fn replies(&self, attack: u32) -> &[u32] {
        let Range { start, end } = self.attacks[attack as usize].replies;
        &self.replies[start as usize..end as usize]
    }

    /// Positions that are not listed yet count as won by the system.
    pub fn solve(&self) -> Solution {
        let count = self.positions.len();
        let mut solution = Solution { ranks: vec![WON; count], attacks: vec![0; count] };
        let mut left: Vec<usize> = self.attacks.iter().map(|attack| attack.replies.len()).collect();
        let attacks = 0..self.attacks.len() as u32;
        let mut lost = VecDeque::new();
        let mut succeed = |attack: u32, rank: u32, lost: &mut VecDeque<(u32, u32)>| {
            let Attack { from, input, .. } = self.attacks[attack as usize];
            if solution.ranks[from as usize] == WON {
                let rank = rank + u32::from(input != INTERNAL);
                (solution.ranks[from as usize], solution.attacks[from as usize]) = (rank, attack);
                if input == INTERNAL { lost.push_front((from, rank)) } else { lost.push_back((from, rank)) }
            }
        };
        attacks
            .clone()
            .filter(|&attack| left[attack as usize] == 0)
            .for_each(|attack| succeed(attack, 0, &mut lost));
        let mut answered = vec![Vec::new(); if lost.is_empty() { 0 } else { count }];
        for attack in attacks.filter(|_| !lost.is_empty()) {
            self.replies(attack).iter().for_each(|&reply| answered[reply as usize].push(attack));
        }
        while let Some((position, rank)) = lost.pop_front() {
            for &attack in &answered[position as usize] {
                left[attack as usize] -= 1;
                if left[attack as usize] == 0 {
                    succeed(attack, rank, &mut lost);
                }
            }
        }
        solution
    }

    /// What can be seen of an attack: one input, or up to about `most` outputs that the system may pick.
    pub fn events(&mut self, attack: u32, most: usize) -> Result<Vec<Vec<Event>>, Stop> {
        let Attack { from, input, .. } = self.attacks[attack as usize];
        if input != INTERNAL {
            return Ok(vec![vec![Event::Rest, Event::In(self.alphabet.example(input)?)]]);
        }
        let mut ways = if from == START { vec![Vec::new()] } else { Vec::new() };
        for output in self.outputs(&self.positions[from as usize].clone())? {
            // Of a set that is too large anyway, one example will do.
            let count = if self.alphabet.has_at_most(output, most) { most } else { 1 };
            ways.extend(
                self.alphabet.members(output, count)?.into_iter().map(|signal| vec![Event::Out(signal)]),
            );
        }
        Ok(ways)
    }

    /// A run with the fewest inputs that ends with an attack.
    pub fn run_to(&mut self, attack: u32) -> Result<Vec<Event>, Stop> {
        let before = |&attack: &u32| {
            Some(self.attacks[attack as usize].from)
                .filter(|&from| from != START)
                .map(|from| self.causes[from as usize])
        };
        let path: Vec<u32> = std::iter::successors(Some(attack), before).collect();
        let mut run = Vec::new();
        for attack in path.into_iter().rev() {
            run.extend(self.events(attack, 1)?.into_iter().take(1).flatten());
        }
        Ok(run)
    }
}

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
use crate::interp::{Event, Stop, World, product};

/// The point of a machine that is unspecified.
pub(super) const FREE: Point = (u32::MAX, EMPTY_WORD);
/// The position before the machines start.
pub(super) const START: u32 = 0;
/// The rank of a position from which the system can play for ever.
pub(super) const WON: u32 = u32::MAX;

const MOST_CHOICES: usize = 1 << 20;

fn too_many_choices() -> Stop {
    Stop::Limit("there are too many joint choices to list".into())
}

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
    /// A point for each machine, at which it rests or is about to write. Among views, which need not all write
    /// the same, one more point then holds the label that the system has picked.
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
                    let mut options = Vec::new();
                    for side in 0..self.sides.len() {
                        let is_handled = inside.iter().any(|&index| moves[index].0 == side);
                        options.push(if is_handled {
                            Vec::new()
                        } else {
                            vec![self.unmoved(position, side, whole)?]
                        });
                    }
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

    /// Where a machine is after an input that it has no move for.
    fn unmoved(&mut self, position: u32, side: usize, input: Label) -> Result<Point, Stop> {
        let (point, graph) = (self.positions[position as usize][side], &mut self.sides[side].graph);
        if point == FREE
            || graph.machine.overlooks_input(&self.alphabet.message(self.alphabet.message_of(input)).name)
        {
            return Ok(point);
        }
        Ok(graph.silenced(point.0)?.map_or(FREE, |id| (id, EMPTY_WORD)))
    }

    /// Whether some machine is a view.
    pub fn has_views(&self) -> bool {
        self.sides.iter().any(|side| side.graph.machine.promises.is_view)
    }

    /// The point, or `FREE` if the machine says nothing there.
    fn binding(&self, side: usize, point: Point) -> Point {
        if point == FREE || self.sides[side].graph.is_absent(point.0) { FREE } else { point }
    }

    /// Whether a machine has a say in the outputs of a cube.
    fn heeds(&self, side: usize, point: Point, output: Label) -> bool {
        let (machine, name) = (self.sides[side].graph.machine, || {
            &self.alphabet.message(self.alphabet.message_of(output)).name
        });
        self.binding(side, point) != FREE
            && (!machine.promises.is_view || machine.outputs.contains_key(name()))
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
                    let mut options = vec![Vec::new(); self.sides.len()];
                    if let Some(&output) = self.outputs(&points)?.first() {
                        for (side, &point) in points.iter().enumerate().take(options.len()) {
                            options[side] = match self.alphabet.split_first(point.1) {
                                Some((_, rest)) if self.heeds(side, point, output) => {
                                    self.settle(side, [(point.0, rest)])?
                                }
                                _ => vec![point],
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
        let has_views = self.has_views();
        for (side, points) in options.iter().enumerate() {
            for tuple in std::mem::take(&mut tuples) {
                let mut bound = tuple.iter().enumerate().map(|(side, &point)| self.binding(side, point));
                let first = bound.find(|&point| point != FREE).unwrap_or(FREE);
                for &point in points {
                    if has_views || self.can_agree(first, self.binding(side, point))? {
                        tuples.push([tuple.as_slice(), &[point]].concat());
                    }
                }
            }
            if tuples.len() > MOST_CHOICES || self.replies.len() > 1 << 30 {
                return Err(too_many_choices());
            }
        }
        if has_views || self.sides[0].graph.machine.following().is_some() {
            let picked = tuples.into_iter().map(|tuple| self.picks(tuple)).collect::<Result<Vec<_>, _>>()?;
            tuples = picked.concat();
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

    /// What the system may make of a point for each machine: whom the silent ones follow, or what is written next.
    fn picks(&mut self, tuple: Vec<Point>) -> Result<Vec<Vec<Point>>, Stop> {
        let firsts =
            FastSet::from_iter(tuple.iter().filter_map(|point| Some(self.alphabet.split_first(point.1)?.0)));
        if firsts.is_empty() {
            return self.followed(tuple);
        } else if !self.has_views() {
            return Ok(vec![tuple]);
        }
        let mut labels = FastSet::default();
        for first in firsts {
            for (output, _) in self.alphabet.cut(first, &[])? {
                let writing =
                    tuple.iter().enumerate().filter(|(side, point)| self.heeds(*side, **point, output));
                let writing = Vec::from_iter(writing.map(|(_, &point)| point));
                let common = self.common(&writing)?;
                for label in common {
                    let cubes = self.alphabet.cut(label, &[])?.into_iter().map(|(cube, _)| cube);
                    labels.extend(
                        cubes.filter(|&cube| {
                            self.alphabet.message_of(cube) == self.alphabet.message_of(output)
                        }),
                    );
                }
            }
        }
        Ok(labels.into_iter().map(|label| [&tuple[..], &[(label, EMPTY_WORD)]].concat()).collect())
    }

    /// The rests of the machines, once each that is silent has followed a leader.
    fn followed(&mut self, tuple: Vec<Point>) -> Result<Vec<Vec<Point>>, Stop> {
        let leads = |(side, point): &(usize, &Point)| self.binding(*side, **point) != FREE;
        let leader = |(side, point): (usize, &Point)| {
            (self.sides[side].graph.machine, self.sides[side].graph.store.configuration(point.0))
        };
        let leaders = Vec::from_iter(tuple.iter().enumerate().filter(leads).map(leader));
        let mut options = Vec::new();
        for (side, &point) in self.sides.iter_mut().zip(&tuple) {
            let mut arrivals = FastSet::default();
            if leaders.is_empty() || point == FREE || !side.graph.is_absent(point.0) {
                arrivals.insert(if leaders.is_empty() { FREE } else { point });
            } else {
                for (leader, at) in &leaders {
                    arrivals.extend(
                        side.graph.following(point.0, leader, at)?.into_iter().map(|id| (id, EMPTY_WORD)),
                    );
                }
            }
            options.push(Vec::from_iter(arrivals));
        }
        let all = product(&options, MOST_CHOICES + 1);
        if all.len() > MOST_CHOICES { Err(too_many_choices()) } else { Ok(all) }
    }

    fn can_agree(&mut self, a: Point, b: Point) -> Result<bool, Stop> {
        Ok(a == FREE || b == FREE || a.1 == b.1 || !self.common(&[a, b])?.is_empty())
    }

    /// The next outputs that the machines allow at these points.
    pub fn outputs(&mut self, points: &[Point]) -> Result<Vec<Label>, Stop> {
        if let Some(&(picked, _)) = points.get(self.sides.len()) {
            return Ok(vec![picked]);
        }
        let bound = points.iter().enumerate().map(|(side, &point)| self.binding(side, point));
        self.common(&Vec::from_iter(bound.filter(|&point| point != FREE)))
    }

    /// The next outputs that all these points allow. There are none if one of them rests.
    fn common(&mut self, points: &[Point]) -> Result<Vec<Label>, Stop> {
        let firsts: Option<Vec<Label>> =
            points.iter().map(|&(_, word)| Some(self.alphabet.split_first(word)?.0)).collect();
        self.alphabet.common(&firsts.unwrap_or_default())
    }

    pub fn phase(&self, position: u32) -> Phase {
        match &self.positions[position as usize] {
            _ if position == START => Phase::Start,
            points if points.iter().all(|&point| point == FREE) => Phase::Unspecified,
            points if points.iter().all(|&(_, word)| word == EMPTY_WORD) => Phase::Rest,
            _ => Phase::Write,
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

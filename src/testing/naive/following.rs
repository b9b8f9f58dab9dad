//! A machine whose promises last: what it offers in any configuration, and where following takes it.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Builder, Message, Move};
use crate::testing::tiny::{Machine, Values, World, only};

/// The kinds of situation that a search came upon.
pub type Met = BTreeSet<&'static str>;

/// Where a machine is between two reactions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spot {
    Rests(usize),
    /// It says nothing, and keeps these values.
    Away(Values),
}

/// The outputs that bind, and where the machine is before it follows.
pub type Offer = (Vec<Message>, Spot);

/// A machine that rests, with its state and its values.
pub struct Leader<'a>(&'a Machine, usize, Values);

/// A machine in one world.
pub struct Follower<'a> {
    builder: Builder<'a>,
    known: BTreeMap<Option<(Spot, Message)>, BTreeSet<Offer>>,
    pub met: Met,
}

impl Spot {
    pub fn is_away(self) -> bool {
        matches!(self, Spot::Away(_))
    }
}

impl<'a> Follower<'a> {
    pub fn new(machine: &'a Machine, world: &'a World) -> Self {
        Follower { builder: Builder::new(machine, world), known: BTreeMap::new(), met: Met::new() }
    }

    pub fn machine(&self) -> &'a Machine {
        self.builder.machine
    }

    fn ignores(&self, input: Message) -> bool {
        self.machine().ignored.is_some() && !self.machine().inputs.contains(&input.0)
    }

    /// Its reactions to an input, or with `None`, those at the start.
    pub fn offers(&mut self, turn: Option<(Spot, Message)>) -> BTreeSet<Offer> {
        if let Some(known) = self.known.get(&turn) {
            return known.clone();
        }
        let offers: BTreeSet<Offer> = match turn {
            None => self.builder.initial().into_iter().flat_map(|node| self.reactions(node, None)).collect(),
            Some((Spot::Rests(node), input)) if !self.ignores(input) => self.reactions(node, Some(input)),
            Some((spot, _)) => BTreeSet::from([(Vec::new(), spot)]),
        };
        self.met.extend((offers.len() > 1).then_some("a choice"));
        self.known.insert(turn, offers.clone());
        offers
    }

    fn reactions(&mut self, node: usize, input: Option<Message>) -> BTreeSet<Offer> {
        let (before, mut offers) = (self.builder.configurations[node].1, BTreeSet::new());
        self.builder.faults.clear();
        let first =
            if input.is_some() { self.builder.moves(node, input).0 } else { vec![(Vec::new(), node)] };
        let mut pending: BTreeSet<(Move, Vec<usize>)> =
            first.into_iter().map(|own| (own, Vec::new())).collect();
        while let Some(((written, node), path)) = pending.pop_first() {
            self.builder.check_invariants(node);
            let (internal, (state, values)) =
                (self.builder.moves(node, None).0, self.builder.configurations[node]);
            self.builder.faults.extend(path.contains(&node).then_some((node, "loop", false)));
            if !self.builder.faults.is_empty() {
                break;
            } else if !internal.is_empty() {
                self.met.insert("an internal transition");
                let further = |(more, end): Move| {
                    (([&written[..], &more].concat(), end), [&path[..], &[node]].concat())
                };
                pending.extend(internal.into_iter().map(further));
            } else if self.machine().states[state].is_transient {
                self.met.extend((!written.is_empty()).then_some("unspecified after writing"));
                self.met.extend((values != before).then_some("unspecified after a change"));
                offers.insert((written, Spot::Away(before)));
            } else {
                offers.insert((written, Spot::Rests(node)));
            }
        }
        let is_faulty = !self.builder.faults.is_empty();
        self.met.extend(is_faulty.then_some("a fault after following"));
        if is_faulty || offers.is_empty() {
            BTreeSet::from([(Vec::new(), Spot::Away(before))])
        } else {
            offers
        }
    }

    /// What others can follow, if it rests.
    pub fn lead(&self, spot: Spot) -> Option<Leader<'a>> {
        let Spot::Rests(node) = spot else { return None };
        let (state, values) = self.builder.configurations[node];
        Some(Leader(self.machine(), state, values))
    }

    /// Where it may be after a reaction to `input` that left it at `spot`.
    pub fn follow(
        &mut self,
        spot: Spot,
        &Leader(leader, state, theirs): &Leader,
        input: Option<Message>,
    ) -> Vec<Spot> {
        let (Spot::Away(mut values), false) = (spot, input.is_some_and(|input| self.ignores(input))) else {
            return vec![spot];
        };
        let (machine, mut is_in_range) = (self.machine(), true);
        for &var in machine.attributes.iter().filter(|var| leader.attributes.contains(var)) {
            match machine.sort(var).values().contains(&theirs[var as usize]) {
                true => values[var as usize] = theirs[var as usize],
                false => is_in_range = false,
            }
        }
        let targets = leader.states[state].names.iter().find_map(|name| {
            let parts =
                machine.wholes.iter().find(|(whole, _)| whole == name).map(|(_, parts)| parts.clone());
            self.met.extend(parts.is_some().then_some("arrives by enter"));
            parts.or_else(|| machine.states.iter().any(|own| own.name() == name).then(|| only(name)))
        });
        let nodes = self.builder.arrivals(&targets.unwrap_or_default(), values);
        if !is_in_range || nodes.is_empty() {
            self.met.insert(if is_in_range { "away: no such state" } else { "away: out of range" });
            return vec![Spot::Away(values)];
        }
        nodes
            .into_iter()
            .map(|node| if self.can_rest(node) { Spot::Rests(node) } else { Spot::Away(values) })
            .collect()
    }

    fn can_rest(&mut self, node: usize) -> bool {
        let is_transient = self.machine().states[self.builder.configurations[node].0].is_transient;
        let is_restless = is_transient || self.builder.moves(node, None).1;
        self.builder.faults.clear();
        self.builder.check_invariants(node);
        let is_broken = !self.builder.faults.is_empty();
        self.met.insert(match (is_restless, is_broken) {
            (true, _) => "away: would not rest",
            (_, true) => "away: broken invariant",
            _ => "follows",
        });
        !is_restless && !is_broken
    }
}

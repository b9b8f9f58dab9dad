//! The sets of transitions whose demands no one reaction meets.

use std::ops::ControlFlow;

use indexmap::IndexMap;

use super::alphabet::{EMPTY_WORD, FastSet};
use super::conflict::{each_game, whole_world};
use super::game::{FREE, Game, START};
use super::graph::INTERNAL;
use super::scope::Scope;
use super::subsets::Point;
use crate::answer::{Budget, Inconclusive};
use crate::interp::{Event, Mode, Offered, Stop, World, product};
use crate::model::Machine;

/// The most joint places that are tried within one reaction.
const MOST_PLACES: usize = 4096;

/// Where machines part, on an input with no joint reaction.
#[derive(Clone, Debug)]
pub struct Clash {
    pub world: World,
    /// All machines allow it. It ends at that input, and is empty if they part at the start.
    pub run: Vec<Event>,
    /// What each machine demands, by the last transition that it took. `None` if it is unspecified.
    pub demands: Vec<Option<Offered>>,
}

/// A point of one machine, with the last transition that it took.
type Place = (Point, Option<usize>);

/// One clash with the fewest inputs for each tuple of clashing transitions, the shortest first.
/// If a limit ends the search, those that were found by then.
pub fn clashes(machines: &[&Machine], scope: &Scope, budget: &Budget) -> Result<Vec<Clash>, Inconclusive> {
    let inputs = |run: &[Event]| Event::inputs(run);
    let mut found: IndexMap<Vec<Option<usize>>, Clash> = IndexMap::new();
    let searched = each_game(machines, scope, budget, &mut |game| {
        // The replay gives the first clash. Views may write apart, which the search for more does not follow.
        if game.has_views() {
            return Ok(ControlFlow::Break(()));
        }
        let mut listed = Ok(());
        while listed.is_ok() && !game.is_complete() {
            listed = game.deepen();
        }
        if let Err(missing @ Stop::Missing { .. }) = listed {
            return Err(missing);
        }
        let ranks = game.solve().ranks;
        let mut seen = FastSet::default();
        for attack in 0..game.attacks.len() as u32 {
            let own = &game.attacks[attack as usize];
            let starts_reaction = own.from == START || own.input != INTERNAL;
            if !starts_reaction || game.replies(attack).iter().any(|&reply| ranks[reply as usize] > 0) {
                continue;
            }
            game.meter.check_time()?;
            for places in game.dead_ends(attack)? {
                let transitions: Vec<_> =
                    places.iter().map(|&(point, last)| last.filter(|_| point != FREE)).collect();
                if !seen.insert(transitions.clone()) {
                    continue;
                }
                let run = game.run_to(attack)?;
                if found.get(&transitions).is_none_or(|known| inputs(&run) < inputs(&known.run)) {
                    let demands = places.iter().map(|&place| game.demand(place)).collect();
                    found.insert(
                        transitions,
                        Clash { world: whole_world(game, scope, budget)?, run, demands },
                    );
                }
            }
        }
        listed.map(|()| ControlFlow::Continue(()))
    });
    let mut clashes: Vec<Clash> = found.into_values().collect();
    clashes.sort_by_key(|clash| inputs(&clash.run));
    match searched {
        Err(stop) if clashes.is_empty() => Err(stop.into()),
        _ => Ok(clashes),
    }
}

impl Game<'_> {
    fn demand(&self, (point, transition): Place) -> Option<Offered> {
        let first = self.alphabet.split_first(point.1);
        let what =
            first.map_or("rest".to_owned(), |(label, _)| format!("out {}", self.alphabet.written(label)));
        (point != FREE).then_some((what, transition))
    }

    /// The places at which the machines part after an attack that has no joint reaction.
    fn dead_ends(&mut self, attack: u32) -> Result<Vec<Vec<Place>>, Stop> {
        let (from, input) = (self.attacks[attack as usize].from, self.attacks[attack as usize].input);
        let mut firsts: Vec<Vec<Place>> = vec![Vec::new(); self.sides.len()];
        if from == START {
            for (side, own) in self.sides.iter_mut().zip(&mut firsts) {
                own.extend(side.graph.starts()?.into_iter().map(|id| ((id, EMPTY_WORD), None)));
            }
        } else {
            for (side, own) in self
                .moves(from, input)?
                .into_iter()
                .filter(|(_, own)| self.alphabet.overlap(input, own.input))
            {
                firsts[side].push(((own.next, own.word), Some(own.transition as usize)));
            }
        }
        let mut tuples: FastSet<Vec<Place>> = self.joint_places(firsts)?.into_iter().collect();
        let mut dead = Vec::new();
        for next in 0..MOST_PLACES {
            let Some(places) = tuples.get_index(next).cloned() else { break };
            if self.outputs(&places.iter().map(|&(point, _)| point).collect::<Vec<_>>())?.is_empty() {
                dead.push(places);
                continue;
            }
            let after = |&((id, word), last): &Place| {
                Vec::from_iter(self.alphabet.split_first(word).map(|(_, rest)| ((id, rest), last)))
            };
            tuples.extend(self.joint_places(places.iter().map(after).collect())?);
        }
        Ok(dead)
    }

    /// Where the machines next rest or write. One with no place to start from is unspecified.
    fn joint_places(&mut self, firsts: Vec<Vec<Place>>) -> Result<Vec<Vec<Place>>, Stop> {
        let mut options = Vec::new();
        for (side, firsts) in self.sides.iter_mut().zip(firsts) {
            let mut is_free = firsts.is_empty();
            let (mut places, mut settled) = (FastSet::from_iter(firsts), Vec::new());
            let mut next = 0;
            while let Some(&place @ ((id, word), _)) = places.get_index(next) {
                match (word == EMPTY_WORD).then(|| side.graph.node(id, &mut self.alphabet)).transpose()? {
                    Some(node) if node.mode != Mode::Rests => {
                        is_free |= node.mode == Mode::Unspecified;
                        let moves = side.graph.moves[node.internal()].iter().filter(|own| !own.is_fault());
                        places.extend(moves.map(|own| ((own.next, own.word), Some(own.transition as usize))));
                    }
                    _ if side.graph.is_absent(id) => is_free = true,
                    _ => settled.push(place),
                }
                next += 1;
            }
            options.push(if is_free { vec![(FREE, None)] } else { settled });
        }
        Ok(product(&options, MOST_PLACES))
    }
}

//! The conflict game.

use std::collections::{BTreeMap, BTreeSet};

use super::following::{Follower, Offer, Spot};
use super::graph::Message;

type Position = Vec<Spot>;

/// Whether some outputs meet the offer of each feature, as far as it sees them.
fn agree(features: &[Follower], offers: &[&Offer]) -> bool {
    let mut due: Vec<&[Message]> = offers.iter().map(|(outputs, _)| &outputs[..]).collect();
    // Writing an output that all allow never rules out another that they allow.
    loop {
        let judges = |next: Message| (0..offers.len()).filter(move |&at| features[at].machine().sees(next.0));
        let allows = |at: usize, next| due[at].first().map_or(offers[at].1.is_away(), |own| *own == next);
        let mut firsts = due.iter().filter_map(|outputs| outputs.first().copied());
        let Some(next) = firsts.find(|&next| judges(next).all(|at| allows(at, next))) else {
            return due.iter().all(|outputs| outputs.is_empty());
        };
        judges(next).for_each(|at| due[at] = due[at].get(1..).unwrap_or_default());
    }
}

/// Each way to take one item from each list, whose every start `is_kept`.
fn picks<T>(lists: &[BTreeSet<T>], is_kept: impl Fn(&[&T]) -> bool) -> Vec<Vec<&T>> {
    lists.iter().fold(vec![Vec::new()], |starts, list| {
        let longer =
            starts.iter().flat_map(|start| list.iter().map(move |own| [&start[..], &[own]].concat()));
        longer.filter(|picked| is_kept(picked)).collect()
    })
}

/// The positions after each answer that all the features allow. Without `turn`, it is the start.
fn answers(features: &mut [Follower], turn: Option<(&Position, Message)>, lasts: bool) -> BTreeSet<Position> {
    let offers = |(at, own): (usize, &mut Follower)| own.offers(turn.map(|(from, input)| (from[at], input)));
    let offered: Vec<_> = features.iter_mut().enumerate().map(offers).collect();
    let agreed = picks(&offered, |offers| agree(features, offers));
    let ends: BTreeSet<Position> =
        agreed.iter().map(|offers| offers.iter().map(|own| own.1).collect()).collect();
    let mut positions = BTreeSet::new();
    for end in ends {
        let leaders: Vec<_> = features.iter().zip(&end).filter_map(|(own, spot)| own.lead(*spot)).collect();
        let next = |(own, &spot): (&mut Follower, &Spot)| match spot {
            Spot::Away(_) if !lasts || leaders.is_empty() => BTreeSet::from([Spot::Away([0; 8])]),
            _ => {
                leaders.iter().flat_map(|leader| own.follow(spot, leader, turn.map(|turn| turn.1))).collect()
            }
        };
        let spots: Vec<_> = features.iter_mut().zip(&end).map(next).collect();
        positions
            .extend(picks(&spots, |_| true).into_iter().map(|spots| spots.into_iter().copied().collect()));
    }
    positions
}

/// The least number of inputs that the system cannot answer. Features follow only if their promises last.
pub fn shortest_loss(features: &mut [Follower], inputs: &[Message], lasts: bool) -> Option<usize> {
    let starts = answers(features, None, lasts);
    let mut arena: BTreeMap<Position, Vec<BTreeSet<Position>>> = BTreeMap::new();
    let mut pending = starts.clone();
    while let Some(position) = pending.pop_first() {
        let moves: Vec<_> =
            inputs.iter().map(|&input| answers(features, Some((&position, input)), lasts)).collect();
        arena.insert(position, moves.clone());
        pending.extend(moves.into_iter().flatten().filter(|next| !arena.contains_key(next)));
    }
    let mut lost = BTreeSet::new();
    for length in 0.. {
        if starts.is_subset(&lost) {
            return Some(length);
        }
        let losing = arena.iter().filter(|(_, moves)| moves.iter().any(|answers| answers.is_subset(&lost)));
        let more: BTreeSet<Position> = losing.map(|(position, _)| position.clone()).collect();
        if more == lost {
            break;
        }
        lost = more;
    }
    None
}

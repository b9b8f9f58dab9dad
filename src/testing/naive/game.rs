//! The conflict game.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Graph, Message};
use super::reactions::{Place, Reaction, allows};

type Position = Vec<Place>;

/// The positions after each answer that all the features allow.
fn answers(offered: &[BTreeSet<Reaction>]) -> BTreeSet<Position> {
    // The longest of the features' outputs is an answer if there is any.
    let candidates: BTreeSet<_> = offered.iter().flatten().map(|(outputs, _)| outputs).collect();
    let positions = |outputs: &Vec<Message>| {
        offered.iter().fold(vec![Position::new()], |positions, reactions| {
            let ends = reactions.iter().filter(|own| allows(own, outputs)).map(|(_, end)| *end);
            ends.flat_map(|end| positions.iter().map(move |start| [&start[..], &[end]].concat())).collect()
        })
    };
    candidates.into_iter().flat_map(positions).collect()
}

/// The least number of inputs that the system cannot answer.
pub fn shortest_loss(features: &[Graph], inputs: &[Message]) -> Option<usize> {
    let starts = answers(&features.iter().map(Graph::first_reactions).collect::<Vec<_>>());
    let mut arena: BTreeMap<Position, Vec<BTreeSet<Position>>> = BTreeMap::new();
    let mut pending = starts.clone();
    while let Some(position) = pending.pop_first() {
        let to = |&input: &Message| {
            answers(
                &features
                    .iter()
                    .zip(&position)
                    .map(|(own, at)| own.reactions(*at, input))
                    .collect::<Vec<_>>(),
            )
        };
        let moves: Vec<_> = inputs.iter().map(to).collect();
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

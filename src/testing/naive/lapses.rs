//! Lasting refinement: the runs with each input at a rest, with the subset construction.

use std::collections::{BTreeSet, VecDeque};

use super::following::{Follower, Spot};
use super::graph::Message;

/// The fewest inputs after which `concrete` has a reaction that `abstract_` refuses, however it followed.
pub fn shortest(concrete: &mut Follower, abstract_: &mut Follower, inputs: &[Message]) -> Option<usize> {
    let mut seen = BTreeSet::new();
    let mut pending = VecDeque::from([(0, None, concrete.offers(None), abstract_.offers(None))]);
    while let Some((read, input, reactions, offered)) = pending.pop_front() {
        for (mut outputs, end) in reactions {
            outputs.retain(|(name, _)| abstract_.machine().sees(name));
            let allowing = offered.iter().filter(|(own, spot)| match spot {
                Spot::Rests(_) => *own == outputs && !end.is_away(),
                Spot::Away(_) => outputs.starts_with(own),
            });
            let spots: BTreeSet<Spot> = allowing.map(|(_, spot)| *spot).collect();
            if spots.is_empty() {
                return Some(read);
            }
            let Some(leader) = concrete.lead(end) else { continue };
            let spots: BTreeSet<Spot> =
                spots.iter().flat_map(|&spot| abstract_.follow(spot, &leader, input)).collect();
            if seen.insert((end, spots.clone())) {
                pending.extend(inputs.iter().map(|&input| {
                    let offered =
                        spots.iter().flat_map(|&spot| abstract_.offers(Some((spot, input)))).collect();
                    (read + 1, Some(input), concrete.offers(Some((end, input))), offered)
                }));
            }
        }
    }
    None
}

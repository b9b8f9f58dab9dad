//! What a machine does from one rest to the next, when the environment waits for it.

use std::collections::BTreeSet;

use super::graph::{Graph, Message, Move};

/// Where a machine rests. `None` is unspecified.
pub type Place = Option<usize>;

/// The outputs up to the next rest, or up to where the machine becomes unspecified.
pub type Reaction = (Vec<Message>, Place);

/// Whether a machine that reacts like this allows these outputs before the next rest.
pub fn allows((own, end): &Reaction, outputs: &[Message]) -> bool {
    if end.is_some() { own == outputs } else { outputs.starts_with(own) }
}

impl Graph {
    /// The reactions before the first input.
    pub fn first_reactions(&self) -> BTreeSet<Reaction> {
        self.settled(self.initial.iter().map(|&node| (Vec::new(), node)).collect())
    }

    /// The reactions to an input.
    pub fn reactions(&self, place: Place, input: Message) -> BTreeSet<Reaction> {
        match place.and_then(|node| self.nodes[node].reads.get(&input)) {
            Some(moves) if !moves.is_empty() => self.settled(moves.clone()),
            None if self.is_view => BTreeSet::from([(Vec::new(), place)]),
            _ => BTreeSet::from([(Vec::new(), None)]),
        }
    }

    fn settled(&self, mut pending: Vec<Move>) -> BTreeSet<Reaction> {
        let (mut reactions, mut seen) = (BTreeSet::new(), BTreeSet::new());
        while let Some((written, node)) = pending.pop() {
            let internal = &self.nodes[node].internal;
            if internal.is_empty() {
                reactions.insert((written, self.rests(node).then_some(node)));
            } else if seen.insert((written.clone(), node)) {
                pending.extend(internal.iter().map(|(more, end)| ([&written[..], more].concat(), *end)));
            }
        }
        reactions
    }
}

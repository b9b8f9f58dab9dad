//! Whether one stream function of a machine gives several runs.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::follow::{Ending, Tracker};
use super::{Configuration, Event, Interpreter, Signal, Stop};

/// Runs as a tree, in which a node comes before its branches.
pub(super) struct Tree {
    pub nodes: Vec<Node>,
}

/// The runs that have the same events up to some input.
#[derive(Default)]
pub(super) struct Node {
    /// The input, except at the start, and what follows it up to the next input.
    pub events: Vec<Event>,
    /// For each next input, the nodes of its different reactions.
    pub branches: BTreeMap<Signal, Vec<usize>>,
}

/// A run cut before each input, with the rests put back that it leaves out.
pub(super) fn reactions(run: &[Event]) -> Vec<Vec<Event>> {
    let mut reactions = Vec::new();
    let mut current = Vec::new();
    for event in run {
        if matches!(event, Event::In(_)) {
            if current.last() != Some(&Event::Rest) {
                current.push(Event::Rest);
            }
            reactions.push(std::mem::take(&mut current));
        }
        current.push(event.clone());
    }
    reactions.push(current);
    reactions
}

impl Tree {
    /// The tree under a root with no events, whose one branch holds the reactions at the start.
    pub fn new(runs: &[Vec<Event>]) -> Tree {
        let mut nodes = vec![Node::default()];
        for run in runs {
            let mut parent = 0;
            for events in reactions(run) {
                let input = match events.first() {
                    Some(Event::In(input)) => input.clone(),
                    _ => Signal::plain(""),
                };
                let siblings = nodes[parent].branches.get(&input).into_iter().flatten().copied();
                let mut agreeing =
                    siblings.filter(|&own| nodes[own].events.iter().zip(&events).all(|(a, b)| a == b));
                let node = agreeing.next().unwrap_or(nodes.len());
                if node == nodes.len() {
                    nodes.push(Node::default());
                    nodes[parent].branches.entry(input).or_default().push(node);
                }
                if events.len() > nodes[node].events.len() {
                    nodes[node].events = events;
                }
                parent = node;
            }
        }
        Tree { nodes }
    }
}

impl Interpreter<'_> {
    /// Whether one way to settle all choices gives all these runs, with each input sent at a rest.
    pub fn covers(&self, runs: &[Vec<Event>]) -> Result<bool, Stop> {
        let tree = Tree::new(runs);
        if tree.nodes.iter().flat_map(|node| node.branches.values()).any(|reactions| reactions.len() > 1) {
            return Ok(false);
        }
        self.start_guessing(runs.iter().flatten());
        // Forwards: where the machine can be before each node, and where each such place leads.
        let mut before = vec![Vec::new(); tree.nodes.len()];
        let mut after = vec![Vec::new(); tree.nodes.len()];
        for (index, node) in tree.nodes.iter().enumerate() {
            after[index] = match index {
                0 => vec![self.initial_among(true)?.into_iter().map(Some).collect::<Vec<_>>()],
                _ => before[index]
                    .iter()
                    .map(|at| self.ends(vec![Configuration::clone(at)], &node.events))
                    .collect::<Result<_, _>>()?,
            };
            let ends: IndexSet<_> = after[index].iter().flatten().flatten().cloned().collect();
            node.branches
                .values()
                .flatten()
                .for_each(|&branch| before[branch] = ends.iter().cloned().collect());
        }
        // Backwards: from which of those places it can give all that is under the node.
        let mut covering: Vec<FxHashMap<&Configuration, bool>> = vec![FxHashMap::default(); tree.nodes.len()];
        let mut is_covered = false;
        for (index, node) in tree.nodes.iter().enumerate().rev() {
            let goes_on =
                |end: &Configuration| node.branches.values().flatten().all(|&branch| covering[branch][end]);
            let covered: Vec<bool> = after[index]
                .iter()
                .map(|ends| ends.iter().any(|end| end.as_ref().is_none_or(goes_on)))
                .collect();
            is_covered = covered.contains(&true);
            covering[index] = before[index].iter().zip(covered).collect();
        }
        if !is_covered {
            self.require_no_guess()?;
        }
        Ok(is_covered)
    }

    /// Where the machine can be after these events. `None` stands for being unspecified by then, or
    /// within a transition.
    pub(super) fn ends(
        &self,
        starts: Vec<Configuration>,
        events: &[Event],
    ) -> Result<Vec<Option<Configuration>>, Stop> {
        let events = &self.heeded(events).1;
        let mut tracker = Tracker::new(self, starts, events);
        let mut ends = IndexSet::new();
        while let Some(ending) = tracker.next_ending()? {
            ends.insert(match ending {
                Ending::At(visit) => Some(self.normalised(tracker.visits[visit].at.clone())),
                Ending::Beyond(..) => None,
            });
        }
        Ok(ends.into_iter().collect())
    }
}

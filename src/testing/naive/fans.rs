//! Inclusion of stream functions.
//!
//! A tree of depth n settles the concrete machine's choices for all histories of n inputs. Its cover is
//! the set of abstract nodes that can give the whole tree. Only the least covers of each node are kept.

use std::collections::BTreeSet;

use super::graph::{Graph, Message};
use super::reactions::{Reaction, allows};

type Cover = BTreeSet<usize>;

fn least(covers: impl IntoIterator<Item = Cover>) -> BTreeSet<Cover> {
    let all: BTreeSet<Cover> = covers.into_iter().collect();
    let is_least = |own: &&Cover| !all.iter().any(|other| other.len() < own.len() && other.is_subset(own));
    all.iter().filter(is_least).cloned().collect()
}

/// Whether one of `offered` gives `outputs`, and then the tree with this cover.
fn gives(offered: &BTreeSet<Reaction>, outputs: &[Message], cover: &Cover) -> bool {
    offered.iter().any(|own| allows(own, outputs) && own.1.is_none_or(|end| cover.contains(&end)))
}

/// For each node that rests, its reactions to each input.
fn table(graph: &Graph, inputs: &[Message]) -> Vec<(usize, Vec<BTreeSet<Reaction>>)> {
    let row = |node| (node, inputs.iter().map(|&input| graph.reactions(Some(node), input)).collect());
    (0..graph.nodes.len()).filter(|&node| graph.rests(node)).map(row).collect()
}

/// The least depth of a tree of `concrete` that `abstract_` cannot give.
pub fn shortest_uncovered(concrete: &Graph, abstract_: &Graph, inputs: &[Message]) -> Option<usize> {
    let (own, other) = (table(concrete, inputs), table(abstract_, inputs));
    let (own_firsts, other_firsts) = (concrete.first_reactions(), abstract_.first_reactions());
    let leaf = BTreeSet::from([other.iter().map(|(node, _)| *node).collect::<Cover>()]);
    // No node that rests covers unspecified behaviour.
    let chaos = BTreeSet::from([Cover::new()]);
    let mut covers = vec![leaf.clone(); concrete.nodes.len()];
    for depth in 0.. {
        let after = |(_, end): &Reaction| end.map_or(&chaos, |node| &covers[node]);
        if own_firsts
            .iter()
            .any(|first| after(first).iter().any(|cover| !gives(&other_firsts, &first.0, cover)))
        {
            return Some(depth);
        }
        let mut deeper = covers.clone();
        for (node, row) in &own {
            deeper[*node] = row.iter().enumerate().fold(leaf.clone(), |trees, (input, reactions)| {
                let before = |outputs: &[Message], cover: &Cover| -> Cover {
                    other
                        .iter()
                        .filter(|(_, row)| gives(&row[input], outputs, cover))
                        .map(|own| own.0)
                        .collect()
                };
                let branches =
                    least(reactions.iter().flat_map(|own| after(own).iter().map(|c| before(&own.0, c))));
                least(trees.iter().flat_map(|tree| branches.iter().map(move |branch| tree & branch)))
            });
        }
        if deeper == covers {
            break;
        }
        covers = deeper;
    }
    None
}

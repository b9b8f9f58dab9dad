//! The union of diagrams, by the names of their states. It is only a proposal, which is proved elsewhere.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::{Arrow, Sketch};
use super::form::{Chart, Kind, NodeId, ROOT, RegionId};
use super::label::Parts;
use crate::syntax::drawing::action_key;

impl Sketch {
    /// One diagram with the states of all. Where several react to one event under one guard, it has the arrows
    /// on which they agree. Of each pair of `renamed` states, the first stands for both.
    pub fn overlay(sketches: &[&Sketch], renamed: &[[&str; 2]]) -> Option<Sketch> {
        let mut whole =
            Sketch { chart: sketches.first()?.chart.clone(), arrows: Vec::new(), descriptions: Vec::new() };
        let mut reactions = IndexMap::<_, Vec<Arrow>>::new();
        for sketch in sketches {
            let ids = absorb(&mut whole.chart, &sketch.chart, renamed);
            let mut own = IndexMap::<_, Vec<Arrow>>::new();
            for arrow in &sketch.arrows {
                let arrow = Arrow { from: ids[arrow.from], to: ids[arrow.to], ..arrow.clone() };
                own.entry(trigger(&whole.chart, &arrow)).or_default().push(arrow);
            }
            for (trigger, arrows) in own {
                let kept = reactions.entry(trigger).or_insert_with(|| arrows.clone());
                let effects: FxHashSet<_> = arrows.iter().map(effect).collect();
                let depth =
                    |arrows: &[Arrow]| arrows.iter().map(|arrow| whole.chart.lineage(arrow.to).count()).max();
                if kept.iter().any(|arrow| effects.contains(&effect(arrow))) {
                    kept.retain(|arrow| effects.contains(&effect(arrow)));
                } else if depth(&arrows) > depth(kept) {
                    *kept = arrows;
                }
            }
            let known: FxHashSet<_> = whole
                .descriptions
                .iter()
                .map(|(node, text, _)| (*node, action_key(&text.words().name())))
                .collect();
            let own =
                sketch.descriptions.iter().map(|(node, text, span)| (ids[*node], text.clone(), span.clone()));
            whole.descriptions.extend(
                own.filter(|(node, text, _)| !known.contains(&(*node, action_key(&text.words().name())))),
            );
        }
        whole.arrows = reactions.into_values().flatten().collect();
        Some(whole)
    }
}

/// The source, event and guard. An unlabelled arrow from a state, and a branch of a fork, is an event of its own.
fn trigger(chart: &Chart, arrow: &Arrow) -> (NodeId, String, String, Option<NodeId>) {
    let parts = Parts::of(arrow.label.words());
    let guard = parts.guard.map(|guard| guard.name().replace(' ', "")).unwrap_or_default();
    let is_own = parts.event.is_empty() && matches!(chart.nodes[arrow.from].kind, Kind::State | Kind::Fork);
    (arrow.from, parts.event.name(), guard, is_own.then_some(arrow.to))
}

fn effect(arrow: &Arrow) -> (NodeId, Vec<String>) {
    let actions = Parts::of(arrow.label.words()).actions.into_iter().flat_map(|actions| actions.split(";"));
    (arrow.to, actions.map(|action| action_key(&action.name())).collect())
}

/// Adds the nodes of `other` that `chart` lacks, and gives the place of each. A state that the two nest in
/// different ways goes where it is deeper.
fn absorb(chart: &mut Chart, other: &Chart, renamed: &[[&str; 2]]) -> Vec<NodeId> {
    let named = (ROOT + 1..chart.nodes.len()).filter(|&id| !chart.nodes[id].is_marker);
    let mut names: FxHashMap<String, NodeId> =
        named.map(|id| (chart.nodes[id].seen_name().to_owned(), id)).collect();
    for [kept, dropped] in renamed {
        if let Some(&id) = names.get(*kept) {
            names.entry((*dropped).to_owned()).or_insert(id);
        }
    }
    let known =
        |id: NodeId| names.get(other.nodes[id].seen_name()).copied().filter(|_| !other.nodes[id].is_marker);
    let mut order = Vec::from_iter(ROOT + 1..other.nodes.len());
    order.sort_by_cached_key(|&id| other.lineage(id).count());
    let (mut ids, mut regions) = (vec![ROOT; other.nodes.len()], FxHashMap::<RegionId, RegionId>::default());
    for id in order {
        let node = &other.nodes[id];
        let (own_owner, owner) = (other.regions[node.region].owner, ids[other.regions[node.region].owner]);
        let region = *regions.entry(node.region).or_insert_with(|| {
            let siblings =
                (0..other.nodes.len()).filter(|&id| other.nodes[id].region == node.region).filter_map(known);
            let shared = siblings
                .map(|id| chart.nodes[id].region)
                .find(|&region| chart.regions[region].owner == owner);
            let only = match (&chart.nodes[owner].regions[..], other.nodes[own_owner].regions.len()) {
                (&[only], 1) => Some(only),
                _ => None,
            };
            shared.or(only).unwrap_or_else(|| chart.add_region(owner))
        });
        let is_same_marker = |&old: &NodeId| {
            let old = &chart.nodes[old];
            node.is_marker && old.is_marker && old.region == region && old.kind == node.kind
        };
        ids[id] = known(id).or_else(|| (0..chart.nodes.len()).find(is_same_marker)).unwrap_or_else(|| {
            chart.nodes.push(super::form::Node { region, regions: Vec::new(), ..node.clone() });
            chart.nodes.len() - 1
        });
        if chart.lineage(owner).all(|around| around != ids[id])
            && chart.lineage(owner).count() >= chart.lineage(ids[id]).count()
        {
            chart.nodes[ids[id]].region = region;
        }
    }
    ids
}

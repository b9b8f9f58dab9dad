//! What a feature added and removed, found by holding its machine against the one that it started from.

use rustc_hash::FxHashMap;

use super::{Arrow, Change, Diagram, Node};
use crate::model::{Feature, Machine, Name, Spec, Term};
use crate::syntax::Span;

/// What stays the same when a transition is narrowed or its states are split: its place and its input.
type Identity = Option<(Span, Option<Name>)>;

/// Marks what the feature added to the diagram of its machine, and puts back what it removed.
pub fn mark(diagram: &mut Diagram, spec: &Spec, feature: &Feature) {
    // The start already has the feature's own `init`, which is an addition too.
    let init = Term::all(spec.parents().map(|parent| parent.machine.as_written().init.clone()));
    let init = if feature.has_init { init } else { feature.start.init.clone() };
    let (old, after) =
        (Diagram::plain(&Machine { init, ..Machine::clone(&feature.start) }), spec.machine.as_written());
    let old_states: FxHashMap<&Name, usize> = old.nodes.iter().map(|node| &node.name).zip(0..).collect();
    // For each state, the old one that it is, or is a part of.
    let origins: Vec<Option<usize>> = after
        .states
        .iter()
        .map(|state| {
            [&state.name].into_iter().chain(&state.part_of).find_map(|name| old_states.get(name).copied())
        })
        .collect();
    for node in diagram.nodes.iter_mut().filter(|node| !old_states.contains_key(&node.name)) {
        node.change = Change::Added;
    }
    let is_kept = mark_arrows(diagram, &old, &origins);

    let mut heirs = vec![None; old.nodes.len()];
    for (state, origin) in origins.iter().enumerate().rev() {
        origin.iter().for_each(|&origin| heirs[origin] = Some(state));
    }
    let mut place = |(heir, node): (Option<usize>, &Node)| {
        heir.unwrap_or_else(|| {
            diagram.nodes.push(Node { change: Change::Removed, ..node.clone() });
            diagram.nodes.len() - 1
        })
    };
    let places: Vec<usize> = heirs.into_iter().zip(&old.nodes).map(&mut place).collect();
    let removed = old.arrows.into_iter().zip(is_kept).filter(|(_, is_kept)| !is_kept);
    diagram.arrows.extend(removed.map(|(arrow, _)| Arrow {
        from: arrow.from.map(|from| places[from]),
        to: places[arrow.to],
        change: Change::Removed,
        ..arrow
    }));
    diagram.caption.extend(key(diagram));
}

/// Marks the new arrows and the new parts of labels. Says of each old arrow whether it is still there.
fn mark_arrows(diagram: &mut Diagram, old: &Diagram, origins: &[Option<usize>]) -> Vec<bool> {
    let mut candidates = FxHashMap::<_, Vec<usize>>::default();
    for (index, arrow) in old.arrows.iter().enumerate() {
        candidates.entry((identity(arrow), arrow.from, Some(arrow.to))).or_default().push(index);
    }
    let mut is_kept = vec![false; old.arrows.len()];
    for arrow in &mut diagram.arrows {
        let key = (identity(arrow), arrow.from.and_then(|from| origins[from]), origins[arrow.to]);
        let distance = |index: &&usize| {
            let label = &old.arrows[**index].label;
            (*label != arrow.label, label.inputs != arrow.label.inputs, is_kept[**index])
        };
        match candidates.get(&key).and_then(|candidates| candidates.iter().min_by_key(distance)) {
            Some(&index) => {
                is_kept[index] = true;
                arrow.label.mark_additions(&old.arrows[index].label);
            }
            None => arrow.change = Change::Added,
        }
    }
    is_kept
}

fn identity(arrow: &Arrow) -> Identity {
    let transition = arrow.transition.as_ref()?;
    let input = transition.input.as_ref().map(|input| input.message.name.clone());
    Some((transition.span.clone(), input))
}

fn key(diagram: &Diagram) -> Option<String> {
    let has = |change| {
        diagram.nodes.iter().any(|node| node.change == change)
            || diagram.arrows.iter().any(|arrow| arrow.change == change)
    };
    let has_added = has(Change::Added) || diagram.arrows.iter().any(|arrow| arrow.label.has_additions());
    let name = &diagram.title;
    match (has_added, has(Change::Removed)) {
        (true, true) => Some(format!("Bold: added by {name}. Faint: removed.")),
        (true, false) => Some(format!("Bold: added by {name}.")),
        (false, true) => Some(format!("Faint: removed by {name}.")),
        (false, false) => None,
    }
}

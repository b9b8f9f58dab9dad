//! Run inclusion, event by event, with the subset construction.

use std::collections::{BTreeMap, BTreeSet};

use super::graph::{Graph, Message, Move, TICK};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Event {
    In(Message),
    Out(Message),
    Rest,
    Unspecified,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Point {
    /// The outputs that are still to be written, and the node after them.
    On(Move),
    Chaos,
}

/// Each next event, or `None` for a silent step, with the point after it.
fn steps(graph: &Graph, point: &Point, inputs: &[Message]) -> Vec<(Option<Event>, Point)> {
    let Point::On((pending, at)) = point else { return vec![(Some(Event::Unspecified), Point::Chaos)] };
    let undeclared = inputs.iter().filter(|input| !graph.declared.contains(input));
    let end = if graph.is_view { point } else { &Point::Chaos };
    let mut steps: Vec<_> = undeclared.map(|&input| (Some(Event::In(input)), end.clone())).collect();
    if let Some((&first, rest)) = pending.split_first() {
        steps.push((Some(Event::Out(first)), Point::On((rest.to_vec(), *at))));
        return steps;
    }
    let node = &graph.nodes[*at];
    steps.extend(node.internal.iter().map(|own| (None, Point::On(own.clone()))));
    steps.extend(node.is_unspecified.then_some((None, Point::Chaos)));
    steps.extend(graph.rests(*at).then(|| (Some(Event::Rest), point.clone())));
    for (&input, moves) in &node.reads {
        steps.extend(moves.iter().map(|own| (Some(Event::In(input)), Point::On(own.clone()))));
        steps
            .extend((moves.is_empty() && graph.rests(*at)).then_some((Some(Event::In(input)), Point::Chaos)));
    }
    steps
}

/// The points that `event` leads to from `points`.
fn after<'a>(
    graph: &Graph,
    points: impl IntoIterator<Item = &'a Point>,
    event: Option<Event>,
    inputs: &[Message],
) -> Vec<Point> {
    let all = points.into_iter().flat_map(|point| steps(graph, point, inputs));
    all.filter(|(own, _)| *own == event).map(|(_, end)| end).collect()
}

fn with_silent_steps(graph: &Graph, mut pending: Vec<Point>) -> BTreeSet<Point> {
    let mut points = BTreeSet::new();
    while let Some(point) = pending.pop() {
        if points.insert(point.clone()) {
            pending.extend(after(graph, [&point], None, &[]));
        }
    }
    points
}

/// The fewest inputs of a run of `concrete` that is none of `abstract_`.
pub fn shortest_refused(concrete: &Graph, abstract_: &Graph, inputs: &[Message]) -> Option<usize> {
    let starts =
        |graph: &Graph| graph.initial.iter().map(|&at| Point::On((Vec::new(), at))).collect::<Vec<_>>();
    let others = with_silent_steps(abstract_, starts(abstract_));
    let mut pending: BTreeSet<_> = starts(concrete).into_iter().map(|own| (0, own, others.clone())).collect();
    let mut seen: BTreeMap<Point, Vec<BTreeSet<Point>>> = BTreeMap::new();
    while let Some((read, point, others)) = pending.pop_first() {
        if others.is_empty() {
            return Some(read);
        }
        // Whatever these refuse, fewer of them refuse too.
        let earlier = seen.entry(point.clone()).or_default();
        if others.contains(&Point::Chaos) || earlier.iter().any(|fewer| fewer.is_subset(&others)) {
            continue;
        }
        earlier.push(others.clone());
        for (event, end) in steps(concrete, &point, inputs) {
            let others = match event {
                None => others.clone(),
                _ => with_silent_steps(abstract_, after(abstract_, &others, event, inputs)),
            };
            pending.insert((
                read + usize::from(matches!(event, Some(Event::In(input)) if input != TICK)),
                end,
                others,
            ));
        }
    }
    None
}

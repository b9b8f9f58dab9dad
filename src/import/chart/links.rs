//! Reads the arrows and descriptions of a diagram as the transitions of its chart.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::activity::{self, Activity};
use super::builder::{Arrow, START, Sketch};
use super::form::{Chart, Kind, Link, NodeId, OUTSIDE, ROOT};
use super::guard::Guard;
use super::label::{Label, Parts};
use super::limits::Meter;
use super::words::Phrase;
use super::{Checked, bars, warning};
use crate::syntax::{Diagnostic, Span};

/// A link whose `else` is still to be written out, and which may still lack an event.
pub struct Draft {
    pub span: Span,
    /// Never empty.
    pub sources: Vec<NodeId>,
    pub targets: Vec<NodeId>,
    /// The target as it was written. `None` for an internal or an implied transition.
    pub target: Option<String>,
    pub label: Label,
}

/// The finished chart.
pub fn resolve(sketch: &Sketch, notes: &mut Vec<Diagnostic>) -> Checked<Chart> {
    let Sketch { mut chart, mut arrows, descriptions } = sketch.clone();
    bars::make_regions(&mut chart, &mut arrows);
    let mut drafts = Vec::new();
    for arrow in arrows {
        drafts.push(read_arrow(&chart, arrow, notes)?);
    }
    drafts.extend(read_descriptions(&mut chart, &descriptions, notes)?);
    let mut drafts = bars::merge(&chart, drafts)?;
    drafts.iter().try_for_each(|draft| check_ends(&chart, draft))?;
    fill_regions(&mut chart, &mut drafts, notes)?;
    note_stale_guards(&chart, &drafts, notes);
    note_rival_guards(&chart, &drafts, notes);
    write_out_else(&chart, &mut drafts, notes)?;
    for draft in drafts {
        let is_completion = draft.label.event.is_none() || draft.sources.len() > 1;
        let made_up = missing_event(&chart, &draft);
        chart.unlabelled.extend(made_up.clone());
        let Draft { span, sources, targets, target, label } = draft;
        let event = label.event.or(made_up).map(|event| chart.events.insert_full(event).0);
        chart.nodes[sources[0]].links.entry(event).or_default().push(chart.links.len());
        let (guard, is_implied) =
            (label.guard.unwrap_or_else(Guard::always), target.is_none() && event.is_none());
        chart.links.push(Link {
            span,
            sources,
            targets,
            guard,
            actions: label.actions,
            is_implied,
            is_completion,
        });
    }
    Ok(chart)
}

fn read_arrow(chart: &Chart, arrow: Arrow, notes: &mut Vec<Diagnostic>) -> Checked<Draft> {
    let Arrow { from, to, target, label, span } = arrow;
    let (source, parts) = (&chart.nodes[from], Parts::of(label.words()));
    let label = match source.kind {
        Kind::Choice => parts.branch(&source.name, &span, notes)?,
        _ => parts.label(&span, notes)?,
    };
    if matches!(source.kind, Kind::History { .. }) && label.event.is_some() {
        let error = Diagnostic::error("an arrow from a history state cannot have an event");
        return Err(error.at(&span).with_help("it says where to start when there is no history yet"));
    }
    Ok(Draft { span, sources: vec![from], targets: vec![to], target: Some(target), label })
}

/// Gives the states their actions, and returns their internal transitions.
fn read_descriptions(
    chart: &mut Chart,
    descriptions: &[(NodeId, Phrase, Span)],
    notes: &mut Vec<Diagnostic>,
) -> Checked<Vec<Draft>> {
    let (mut drafts, mut ongoing) = (Vec::new(), Vec::new());
    for (id, text, span) in descriptions {
        let node = &mut chart.nodes[*id];
        for activity in activity::read(text.words(), span, notes)? {
            match activity {
                _ if node.kind != Kind::State => {
                    let message = format!("`{}` is no ordinary state, so it cannot have actions", node.name);
                    return Err(Diagnostic::error(message).at(span));
                }
                Activity::Entry(actions) => node.entry.extend(actions),
                Activity::Exit(actions) => node.exit.extend(actions),
                Activity::Do(actions) => ongoing.push((*id, actions)),
                Activity::Internal(label) => {
                    let (span, sources) = (span.clone(), vec![*id]);
                    drafts.push(Draft { span, sources, targets: Vec::new(), target: None, label });
                }
            }
        }
    }
    ongoing.into_iter().for_each(|(id, actions)| chart.nodes[id].entry.extend(actions));
    Ok(drafts)
}

fn check_ends(chart: &Chart, draft: &Draft) -> Checked<()> {
    let error = |message: &str| Diagnostic::error(message).at(&draft.span);
    if chart.nodes[draft.sources[0]].kind == Kind::Final {
        return Err(error("an arrow cannot leave a final state"));
    }
    if draft.targets.iter().any(|&target| chart.are_concurrent(draft.sources[0], target)) {
        return Err(error("an arrow cannot lead from one concurrent region into another")
            .with_help("if two regions each have a state of this name, rename one"));
    }
    Ok(())
}

/// Lists the states of each region, and gives each its initial marker.
fn fill_regions(chart: &mut Chart, drafts: &mut Vec<Draft>, notes: &mut Vec<Diagnostic>) -> Checked<()> {
    for id in ROOT + 1..chart.nodes.len() {
        let node = &chart.nodes[id];
        let region = &mut chart.regions[node.region];
        if node.kind != Kind::State && !node.regions.is_empty() {
            let message = format!("`{}` is no ordinary state, so it cannot hold states", node.name);
            return Err(Diagnostic::error(message).at(&node.span));
        }
        match node.kind {
            Kind::State => region.states.push(id),
            Kind::Initial => region.start = region.start.or(Some(id)),
            Kind::History { .. } => region.is_remembered = true,
            Kind::Final => region.can_finish = true,
            _ => {}
        }
    }
    remember_below_deep_history(chart);
    let mut has_arrow = vec![false; chart.regions.len()];
    let mut waiting = IndexMap::<_, Vec<_>>::new();
    for (index, draft) in drafts.iter_mut().enumerate() {
        let source = &chart.nodes[draft.sources[0]];
        let Some(start) = chart.regions[source.region].start.filter(|_| source.kind == Kind::Initial) else {
            continue;
        };
        draft.sources[0] = start;
        match &draft.label.event {
            None => has_arrow[source.region] = true,
            Some(event) => {
                let message =
                    format!("`{event}` is read as an event that is awaited before any state is entered");
                notes.push(warning(message, &draft.span, &format!("if it is an action, write `/ {event}`")));
                waiting.entry(source.region).or_default().push(index);
            }
        }
    }
    for (region, indices) in waiting {
        let span = drafts[indices[0]].span.clone();
        let state = chart.add_marker(START, Kind::State, region, &span);
        chart.regions[region].states.push(state);
        indices.into_iter().for_each(|index| drafts[index].sources[0] = state);
        drafts.push(Draft { target: Some(START.to_owned()), ..start_at(chart, state) });
        has_arrow[region] = true;
    }
    let first_choices = (0..chart.nodes.len()).filter(|&id| chart.nodes[id].kind == Kind::Choice);
    let firsts =
        chart.regions.iter().filter_map(|region| region.states.first().copied()).chain(first_choices);
    for first in firsts.collect::<Vec<_>>() {
        if !std::mem::replace(&mut has_arrow[chart.nodes[first].region], true) {
            drafts.push(start_at(chart, first));
        }
    }
    Ok(())
}

fn remember_below_deep_history(chart: &mut Chart) {
    let mut is_deep = vec![false; chart.nodes.len()];
    for node in &chart.nodes {
        is_deep[chart.regions[node.region].owner] |= node.kind == Kind::History { is_deep: true };
    }
    for region in OUTSIDE + 1..chart.regions.len() {
        let is_below = chart.lineage(chart.regions[region].owner).any(|node| is_deep[node]);
        chart.regions[region].is_remembered |= is_below;
    }
}

/// An arrow that is not written, from the initial marker of its region to `state`.
fn start_at(chart: &mut Chart, state: NodeId) -> Draft {
    let (region, span) = (chart.nodes[state].region, chart.nodes[state].span.clone());
    let start =
        chart.regions[region].start.unwrap_or_else(|| chart.add_marker(START, Kind::Initial, region, &span));
    chart.regions[region].start = Some(start);
    let label = Label { event: None, guard: Some(Guard::always()), actions: Vec::new() };
    Draft { span, sources: vec![start], targets: vec![state], target: None, label }
}

/// `else` holds where no other guard with that source and event does.
fn write_out_else(chart: &Chart, drafts: &mut [Draft], notes: &mut Vec<Diagnostic>) -> Checked<()> {
    let mut groups = IndexMap::<_, Vec<&mut Draft>>::new();
    for draft in drafts {
        groups.entry((draft.sources.clone(), draft.label.event.clone())).or_default().push(draft);
    }
    let mut meter = Meter::default();
    for ((sources, _), group) in groups {
        let guards = || group.iter().filter_map(|draft| draft.label.guard.as_ref());
        let is_mixed = chart.nodes[sources[0]].kind == Kind::Choice && !guards().all(Guard::is_always);
        let otherwise = Guard::none(guards());
        for draft in group {
            if is_mixed && draft.label.guard.as_ref().is_some_and(Guard::is_always) {
                let message = "this branch has no guard, so it may be taken even where another's guard holds";
                notes.push(warning(message, &draft.span, "to take it only otherwise, write `[else]`"));
            }
            meter.spend(draft.label.guard.get_or_insert_with(|| otherwise.clone()).size(), &draft.span)?;
        }
    }
    Ok(())
}

/// UML reads a choice's guards after the actions on the way there. Here a guard holds still until the next input.
fn note_stale_guards(chart: &Chart, drafts: &[Draft], notes: &mut Vec<Diagnostic>) {
    let texts = |draft: &Draft| {
        let mut texts = Vec::new();
        draft
            .label
            .guard
            .iter()
            .for_each(|guard| guard.for_each_text(&mut |text| texts.push(text.to_owned())));
        texts
    };
    let branches = drafts.iter().filter(|draft| chart.nodes[draft.sources[0]].kind == Kind::Choice);
    let asked: FxHashSet<(NodeId, String)> =
        branches.flat_map(|draft| texts(draft).into_iter().map(|text| (draft.sources[0], text))).collect();
    for draft in drafts.iter().filter(|draft| !draft.label.actions.is_empty()) {
        let Some(&choice) = draft.targets.first() else { continue };
        if let Some(text) = texts(draft).into_iter().find(|text| asked.contains(&(choice, text.clone()))) {
            let name = &chart.nodes[choice].name;
            let message = format!("`{name}` reads `{text}` as it was before the actions of this arrow");
            notes.push(warning(
                message,
                &draft.span,
                "if they can change it, give the later guard another text",
            ));
        }
    }
}

/// Each arrow with no event has an input of its own, so two with one guard are no choice of the machine's.
fn note_rival_guards(chart: &Chart, drafts: &[Draft], notes: &mut Vec<Diagnostic>) {
    let mut targets = IndexMap::new();
    for draft in drafts.iter().filter(|draft| missing_event(chart, draft).is_some()) {
        let Some(guard) = draft.label.guard.as_ref().filter(|guard| !guard.is_always()) else { continue };
        if *targets.entry((draft.sources[0], guard)).or_insert(&draft.targets) != &draft.targets {
            let message =
                "another arrow with no event has this guard, and the environment is taken to pick one";
            notes.push(warning(message, &draft.span, "give both one event to let them compete"));
        }
    }
}

/// An arrow with no event mostly means "this can happen next", so it gets an input of its own.
fn missing_event(chart: &Chart, draft: &Draft) -> Option<String> {
    let source = &chart.nodes[draft.sources[0]];
    let target = draft.target.as_ref().filter(|_| draft.label.event.is_none() && source.kind.waits())?;
    // With one name for them all, concurrent regions could only finish together.
    let mut around = chart.lineage(draft.targets[0]).skip(1);
    let is_ambiguous = target == "[*]" && around.any(|state| chart.nodes[state].regions.len() > 1);
    Some(if is_ambiguous { format!("to [*] from {}", source.name) } else { format!("to {target}") })
}

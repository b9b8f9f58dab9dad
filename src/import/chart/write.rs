//! A flattened chart as a document.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::START;
use super::execute::{Situation, Task};
use super::flatten::{Flat, Step};
use super::form::{Chart, NodeId, ROOT, RegionId};
use super::guard::Guard;
use super::timers;
use crate::import::{document, name};
use crate::syntax::document::{Declarations, Diagram, Document, Entry, MOMENT, Transition};
use crate::syntax::drawing::{Drawing, Observe};
use crate::syntax::{Span, Text};

/// The machine of a flattened chart.
pub fn machine(chart: &Chart, flat: &Flat, observe: Option<Observe>) -> Document {
    let writer = Writer::new(chart, flat);
    let mut diagram = Diagram {
        states: writer.states.clone(),
        initial: flat.initial.iter().map(|&state| writer.states[state].clone()).collect(),
        transitions: flat.steps.iter().map(|step| writer.transition(step)).collect(),
        glue: Vec::new(),
        drawing: observe.map(|observe| Arc::new(writer.drawing(observe))),
    };
    let mut declarations = writer.declarations();
    if flat.initial.is_none() {
        diagram.states.insert(0, writer.start.clone());
        diagram.initial.push(writer.start.clone());
        declarations.transient.push(writer.start.clone());
    }
    let mut document = document(&writer.top.source, declarations, diagram);
    document.name.span = writer.top.clone();
    document.about = writer.legend();
    document
}

/// Hands out names that differ from all before them.
#[derive(Default)]
struct Namer {
    taken: FxHashSet<String>,
    uses: FxHashMap<String, usize>,
}

impl Namer {
    fn fresh(&mut self, wanted: &str, span: &Span) -> Text {
        let uses = self.uses.entry(wanted.to_owned()).or_default();
        loop {
            *uses += 1;
            let candidate = if *uses == 1 { wanted.to_owned() } else { format!("{wanted} ({uses})") };
            if self.taken.insert(candidate.clone()) {
                return name(&candidate, span);
            }
        }
    }
}

struct Writer<'a> {
    chart: &'a Chart,
    flat: &'a Flat<'a>,
    top: &'a Span,
    states: Vec<Text>,
    /// The state that runs the first entry actions.
    start: Text,
    /// Each guard's text, with its first mention.
    guards: IndexMap<&'a str, &'a Span>,
    /// What a transition calls the moment of its input.
    argument: Text,
    /// The attribute for the moment of the last input, if a transient state reads it.
    last_moment: Option<Text>,
    /// The constant for the moment before any input, if a guard may read it.
    first_moment: Option<Text>,
    histories: BTreeMap<RegionId, Text>,
}

impl<'a> Writer<'a> {
    fn new(chart: &'a Chart, flat: &'a Flat) -> Writer<'a> {
        let top = &chart.nodes[ROOT].span;
        let mut guards = IndexMap::new();
        for link in &chart.links {
            link.guard.for_each_text(&mut |text| _ = guards.entry(text).or_insert(&link.span));
        }
        let mut values =
            Namer { taken: guards.keys().map(|&text| text.to_owned()).collect(), ..Namer::default() };
        let mut histories = BTreeMap::new();
        for (region, _) in flat.steps.iter().filter_map(|step| step.trigger.recalls) {
            let owner = &chart.nodes[chart.regions[region].owner];
            let wanted = if owner.name.is_empty() {
                "history".to_owned()
            } else {
                format!("history of {}", owner.name)
            };
            histories.entry(region).or_insert_with(|| values.fresh(&wanted, &owner.span));
        }
        let (states, start) = state_names(chart, flat);
        Writer {
            argument: values.fresh("now", top),
            last_moment: flat.steps.iter().any(reads_last_moment).then(|| values.fresh("moment", top)),
            first_moment: reads_first_moment(flat).then(|| values.fresh("first-moment", top)),
            chart,
            flat,
            top,
            states,
            start,
            guards,
            histories,
        }
    }

    fn declarations(&self) -> Declarations {
        let text = |value: String| Text::derived(value, self.top.clone());
        let entry = |key: &Text, value: String| Entry { key: key.clone(), value: text(value) };
        let mut declarations = Declarations::default();
        if !self.guards.is_empty() {
            declarations.types.push(entry(&name(MOMENT, self.top), "opaque".to_owned()));
        }
        for (guard, span) in &self.guards {
            declarations.functions.push(entry(&name(guard, span), format!("{MOMENT} -> Bool")));
        }
        declarations.attributes.extend(self.last_moment.iter().map(|last| entry(last, MOMENT.to_owned())));
        if let Some((last, first)) = self.last_moment.as_ref().zip(self.first_moment.as_ref()) {
            declarations.functions.push(entry(first, MOMENT.to_owned()));
            declarations.init.push(text(format!("{} = {}", last.value, first.value)));
        }
        for (&region, history) in &self.histories {
            declarations
                .attributes
                .push(entry(history, format!("0..{}", self.chart.regions[region].states.len())));
            declarations.init.push(text(format!("{} = 0", history.value)));
        }
        declarations.timers =
            self.chart.timers.keys().map(|&event| name(&self.chart.events[event], self.top)).collect();
        let events =
            self.chart.events.iter().enumerate().filter(|(event, _)| timers::is_input(self.chart, *event));
        declarations.inputs =
            events.map(|(_, event)| event).map(|event| self.input(event, MOMENT, self.top)).collect();
        let mut outputs = IndexMap::new();
        for step in &self.flat.steps {
            for &action in &step.actions {
                outputs.entry(action).or_insert_with(|| name(action, step.trigger.span));
            }
        }
        declarations.outputs = outputs.into_values().collect();
        let transient =
            self.flat.states.iter().zip(&self.states).filter(|(state, _)| !state.tasks.is_empty());
        declarations.transient = transient.map(|(_, name)| name.clone()).collect();
        declarations
    }

    fn drawing(&self, observe: Observe) -> Drawing {
        let chart = self.chart;
        let names: Vec<Arc<str>> = chart.nodes.iter().map(|node| node.seen_name().into()).collect();
        let active = |(situation, flat): (&Situation, &Text)| {
            let mut nodes: Vec<NodeId> =
                situation.active.values().copied().filter(|&node| node != ROOT).collect();
            nodes.sort_by_key(|&node| chart.lineage(node).count());
            (flat.name().into(), nodes.into_iter().map(|node| names[node].clone()).collect())
        };
        Drawing {
            observe,
            active: self.flat.states.iter().zip(&self.states).map(active).collect(),
            unlabelled: chart.unlabelled.iter().map(|event| event.as_str().into()).collect(),
        }
    }

    fn input(&self, event: &str, argument: &str, span: &Span) -> Text {
        let name = name(event, span);
        if self.guards.is_empty() {
            name
        } else {
            Text::derived(format!("{}({argument})", name.value), name.span)
        }
    }

    fn transition(&self, step: &Step) -> Transition {
        let (trigger, span) = (&step.trigger, step.trigger.span);
        let is_deciding = trigger.event.is_some_and(|event| timers::is_input(self.chart, event))
            && !self.flat.states[step.to].tasks.is_empty();
        let keeps_moment = self.last_moment.as_ref().filter(|_| is_deciding);
        let moment = self.last_moment.as_ref().filter(|_| trigger.event.is_none()).unwrap_or(&self.argument);
        let argument =
            if keeps_moment.is_none() && trigger.guard.is_always() { "_" } else { &self.argument.value };
        let history = |region: &RegionId| self.histories.get(region).map(|history| &history.value);
        let recalled = trigger
            .recalls
            .and_then(|(region, position)| Some(format!("{} = {position}", history(&region)?)));
        let guard = (!trigger.guard.is_always()).then(|| formula(&trigger.guard, &moment.value, span));
        let kept = keeps_moment.map(|last| format!("{}' = {argument}", last.value));
        let recorded =
            step.history.iter().filter_map(|(region, at)| Some(format!("{}' = {at}", history(region)?)));
        let text = |value| Text::derived(value, span.clone());
        Transition {
            span: span.clone(),
            name: None,
            from: vec![step.from.map_or(&self.start, |from| &self.states[from]).clone()],
            on: trigger
                .event
                .iter()
                .filter(|&&event| timers::is_input(self.chart, event))
                .map(|&event| self.input(&self.chart.events[event], argument, span))
                .collect(),
            pre: recalled.into_iter().chain(guard).map(text).collect(),
            choose: Vec::new(),
            emit: step.actions.iter().map(|action| name(action, span)).collect(),
            post: kept.into_iter().chain(recorded).map(text).collect(),
            to: Some(self.states[step.to].clone()),
            timers: timers::of_step(self.chart, self.flat, step),
        }
    }

    /// What the numbers in the history attributes stand for.
    fn legend(&self) -> Option<String> {
        let sentence = |(&region, history): (&RegionId, &Text)| {
            let states = self.chart.regions[region].states.iter().zip(1..);
            let values =
                states.map(|(&state, position)| format!(", {position} {}", self.chart.nodes[state].name));
            format!("In {}, 0 is none{}.", history.value, values.collect::<String>())
        };
        (!self.histories.is_empty())
            .then(|| self.histories.iter().map(sentence).collect::<Vec<_>>().join(" "))
    }
}

fn reads_last_moment(step: &Step) -> bool {
    let mut has_text = false;
    step.trigger.guard.for_each_text(&mut |_| has_text = true);
    has_text && step.trigger.event.is_none()
}

/// Whether a guard can be met before the first input.
fn reads_first_moment(flat: &Flat) -> bool {
    let mut silent: FxHashMap<Option<usize>, Vec<&Step>> = FxHashMap::default();
    for step in flat.steps.iter().filter(|step| step.trigger.event.is_none()) {
        silent.entry(step.from).or_default().push(step);
    }
    let mut pending = vec![flat.initial];
    while let Some(state) = pending.pop() {
        for step in silent.remove(&state).unwrap_or_default() {
            if reads_last_moment(step) {
                return true;
            }
            pending.push(Some(step.to));
        }
    }
    false
}

fn formula(guard: &Guard, moment: &str, span: &Span) -> String {
    let list = |parts: &[Guard], operator: &str| {
        format!(
            "({})",
            parts.iter().map(|part| formula(part, moment, span)).collect::<Vec<_>>().join(operator)
        )
    };
    match guard {
        _ if guard.is_always() => "true".to_owned(),
        Guard::Text(text) => format!("{}({moment})", name(text, span).value),
        Guard::Not(inner) => format!("not {}", formula(inner, moment, span)),
        Guard::All(parts) => list(parts, " and "),
        Guard::Any(parts) => list(parts, " or "),
    }
}

/// Each flat state is named by its innermost states. Those that wait have the first pick of names.
fn state_names(chart: &Chart, flat: &Flat) -> (Vec<Text>, Text) {
    let mut namer = Namer::default();
    let mut order: Vec<usize> = (0..flat.states.len()).collect();
    order.sort_by_key(|&state| !flat.states[state].tasks.is_empty());
    let mut names = BTreeMap::new();
    for state in order {
        let mut leaves = Vec::new();
        collect_leaves(chart, &flat.states[state], ROOT, &mut leaves);
        let mut wanted = leaves.iter().map(|&leaf| &*chart.nodes[leaf].name).collect::<Vec<_>>().join(" + ");
        if let Some(Task::Recall(region, _)) = flat.states[state].tasks.last()
            && !flat.states[state].active.contains_key(region)
        {
            wanted.push_str("[H*]");
        }
        let span = &chart.nodes[leaves.first().copied().unwrap_or(ROOT)].span;
        names.insert(state, namer.fresh(if wanted.is_empty() { START } else { &wanted }, span));
    }
    (names.into_values().collect(), namer.fresh(START, &chart.nodes[ROOT].span))
}

fn collect_leaves(chart: &Chart, situation: &Situation, node: NodeId, leaves: &mut Vec<NodeId>) {
    let known = leaves.len();
    for &child in chart.nodes[node].regions.iter().filter_map(|region| situation.active.get(region)) {
        collect_leaves(chart, situation, child, leaves);
    }
    if leaves.len() == known {
        leaves.push(node);
    }
}

//! Explores a chart into flat states and the steps between them.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::execute::{Execution, Situation, Task, Way};
use super::form::{Chart, EventId, Kind, LinkId, NodeId, ROOT, RegionId};
use super::guard::Guard;
use super::limits::{MAX_FLAT_STATES, MAX_FLAT_TRANSITIONS, Meter, check};
use super::select::Selection;
use super::{Checked, Reading, timers, warning};
use crate::syntax::{Diagnostic, Span};

/// A flat machine.
#[derive(Default)]
pub struct Flat<'a> {
    pub states: IndexSet<Situation, FxBuildHasher>,
    /// `None` where the start needs a state of its own, for its actions.
    pub initial: Option<usize>,
    pub steps: Vec<Step<'a>>,
}

/// When a step is taken.
pub struct Trigger<'a> {
    pub span: &'a Span,
    pub event: Option<EventId>,
    pub guard: Guard,
    /// The history that a region must have.
    pub recalls: Option<(RegionId, usize)>,
}

/// A transition of the flat machine.
pub struct Step<'a> {
    /// `None` for the start, where that needs a state of its own.
    pub from: Option<usize>,
    pub trigger: Trigger<'a>,
    pub actions: Vec<&'a str>,
    pub history: BTreeMap<RegionId, usize>,
    pub entered: Vec<NodeId>,
    pub to: usize,
}

/// A way to go on: when, and with which tasks, in order.
type Branch<'a> = (Trigger<'a>, Vec<Task>);

struct Explorer<'a> {
    chart: &'a Chart,
    reading: Reading,
    flat: Flat<'a>,
    /// The states whose steps are known.
    explored: usize,
    was_active: Vec<bool>,
    was_fired: Vec<bool>,
    meter: Meter,
}

/// The flat machine of a chart. States that cannot be reached are kept, with their transitions.
pub fn flatten<'a>(chart: &'a Chart, reading: Reading, notes: &mut Vec<Diagnostic>) -> Checked<Flat<'a>> {
    let (was_active, was_fired) = (vec![false; chart.nodes.len()], vec![false; chart.links.len()]);
    let (flat, meter) = Default::default();
    let mut explorer = Explorer { chart, reading, flat, explored: 0, was_active, was_fired, meter };
    explorer.start()?;
    for (link, _) in
        chart.links.iter().zip(&explorer.was_fired).filter(|(link, fired)| link.is_implied && **fired)
    {
        let first = &chart.nodes[link.targets[0]].name;
        let message = format!("no arrow leaves `[*]`, so the first state, `{first}`, is initial");
        notes.push(warning(message, &link.span, "if that is meant, draw an arrow to it from a start marker"));
    }
    for (id, node) in chart.nodes.iter().enumerate() {
        if !explorer.was_active[id] && matches!(node.kind, Kind::State | Kind::Choice | Kind::History { .. })
        {
            let entry = explorer.enter(Way::Towards(id))?;
            explorer.state(entry.situation, &node.span)?;
            explorer.explore()?;
        }
    }
    for (link, _) in
        chart.links.iter().zip(&explorer.was_fired).filter(|(link, fired)| !link.is_implied && !**fired)
    {
        let help = match chart.nodes[link.sources[0]].kind {
            Kind::Initial => "every arrow into this state names a state inside it",
            _ if link.is_completion && !chart.nodes[link.sources[0]].regions.is_empty() => {
                "an arrow with no event waits until every region inside has reached its `[*]`"
            }
            _ => "an inner transition always goes first, its guard never holds, or its sources never meet",
        };
        notes.push(warning("this transition is never taken, and is left out", &link.span, help));
    }
    Ok(explorer.flat)
}

impl<'a> Explorer<'a> {
    fn start(&mut self) -> Checked<()> {
        let entry = self.enter(Way::Afresh)?;
        let first = entry.fired.first().map(|&link| &self.chart.links[link].span);
        let span = first.unwrap_or(&self.chart.nodes[ROOT].span);
        if entry.actions.is_empty() && entry.history.is_empty() && self.chart.timers.is_empty() {
            self.flat.initial = Some(self.state(entry.situation, span)?);
        } else {
            self.record(None, Trigger { span, event: None, guard: Guard::always(), recalls: None }, entry)?;
        }
        self.explore()
    }

    fn enter(&mut self, way: Way) -> Checked<Execution<'a>> {
        self.execute(&Situation::default(), &[Task::Activate(ROOT, way)])
    }

    /// Does `tasks` in place of the decision that `from` has come to, if any.
    fn execute(&mut self, from: &Situation, tasks: &[Task]) -> Checked<Execution<'a>> {
        let mut situation = from.clone();
        situation.tasks.pop();
        situation.tasks.extend(tasks.iter().rev());
        self.meter.spend(situation.active.len(), &self.chart.nodes[ROOT].span)?;
        let execution = Execution::run(self.chart, situation, &mut self.meter)?;
        execution.fired.iter().for_each(|&link| self.was_fired[link] = true);
        Ok(execution)
    }

    fn state(&mut self, situation: Situation, span: &Span) -> Checked<usize> {
        let mut name_length = 0;
        for &node in situation.active.values() {
            self.was_active[node] = true;
            name_length += self.chart.nodes[node].name.len();
        }
        self.meter.spend(name_length / 8, span)?;
        let (state, _) = self.flat.states.insert_full(situation);
        check(state + 1, MAX_FLAT_STATES, "states when flattened", span)
            .map_err(|error| error.with_help("concurrent regions multiply: check them one at a time"))?;
        Ok(state)
    }

    fn record(&mut self, from: Option<usize>, trigger: Trigger<'a>, execution: Execution<'a>) -> Checked<()> {
        check(self.flat.steps.len() + 1, MAX_FLAT_TRANSITIONS, "transitions when flattened", trigger.span)?;
        let event_length = trigger.event.map_or(0, |event| self.chart.events[event].len());
        self.meter.spend(trigger.guard.size() + event_length / 8, trigger.span)?;
        let Execution { situation, actions, history, entered, .. } = execution;
        let to = self.state(situation, trigger.span)?;
        self.flat.steps.push(Step { from, trigger, actions, history, entered, to });
        Ok(())
    }

    fn explore(&mut self) -> Checked<()> {
        while let Some(situation) = self.flat.states.get_index(self.explored).cloned() {
            let branches = match situation.tasks.last() {
                Some(&Task::Decide(node)) => self.decisions(node),
                Some(&Task::Recall(region, way)) => self.recollections(&situation, region, way),
                _ => self.reactions(&situation)?,
            };
            for (trigger, tasks) in branches {
                let execution = self.execute(&situation, &tasks)?;
                self.record(Some(self.explored), trigger, execution)?;
            }
            self.explored += 1;
        }
        Ok(())
    }

    fn reactions(&mut self, situation: &Situation) -> Checked<Vec<Branch<'a>>> {
        let (chart, active) = (self.chart, &situation.active);
        let is_ignoring = self.reading.ignore_unhandled;
        let events: BTreeSet<EventId> = match is_ignoring {
            true => (0..chart.events.len()).collect(),
            false => {
                active.values().flat_map(|&node| chart.nodes[node].links.keys()).flatten().copied().collect()
            }
        };
        let innermost = &chart.nodes[active.values().last().copied().unwrap_or(ROOT)];
        let mut branches = Vec::new();
        for event in events {
            let reactions = Selection {
                chart,
                active,
                event,
                relates_guards: self.reading.observe.is_some(),
                meter: &mut self.meter,
            }
            .reactions_of(ROOT)?;
            for reaction in reactions.into_iter().filter(|reaction| {
                is_ignoring && timers::is_input(chart, event) || !reaction.links.is_empty()
            }) {
                let span = reaction.links.first().map_or(&innermost.span, |&link| &chart.links[link].span);
                let trigger = Trigger { span, event: Some(event), guard: reaction.guard, recalls: None };
                branches.push((trigger, reaction.links.into_iter().map(Task::Fire).collect()));
            }
        }
        Ok(branches)
    }

    fn decisions(&self, node: NodeId) -> Vec<Branch<'a>> {
        let chart = self.chart;
        let branch = |&id: &LinkId| {
            let link = &chart.links[id];
            (
                Trigger { span: &link.span, event: None, guard: link.guard.clone(), recalls: None },
                vec![Task::Fire(id)],
            )
        };
        chart.nodes[node].links_on(None).iter().map(branch).collect()
    }

    /// With no history, the arrow from the history state is taken, or else the one from `[*]`.
    fn recollections(&self, situation: &Situation, region: RegionId, way: Way) -> Vec<Branch<'a>> {
        let (chart, marker) = (self.chart, situation.active.get(&region).copied());
        let span = &chart.nodes[marker.unwrap_or(chart.regions[region].owner)].span;
        let branch = |position, task| {
            (
                Trigger { span, event: None, guard: Guard::always(), recalls: Some((region, position)) },
                vec![task],
            )
        };
        let mut branches = marker.map_or_else(Vec::new, |marker| self.decisions(marker));
        branches.iter_mut().for_each(|(trigger, _)| trigger.recalls = Some((region, 0)));
        if branches.is_empty() && chart.regions[region].start.is_some() {
            branches.push(branch(0, Task::Enter(region, Way::Afresh)));
        }
        let states = chart.regions[region].states.iter().zip(1..);
        branches.extend(states.map(|(&state, position)| branch(position, Task::Activate(state, way))));
        branches
    }
}

//! The six rules. Each gives the conditions under which a step keeps the behaviour of the machine
//! before it. They say nothing of the faults that every machine is checked for.

mod add_transitions;
mod narrow;
mod remove_states;
mod split_state;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::semantics::system::{Located, location_of};
use crate::kernel::semantics::program::Program;
use crate::logic::Fresh;
use crate::model::{Change, Feature, Machine, Name, StateId, Term, Var, joined, listed};
use crate::syntax::Span;

/// Something that must not happen in a state.
pub struct Condition {
    pub state: StateId,
    /// Over the attributes. Its other variables take any value.
    pub is_broken: Term,
    /// What it means if it does.
    pub complaint: String,
}

/// What one step has to show.
pub struct SideConditions {
    pub title: String,
    pub span: Span,
    pub rule: Option<u8>,
    /// The conditions need only hold where this machine can be.
    pub machine: Arc<Machine>,
    /// The feature's own attributes, which count as taking any value at any time.
    pub havoc: Vec<Var>,
    pub conditions: Vec<Condition>,
}

/// One step, with what the rules need to know of the feature around it.
struct Step<'a> {
    before: Program<'a>,
    after: Program<'a>,
    parents: &'a [&'a Machine],
    /// The states that the feature has added so far.
    added: &'a [Name],
}

impl Step<'_> {
    fn is_old(&self, attribute: &Var) -> bool {
        self.parents.iter().any(|parent| parent.attributes.contains(attribute))
    }
}

impl Condition {
    /// Where it is broken, as a goal in the system of its machine.
    pub fn located(&self) -> Located {
        (location_of(self.state), self.is_broken.clone())
    }
}

/// Those of the feature's own steps, in order.
pub fn side_conditions(feature: &Feature, parents: &[&Machine], fresh: &Fresh) -> Vec<SideConditions> {
    steps(feature, parents, fresh, conditions)
}

/// The same steps, only to be named. They lack their conditions, which are dear to make.
pub fn outlines(feature: &Feature, parents: &[&Machine]) -> Vec<SideConditions> {
    steps(feature, parents, &Fresh::default(), |_, _| Vec::new())
}

fn conditions(step: &Step, change: &Change) -> Vec<Condition> {
    match change {
        Change::AddStates { .. } | Change::RemoveInitial => Vec::new(),
        Change::RemoveStates { before } => remove_states::conditions(step, before),
        Change::SplitState { before, between_after } => split_state::conditions(step, before, between_after),
        Change::AddTransitions { after } => add_transitions::conditions(step, after),
        Change::Narrow { pairs } => narrow::conditions(step, pairs),
    }
}

fn steps(
    feature: &Feature,
    parents: &[&Machine],
    fresh: &Fresh,
    conditions: fn(&Step, &Change) -> Vec<Condition>,
) -> Vec<SideConditions> {
    let start = &feature.start;
    let old: FxHashSet<&Var> = parents.iter().flat_map(|parent| &parent.attributes).collect();
    let havoc: Vec<Var> = start.attributes.iter().filter(|var| !old.contains(var)).cloned().collect();
    let obligation = |title, span: &Span, rule, machine: &Arc<Machine>, mut conditions: Vec<Condition>| {
        conditions.retain(|condition| condition.is_broken.as_bool() != Some(false));
        SideConditions {
            title,
            span: span.clone(),
            rule,
            machine: machine.clone(),
            havoc: havoc.clone(),
            conditions,
        }
    };
    let mut obligations = Vec::new();
    let was_waiting = |name: &Name| {
        parents.iter().flat_map(|parent| &parent.states).any(|state| state.name == *name && !state.transient)
    };
    for state in start
        .state_ids()
        .filter(|&state| start.state(state).transient && was_waiting(&start.state(state).name))
    {
        let name = &start.state(state).name;
        let complaint = format!("no rule lets {} become transient", listed([name]));
        let conditions = vec![never(state, complaint)];
        obligations.push(obligation(format!("transient {name}"), &start.span, None, start, conditions));
    }
    for view in parents.iter().filter(|parent| start.inputs.keys().any(|input| parent.overlooks_input(input)))
    {
        let complaint = format!("no rule adds an input to the view `{}`", view.name);
        let conditions = start.initial.iter().map(|(state, _)| never(*state, complaint.clone())).collect();
        obligations.push(obligation("inputs".into(), &start.span, None, start, conditions));
    }
    // That an initial configuration is left is checked for every machine, and that is all of rule 6.
    obligations
        .extend(feature.has_init.then(|| obligation("init".into(), &start.span, Some(6), start, Vec::new())));
    let (mut before, mut added) = (start, Vec::new());
    for written in &feature.steps {
        let after = &written.after;
        let step = Step {
            before: Program::new(before, fresh),
            after: Program::new(after, fresh),
            parents,
            added: &added,
        };
        let (rule, machine) = match &written.change {
            Change::AddStates { .. } => (1, before),
            Change::RemoveStates { .. } => (2, before),
            Change::SplitState { .. } => (3, after),
            Change::AddTransitions { .. } => (4, before),
            Change::Narrow { .. } => (5, before),
            Change::RemoveInitial => (6, before),
        };
        obligations.push(obligation(
            format!("{} {}", written.keyword, joined(&written.subjects, ", ")).trim_end().to_owned(),
            &written.span,
            Some(rule),
            machine,
            conditions(&step, &written.change),
        ));
        if let Change::AddStates { after: states } = &written.change {
            added.extend(states.iter().map(|&state| after.state(state).name.clone()));
        }
        before = after;
    }
    obligations
}

/// The state of `to` that has the name of `state` in `from`.
fn same_state(from: &Program, state: StateId, to: &Program) -> Option<StateId> {
    [state]
        .into_iter()
        .filter(|same| same.index() < to.machine.states.len())
        .chain(to.machine.state_ids())
        .find(|&other| to.machine.state(other).name == from.machine.state(state).name)
}

/// A condition that fails wherever the machine can be in `state`.
fn never(state: StateId, complaint: String) -> Condition {
    Condition { state, is_broken: Term::bool(true), complaint }
}

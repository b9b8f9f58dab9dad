//! Seeing states: a machine announces each state that it can wait in, by one more output.
//!
//! The names that the same machines share make one argument of it, which numbers those that are active.
//! A machine that lacks those names writes any value there.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::interp::Event;
use crate::model::{
    Machine, Message, Name, Output, State, StateId, Term, Transition, TransitionParts, Type, WAIT,
};
use crate::verify::{Offer, TracedRun, TracedStep};

/// The name of the output. It starts with a noncharacter, which Unicode keeps for such inner use.
const ANNOUNCEMENT: &str = "\u{fdd0}state";
/// Ends the name of a state that only announces the start.
const BEFORE: &str = "\u{fdd0}start";

/// For each argument, a number, or `None` for any.
type Sighting = Vec<Option<usize>>;

/// The machines with their announcements, where at least two show their states. With `is_refinement`, the
/// first is to refine the others, so names that it lacks are not seen.
pub fn announcing(machines: &[Arc<Machine>], is_refinement: bool) -> Vec<Arc<Machine>> {
    let mut owners = IndexMap::<&Name, Vec<usize>>::new();
    for (index, machine) in machines.iter().enumerate().filter(|(_, machine)| machine.shows_states()) {
        waiting_names(machine).into_iter().for_each(|name| owners.entry(name).or_default().push(index));
    }
    owners.retain(|_, owners| owners.len() > 1 && (owners[0] == 0 || !is_refinement));
    if owners.is_empty() {
        return machines.to_vec();
    }
    let mut groups: IndexMap<&[usize], IndexSet<Vec<&Name>>> =
        owners.values().map(|owners| (owners.as_slice(), IndexSet::new())).collect();
    let mut sightings: Vec<Vec<Option<Sighting>>> = Vec::new();
    for (index, machine) in machines.iter().enumerate() {
        let waiting = waiting_states(machine);
        let sight = |state: StateId| {
            let state = machine.state(state);
            let number = |(group, values): (&&[usize], &mut IndexSet<_>)| {
                let is_of_group = |name: &&Name| owners.get(name).is_some_and(|owners| owners == group);
                let mut active: Vec<&Name> = machine.active(state).iter().filter(is_of_group).collect();
                active.sort();
                active.dedup();
                group.contains(&index).then(|| values.insert_full(active).0)
            };
            waiting.contains(state.whole()).then(|| groups.iter_mut().map(number).collect())
        };
        sightings.push(machine.state_ids().map(sight).collect());
    }
    let parameters = groups.values().map(|values| Type::range(0, values.len() - 1)).collect();
    let message = Arc::new(Message { name: ANNOUNCEMENT.into(), parameters, shown_as_bits: false });
    let mut starts = machines
        .iter()
        .zip(&sightings)
        .flat_map(|(machine, own)| machine.initial.iter().map(|(state, _)| &own[state.index()]));
    let start_alike =
        starts.next().is_some_and(|first| first.is_some() && starts.all(|other| other == first));
    let announce = |(machine, own): (&Arc<Machine>, &Vec<_>)| announced(machine, own, &message, start_alike);
    machines.iter().zip(&sightings).map(announce).map(Arc::new).collect()
}

/// The names that are active in some state in which the machine can wait.
pub fn waiting_names(machine: &Machine) -> IndexSet<&Name> {
    let waiting = waiting_states(machine);
    let states = machine.states.iter().filter(|state| waiting.contains(state.whole()));
    states.flat_map(|state| machine.active(state)).collect()
}

/// The declared states in which, or in a part of which, it can wait for an input.
pub(super) fn waiting_states(machine: &Machine) -> FxHashSet<&Name> {
    let mut can_wait: Vec<bool> = machine.states.iter().map(|state| !state.transient).collect();
    for transition in &machine.transitions {
        can_wait[transition.source.index()] &=
            transition.input.is_some() || transition.pre.as_bool() != Some(true);
    }
    machine.states.iter().zip(can_wait).filter(|(_, waits)| *waits).map(|(state, _)| state.whole()).collect()
}

fn announced(
    machine: &Machine,
    sightings: &[Option<Sighting>],
    message: &Arc<Message>,
    start_alike: bool,
) -> Machine {
    let announcement = |state: StateId| {
        let arguments = sightings[state.index()].as_ref()?.iter().map(|number| number.map(Term::int));
        Some(Output::Message(message.clone(), arguments.collect()))
    };
    let mut announced = machine.clone();
    announced.outputs.insert(message.name.clone(), message.clone());
    for transition in &mut announced.transitions {
        // The targets of one transition are parts of one state.
        let target = transition.targets.first().map_or(transition.source, |target| target.0);
        let stays = (transition.input.is_none() || transition.reads(WAIT))
            && machine.state(transition.source).whole() == machine.state(target).whole();
        for output in &mut transition.outputs {
            if let Output::Any(filter) = output {
                filter.except.push(message.name.clone());
            }
        }
        transition.outputs.extend(announcement(target).filter(|_| !stays));
    }
    let mut before = FxHashMap::default();
    for (start, _) in announced.initial.iter_mut().filter(|_| !start_alike) {
        let (target, Some(output)) = (*start, announcement(*start)) else { continue };
        *start = *before.entry(target).or_insert_with(|| {
            let (state, source) = (machine.state(target), StateId(announced.states.len() as u32));
            let part_of = state.part_of.iter().chain([&state.name]).cloned().collect();
            announced.states.push(State {
                name: format!("{}{BEFORE}", state.name).into(),
                transient: true,
                part_of,
            });
            let entry = TransitionParts {
                timing: Default::default(),
                outputs: vec![output],
                ..TransitionParts::clone(&Transition::inner(machine, source, target))
            };
            announced.transitions.push(entry.into());
            source
        });
    }
    announced
}

/// A machine that was built from announcing ones, with no announcements.
pub fn silenced(mut machine: Machine) -> Machine {
    if machine.outputs.shift_remove(ANNOUNCEMENT).is_none() {
        return machine;
    }
    for transition in &mut machine.transitions {
        transition.outputs.retain_mut(|output| match output {
            Output::Message(message, _) => &*message.name != ANNOUNCEMENT,
            Output::Any(filter) => {
                filter.except.retain(|name| &**name != ANNOUNCEMENT);
                true
            }
        });
    }
    machine.states.iter_mut().for_each(|state| state.name = state.name.replace(BEFORE, "'").into());
    machine
}

/// Whether the event says which state a machine is in.
pub fn is_announcement(event: &Event) -> bool {
    matches!(event, Event::Out(signal) if &*signal.name == ANNOUNCEMENT)
}

/// Whether what a machine allows is an announcement.
pub fn is_offer_to_rest(what: &str) -> bool {
    what.contains(ANNOUNCEMENT)
}

/// Makes a run one that the machine has when it is alone. An announcement at its end becomes the rest that it stands for.
pub fn conceal(run: &mut TracedRun) {
    let ends_announcing = run.events().last().is_some_and(is_announcement);
    run.steps.iter_mut().for_each(|step| step.events.retain(|event| !is_announcement(event)));
    if let Some(start) = &mut run.start
        && let Some(name) = start.state.strip_suffix(BEFORE)
    {
        start.state = name.into();
        run.steps.drain(..run.steps.len().min(1));
        run.loops_from = run.loops_from.map(|index| index.saturating_sub(1));
    }
    run.steps.extend(ends_announcing.then(|| TracedStep {
        events: vec![Event::Rest],
        transition: None,
        after: None,
    }));
}

/// The sentence for a concealed run that ends where the two machines are in different states.
pub fn state_mismatch(own: &Name, other: &Name, run: &TracedRun, instead: &[Offer]) -> Option<String> {
    let at = run.steps.iter().rev().find_map(|step| step.after.as_ref()).or(run.start.as_ref())?;
    let allowed: IndexSet<&str> =
        instead.iter().filter_map(|offer| offer.what.strip_prefix("rest in ")).collect();
    let allowed = Vec::from_iter(allowed).join("` or `");
    (!allowed.is_empty()).then(|| format!("`{own}` is in `{}` where `{other}` is in `{allowed}`", at.state))
}

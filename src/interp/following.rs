//! Machines that leave messages out, or that follow others where they say nothing.

use indexmap::IndexMap;

use super::fan::reactions;
use super::follow::Followed;
use super::joint::{Rests, tuples};
use super::{Act, Configuration, Event, Interpreter, Run, Stop};
use crate::model::{Landing, Machine};

/// Where a silent machine is after the rest with some number, given where it was.
pub type Guide<'g> = dyn Fn(usize, &Configuration) -> Result<Vec<Configuration>, Stop> + 'g;

/// Where all the machines are at each rest of a run.
pub type Course = Vec<Vec<Configuration>>;

impl Interpreter<'_> {
    /// Where a machine that rests in `own` may be after a reaction at whose end `leader` rests `at` a configuration.
    pub fn following(
        &self,
        own: &Configuration,
        leader: &Machine,
        at: &Configuration,
    ) -> Result<Vec<Configuration>, Stop> {
        let Some(following) = self.machine.following().filter(|following| following.silent == own.state)
        else {
            return Ok(vec![own.clone()]);
        };
        let (mut values, mut all_fit) = (own.values.clone(), true);
        for (own, other) in self.machine.taken_from(leader) {
            let (ty, value) = (&self.machine.attributes[own].ty, &at.values[other]);
            if ty.widened() == leader.attributes[other].ty.widened() && self.world().contains(ty, value) {
                values[own] = value.clone();
            } else {
                all_fit = false;
            }
        }
        let mut states = Vec::new();
        for Landing { state, enters, stays } in self.machine.landings(leader.state(at.state)) {
            let there = Configuration { state, values: values.clone() };
            if all_fit && self.evaluate(&enters, &there)?.is_true() {
                states.push(if self.evaluate(&stays, &there)?.is_true() { state } else { following.away });
            }
        }
        states.extend(states.is_empty().then_some(following.away));
        Ok(states
            .into_iter()
            .map(|state| self.normalised(Configuration { state, values: values.clone() }))
            .collect())
    }

    /// As `follow`, for a machine that follows `leader` on its `run`, which has these events.
    pub fn follow_behind(&self, leader: &Machine, run: &Run, events: &[Event]) -> Result<Followed, Stop> {
        let (mut at, mut rests) = (&run.start, Vec::new());
        for act in &run.acts {
            match act {
                Act::Fire(firing) => at = &firing.next,
                Act::Rest => rests.push(at),
                _ => {}
            }
        }
        self.follow_guided(events, &|rest, own| {
            rests.get(rest).map_or(Ok(Vec::new()), |at| self.following(own, leader, at))
        })
    }

    /// The positions of the events that the machine does not overlook, and those events.
    pub(super) fn heeded(&self, events: &[Event]) -> (Vec<usize>, Vec<Event>) {
        let is_heeded = |(_, event): &(usize, &Event)| match event {
            Event::In(input) => !self.machine.overlooks_input(&input.name),
            Event::Out(output) => {
                !self.machine.promises.is_view || self.machine.outputs.contains_key(&output.name)
            }
            _ => true,
        };
        events.iter().enumerate().filter(is_heeded).map(|(position, event)| (position, event.clone())).unzip()
    }
}

/// The run of a view, with an act for each of `events` that is not at one of the `heeded` positions.
pub(super) fn with_overlooked(run: Run, events: &[Event], heeded: &[usize]) -> Run {
    let mut overlooked =
        (0..events.len()).filter(|position| heeded.binary_search(position).is_err()).peekable();
    let (mut acts, mut made) = (Vec::new(), 0);
    for act in run.acts.into_iter().map(Some).chain([None]) {
        let end = act.as_ref().and(heeded.get(made)).unwrap_or(&usize::MAX);
        while let Some(position) = overlooked.next_if(|position| position < end) {
            acts.push(Act::Overlooks(events[position].clone()));
        }
        made += act.as_ref().map_or(0, |act| act.events().len());
        acts.extend(act);
    }
    Run { acts, ..run }
}

/// The ways in which followers can make a run together, up to its last input. Each has other last rests.
pub fn courses(machines: &[Interpreter], run: &[Event]) -> Result<Vec<Course>, Stop> {
    let mut courses: Vec<Course> = vec![Vec::new()];
    for events in reactions(run).split_last().map_or(&[][..], |(_, whole)| whole) {
        let mut longer = IndexMap::new();
        for course in &courses {
            let mut ends = Vec::new();
            for (index, machine) in machines.iter().enumerate() {
                let starts = course
                    .last()
                    .map_or_else(|| machine.initial_among(true), |rests| Ok(vec![rests[index].clone()]))?;
                ends.push(Vec::from_iter(machine.ends(starts, events)?.into_iter().flatten()));
            }
            for ends in tuples(&ends)? {
                for rests in followed(machines, &ends)? {
                    longer.entry(rests.clone()).or_insert_with(|| [&course[..], &[rests]].concat());
                }
            }
        }
        courses = longer.into_values().collect();
    }
    Ok(courses)
}

/// Where the machines may be once each that is silent has followed a leader. Nowhere, if none leads.
fn followed(machines: &[Interpreter], ends: &[Configuration]) -> Result<Vec<Vec<Configuration>>, Stop> {
    let all = || machines.iter().zip(ends);
    let mut options = Vec::new();
    for (follower, own) in all() {
        let mut arrivals = Vec::new();
        for (leader, at) in all().filter(|(leader, at)| !leader.machine.is_absent(at.state)) {
            arrivals.extend(follower.following(own, leader.machine, at)?);
        }
        arrivals.sort();
        arrivals.dedup();
        options.push(arrivals);
    }
    tuples(&options)
}

/// Where followers can be together before the last input of a run.
pub(super) fn last_rests(machines: &[Interpreter], run: &[Event]) -> Result<Vec<Rests>, Stop> {
    let last = |mut course: Course| course.pop().unwrap_or_default().into_iter().map(Some).collect();
    Ok(courses(machines, run)?.into_iter().map(last).collect())
}

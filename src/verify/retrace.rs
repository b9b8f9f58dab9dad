//! How far each machine follows a run, and by which transitions. Pictures of runs are made from this.

use std::sync::Arc;

use super::diagrams::aligned;
use super::pairing::settled_by;
use super::{Allowance, Offer, Options, TracedRun, allows, offers, traced};
use crate::answer::Inconclusive;
use crate::interp::{Configuration, Event, Followed, Interpreter, World, courses};
use crate::kernel::following::follower;
use crate::model::Machine;

/// One machine's way through some events.
#[derive(Clone, Debug, Default)]
pub struct Retraced {
    /// Up to the refusal, if there is one.
    pub run: TracedRun,
    pub refusal: Option<Refusal>,
    /// The values of the functions, with those that had to be chosen.
    pub world: World,
}

/// The first event that a machine does not allow.
#[derive(Clone, Debug)]
pub struct Refusal {
    /// The number of events before it.
    pub at: usize,
    pub event: Event,
    pub instead: Vec<Offer>,
}

/// The way of `machine` through `events`, read as it is when it is compared with the `others`.
pub fn retrace(
    machine: &Arc<Machine>,
    others: &[Arc<Machine>],
    world: &World,
    events: &[Event],
    options: &Options,
) -> Result<Retraced, Inconclusive> {
    let settled = others.iter().try_fold(machine.clone(), |machine, other| settled_by(&machine, other));
    let settled = settled.map_err(|error| Inconclusive::new(error.to_string()))?;
    let position = others.iter().position(|other| Arc::ptr_eq(other, machine)).unwrap_or(others.len());
    let machines = [&others[..position], &[settled], others.get(position + 1..).unwrap_or_default()].concat();
    let machine = &aligned(&machines).0[position];
    let follow = |events| match allows(machine, world, events, options) {
        Allowance::Allowed { run, .. } if run.start.is_none() => {
            Err(Inconclusive::new("it allows the run, but has too many choices to list its steps"))
        }
        Allowance::Allowed { run, world } => Ok(Retraced { run, refusal: None, world }),
        Allowance::Refused { at, instead } => match events.get(at) {
            Some(event) => Ok(Retraced {
                refusal: Some(Refusal { at, event: event.clone(), instead }),
                ..Retraced::default()
            }),
            None => Err(Inconclusive::new("it cannot start")),
        },
        Allowance::NoSuchWorld => Err(Inconclusive::new("the values of the functions break its assumptions")),
        Allowance::Unknown(doubt) => Err(doubt),
    };
    let whole = follow(events)?;
    let Some(refusal) = whole.refusal else { return Ok(whole) };
    Ok(Retraced { refusal: Some(refusal.clone()), ..follow(&events[..refusal.at]).unwrap_or_default() })
}

/// The ways of machines that follow each other through `events`, where only lasting promises fail. If the first
/// machine has a way of its own, it leads.
pub fn retrace_following(
    machines: &[Arc<Machine>],
    world: &World,
    lead: &TracedRun,
) -> Option<Vec<Retraced>> {
    let events = Vec::from_iter(lead.events().cloned());
    let settled = |machine: &Arc<Machine>| {
        machines.iter().try_fold(machine.clone(), |own, other| settled_by(&own, other)).ok()
    };
    let machines = aligned(&machines.iter().map(settled).collect::<Option<Vec<_>>>()?).0;
    let followers = machines.iter().map(|machine| follower(machine).ok()).collect::<Option<Vec<_>>>()?;
    let interpreters = Vec::from_iter(followers.iter().map(|machine| Interpreter::new(machine, world)));
    let course = if lead.start.is_none() {
        courses(&interpreters, &events).ok()?.into_iter().next()?
    } else {
        Vec::new()
    };
    let (mut at, mut rests) = (lead.start.as_ref(), Vec::new());
    for step in &lead.steps {
        at = step.after.as_ref().or(at);
        rests.extend(
            at.filter(|_| step.events.contains(&Event::Rest)).and_then(|at| at.configuration(&followers[0])),
        );
    }
    let way = |(index, own): (usize, &Interpreter)| {
        let guide = |rest: usize, silent: &Configuration| match rests.get(rest) {
            Some(at) => own.following(silent, &followers[0], at),
            None => Ok(Vec::from_iter(course.get(rest).map(|all| all[index].clone()))),
        };
        let (run, refusal) = match own.follow_guided(&events, &guide).ok()? {
            Followed::Allowed(run) => (run, None),
            Followed::Refused { at, instead, .. } => {
                let Followed::Allowed(run) = own.follow_guided(&events[..at], &guide).ok()? else {
                    return None;
                };
                (
                    run,
                    Some(Refusal {
                        at,
                        event: events.get(at)?.clone(),
                        instead: offers(own.machine, instead),
                    }),
                )
            }
        };
        Some(Retraced { run: traced(own.machine, &run), refusal, world: world.clone() })
    };
    interpreters.iter().enumerate().map(way).collect()
}

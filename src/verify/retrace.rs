//! How far each machine follows a run, and by which transitions. Pictures of runs are made from this.

use std::sync::Arc;

use super::diagrams::aligned;
use super::pairing::settled_by;
use super::{Allowance, Offer, Options, TracedRun, allows};
use crate::answer::Inconclusive;
use crate::interp::{Event, World};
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

//! Looks for values of the functions under which a machine makes some events, each when it is first read.

use std::sync::Arc;

use super::follow::{Ending, Tracker, Visit};
use super::tree::Entries;
use super::{Act, Event, Interpreter, Stop, Value, World};
use crate::model::{Function, Name};

/// The configurations that are tried, besides a few for each event. The solver is better at a real search.
const MOST_VISITS: usize = 2000;

/// Entries of functions. Each key and each result, of no value or one, is packed under the function's name.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Supposed(Entries);

fn packed(function: &Name, values: &[Value]) -> Value {
    Value::Data(0, function.clone(), values.into())
}

fn unpacked(value: &Value) -> &[Value] {
    if let Value::Data(_, _, values) = value { values } else { &[] }
}

impl Supposed {
    /// The result of a function, if there is an entry for it.
    pub fn get(&self, function: &Name, arguments: &[Value]) -> Option<Option<Value>> {
        self.0.get(&packed(function, arguments)).map(|result| unpacked(result).first().cloned())
    }

    fn added_to(&self, mut world: World) -> World {
        for (key, result) in self.0.iter() {
            if let Value::Data(_, function, arguments) = key {
                world.define(function, arguments.to_vec(), unpacked(result).first().cloned());
            }
        }
        world
    }
}

impl Interpreter<'_> {
    /// The world with enough entries added for the machine to make `events`, whatever the assumptions say.
    /// If there is none, a number of events that it can make.
    pub fn suppose(&self, events: &[Event]) -> Result<Result<World, usize>, Stop> {
        let (positions, heeded) = self.heeded(events);
        let found = self.suppose_heeded(&heeded)?;
        Ok(found.map_err(|count| positions.get(count).copied().unwrap_or(events.len())))
    }

    fn suppose_heeded(&self, events: &[Event]) -> Result<Result<World, usize>, Stop> {
        self.start_guessing(events);
        let mut tracker = Tracker::new(self, Vec::new(), events);
        let mut starts = vec![Supposed::default()];
        while let Some(supposed) = starts.pop() {
            self.evaluator.supposed.replace(supposed.clone());
            match self.initial_among(true) {
                Ok(all) => all.into_iter().for_each(|at| {
                    tracker.add(Visit { position: 0, waited: 0, at, cause: None, supposed: supposed.clone() })
                }),
                Err(Stop::Missing { function, arguments })
                    if tracker.visits.len() + starts.len() < MOST_VISITS =>
                {
                    starts
                        .extend(self.extensions(&supposed, &function, &arguments, events).into_iter().rev());
                }
                Err(stop) => return Err(stop),
            }
        }
        tracker.most_visits = MOST_VISITS;
        // Values that leave the machine unspecified explain any log, so they are the last resort.
        let mut last_resort = None;
        let visit = loop {
            match (tracker.next_ending(), last_resort) {
                (Ok(Some(Ending::Beyond(visit, acts))), _)
                    if matches!(acts.last(), Some(Act::Unspecified)) =>
                {
                    let further = last_resort.filter(|&old: &usize| {
                        tracker.visits[old].position >= tracker.visits[visit].position
                    });
                    last_resort = further.or(Some(visit));
                }
                (Ok(Some(Ending::At(visit) | Ending::Beyond(visit, _))), _) => break visit,
                (Err(Stop::Missing { function, arguments }), _) => {
                    let stopped = tracker.visits[tracker.current].clone();
                    let next = &events[stopped.position..];
                    for supposed in self.extensions(&stopped.supposed, &function, &arguments, next) {
                        tracker.add(Visit { supposed, ..stopped.clone() });
                    }
                }
                (_, Some(visit)) => break visit,
                (Ok(None), None) => {
                    self.require_no_guess()?;
                    return Ok(Err(tracker.visits.iter().map(|visit| visit.position).max().unwrap_or(0)));
                }
                (Err(stop), None) => return Err(stop),
            }
        };
        Ok(Ok(tracker.visits[visit].supposed.added_to(self.world().clone())))
    }

    /// `supposed` with each result that one more entry can have, or with samples if those are many.
    fn extensions(
        &self,
        supposed: &Supposed,
        function: &Arc<Function>,
        arguments: &[Value],
        next: &[Event],
    ) -> Vec<Supposed> {
        let (world, ty) = (self.world(), &function.result);
        let mut values = world.samples(ty);
        if world.size(ty) != Some(values.len() as u64) {
            self.evaluator.guessed.replace(Some(function.at(
                arguments.iter().zip(&function.parameters).map(|(value, ty)| value.to_term(ty)).collect(),
            )));
            // A result that shows is likely to be in the next events.
            let signals = next
                .iter()
                .take(8)
                .filter_map(|event| if let Event::Out(signal) = event { Some(signal) } else { None });
            values.splice(
                ..0,
                signals
                    .flat_map(|signal| &signal.arguments)
                    .filter(|value| world.contains(ty, value))
                    .cloned(),
            );
        }
        let results = function.partial.then_some(None).into_iter().chain(values.into_iter().map(Some));
        let key = packed(&function.name, arguments);
        results
            .map(|result| Supposed(supposed.0.with(&key, Some(packed(&function.name, result.as_slice())))))
            .collect()
    }
}

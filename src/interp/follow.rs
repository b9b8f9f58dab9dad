//! Whether a machine can make a given sequence of events.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::following::{Guide, with_overlooked};
use super::outcome::Wanted;
use super::suppose::Supposed;
use super::{Act, Configuration, Event, Interpreter, Mode, Offered, Run, Signal, Stop};

/// The most configurations that are tried, besides a few for each event.
const MOST_VISITS: usize = 1_000_000;

/// Whether a machine allows some events.
#[derive(Clone, Debug)]
pub enum Followed {
    /// One run that makes them. It stops where the machine is unspecified, and it completes the
    /// last transition.
    Allowed(Run),
    Refused {
        /// The index of the first event that is not allowed.
        at: usize,
        instead: Vec<Offered>,
        /// Whether an infeasible transition was met on the way.
        met_fault: bool,
    },
}

/// A configuration that the machine can be in after some of the events.
#[derive(Clone)]
pub(super) struct Visit {
    pub position: usize,
    pub at: Configuration,
    /// The visit before, and what was done there.
    pub cause: Option<(usize, Act)>,
    /// The values of functions that it takes to get here, beyond those of the world.
    pub supposed: Supposed,
    /// The ticks that have passed of the next event, if that is a wait.
    pub waited: u64,
}

/// A search for the ways to make some events, the furthest first.
pub(super) struct Tracker<'t> {
    interpreter: &'t Interpreter<'t>,
    events: &'t [Event],
    guide: Option<&'t Guide<'t>>,
    pub visits: Vec<Visit>,
    /// The one that was expanded last.
    pub current: usize,
    pub most_visits: usize,
    known: FxHashSet<((usize, u64), Configuration, Supposed)>,
    pending: BinaryHeap<(usize, Reverse<usize>)>,
}

/// How the machine gets past the last event.
pub(super) enum Ending {
    /// It is in the configuration of this visit.
    At(usize),
    /// From this visit, these acts leave it unspecified or within a transition.
    Beyond(usize, Vec<Act>),
}

impl Interpreter<'_> {
    /// Tracks every configuration that the machine can be in. Rests may be left out of `events`.
    pub fn follow(&self, events: &[Event]) -> Result<Followed, Stop> {
        self.follow_guided(events, &|_, own| Ok(vec![own.clone()]))
    }

    /// The same, where `guide` says where a follower arrives.
    pub fn follow_guided(&self, events: &[Event], guide: &Guide) -> Result<Followed, Stop> {
        if !self.machine.promises.is_view {
            return self.track(events, guide);
        }
        let (positions, heeded) = self.heeded(events);
        Ok(match self.track(&heeded, guide)? {
            Followed::Allowed(run) => Followed::Allowed(with_overlooked(run, events, &positions)),
            Followed::Refused { at, instead, met_fault } => {
                Followed::Refused { at: positions.get(at).copied().unwrap_or(at), instead, met_fault }
            }
        })
    }

    fn track(&self, events: &[Event], guide: &Guide) -> Result<Followed, Stop> {
        self.start_guessing(events);
        let mut tracker =
            Tracker { guide: Some(guide), ..Tracker::new(self, self.initial_among(true)?, events) };
        Ok(match tracker.next_ending()? {
            Some(Ending::At(visit)) => Followed::Allowed(tracker.run(visit, Vec::new())),
            Some(Ending::Beyond(visit, acts)) => Followed::Allowed(tracker.run(visit, acts)),
            None => {
                self.require_no_guess()?;
                self.refusal(&tracker.visits, events)?
            }
        })
    }

    /// Samples can show that something is possible. The values in the events are good ones.
    pub(super) fn start_guessing<'e>(&self, events: impl IntoIterator<Item = &'e Event>) {
        let signals = events.into_iter().filter_map(|event| match event {
            Event::In(signal) | Event::Out(signal) => Some(signal),
            _ => None,
        });
        self.evaluator
            .suggestions
            .replace(signals.flat_map(|signal| signal.arguments.iter().cloned()).collect());
        self.evaluator.guessed.take();
    }

    /// Samples cannot show that something is impossible.
    pub(super) fn require_no_guess(&self) -> Result<(), Stop> {
        self.evaluator.guessed.take().map_or(Ok(()), |var| Err(Stop::Unbounded(var)))
    }
}

/// The outputs with which `events` start, but no more than `most`.
pub(super) fn leading_outputs(events: &[Event], most: usize) -> Vec<&Signal> {
    events
        .iter()
        .take(most)
        .map_while(|event| if let Event::Out(signal) = event { Some(signal) } else { None })
        .collect()
}

impl<'t> Tracker<'t> {
    pub fn new(
        interpreter: &'t Interpreter<'t>,
        starts: Vec<Configuration>,
        events: &'t [Event],
    ) -> Tracker<'t> {
        let (visits, known, pending) = Default::default();
        let mut tracker = Tracker {
            interpreter,
            events,
            guide: None,
            visits,
            current: 0,
            most_visits: MOST_VISITS,
            known,
            pending,
        };
        starts.into_iter().for_each(|at| {
            tracker.add(Visit { position: 0, waited: 0, at, cause: None, supposed: Supposed::default() })
        });
        tracker
    }

    pub fn add(&mut self, visit: Visit) {
        if self.known.insert((
            (visit.position, visit.waited),
            self.interpreter.normalised(visit.at.clone()),
            visit.supposed.clone(),
        )) {
            self.pending.push((visit.position, Reverse(self.visits.len())));
            self.visits.push(visit);
        }
    }

    fn go_on(&mut self, from: usize, act: Act, position: usize, at: Configuration) {
        let waited = if position == self.visits[from].position { self.visits[from].waited } else { 0 };
        self.add(Visit {
            position,
            waited,
            at,
            cause: Some((from, act)),
            supposed: self.visits[from].supposed.clone(),
        });
    }

    /// The next way to get past the last event.
    pub fn next_ending(&mut self) -> Result<Option<Ending>, Stop> {
        while let Some((position, Reverse(visit))) = self.pending.pop() {
            if position == self.events.len() {
                return Ok(Some(Ending::At(visit)));
            }
            if self.visits.len() > self.most_visits + 8 * self.events.len() {
                return Err(Stop::Limit(format!(
                    "the events fit more than {} configurations",
                    self.most_visits
                )));
            }
            self.current = visit;
            self.interpreter.evaluator.supposed.replace(self.visits[visit].supposed.clone());
            if let Some(acts) = self.expand(visit)? {
                return Ok(Some(Ending::Beyond(visit, acts)));
            }
        }
        Ok(None)
    }

    /// Adds the visits that follow one. Gives the acts that end the run, if there are any.
    fn expand(&mut self, visit: usize) -> Result<Option<Vec<Act>>, Stop> {
        let (interpreter, position, at) =
            (self.interpreter, self.visits[visit].position, self.visits[visit].at.clone());
        let unhandled = |input: &Signal| Ok(Some(vec![Act::Unhandled(input.clone()), Act::Unspecified]));
        let event = &self.events[position];
        if self.waits(visit, &at)? || self.passes_by(visit, &at)? {
            return Ok(None);
        } else if let Event::In(input) = event
            && !interpreter.declares(input)
        {
            return unhandled(input);
        }
        let mode = interpreter.mode(&at)?;
        let mut moves: Vec<_> =
            interpreter.enabled(&at, None)?.into_iter().map(|index| (index, None)).collect();
        match (event, mode) {
            (_, Mode::Unspecified) => return Ok(Some(vec![Act::Unspecified])),
            (Event::Rest, Mode::Rests) => {
                self.go_on(visit, Act::Rest, position + 1, at);
                return Ok(None);
            }
            (Event::In(input), _) if interpreter.is_well_typed(input) => {
                let enabled = interpreter.enabled(&at, Some(input))?;
                if enabled.is_empty() && mode == Mode::Rests {
                    return unhandled(input);
                }
                moves.extend(enabled.into_iter().map(|index| (index, Some(input))));
            }
            _ => {}
        }
        for (transition, input) in moves {
            if let Some(acts) = self.fire(visit, &at, transition, input)? {
                return Ok(Some(acts));
            }
        }
        Ok(None)
    }

    /// Lets as much of a wait pass as the machine takes in one step, if the next event is one and it rests.
    fn waits(&mut self, visit: usize, at: &Configuration) -> Result<bool, Stop> {
        let (interpreter, Visit { position, waited, supposed, .. }) =
            (self.interpreter, self.visits[visit].clone());
        let Some(whole) = self.events[position].ticks() else { return Ok(false) };
        let Some((ticks, transition)) = interpreter.longest_wait(at, whole - waited)? else {
            return Ok(false);
        };
        let (position, so_far) =
            if waited + ticks == whole { (position + 1, 0) } else { (position, waited + ticks) };
        for outcome in interpreter.outcomes(at, transition, Some(&Signal::wait(ticks)))? {
            // The run shows the wait once and whole, as the events have it.
            let firing =
                interpreter.firing(transition, (waited == 0).then_some(&Signal::wait(whole)), outcome, &[]);
            let (at, supposed) = (firing.next.clone(), supposed.clone());
            self.add(Visit {
                position,
                waited: so_far,
                at,
                cause: Some((visit, Act::Fire(firing))),
                supposed,
            });
        }
        Ok(true)
    }

    /// Goes on if the machine is a follower that has no say in the next event.
    fn passes_by(&mut self, visit: usize, at: &Configuration) -> Result<bool, Stop> {
        let (interpreter, position) = (self.interpreter, self.visits[visit].position);
        let Some(following) = interpreter.machine.following() else { return Ok(false) };
        let (event, mut next) = (&self.events[position], at.clone());
        match (event, self.guide) {
            (Event::Rest, Some(guide)) if at.state == following.silent => {
                let rest = self.events[..position].iter().filter(|event| **event == Event::Rest).count();
                for next in guide(rest, at)? {
                    self.go_on(visit, Act::Follows(next.clone()), position + 1, next);
                }
                return Ok(true);
            }
            (Event::Out(_) | Event::Unspecified, _) if interpreter.machine.is_absent(at.state) => {}
            (Event::In(input), _)
                if interpreter.mode(at)? == Mode::Rests
                    && interpreter.enabled(at, Some(input))?.is_empty() =>
            {
                next.state = following.silent;
            }
            _ => return Ok(false),
        }
        self.go_on(visit, Act::Overlooks(event.clone()), position + 1, next);
        Ok(true)
    }

    fn fire(
        &mut self,
        visit: usize,
        at: &Configuration,
        transition: usize,
        input: Option<&Signal>,
    ) -> Result<Option<Vec<Act>>, Stop> {
        let interpreter = self.interpreter;
        let length = interpreter.machine.transitions[transition].outputs.len();
        let start = self.visits[visit].position + usize::from(input.is_some());
        let seen = leading_outputs(&self.events[start..], length);
        let position = start + seen.len();
        let interruption = match self.events.get(position) {
            Some(Event::In(input)) if !interpreter.declares(input) => Some(input),
            Some(_) if seen.len() < length => return Ok(None),
            _ => None,
        };
        let wanted = Wanted { seen: &seen, guess: true, only_one: seen.len() < length };
        for outcome in interpreter.wanted_outcomes(at, transition, input, wanted)? {
            let firing = interpreter.firing(transition, input, outcome, &seen);
            if seen.len() < length {
                return Ok(Some(match interruption.cloned() {
                    Some(input) => {
                        vec![Act::Interrupted { firing, written: seen.len(), input }, Act::Unspecified]
                    }
                    None => vec![Act::Fire(firing)],
                }));
            }
            let next = firing.next.clone();
            self.go_on(visit, Act::Fire(firing), position, next);
        }
        Ok(None)
    }

    fn run(&self, mut visit: usize, mut acts: Vec<Act>) -> Run {
        acts.reverse();
        while let Some((before, act)) = &self.visits[visit].cause {
            acts.push(act.clone());
            visit = *before;
        }
        acts.reverse();
        Run { start: self.visits[visit].at.clone(), acts }
    }
}

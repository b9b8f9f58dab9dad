//! Turning what an engine found into a refutation. The interpreter replays it first, and a witness
//! that does not replay is no more than a doubt.

use super::diagrams::{conceal, is_announcement, state_mismatch};
use super::explain::wording;
use super::{Counterexample, Offer, Refutation, TracedRun, TracedStep, TransitionRef, offers, traced};
use crate::answer::{AssumptionFault, Fault, Inconclusive, Reason};
use crate::engine::bmc::trace::{Traced, trace};
use crate::engine::example::{Example, describe};
use crate::interp::{
    Evaluator, Event, Followed, Interpreter, ReplayError, Run, Signal, Stop, Value, World, clash,
};
use crate::kernel::Obligation;
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::program::Program;
use crate::kernel::stalling::{ECHO, STALL};
use crate::logic::Fresh;
use crate::model::{Context, Flag, Machine, Name, listed};
use crate::smt::Solver;
use crate::syntax::Span;

/// A refutation that has passed through this file, which alone can make one.
#[derive(Clone, Debug)]
pub struct Replayed(Refutation);

impl std::ops::Deref for Replayed {
    type Target = Refutation;

    fn deref(&self) -> &Refutation {
        &self.0
    }
}

impl From<Replayed> for Refutation {
    fn from(replayed: Replayed) -> Refutation {
        replayed.0
    }
}

impl Replayed {
    /// The loop of the copy that `kernel::stalling` makes, as the run of the machine that it stands for.
    pub fn unstalled(mut self) -> Replayed {
        for run in self.0.counterexample.iter_mut().flat_map(|example| &mut example.runs) {
            for step in &mut run.steps {
                step.events.retain(|event| !matches!(event, Event::In(input) if *input.name == *STALL));
                for event in &mut step.events {
                    if let Event::Out(echo) = event
                        && let Some(name) = echo.name.strip_prefix(ECHO)
                    {
                        *event = Event::In(Signal { name: name.into(), ..echo.clone() });
                    }
                }
                step.after.iter_mut().for_each(|at| at.state = at.state.trim_start_matches(ECHO).into());
            }
            run.fold_waits();
        }
        self
    }
}

/// The refutation for a run that ends in a fair cycle from an act on, or else at a point of no return. That there
/// is no way back from there rests on the engine.
pub fn of_requirement(
    machine: &Machine,
    run: &Run,
    cycle: Option<usize>,
    source: &mut dyn WorldSource,
) -> Result<Replayed, Inconclusive> {
    let replay = |world: &World| {
        let interpreter = Interpreter::new(machine, world)
            .also_reading(Vec::from_iter(cycle.map(|_| Flag::Waiting.var().term())));
        cycle.map_or_else(
            || interpreter.replay(run).map(drop),
            |from| interpreter.confirm_stalling(run, from),
        )?;
        Ok(interpreter.looked_up())
    };
    let relevant = patiently(source, replay).map_err(unconfirmed)?;
    check_world(&machine.context, source)?;
    let mut shown = TracedRun { loops_from: cycle, ..traced(machine, run) };
    shown.fold_waits();
    let example =
        Counterexample { world: source.world().clone(), relevant, runs: vec![shown], instead: Vec::new() };
    Ok(Replayed(Refutation::new(Reason::Requirement, String::new(), &machine.span, Some(example))))
}

/// The entries of the functions that a replay looked up.
pub type Relevant = Vec<(Name, Vec<Value>)>;

/// The world of a witness.
pub trait WorldSource {
    /// What is known of it so far.
    fn world(&self) -> &World;

    /// Adds what the interpreter stopped for. Says whether it could.
    fn supply(&mut self, _stop: &Stop) -> bool {
        false
    }

    /// Whether the solver has shown what the interpreter may be unable to list.
    fn is_solved(&self) -> bool {
        false
    }

    /// The first event that `machine` refuses here, for when its choices are too many to list.
    fn first_refused(&mut self, _machine: &Machine, _events: &[Event]) -> Option<usize> {
        None
    }
}

/// A world that is already whole.
pub struct Fixed(pub World);

/// A world that is read from a solver's model as it is needed.
pub struct Solved<'a> {
    pub example: Example<'a>,
    pub solver: &'a Solver<'a>,
    pub context: &'a Context,
}

impl WorldSource for Fixed {
    fn world(&self) -> &World {
        &self.0
    }
}

impl WorldSource for Solved<'_> {
    fn is_solved(&self) -> bool {
        true
    }

    fn world(&self) -> &World {
        &self.example.world
    }

    fn supply(&mut self, stop: &Stop) -> bool {
        self.example.supply(self.context, stop)
    }

    fn first_refused(&mut self, machine: &Machine, events: &[Event]) -> Option<usize> {
        let fresh = Fresh::default();
        let player = Player::new(Program::new(machine, &fresh), &[]);
        loop {
            match trace(self.solver, &player, &describe(self.context, &self.example.world), events) {
                Traced::Refused { at, .. } => return Some(at),
                Traced::Unknown => return None,
                Traced::Allowed(condition) => {
                    let before = self.example.world.clone();
                    self.example.record(&condition);
                    (before != self.example.world).then_some(())?;
                }
            }
        }
    }
}

/// Runs the interpreter, and gives it what it stops for until it is through.
pub fn patiently<T>(
    source: &mut dyn WorldSource,
    work: impl Fn(&World) -> Result<T, ReplayError>,
) -> Result<T, ReplayError> {
    loop {
        match work(source.world()) {
            Err(ReplayError::Stopped(stop)) if source.supply(&stop) => {}
            done => return done,
        }
    }
}

/// The doubt that is left when a witness does not replay.
pub fn unconfirmed(cause: impl std::fmt::Display) -> Inconclusive {
    Inconclusive {
        obligation: Some("the replay of a counterexample".into()),
        ..Inconclusive::new(format!("a counterexample was found but not confirmed: {cause}"))
    }
}

/// Fails if the world breaks an assumption. One that quantifies over an infinite type is left to the solver.
pub fn check_world(context: &Context, source: &mut dyn WorldSource) -> Result<(), Inconclusive> {
    match patiently(source, |world| match Evaluator::new(world).allows(context) {
        Err(Stop::Unbounded(_) | Stop::Limit(_)) => Ok(true),
        allowed => Ok(allowed?),
    }) {
        Ok(true) => Ok(()),
        Ok(false) => Err(unconfirmed("the values of the functions break an assumption")),
        Err(error) => Err(unconfirmed(error)),
    }
}

/// The refutation for a fault at the end of `run`.
pub fn of_fault(
    machine: &Machine,
    run: &Run,
    fault: &Fault,
    source: &mut dyn WorldSource,
) -> Result<Replayed, Inconclusive> {
    let confirm = |world: &World| {
        let interpreter = Interpreter::new(machine, world);
        interpreter.confirm(run, fault)?;
        Ok((interpreter.looked_up(), wording::fault(&interpreter, run, fault)))
    };
    let (relevant, (reason, message, span)) = patiently(source, confirm).map_err(unconfirmed)?;
    check_world(&machine.context, source)?;
    let mut shown = traced(machine, run);
    match fault {
        Fault::UndefinedIn { transition, input } | Fault::Infeasible { transition, input } => {
            let events = input.iter().cloned().map(Event::In).collect();
            shown.steps.push(TracedStep {
                events,
                transition: Some(TransitionRef::of(machine, *transition)),
                after: None,
            });
        }
        Fault::Loop { from_act, .. } => shown.loops_from = Some(*from_act),
        Fault::UndefinedClaim(_) | Fault::FalseClaim(_) => {}
    }
    conceal(&mut shown);
    shown.fold_waits();
    let counterexample =
        Counterexample { world: source.world().clone(), relevant, runs: vec![shown], instead: Vec::new() };
    Ok(Replayed(Refutation::new(reason, message, &span, Some(counterexample))))
}

/// The refutation for one run, or a fan, of `concrete` that `abstract_` does not allow.
pub fn of_refusal(
    concrete: &Machine,
    abstract_: &Machine,
    runs: &[Run],
    source: &mut dyn WorldSource,
) -> Result<Replayed, Inconclusive> {
    let replay = |world: &World| {
        let interpreter = Interpreter::new(concrete, world);
        Ok((
            runs.iter().map(|run| interpreter.replay(run)).collect::<Result<Vec<_>, _>>()?,
            interpreter.looked_up(),
        ))
    };
    let (seen, mut relevant) = patiently(source, replay).map_err(unconfirmed)?;
    let mut shown: Vec<TracedRun> = runs.iter().map(|run| traced(concrete, run)).collect();
    let mut instead = Vec::new();
    let (message, span) = if let [events] = &seen[..] {
        let (at, offers, looked_up) = refusal(abstract_, (concrete, &runs[0]), events, source)?;
        shown[0].truncate(at + 1);
        conceal(&mut shown[0]);
        instead = offers;
        relevant.extend(looked_up);
        let last = shown[0].steps.iter().rev().find_map(|step| step.transition.as_ref());
        let mismatch = is_announcement(&events[at])
            .then(|| state_mismatch(&concrete.name, &abstract_.name, &shown[0], &instead));
        let seen: Vec<Event> = shown[0].events().cloned().collect();
        (
            mismatch.flatten().unwrap_or_else(|| wording::refusal(concrete, abstract_, &seen)),
            last.map_or(&concrete.span, |last| &last.span).clone(),
        )
    } else {
        shown.iter_mut().for_each(conceal);
        let is_solved = source.is_solved();
        let judge = |world: &World| {
            let other = Interpreter::new(abstract_, world);
            let is_covered = match other.covers(&seen) {
                Err(Stop::Unbounded(choice)) if is_solved && choice.as_var().is_some() => false,
                is_covered => is_covered?,
            };
            Ok((
                Interpreter::new(concrete, world).covers(&seen).unwrap_or(true) && !is_covered,
                other.looked_up(),
            ))
        };
        let (is_fan, looked_up) = patiently(source, judge).map_err(unconfirmed)?;
        is_fan.then_some(()).ok_or_else(|| unconfirmed("the runs are no fan"))?;
        relevant.extend(looked_up);
        (
            format!(
                "`{}` allows each of these runs, but no one way of making its choices gives them all",
                abstract_.name
            ),
            concrete.span.clone(),
        )
    };
    check_world(&concrete.context, source)?;
    shown.iter_mut().for_each(TracedRun::fold_waits);
    relevant.sort();
    relevant.dedup();
    let counterexample = Counterexample { world: source.world().clone(), relevant, runs: shown, instead };
    Ok(Replayed(Refutation::new(Reason::Behaviour, message, &span, Some(counterexample))))
}

/// Replays a strategy. Gives its refutation, and what each feature demands at the end of its first run.
pub fn of_conflict(
    obligation: &Obligation,
    runs: &[Vec<Event>],
    source: &mut dyn WorldSource,
) -> Result<(Replayed, Vec<Offer>), Inconclusive> {
    let replay = |world: &_| {
        let interpreters: Vec<Interpreter> =
            obligation.machines.iter().map(|machine| Interpreter::new(machine, world)).collect();
        let mut demands = Vec::new();
        for run in runs {
            demands.push(match clash(&interpreters, run) {
                // Their choices cannot be listed, so the last step rests on the solver.
                Err(Stop::Unbounded(term)) if term.as_var().is_some() => Some(Vec::new()),
                found => found?,
            });
        }
        Ok((
            demands.into_iter().collect::<Option<Vec<_>>>(),
            interpreters.iter().flat_map(Interpreter::looked_up).collect::<Vec<_>>(),
        ))
    };
    let (demands, mut relevant) = patiently(source, replay).map_err(unconfirmed)?;
    let demands = demands
        .and_then(|all| all.into_iter().next())
        .ok_or_else(|| unconfirmed("a run ends at an input that has a joint reaction"))?;
    check_world(&obligation.scope.context, source)?;
    relevant.sort();
    relevant.dedup();
    let step = |event: &Event| TracedStep { events: vec![event.clone()], transition: None, after: None };
    let shown = |run: &Vec<Event>| {
        let steps = run.iter().filter(|event| !is_announcement(event)).map(step).collect();
        let mut run = TracedRun { steps, ..TracedRun::default() };
        run.fold_waits();
        run
    };
    let runs = runs.iter().map(shown).collect();
    let counterexample =
        Counterexample { world: source.world().clone(), relevant, runs, instead: Vec::new() };
    let lack =
        if obligation.is_lasting() { "no machine keeps the promises of" } else { "no machine refines" };
    let message = format!(
        "{lack} {} {}",
        if obligation.machines.len() == 2 { "both" } else { "all of" },
        listed(obligation.machines.iter().map(|machine| &machine.name))
    );
    let demands = obligation
        .machines
        .iter()
        .zip(demands)
        .flat_map(|(machine, offered)| offers(machine, offered))
        .collect();
    Ok((
        Replayed(Refutation::new(
            Reason::Behaviour,
            message,
            &obligation.machines[0].span,
            Some(counterexample),
        )),
        demands,
    ))
}

/// The refutation for a fault from before any run. With nothing to replay, it rests on the engine.
pub fn of_premise(machine: &Machine, fault: AssumptionFault) -> Replayed {
    Replayed(wording::assumption_fault(machine, fault))
}

/// A refutation that rests on the solver, as it has no run or none is wanted.
pub fn with_no_run(reason: Reason, message: String, span: &Span) -> Replayed {
    Replayed(Refutation::new(reason, message, span, None))
}

fn refusal(
    machine: &Machine,
    (leader, run): (&Machine, &Run),
    events: &[Event],
    source: &mut dyn WorldSource,
) -> Result<(usize, Vec<Offer>, Relevant), Inconclusive> {
    let follow = |world: &World| {
        let interpreter = Interpreter::new(machine, world);
        Ok((interpreter.follow_behind(leader, run, events)?, interpreter.looked_up()))
    };
    let faulty = |fault: &str| Inconclusive {
        obligation: Some(format!("`{}` is well formed", machine.name)),
        ..Inconclusive::new(format!("`{}` {fault}, so it cannot be judged against", machine.name))
    };
    match patiently(source, follow) {
        Ok((Followed::Refused { met_fault: true, .. }, _)) => Err(faulty("has an infeasible transition")),
        Ok((Followed::Refused { at, instead, .. }, looked_up)) => {
            Ok((at, offers(machine, instead), looked_up))
        }
        Ok((Followed::Allowed(_), _)) => Err(unconfirmed(format!("`{}` allows the run", machine.name))),
        Err(ReplayError::Stopped(Stop::Undefined(what))) => {
            Err(faulty(&format!("evaluates something undefined ({what})")))
        }
        Err(error) if machine.following().is_some() => Err(unconfirmed(error)),
        Err(error) => source
            .first_refused(machine, events)
            .map(|at| (at, Vec::new(), Vec::new()))
            .ok_or_else(|| unconfirmed(error)),
    }
}

//! The sentences in verdicts.

use crate::answer::{AssumptionFault, Fault, Reason};
use crate::engine::termination::measures::Ending;
use crate::interp::{Act, Event, Interpreter, Run, Stop, World};
use crate::model::{BAD_DURATION, Machine, listed};
use crate::syntax::Span;
use crate::verify::{Counterexample, Refutation};

/// The refutation for a fault that needs no run.
pub fn assumption_fault(machine: &Machine, fault: AssumptionFault) -> Refutation {
    let all = &machine.context.assumptions;
    let names = |indices: &[usize]| listed(indices.iter().map(|&index| &all[index].name));
    let for_values =
        |world: &World| if world.functions.is_empty() { "" } else { " for these values of the functions" };
    let (reason, message, named, world) = match fault {
        AssumptionFault::Contradictory(set) if set.len() == 1 => {
            (Reason::Assumptions, format!("nothing satisfies the assumption {}", names(&set)), set, None)
        }
        AssumptionFault::Contradictory(set) => {
            (Reason::Assumptions, format!("the assumptions {} contradict each other", names(&set)), set, None)
        }
        AssumptionFault::Undefined(index, world) => (
            Reason::Undefined,
            format!("the assumption {} evaluates something undefined{}", names(&[index]), for_values(&world)),
            vec![index],
            Some(world),
        ),
        AssumptionFault::Narrows { assumptions, world } => {
            let settled = listed(machine.context.settled.iter().map(|(predicate, _)| &predicate.name));
            let broken = if assumptions.is_empty() { "the assumptions".into() } else { names(&assumptions) };
            (
                Reason::Assumptions,
                format!("the definition of {settled} breaks {broken}{}", for_values(&world)),
                assumptions,
                Some(world),
            )
        }
        AssumptionFault::NoStart(world) => (
            Reason::Assumptions,
            format!("no initial configuration exists{}", for_values(&world)),
            Vec::new(),
            Some(world),
        ),
        AssumptionFault::UndefinedStart(world) => (
            Reason::Undefined,
            format!("`init` evaluates something undefined{}", for_values(&world)),
            Vec::new(),
            Some(world),
        ),
    };
    let values = |world: World| {
        let entries = world
            .functions
            .iter()
            .flat_map(|(name, table)| table.keys().map(|arguments| (name.clone(), arguments.clone())));
        Counterexample {
            relevant: entries.take(40).collect(),
            runs: vec![Default::default()],
            world,
            instead: Vec::new(),
        }
    };
    let span = named.last().map_or(&machine.span, |&index| &all[index].span);
    Refutation {
        assumes: named.iter().map(|&index| all[index].name.clone()).collect(),
        ..Refutation::new(reason, message, span, world.map(values))
    }
}

/// The reason, message and place of a fault at the end of `run`.
pub fn fault(interpreter: &Interpreter, run: &Run, fault: &Fault) -> (Reason, String, Span) {
    let machine = interpreter.machine;
    let detail = |stop: Option<Stop>| match stop {
        Some(Stop::Undefined(what)) if what.contains(BAD_DURATION) => {
            ": a duration is too short, or a window ends before it starts".to_owned()
        }
        Some(Stop::Undefined(what)) => format!(": {what}"),
        _ => String::new(),
    };
    match fault {
        Fault::UndefinedIn { transition, input } => {
            let stop = interpreter.sample_outcomes(run.end(), *transition, input.as_ref()).err();
            let transition = &machine.transitions[*transition];
            (
                Reason::Undefined,
                format!("{} evaluates something undefined{}", transition.described(), detail(stop)),
                transition.span.clone(),
            )
        }
        Fault::Infeasible { transition, .. } => {
            let transition = &machine.transitions[*transition];
            let lack = if transition.targets.len() > 1 {
                "satisfy `post` and enter a part"
            } else {
                "satisfy `post`"
            };
            let message = format!(
                "{} is enabled, but no next values and outputs within their types {lack}",
                transition.described()
            );
            (Reason::Infeasible, message, transition.span.clone())
        }
        Fault::Loop { from_act, repeats } => {
            let first = run
                .acts
                .iter()
                .skip(*from_act)
                .find_map(|act| if let Act::Fire(firing) = act { Some(firing.transition) } else { None });
            let how =
                if *repeats { "" } else { ": they stay among configurations in which one is always enabled" };
            (
                Reason::Loop,
                format!("internal transitions can run for ever{how}"),
                first.map_or(&machine.span, |index| &machine.transitions[index].span).clone(),
            )
        }
        Fault::UndefinedClaim(index) | Fault::FalseClaim(index) => {
            let kind = if *index < machine.invariants.len() { "invariant" } else { "lemma" };
            let Some(claim) = machine.claims().nth(*index) else {
                return (Reason::Invariant, format!("an {kind} fails"), machine.span.clone());
            };
            let (reason, what) = match fault {
                Fault::FalseClaim(_) => (Reason::Invariant, "is false".into()),
                _ => (
                    Reason::Undefined,
                    format!(
                        "evaluates something undefined{}",
                        detail(interpreter.evaluate(&claim.formula, run.end()).err())
                    ),
                ),
            };
            (reason, format!("the {kind} `{}` {what}", claim.name), claim.span.clone())
        }
    }
}

/// What `concrete` does at the end of `events`, that `abstract_` does not allow.
pub fn refusal(concrete: &Machine, abstract_: &Machine, events: &[Event]) -> String {
    let (own, other) = (&concrete.name, &abstract_.name);
    match events.last() {
        Some(Event::Out(signal)) => format!("`{own}` writes {signal} where `{other}` does not allow it"),
        Some(event) if event.ticks().is_some() => {
            format!("`{own}` waits in silence where `{other}` does not")
        }
        Some(Event::In(signal)) => format!("`{own}` reads {signal} before `{other}` is ready for it"),
        Some(Event::Rest) => format!("`{own}` rests where `{other}` has more to write"),
        _ => format!("`{own}` is unspecified where `{other}` is not"),
    }
}

/// Why some cycles end.
pub fn ending(machine: &Machine, ending: &Ending) -> String {
    let (states, measure) =
        (listed(ending.states.iter().map(|&state| &machine.state(state).name)), &ending.measure);
    match &ending.acyclic {
        Some(assumption) => {
            format!("the loop through {states} ends: `{measure}` follows the functions of `{assumption}`")
        }
        None => format!("the loop through {states} ends: `{measure}` falls"),
    }
}

/// How the finite engine proved a refinement.
pub fn listed_pairs(count: usize, needs_fans: bool) -> String {
    let pairs = if count == 1 { "1 pair".into() } else { format!("{count} pairs") };
    format!("by listing {pairs} of configurations{}", if needs_fans { ", and every fan" } else { "" })
}

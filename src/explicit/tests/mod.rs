//! The engine's answers on small specs. Each counterexample is held against the interpreter.

mod conflicts;
mod random;
mod refinement;
mod soundness;

use std::sync::Arc;

use super::{Scope, assumption_fault, clashes, faults, merge, refines};
use crate::answer::{Answer, AssumptionFault, Budget, Fault};
use crate::interp::{Event, Followed, Interpreter, clash, wins};
use crate::model::{Machine, elaborate_text};

fn machines<const N: usize>(text: &str) -> [Arc<Machine>; N] {
    let specs = elaborate_text("test.yaml", text, &[]).unwrap_or_else(|error| panic!("{error}\n{text}"));
    specs.iter().map(|spec| spec.machine.clone()).collect::<Vec<_>>().try_into().unwrap()
}

fn inputs<'a>(runs: impl IntoIterator<Item = &'a Vec<Event>>) -> usize {
    runs.into_iter().map(Event::inputs).max().unwrap()
}

fn small(machines: &[&Machine]) -> Scope {
    Scope { limit: 20_000, ..Scope::of(machines) }
}

/// `sound`, `open`, or the reason of the first fault with its number of inputs.
fn soundness(machine: &Machine, scope: &Scope) -> String {
    match assumption_fault(machine, &Budget::default()) {
        Answer::Holds(()) => {}
        Answer::Fails(AssumptionFault::Undefined(..) | AssumptionFault::UndefinedStart(_)) => {
            return "undefined 0".into();
        }
        Answer::Fails(_) => return "assumptions".into(),
        Answer::Open(_) => return "open".into(),
    }
    let (fault, witness) = match faults(machine, scope, &Budget::default()) {
        Answer::Holds(_) => return "sound".into(),
        Answer::Open(_) => return "open".into(),
        Answer::Fails(found) => found,
    };
    let interpreter = Interpreter::new(machine, &witness.world);
    assert_eq!(interpreter.allows_world(), Ok(true));
    assert_eq!(interpreter.confirm(&witness.runs[0], &fault), Ok(()));
    let (reason, last) = match fault {
        Fault::UndefinedIn { input, .. } => ("undefined", input),
        Fault::UndefinedClaim(_) => ("undefined", None),
        Fault::Infeasible { input, .. } => ("infeasible", input),
        Fault::Loop { .. } => ("loop", None),
        Fault::FalseClaim(_) => ("invariant", None),
    };
    format!("{reason} {}", inputs([&witness.runs[0].events()]) + usize::from(last.is_some()))
}

/// `proved`, `open`, or `run` or `fan` with the number of inputs.
fn refinement(concrete: &Machine, abstract_: &Machine, scope: &Scope) -> String {
    let witness = match refines(concrete, abstract_, scope, &Budget::default()) {
        Answer::Holds(_) => return "proved".into(),
        Answer::Open(_) => return "open".into(),
        Answer::Fails(witness) => witness,
    };
    let [concrete, abstract_] =
        [concrete, abstract_].map(|machine| Interpreter::new(machine, &witness.world));
    assert_eq!((concrete.allows_world(), abstract_.allows_world()), (Ok(true), Ok(true)));
    let runs: Vec<_> = witness.runs.iter().map(|run| concrete.replay(run).unwrap()).collect();
    for run in &runs {
        assert!(matches!(concrete.follow(run), Ok(Followed::Allowed(_))), "{run:?}");
        match abstract_.follow(run).unwrap() {
            Followed::Allowed(own) => assert!(runs.len() > 1 && abstract_.replay(&own).is_ok(), "{run:?}"),
            Followed::Refused { at, .. } => {
                let last = witness.runs[0].acts.last().unwrap().events();
                assert!(runs.len() == 1 && at + last.len() >= run.len(), "{run:?} is refused at {at}");
            }
        }
    }
    if runs.len() > 1 {
        assert_eq!((concrete.covers(&runs), abstract_.covers(&runs)), (Ok(true), Ok(false)));
    }
    format!("{} {}", if runs.len() > 1 { "fan" } else { "run" }, inputs(&runs))
}

/// `compatible`, `open`, or `conflict` with the number of inputs.
fn game(machines: &[&Machine], scope: &Scope) -> String {
    let strategy = match merge(machines, scope, &Budget::default()) {
        Answer::Holds(merged) => {
            assert_eq!(soundness(&merged, scope), "sound");
            machines.iter().for_each(|machine| assert_eq!(refinement(&merged, machine, scope), "proved"));
            return "compatible".into();
        }
        Answer::Open(_) => return "open".into(),
        Answer::Fails(strategy) => strategy,
    };
    assert_eq!(inputs(&strategy.runs), inputs(&strategy.runs[..1]));
    let found = clashes(machines, scope, &Budget::default()).unwrap();
    assert!(!found.is_empty());
    let runs = strategy.runs.iter().map(|run| (&strategy.world, run));
    for (world, run) in runs.chain(found.iter().map(|clash| (&clash.world, &clash.run))) {
        let interpreters: Vec<_> = machines.iter().map(|machine| Interpreter::new(machine, world)).collect();
        assert!(clash(&interpreters, run).unwrap().is_some(), "{run:?}");
    }
    format!("conflict {}", inputs(&strategy.runs))
}

/// Whether the interpreter agrees that the engine's strategy is complete and wins.
fn strategy_wins(machines: &[&Machine]) -> bool {
    let Answer::Fails(strategy) = super::conflict(machines, &small(machines), &Budget::default()) else {
        return false;
    };
    let interpreters: Vec<_> =
        machines.iter().map(|machine| Interpreter::new(machine, &strategy.world)).collect();
    wins(&interpreters, &strategy.runs).unwrap()
}

//! Conflicts agree with the naive game in any order, and a merge refines each parent.

use std::sync::Arc;

use super::ask::{load, options, refines};
use super::campaign::{Checked, Size, Trial, on_cases};
use super::generate::Dice;
use super::naive::{self, Judgement};
use super::tiny::Case;
use crate::model::Spec;
use crate::render;
use crate::verify::{self, Engine, Verdict};

/// Two features of a machine, or two machines. The last two documents are the rivals.
fn rivals(dice: &mut Dice) -> Case {
    let make = |dice: &mut Dice| if dice.percent(50) { dice.family(2) } else { dice.siblings() };
    if dice.percent(30) {
        dice.aiming(make, |case| game(case, 2).is_some_and(|verdict| verdict != Judgement::Holds))
    } else {
        make(dice)
    }
}

fn game(case: &Case, count: usize) -> Option<Judgement> {
    let machines = case.flat();
    naive::compatibility(&machines[machines.len() - count..].iter().collect::<Vec<_>>())
}

/// The right verdict on the last `count` documents.
fn expected(case: &Case, count: usize, trial: &mut Trial) -> Option<Judgement> {
    let expected = game(case, count);
    trial.note(expected.map_or("not judged: one has a fault", Judgement::word));
    if let Some(Judgement::Fails(_, 2..)) = expected {
        trial.note("conflict after several inputs");
    }
    expected
}

fn agree(pair: &[Arc<Spec>], expected: Judgement, engine: Option<Engine>, trial: &mut Trial) -> Checked {
    match &verify::conflicts(pair, &options(engine)).map_err(|error| error.to_string())?[..] {
        [outcome] => trial.compare(expected, outcome, engine),
        others => Err(format!("a pair has {} results", others.len())),
    }
}

#[test]
fn agree_with_the_game_in_either_order() {
    let tally = on_cases(Size { cases: 40, solver_every: 13 }, rivals, |case, trial| {
        let specs = load(case)?;
        let Some(expected) = expected(case, 2, trial) else { return Ok(()) };
        let mut pair = specs[specs.len() - 2..].to_vec();
        for engine in trial.engines() {
            agree(&pair, expected, engine, trial)?;
            pair.reverse();
            agree(&pair, expected, engine, trial)?;
        }
        Ok(())
    });
    tally.assert_common("holds", 25);
    tally.assert_common("conflict", 20);
    tally.assert_common("conflict after several inputs", 3);
    tally.assert_rare("smt: unknown", 15, "smt: asked");
}

#[test]
fn agree_with_the_game_on_unbounded_integers() {
    let tally = on_cases(Size { cases: 6, solver_every: 1 }, rivals, |case, trial| {
        let Some(expected) = expected(case, 2, trial) else { return Ok(()) };
        let is_feasible =
            case.flat().iter().all(|machine| naive::soundness(machine, &[]) == Judgement::Holds);
        let specs = load(&case.widened(is_feasible))?;
        agree(&specs[specs.len() - 2..], expected, None, trial)
    });
    tally.assert_rare("default: unknown", 5, "default: asked");
}

#[test]
fn a_merge_refines_each_parent() {
    let generate = |dice: &mut Dice| if dice.percent(30) { dice.family(3) } else { rivals(dice) };
    let tally = on_cases(Size { cases: 24, solver_every: 11 }, generate, |case, trial| {
        let (specs, count) = (load(case)?, case.features.len().max(2));
        let Some(expected) = expected(case, count, trial) else { return Ok(()) };
        let parents = &specs[specs.len() - count..];
        for engine in trial.engines() {
            let (outcome, merge) =
                verify::merge(parents, |_| None, &options(engine)).map_err(|error| error.to_string())?;
            trial.compare(expected, &outcome, engine)?;
            let Some(merge) = merge else {
                assert!(
                    !matches!(outcome.verdict, Verdict::Compatible(_)),
                    "compatible features have a merge"
                );
                continue;
            };
            let text = render::yaml::machine(&merge.machine).map_err(|error| error.to_string())?;
            let (merge, finite) = (load(&text)?.remove(0), Some(Engine::Finite));
            trial.note("merged");
            for parent in parents {
                let outcome = refines(&merge, parent, finite);
                trial
                    .compare(Judgement::Holds, &outcome, finite)
                    .map_err(|why| format!("{why} on the merge\n{text}"))?;
            }
        }
        Ok(())
    });
    tally.assert_common("merged", 25);
}

//! The finite engine, the SMT engine and the naive enumeration give the same verdict, reason and length.

use super::ask::{check, load, refines};
use super::campaign::{Checked, Size, Trial, on_cases};
use super::generate::Dice;
use super::naive::{self, Judgement};
use super::tiny::{Case, Machine};
use crate::verify::{Engine, Verdict};

/// The right verdict on whether the second document refines the first.
fn expected(case: &Case, trial: &mut Trial) -> Option<Judgement> {
    let machines = case.flat();
    let expected = naive::refinement(&machines[1], &machines[0]);
    trial.note(expected.map_or("not judged: the abstract machine has a fault", Judgement::word));
    expected
}

/// Two machines. Fans are seldom met by chance, so some pairs aim at one.
fn pair(dice: &mut Dice) -> Case {
    let is_fan = |case: &Case| {
        let machines = case.flat();
        naive::refinement(&machines[1], &machines[0]).is_some_and(|verdict| verdict.word() == "fan")
    };
    let committing = |dice: &mut Dice| {
        let mut case = dice.chain(2);
        case.machines[0] = Machine { name: "first", ..dice.committing_early(&case.machines[1]) };
        case
    };
    if dice.percent(5) { dice.aiming(committing, is_fan) } else { dice.chain(2) }
}

fn agree_on_refinement(case: &Case, trial: &mut Trial) -> Checked {
    let (specs, expected) = (load(case)?, expected(case, trial));
    for engine in trial.engines() {
        let outcome = refines(&specs[1], &specs[0], engine);
        expected.map_or(Ok(()), |expected| trial.compare(expected, &outcome, engine))?;
    }
    Ok(())
}

#[test]
fn on_faults() {
    let tally = on_cases(Size { cases: 200, solver_every: 10 }, Dice::single, |case, trial| {
        let (specs, expected) = (load(case)?, naive::soundness(&case.flat()[0], &[]));
        trial.note(expected.word());
        trial.engines().try_for_each(|engine| trial.compare(expected, &check(&specs[0], engine), engine))
    });
    tally.assert_common("holds", 25);
    for reason in ["assumptions", "undefined", "infeasible", "loop", "invariant"] {
        tally.assert_common(reason, 2);
    }
    tally.assert_rare("smt: unknown", 5, "smt: asked");
}

#[test]
fn on_pairs() {
    let tally = on_cases(Size { cases: 120, solver_every: 12 }, pair, agree_on_refinement);
    tally.assert_common("holds", 25);
    tally.assert_common("behaviour", 25);
    tally.assert_common("fan", 2);
    tally.assert_rare("smt: unknown", 10, "smt: asked");
}

#[test]
fn on_features() {
    let tally = on_cases(
        Size { cases: 100, solver_every: 10 },
        |dice| dice.family(1),
        |case, trial| {
            let (specs, expected) = (load(case)?, expected(case, trial));
            for engine in trial.engines() {
                let outcome = check(&specs[1], engine);
                let Some(expected) = expected else { continue };
                trial.compare(expected, &outcome, engine)?;
                // For the SMT engine the side conditions are the whole proof.
                if let (Verdict::Proved(proof), Some(Engine::Smt)) = (&outcome.verdict, engine) {
                    let is_by_rules = proof.steps.iter().all(|step| step.failed_condition.is_none());
                    trial.note(if is_by_rules {
                        "smt: proved by the rules"
                    } else {
                        "smt: proved otherwise"
                    });
                }
            }
            Ok(())
        },
    );
    tally.assert_common("holds", 25);
    tally.assert_common("behaviour", 20);
    tally.assert_rare("smt: unknown", 10, "smt: asked");
}

#[test]
fn on_unbounded_integers() {
    let generate = |dice: &mut Dice| if dice.percent(60) { dice.chain(2) } else { dice.family(1) };
    let tally = on_cases(Size { cases: 20, solver_every: 1 }, generate, |case, trial| {
        let Some(expected) = expected(case, trial) else { return Ok(()) };
        let specs = load(&case.widened(matches!(expected.word(), "holds" | "behaviour" | "fan")))?;
        trial.compare(expected, &refines(&specs[1], &specs[0], None), None)
    });
    tally.assert_common("holds", 20);
    tally.assert_common("behaviour", 15);
    tally.assert_rare("default: unknown", 3, "default: asked");
}

//! Laws that hone's verdicts must obey among themselves.

use super::ask::{check, judgement, load, refines};
use super::campaign::{Checked, Size, on_cases};
use super::generate::Dice;
use super::naive::{self, Judgement};
use super::tiny::Case;
use crate::render;
use crate::verify::{Engine, Verdict};

const FINITE: Option<Engine> = Some(Engine::Finite);

/// Names of the generated specs, each with one that means something to YAML or to a solver, or is not ASCII.
const NEW_NAMES: [(&str, &str); 16] = [
    ("count", "select"),
    ("flag", "größe"),
    ("token", "store"),
    ("arg", "let"),
    ("pick", "ite"),
    ("each", "assert"),
    ("s0", "状態"),
    ("s1", "null"),
    ("s2", "as"),
    ("Go", "Zz"),
    ("Put", "Val"),
    ("Yes", "no"),
    ("Busy", "distinct"),
    ("Limit", "k-max"),
    ("Switch", "Array"),
    ("Off", "nil"),
];

fn renamed(text: &str) -> String {
    let rename = |piece: &str| {
        let word = piece.trim_end_matches(|letter: char| !letter.is_alphanumeric());
        let new = NEW_NAMES.iter().find(|(old, _)| *old == word).map_or(word, |(_, new)| new);
        piece.replacen(word, new, 1)
    };
    text.split_inclusive(|letter: char| !letter.is_alphanumeric()).map(rename).collect()
}

fn is_sound(case: &Case) -> bool {
    case.flat().iter().all(|machine| naive::soundness(machine, &[]) == Judgement::Holds)
}

#[test]
fn refinement_is_reflexive() {
    let tally = on_cases(Size { cases: 40, solver_every: 4 }, Dice::single, |case, trial| -> Checked {
        if is_sound(case) {
            trial.note("sound");
            let (one, other) = (load(case)?, load(case)?);
            for engine in trial.engines() {
                trial.compare(Judgement::Holds, &refines(&one[0], &other[0], engine), engine)?;
            }
        }
        Ok(())
    });
    tally.assert_common("sound", 25);
    tally.assert_rare("smt: unknown", 2, "smt: asked");
}

#[test]
fn refinement_is_transitive() {
    let tally = on_cases(
        Size { cases: 24, solver_every: 8 },
        |dice| dice.chain(3),
        |case, trial| {
            let specs = load(case)?;
            let holds =
                |step: &[_]| judgement(&refines(&step[1], &step[0], FINITE)) == Some(Judgement::Holds);
            if is_sound(case) && specs.windows(2).all(holds) {
                trial.note("both steps hold");
                for engine in trial.engines() {
                    trial.compare(Judgement::Holds, &refines(&specs[2], &specs[0], engine), engine)?;
                }
            }
            Ok(())
        },
    );
    tally.assert_common("both steps hold", 20);
}

#[test]
fn a_feature_whose_side_conditions_hold_refines_its_parent() {
    let tally = on_cases(
        Size { cases: 24, solver_every: 1 },
        |dice| dice.family(1),
        |case, trial| {
            let specs = load(case)?;
            match check(&specs[1], Some(Engine::Smt)).verdict {
                Verdict::Proved(proof)
                    if is_sound(case) && proof.steps.iter().all(|step| step.failed_condition.is_none()) =>
                {
                    trial.note("by the rules");
                    proof
                        .steps
                        .iter()
                        .flat_map(|step| step.rule)
                        .for_each(|rule| trial.note(format!("rule {rule}")));
                    trial.compare(Judgement::Holds, &check(&specs[1], FINITE), FINITE)
                }
                _ => Ok(()),
            }
        },
    );
    tally.assert_common("by the rules", 20);
}

#[test]
fn renaming_and_reordering_change_no_verdict() {
    let generate = |dice: &mut Dice| if dice.percent(50) { dice.chain(2) } else { dice.family(1) };
    let tally = on_cases(Size { cases: 30, solver_every: 7 }, generate, |case, trial| {
        let specs = load(case)?;
        let changed = load(&renamed(&Dice::new(trial.seed).reordered(case).to_string()))?;
        let is_fixed = naive::soundness(&case.flat()[0], &[]) == Judgement::Holds;
        let Some(verdict) = judgement(&refines(&specs[1], &specs[0], FINITE)).filter(|_| is_fixed) else {
            return Ok(());
        };
        trial.note(verdict.word());
        trial
            .engines()
            .try_for_each(|engine| trial.compare(verdict, &refines(&changed[1], &changed[0], engine), engine))
    });
    tally.assert_common("holds", 20);
    tally.assert_common("behaviour", 15);
}

#[test]
fn an_export_is_equivalent() {
    let tally = on_cases(
        Size { cases: 24, solver_every: 12 },
        |dice| dice.family(1),
        |case, trial| {
            let feature = load(&renamed(&case.to_string()))?.remove(1);
            let export =
                load(&render::yaml::machine(&feature.machine).map_err(|error| error.to_string())?)?.remove(0);
            let soundness = naive::soundness(&case.flat()[1], &[]);
            trial.note(soundness.word());
            for engine in trial.engines() {
                trial.compare(soundness, &refines(&export, &feature, engine), engine)?;
                trial.compare(soundness, &refines(&feature, &export, engine), engine)?;
            }
            Ok(())
        },
    );
    tally.assert_common("holds", 70);
}

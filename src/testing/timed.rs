//! Requirements and timers: both engines agree with the naive enumeration.

use super::ask::{check, judgement, load, refines};
use super::campaign::{Checked, Size, Tally, Trial, on_seeds, setting};
use super::generate::Dice;
use super::naive::{self, Judgement, Space};
use super::tiny::timed::Timed;
use crate::answer::Answer;
use crate::verify::Engine;

const FORMS: [&str; 7] =
    ["never", "never after", "earlier", "eventually", "within", "possible", "possible after"];

fn text(machines: &[Timed]) -> String {
    machines.iter().map(Timed::to_string).collect::<Vec<_>>().join("---\n")
}

/// Tries `property` on generated machines. A failure shows smaller ones that still fail.
fn on_machines(
    size: Size,
    generate: impl Fn(&mut Dice) -> Vec<Timed> + Sync,
    property: impl Fn(&[Timed], &mut Trial) -> Checked + Sync,
) -> Tally {
    on_seeds(size, |trial| {
        let mut machines = generate(&mut Dice::new(trial.seed));
        if setting("HONE_CASES") == Some(1) {
            println!("{}", text(&machines));
        }
        let Err(mut why) = property(&machines, trial) else { return Ok(()) };
        for at in 0..machines.len() {
            // Going on from the last success tries each removal once.
            let mut tried = 0;
            while let Some(smaller) = machines[at].smaller().into_iter().nth(tried) {
                let mut fewer = machines.clone();
                fewer[at] = smaller;
                match property(&fewer, trial) {
                    Err(still) => (machines, why) = (fewer, still),
                    Ok(()) => tried += 1,
                }
            }
        }
        Err(format!("{why}\n{}", text(&machines)))
    })
}

fn agree_on_requirements(machines: &[Timed], trial: &mut Trial) -> Checked {
    let machine = &machines[0];
    let space = Space::of(machine);
    let expected: Vec<_> = machine.requirements.iter().map(|own| space.keeps(own, &machine.fair)).collect();
    for (requirement, kept) in machine.requirements.iter().zip(&expected) {
        trial.note(format!("{} {}", requirement.form(), if kept.is_ok() { "holds" } else { "fails" }));
        if requirement.form() == "eventually" && space.keeps(requirement, &[]) != *kept {
            trial.note("holds only by fairness");
        }
    }
    for engine in trial.engines() {
        let is_finite = engine == Some(Engine::Finite);
        // The solver may take seconds for each, so it gets only the last two.
        let (by, skipped) = if is_finite { ("finite", 0) } else { ("smt", expected.len().saturating_sub(2)) };
        let machine = Timed { requirements: machine.requirements[skipped..].to_vec(), ..machine.clone() };
        let (outcome, expected) = (check(&load(&machine)?[0], engine), &expected[skipped..]);
        for (index, (requirement, &kept)) in machine.requirements.iter().zip(expected).enumerate() {
            let name = format!("r{index}");
            let checked = outcome.requirements.iter().find(|own| own.name.to_string() == name);
            let checked =
                checked.ok_or_else(|| format!("{by} leaves out {name}: {:?}", judgement(&outcome)))?;
            trial.note(format!("{by}: asked"));
            let given = match &checked.answer {
                Answer::Holds(_) => Ok(()),
                Answer::Fails(_) if kept == Err(None) => Err(None),
                Answer::Fails(failure) => Err(failure.counterexample.as_ref().map(|own| own.inputs())),
                Answer::Open(doubt) if is_finite => {
                    return Err(format!("{name} is unknown: {}", doubt.obstacle));
                }
                Answer::Open(doubt) => {
                    println!(
                        "seed {}: {} is unknown for {kept:?}: {}",
                        trial.seed,
                        requirement.form(),
                        doubt.obstacle
                    );
                    trial.note("smt: unknown");
                    continue;
                }
            };
            if given != kept {
                return Err(format!(
                    "{name}: expected {kept:?}, but {by} gave {given:?} {:?}",
                    outcome.notes
                ));
            }
        }
        let whole = if expected.iter().all(Result::is_ok) { "holds" } else { "requirement" };
        let given = judgement(&outcome).map(Judgement::word);
        if given.map_or(is_finite, |given| given != whole) {
            return Err(format!("expected `{whole}` of the whole, but {by} gave {given:?}"));
        }
    }
    Ok(())
}

#[test]
fn requirements_agree() {
    let size = Size { cases: 20, solver_every: 20 };
    let tally = on_machines(size, |dice| vec![dice.required(5)], agree_on_requirements);
    for form in FORMS {
        tally.assert_common(&format!("{form} holds"), 4);
        tally.assert_common(&format!("{form} fails"), 4);
    }
    tally.assert_common("holds only by fairness", 2);
    tally.assert_rare("smt: unknown", 20, "smt: asked");
}

#[test]
fn timed_refinements_agree() {
    let tally = on_machines(Size { cases: 20, solver_every: 10 }, Dice::timed_pair, |machines, trial| {
        let (specs, expected) = (load(&text(machines))?, naive::timed_refinement(&machines[1], &machines[0]));
        trial.note(expected.word());
        trial.engines().try_for_each(|engine| {
            let outcome = refines(&specs[1], &specs[0], engine);
            // The enumeration counts the ticks of a fan, so only the verdict is compared.
            let fan = judgement(&outcome).filter(|given| [given.word(), expected.word()] == ["fan"; 2]);
            trial.compare(fan.unwrap_or(expected), &outcome, engine)
        })
    });
    tally.assert_common("holds", 25);
    tally.assert_common("behaviour", 25);
    tally.assert_rare("smt: unknown", 20, "smt: asked");
}

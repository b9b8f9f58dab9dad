//! Lasting promises and views: both engines agree with the naive enumeration, and the laws hold.

use std::sync::Arc;

use super::ask::{judgement, load, options};
use super::campaign::{Checked, Size, Tally, Trial, on_cases};
use super::generate::Dice;
use super::naive::{self, Judgement, Met};
use super::tiny::{Case, Machine};
use crate::model::Spec;
use crate::render;
use crate::smt::{Reply, ask_z3};
use crate::verify::certificate::{Claim, Kind, Rejection, Script, claims_of};
use crate::verify::{self, Engine, Options, Outcome, Verdict};

/// The situations that the generated cases must reach.
const KINDS: [&str; 10] = [
    "a choice",
    "an internal transition",
    "unspecified after writing",
    "unspecified after a change",
    "arrives by enter",
    "a fault after following",
    "away: no such state",
    "away: would not rest",
    "away: broken invariant",
    "away: out of range",
];

/// What is asked of a case.
#[derive(Clone, Copy)]
enum Question {
    /// Whether the last document refines the one before it.
    Refines,
    /// `hone check` on the last of a line of features.
    Check,
    /// Whether the features, or else the machines, fit together.
    Conflicts,
}

fn rivals<'a, T>(case: &Case, documents: &'a [T]) -> &'a [T] {
    &documents[usize::from(!case.features.is_empty())..]
}

impl Question {
    /// The right verdicts, today's and the lasting one.
    fn expected(self, case: &Case, met: &mut Met) -> Option<[Judgement; 2]> {
        let flat = case.flat();
        let mut machines: Vec<&Machine> = flat.iter().collect();
        if let Question::Conflicts = self {
            let rivals = rivals(case, &machines);
            let today = naive::compatibility(rivals)?;
            return Some([
                today,
                if today == Judgement::Holds { naive::lasting_compatibility(rivals, met) } else { today },
            ]);
        }
        let concrete = machines.pop()?;
        machines.reverse();
        if let Question::Refines = self {
            machines.truncate(1);
        }
        let today = naive::refinement(concrete, machines[0])?;
        Some([
            today,
            if today == Judgement::Holds {
                naive::lasting_refinement(concrete, &machines, met)?
            } else {
                today
            },
        ])
    }

    fn ask(self, case: &Case, specs: &[Arc<Spec>], options: &Options) -> Result<Outcome, String> {
        let last = specs.len() - 1;
        match self {
            Question::Refines => verify::refines(&specs[last], &specs[last - 1], options),
            Question::Check => Ok(verify::check(&specs[last..], options).remove(0)),
            Question::Conflicts => {
                // Only `conflicts` warns, but it need not show the whole set.
                let rivals = rivals(case, specs);
                let whole = verify::conflicts(rivals, options)
                    .map(|all| all.into_iter().find(|own| own.subjects.len() == rivals.len()));
                whole.transpose().unwrap_or_else(|| verify::together(rivals, options))
            }
        }
        .map_err(|error| error.to_string())
    }

    fn agrees(self, case: &Case, trial: &mut Trial) -> Checked {
        let (specs, mut met) = (load(case)?, Met::new());
        let Some([today, lasting]) = self.expected(case, &mut met) else { return Ok(()) };
        met.into_iter().for_each(|kind| trial.note(kind));
        trial.note(match (today, lasting) {
            (_, Judgement::Holds) => "lasts",
            (Judgement::Holds, _) => "lapses",
            _ => "fails today",
        });
        for engine in trial.engines() {
            let plain = self.ask(case, &specs, &options(engine))?;
            compare(case, today, &plain, engine, trial).map_err(|why| format!("today: {why}"))?;
            if plain.warnings.iter().any(|warning| warning.kind == "lapses") {
                if today == lasting {
                    return Err(format!(
                        "{engine:?} warns of a lapse, but the lasting verdict is {lasting:?} too"
                    ));
                }
                trial.note("warned");
            }
            let outcome = self.ask(case, &specs, &lasting_options(engine))?;
            compare(case, lasting, &outcome, engine, trial).map_err(|why| format!("lasting: {why}"))?;
        }
        Ok(())
    }

    fn on(self, size: Size, make: impl Fn(&mut Dice) -> Case + Sync) -> Tally {
        let tally = on_cases(size, make, |case, trial| self.agrees(case, trial));
        tally.assert_common("lasts", 20);
        tally.assert_rare("unknown on a cycle", 10, "cases");
        tally.assert_rare("unknown on a fault of the steps together", 20, "cases");

        tally.assert_rare("smt: unknown", 15, "smt: asked");
        tally
    }
}

fn lasting_options(engine: Option<Engine>) -> Options {
    Options { lasting: true, ..options(engine) }
}

fn has_internal_cycle(machine: &Machine) -> bool {
    let mut internal: Vec<_> = machine.transitions.iter().filter(|own| own.on.is_none()).collect();
    for _ in &machine.states {
        let sources: Vec<&String> = internal.iter().map(|own| &own.from).collect();
        internal.retain(|own| own.to.iter().any(|(state, _)| sources.contains(&state)));
    }
    !internal.is_empty()
}

/// Compares an outcome with the right verdict, where the enumeration has one that hone must reach.
fn compare(
    case: &Case,
    expected: Judgement,
    outcome: &Outcome,
    engine: Option<Engine>,
    trial: &mut Trial,
) -> Checked {
    let says = |words| matches!(&outcome.verdict, Verdict::Unknown(doubt) if doubt.obstacle.contains(words));
    let fits_today = matches!(expected.word(), "holds" | "interaction");
    match outcome.verdict {
        // That comes before a lasting clash, and the enumeration does not apply steps together.
        Verdict::Interaction(_) if fits_today => trial.note("the steps interact"),
        _ if says("cannot reach alone") && case.flat().iter().any(has_internal_cycle) => {
            trial.note("unknown on a cycle")
        }
        _ if says("may interact") => trial.note("unknown on a fault of the steps together"),

        _ => return trial.compare(expected, outcome, engine),
    }
    Ok(())
}

fn pair(dice: &mut Dice, has_views: bool) -> Case {
    match dice.below(10) {
        0..2 if !has_views => dice.split_and_newcomer(),
        0..6 => dice.newcomers(1, true, has_views),
        _ => dice.strangers(2, true, has_views),
    }
}

fn set(dice: &mut Dice, count: usize, has_views: bool) -> Case {
    if dice.percent(60) {
        dice.newcomers(count, false, has_views)
    } else {
        dice.strangers(count, false, has_views)
    }
}

#[test]
fn refinements_agree() {
    let tally = Question::Refines.on(Size { cases: 80, solver_every: 27 }, |dice| pair(dice, false));
    tally.assert_common("lapses", 5);
    tally.assert_common("warned", 5);
    for kind in KINDS {
        tally.assert_common(kind, 1);
    }
}

#[test]
fn checks_of_every_ancestor_agree() {
    let line = |dice: &mut Dice| {
        let count = dice.pick([1, 2, 2, 3]);
        dice.newcomers(count, true, false)
    };
    Question::Check.on(Size { cases: 20, solver_every: 10 }, line).assert_common("lapses", 5);
}

#[test]
fn conflicts_agree() {
    let tally = Question::Conflicts.on(Size { cases: 40, solver_every: 0 }, |dice| {
        let count = dice.pick([2, 2, 3]);
        set(dice, count, false)
    });
    tally.assert_common("lapses", 5);
    for kind in KINDS {
        tally.assert_common(kind, 2);
    }
}

#[test]
fn refinements_of_views_agree() {
    let tally = Question::Refines.on(Size { cases: 24, solver_every: 12 }, |dice| pair(dice, true));
    tally.assert_common("follows", 5);
    tally.assert_common("fails today", 5);
}

#[test]
fn conflicts_of_views_agree() {
    let tally = Question::Conflicts.on(Size { cases: 16, solver_every: 0 }, |dice| {
        let count = dice.pick([2, 2, 3]);
        set(dice, count, true)
    });
    tally.assert_common("follows", 10);
    tally.assert_common("fails today", 5);
}

#[test]
fn a_merge_keeps_the_promises_of_each_feature() {
    let generate = |dice: &mut Dice| {
        let (count, has_views) = (dice.pick([2, 2, 3]), dice.percent(20));
        set(dice, count, has_views)
    };
    let tally = on_cases(Size { cases: 10, solver_every: 0 }, generate, |case, trial| {
        let (specs, finite) = (load(case)?, Some(Engine::Finite));
        let Some([_, expected]) = Question::Conflicts.expected(case, &mut Met::new()) else { return Ok(()) };
        for engine in trial.engines() {
            let (outcome, merge) = verify::merge(rivals(case, &specs), |_| None, &lasting_options(engine))
                .map_err(|error| error.to_string())?;
            compare(case, expected, &outcome, engine, trial)?;
            let Some(merge) = merge else { continue };
            let text = render::yaml::machine(&merge.machine).map_err(|error| error.to_string())?;
            let merge = load(&text)?.remove(0);
            trial.note("merged");
            for feature in rivals(case, &specs) {
                let outcome = verify::refines(&merge, feature, &lasting_options(finite))
                    .map_err(|error| error.to_string())?;
                trial
                    .compare(Judgement::Holds, &outcome, finite)
                    .map_err(|why| format!("{why} on the merge\n{text}"))?;
            }
        }
        Ok(())
    });
    tally.assert_common("merged", 25);
}

/// Fails unless Z3 finds each script `unsat`.
fn all_unsat(scripts: &[Script], _: &[&'static str]) -> Result<(), Rejection> {
    let open = scripts.iter().find(|script| ask_z3(&script.text, &|| false) != Reply::Unsat);
    open.map_or(Ok(()), |script| Err(Rejection::Refused(script.promise.clone())))
}

#[test]
fn a_lasting_proof_implies_todays_and_rechecks() {
    let generate = |dice: &mut Dice| {
        let (is_line, has_views) = (dice.percent(50), dice.percent(20));
        dice.newcomers(2, is_line, has_views)
    };
    let tally = on_cases(Size { cases: 10, solver_every: 0 }, generate, |case, trial| {
        let specs = load(case)?;
        let questions = [
            (Question::Refines, Kind::Refines, &[2, 1][..]),
            (Question::Check, Kind::Checks, &[2]),
            (Question::Conflicts, Kind::Compatible, &[]),
        ];
        for (question, kind, subjects) in questions {
            for engine in trial.engines() {
                let lasting = &lasting_options(engine);
                let claims = match question.ask(case, &specs, lasting)?.verdict {
                    Verdict::Compatible(found) => claims_of(&found, lasting),
                    Verdict::Proved(proof) => {
                        let claim =
                            Claim { kind, specs: subjects.iter().map(|&at| specs[at].clone()).collect() };
                        let witness = claim.witness(&proof.theorem, proof.lasting.as_ref(), lasting);
                        vec![(claim, witness)]
                    }
                    _ => continue,
                };
                trial.note(format!("{kind:?} lasts"));
                let today = question.ask(case, &specs, &options(engine))?;
                if today.verdict.refutation().is_some()
                    || judgement(&today).is_none() && engine == Some(Engine::Finite)
                {
                    return Err(format!(
                        "{kind:?} lasts for {engine:?}, but is {} today",
                        today.verdict.name()
                    ));
                }
                for (claim, witness) in claims {
                    let rechecked = witness.and_then(|witness| claim.recheck(&witness, lasting, all_unsat));
                    rechecked.map_err(|why| {
                        format!("`{}` by {engine:?} does not recheck: {why:?}", claim.title())
                    })?;
                }
            }
        }
        Ok(())
    });
    for kind in ["Refines lasts", "Checks lasts", "Compatible lasts"] {
        tally.assert_common(kind, 10);
    }
}

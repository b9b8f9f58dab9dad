//! Many features at once: no short cut changes a verdict, or hides a set that fails.

use std::sync::Arc;

use super::ask::{load, options};
use super::campaign::{Checked, Size, Tally, Trial, on_seeds};
use super::generate::Dice;
use crate::model::{Name, Spec};
use crate::verify::{self, Engine, Options, Thresholds, Verdict};

const LOW: Thresholds = Thresholds { crowd: 3, large_set: 3, ancestors: 1, rows: 0 };
const NEVER: Thresholds =
    Thresholds { crowd: usize::MAX, large_set: usize::MAX, ancestors: usize::MAX, rows: usize::MAX };

const BASE: &str = "machine: base
functions: {K: Bool, L: Bool}
inputs: go | ask
outputs: x | y | z
attributes: {n: 0..3}
init: n = 0
states: [s, t]
initial: s
transitions:
  - {name: stay, from: [s, t], on: go}
  - {name: up, from: s, on: go, pre: n = 0, post: n' = 1, to: t}
  - {name: tx, from: s, on: ask, emit: x}
  - {name: ty, from: s, on: ask, emit: y}
  - {name: tz, from: s, on: ask, emit: z}
";

/// Three features that fail only together. `@` stands for a feature's number.
const TRIPLES: [[&str; 3]; 4] = [
    [
        "steps: [restrict: {tx: {pre: not K}}]",
        "steps: [restrict: {ty: {pre: not K}}]",
        "steps: [restrict: {tz: {pre: not K}}]",
    ],
    [
        "inputs: i@\nsteps: [add-transitions: {from: t, on: i@, pre: n = 1 and K, post: n' = 2}]",
        "inputs: i@\nsteps: [add-transitions: {from: t, on: i@, pre: n = 2, post: n' = 3}]",
        "invariants: {low@: n != 3}",
    ],
    [
        "inputs: own\nsteps: [add-transitions: [{from: s, on: own, emit: x}, {from: s, on: own, emit: y}]]",
        "inputs: own\nsteps: [add-transitions: [{from: s, on: own, emit: y}, {from: s, on: own, emit: z}]]",
        "inputs: own\nsteps: [add-transitions: [{from: s, on: own, emit: z}, {from: s, on: own, emit: x}]]",
    ],
    ["steps: [restrict: {tx: {pre: L}}]", "steps: [restrict: {ty: {pre: K}}]", "invariants: {same@: n <= 1}"],
];

/// Three features that fail only together, and only where promises last.
const LASTING_TRIPLES: [[&str; 3]; 2] = [
    [
        "inputs: i@\nsteps: [add-transitions: {from: s, on: i@, post: n' = 2}]",
        "steps: [restrict: {tx: {pre: n != 2}}]",
        "steps: [restrict: {ty: {pre: n != 2}, tz: {pre: n != 2}}]",
    ],
    [
        "inputs: i@\nsteps: [add-transitions: {from: s, on: i@, post: n' = 2}]",
        "inputs: i@\nsteps: [add-transitions: {from: s, on: i@, pre: n = 2, post: n' = 3}]",
        "steps: [add-transitions: {from: s, on: ask, pre: n = 3}, restrict: {tx: {pre: n != 3}, ty: {pre: n != 3}, tz: {pre: n != 3}}]",
    ],
];

/// Features that may hide such a failure from a larger set.
const OTHERS: [&str; 11] = [
    "assume: {env: not K}",
    "assume: {env: L or not L}",
    "assume: {a@: L}",
    "steps: [remove-transitions: up]",
    "steps: [remove-states: t]",
    "steps: [restrict: {up: {pre: not K}}]",
    "steps: [split-state: {state: s, into: [p@, q@], enter: p@, leave: {up: q@}}]",
    "steps: [split-state: {state: t, into: [p@, q@], enter: {p@: K, q@: not K}}]",
    "attributes: {m@: Bool}\ninit: not m@\nsteps: [restrict: {up: {pre: m@}}]",
    "inputs: i@\nsteps: [add-transitions: {from: s, on: i@, post: n' = 0}]",
    "invariants: {fine@: at(t) implies n > 0}",
];

/// Features of the base, or with `is_line`, each of the one before it.
fn features(dice: &mut Dice, is_line: bool, lasting: bool) -> String {
    let mut bodies =
        if lasting && dice.percent(75) { dice.pick(LASTING_TRIPLES) } else { dice.pick(TRIPLES) }.to_vec();
    bodies.extend((0..1 + dice.below(if lasting { 1 } else { 3 })).map(|_| dice.pick(OTHERS)));
    dice.shuffle(&mut bodies);
    let document = |(index, body): (usize, &&str)| {
        let parent = if is_line && index > 0 { format!("f{}", index - 1) } else { "base".into() };
        format!("---\nfeature: f{index}\nrefines: {parent}\n{}\n", body.replace('@', &index.to_string()))
    };
    BASE.to_owned() + &String::from_iter(bodies.iter().enumerate().map(document))
}

fn agrees_with_each_subset(features: &[Arc<Spec>], options: &Options, trial: &mut Trial) -> Checked {
    let results = verify::conflicts(features, options).map_err(|error| error.to_string())?;
    let each = &Options { thresholds: NEVER, ..options.clone() };
    let mut masks = Vec::from_iter((0..1usize << features.len()).filter(|mask| mask.count_ones() > 1));
    masks.sort_by_key(|mask| mask.count_ones());
    let mut failing = Vec::new();
    for mask in masks {
        let set = Vec::from_iter(
            (0..features.len()).filter(|at| mask >> at & 1 == 1).map(|at| features[at].clone()),
        );
        let names: Vec<Name> = set.iter().map(|spec| spec.machine.name.clone()).collect();
        let right = verify::together(&set, each).map_err(|error| error.to_string())?.verdict;
        let fits = matches!(right, Verdict::Compatible(_));
        let is_least = !fits && !failing.iter().any(|part| mask & part == *part);
        match results.iter().find(|result| result.subjects == names).map(|result| result.verdict.name()) {
            Some(given) if given != right.name() => {
                return Err(format!("{names:?} is {}, not {given}", right.name()));
            }
            None if is_least => return Err(format!("the {} of {names:?} is hidden", right.name())),
            _ => {}
        }
        if fits && set.len() == features.len() {
            trial.note(if failing.is_empty() { "all fit" } else { "the whole hides a failure" });
        }
        if is_least && matches!(&right, Verdict::Conflict(conflict) if conflict.is_lasting) {
            trial.note("a lasting clash");
        }
        failing.extend(is_least.then_some(mask));
    }
    Ok(())
}

fn on_sets(cases: u64, lasting: bool) -> Tally {
    on_seeds(Size { cases, solver_every: 0 }, |trial| {
        let dice = &mut Dice::new(trial.seed);
        let text = match dice.percent(15) {
            true if lasting => dice.newcomers(3, false, false).to_string(),
            true => dice.family(4).to_string(),
            false => features(dice, false, lasting),
        };
        let thresholds = if dice.percent(50) { LOW } else { Thresholds::default() };
        let engine = (lasting && !trial.asks_solver).then_some(Engine::Finite);
        let options = Options { thresholds, lasting, common_inputs: dice.percent(30), ..options(engine) };
        agrees_with_each_subset(&load(&text)?[1..], &options, trial)
            .map_err(|why| format!("{why} in\n{text}"))
    })
}

#[test]
fn every_least_set_that_fails_is_shown() {
    let tally = on_sets(60, false);
    tally.assert_common("the whole hides a failure", 10);
    tally.assert_common("all fit", 5);
}

#[test]
fn every_least_set_that_fails_is_shown_where_promises_last() {
    let tally = on_sets(4, true);
    tally.assert_common("a lasting clash", 10);
    tally.assert_common("all fit", 5);
}

#[test]
fn checking_only_what_a_feature_changes_gives_the_same_verdicts() {
    let tally = on_seeds(Size { cases: 24, solver_every: 0 }, |trial| {
        let lasting = trial.seed % 3 == 2;
        let text = features(&mut Dice::new(trial.seed), true, lasting);
        // A feature may name what an earlier one has removed.
        let Ok(specs) = load(&text) else { return Ok(()) };
        let [quick, whole] = [LOW, NEVER].map(|thresholds| {
            let outcomes = verify::check(&specs, &Options { thresholds, lasting, ..options(None) });
            Vec::from_iter(outcomes.iter().map(|outcome| outcome.verdict.name()))
        });
        trial.note(if whole.contains(&"refuted") { "some refuted" } else { "all proved" });
        if quick == whole { Ok(()) } else { Err(format!("{quick:?} is not {whole:?} for\n{text}")) }
    });
    tally.assert_common("some refuted", 8);
    tally.assert_common("all proved", 8);
}

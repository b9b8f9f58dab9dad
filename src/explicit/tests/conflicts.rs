//! The game, its clashes, and the merge.

use super::*;
use crate::model::{Output, joined};

fn features<const N: usize>(shared: &str, transitions: [&str; N]) -> [Arc<Machine>; N] {
    transitions.map(|own| {
        let [machine] =
            machines(&format!("machine: m\n{shared}\nstates: [s, t, u]\ninitial: s\ntransitions: [{own}]"));
        machine
    })
}

fn answer<const N: usize>(shared: &str, transitions: [&str; N]) -> String {
    let features = features(shared, transitions);
    let features = features.each_ref().map(|machine| &**machine);
    let answer = game(&features, &small(&features));
    assert_eq!(strategy_wins(&features), answer.starts_with("conflict"));
    answer
}

fn merged(shared: &str, transitions: [&str; 2]) -> Machine {
    assert_eq!(answer(shared, transitions), "compatible");
    let [a, b] = features(shared, transitions);
    let Answer::Holds(merged) = merge(&[&a, &b], &small(&[&a, &b]), &Budget::default()) else { panic!() };
    merged
}

const PLAIN: &str = "inputs: A | B\noutputs: X | Y | Z";
const CHOOSES: &str = "{from: s, on: A, emit: X, to: t}, {from: s, on: A, emit: Y, to: u}";

#[test]
fn the_system_must_choose_now_so_that_it_can_answer_later() {
    let generous = format!("{CHOOSES}, {{from: [t, u], on: A | B, emit: X, to: s}}");
    let strict = format!("{CHOOSES}, {{from: t, on: A, emit: Y}}");
    let stricter = format!("{strict}, {{from: u, on: B, emit: Y}}");
    assert_eq!(answer(PLAIN, [&generous, &stricter]), "conflict 2");
    let merged = merged(PLAIN, [&generous, &strict]);
    let first: Vec<_> = merged.transitions.iter().filter(|own| own.source == merged.initial[0].0).collect();
    assert!(
        matches!(&first[..], [only] if matches!(&only.outputs[..], [Output::Message(y, _)] if &*y.name == "Y"))
    );
}

#[test]
fn three_can_conflict_although_each_pair_fits() {
    let either = |a, b| format!("{{from: s, on: A, emit: {a}}}, {{from: s, on: A, emit: {b}}}");
    let [a, b, c] = [either("X", "Y"), either("Y", "Z"), either("Z", "X")];
    assert_eq!(
        [answer(PLAIN, [&a, &b]), answer(PLAIN, [&b, &c]), answer(PLAIN, [&a, &c])],
        ["compatible"; 3]
    );
    assert_eq!(answer(PLAIN, [&a, &b, &c]), "conflict 1");
}

#[test]
fn machines_can_part_before_any_input() {
    assert_eq!(answer(PLAIN, ["{from: s, emit: X, to: t}", ""]), "conflict 0");
}

#[test]
fn a_strategy_follows_each_value_that_the_system_picks() {
    let start = "{from: s, on: A, emit: V(_), to: t}";
    let [a, b] = [0, 1].map(|value| format!("{start}, {{from: t, on: A, emit: V({value})}}"));
    assert_eq!(answer("inputs: A\noutputs: V(0..2)", [&a, &b]), "conflict 2");
}

#[test]
fn the_merge_writes_and_is_then_unspecified() {
    let merged = merged(
        &format!("{PLAIN}\ntransient: t"),
        ["{from: s, on: A, emit: X, to: t}", "{from: s, on: A, emit: [X, Y], to: t}"],
    );
    let states: Vec<_> = merged.states.iter().map(|state| (&*state.name, state.transient)).collect();
    assert_eq!(states, [("s", false), ("unspecified", true)]);
    assert_eq!(merged.transitions.iter().map(|own| own.outputs.len()).collect::<Vec<_>>(), [2]);
}

#[test]
fn the_merge_asks_the_functions_where_worlds_differ() {
    let shared = format!("{PLAIN}\nfunctions: {{K: Bool, L: Bool}}");
    let own = [
        "{from: s, on: A, pre: K, emit: X}, {from: s, on: A, pre: not K, emit: Y}",
        "{from: s, on: A, pre: L, emit: _}, {from: s, on: A, pre: not L, emit: _}",
    ];
    let merged = merged(&shared, own);
    assert_eq!(joined(merged.transitions.iter().map(|own| &own.pre), "; "), "not K; K");
    assert_eq!(answer(&shared, [own[0], "{from: s, on: A, pre: L, emit: X}"]), "conflict 1");
}

#[test]
fn the_merge_folds_states_and_keeps_sets_of_messages() {
    let shared = "inputs: A(0..5)\noutputs: X";
    let turns = "{from: s, on: A(_), emit: _ except Y, to: t}, {from: t, on: A(_), emit: _ except Y, to: s}";
    let merged = merged(shared, [turns, "{from: s, on: A(k), pre: k >= 0, emit: _ except Z*}"]);
    assert_eq!((merged.states.len(), merged.transitions.len()), (1, 1));
    assert!(matches!(&merged.transitions[0].outputs[..], [Output::Any(filter)] if filter.except.len() == 2));
}

#[test]
fn each_pair_of_clashing_transitions_is_listed_once() {
    let own = |emit| {
        format!("{{from: s, on: A, to: t}}, {{from: t, emit: {emit}, to: s}}, {{from: s, on: B, emit: X}}")
    };
    let [a, b] = features(PLAIN, [&own("X"), &own("Y").replace("B, emit: X", "B")]);
    let found = clashes(&[&a, &b], &small(&[&a, &b]), &Budget::default()).unwrap();
    let demands: Vec<_> = found
        .iter()
        .map(|clash| clash.demands.iter().flatten().map(|(what, own)| format!("{what} {}", own.unwrap())))
        .map(|own| joined(own, ", "))
        .collect();
    assert_eq!(demands, ["out X 1, out Y 1", "out X 2, rest 2"]);
}

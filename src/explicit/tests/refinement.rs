//! Runs and fans.

use super::*;

/// Two machines with the same declarations, the concrete one first. Each starts in `s`, unless it says.
fn pair(shared: &str, bodies: [&str; 2]) -> [Arc<Machine>; 2] {
    bodies.map(|body| {
        let initial = if body.contains("initial:") { "" } else { "initial: s" };
        let [machine] = machines(&format!("machine: m\n{shared}\nstates: [s, t, u]\n{initial}\n{body}"));
        machine
    })
}

fn answer(shared: &str, bodies: [&str; 2]) -> String {
    let [concrete, abstract_] = pair(shared, bodies);
    refinement(&concrete, &abstract_, &small(&[&concrete, &abstract_]))
}

const PLAIN: &str = "inputs: A | B\noutputs: X | Y";

#[test]
fn outputs_may_be_spread_over_silent_steps() {
    let at_once = "transitions: {from: s, on: A, emit: [X, Y]}";
    let spread =
        "transitions: [{from: s, on: A, emit: X, to: t}, {from: t, to: u}, {from: u, emit: Y, to: s}]";
    assert_eq!([answer(PLAIN, [at_once, spread]), answer(PLAIN, [spread, at_once])], ["proved", "proved"]);
    assert_eq!(answer(PLAIN, ["transitions: {from: s, on: A, emit: X}", at_once]), "run 1");
}

#[test]
fn only_unspecified_behaviour_allows_unspecified_behaviour() {
    let (anything, nothing) = ("transitions: {from: s, on: A, emit: _}", "");
    assert_eq!([answer(PLAIN, [anything, nothing]), answer(PLAIN, [nothing, anything])], ["proved", "run 1"]);
}

#[test]
fn an_undeclared_input_can_come_between_outputs() {
    let body = "outputs: X\ntransitions: {from: s, on: A, emit: [X, X]}";
    let [narrow, wide] = pair("", [&format!("inputs: A\n{body}"), &format!("inputs: A | B\n{body}")]);
    let scope = small(&[&narrow, &wide]);
    assert_eq!([refinement(&narrow, &wide, &scope), refinement(&wide, &narrow, &scope)], ["run 2", "proved"]);
    assert_eq!(refinement(&narrow, &wide, &Scope { inputs: Some(vec!["A".into()]), ..scope }), "proved");
}

#[test]
fn any_message_includes_undeclared_ones() {
    let emit = |what| format!("transitions:\n- from: s\n  on: A\n  emit: {what}\n");
    let both = format!("{}- {{from: s, on: A, emit: Y}}", emit("X"));
    assert_eq!(answer(PLAIN, [&emit("_"), &both]), "run 1");
    assert_eq!(answer(PLAIN, [&emit("_ matching ab*cd"), &emit("_ matching *b*c*")]), "proved");
    assert_eq!(answer(PLAIN, [&emit("_ matching ab*cd"), &emit("_ except *bxc*")]), "run 1");
}

const COMMITS: &str = "initial: [t, u]
transitions: [{from: t, on: A | B, emit: X, to: s}, {from: u, on: A | B, emit: Y, to: s}]";

#[test]
fn a_choice_may_differ_between_inputs_that_no_transition_tells_apart() {
    let late = "transitions: [{from: s, on: A(_), emit: X, to: t}, {from: s, on: A(_), emit: Y, to: t}]";
    let early = COMMITS.replace("A | B", "A(_)");
    let with = |ty| answer(&format!("inputs: A({ty})\noutputs: X | Y"), [late, &early]);
    assert_eq!([with("Bool"), with("Int"), with("0..0")], ["fan 1", "fan 1", "proved"]);
}

#[test]
fn a_single_run_of_any_length_goes_before_a_fan() {
    let abstract_ = format!("{}, {{from: s, on: A, emit: X}}]", COMMITS.trim_end_matches(']'));
    let concrete = "functions: {K: Bool}\ntransitions: [{from: s, on: A, emit: X, to: t},
  {from: s, on: B, emit: Y, to: t}, {from: t, on: A, pre: not K, emit: X}, {from: t, on: A, pre: K, emit: Y}]";
    assert_eq!(answer(PLAIN, [concrete, &abstract_]), "run 2");
}

#[test]
fn samples_find_a_fan_over_data_and_prove_nothing() {
    let shared = "inputs: A(Int)\noutputs: V(Int)";
    let abstract_ = "initial: [t, u]\ntransitions: [{from: t, on: A(n), emit: V(n)}, {from: u, on: A(n), emit: V(n + 1), to: s}]";
    let sampled = |emit: &str| {
        let concrete = format!(
            "transitions:\n- from: s\n  on: A(n)\n  emit: V({emit})\n  to: t\n- {{from: t, on: A(n), emit: V(n)}}"
        );
        let [concrete, abstract_] = pair(shared, [&concrete, abstract_]);
        let scope = small(&[&concrete, &abstract_]);
        assert_eq!(refinement(&concrete, &abstract_, &scope), "open");
        refinement(&concrete, &abstract_, &Scope { sampled: true, ..scope })
    };
    assert_eq!([sampled("n + n mod 2"), sampled("n")], ["fan 1", "open"]);
}

#[test]
fn wide_messages_are_never_listed() {
    let bits = |first: &str, last: &str| format!("{first}, {}{last}", "_, ".repeat(58));
    let shared = format!("inputs: I({0})\noutputs: O({0})", ["Bool"; 60].join(", "));
    let row = |on, emit| format!("- from: s\n  on: I({on})\n  emit: O({emit})\n");
    let loose = format!("transitions:\n{}", row(bits("true", "_"), bits("_", "true")));
    let tight = format!(
        "transitions:\n{}{}",
        row(bits("_", "true"), bits("true", "true")),
        row(bits("_", "false"), bits("_", "true"))
    );
    assert_eq!([answer(&shared, [&tight, &loose]), answer(&shared, [&loose, &tight])], ["proved", "run 1"]);
    let [tight, loose] = pair(&shared, [&tight, &loose]);
    assert_eq!(game(&[&tight, &loose], &small(&[&tight, &loose])), "compatible");
}

#[test]
fn a_fault_of_the_abstract_machine_refutes_nothing() {
    let stuck = "attributes: {n: 0..0}\ntransitions: {from: s, on: A, post: n' = 1}";
    assert_eq!(answer(PLAIN, ["transitions: {from: s, on: A}", stuck]), "open");
}

#[test]
fn the_relation_holds_the_pairs_that_rest_together() {
    let counter = |size: u32| {
        format!(
            "attributes: {{n: 0..{}}}\ninit: n = 0\ntransitions: {{from: s, on: A, post: n' = (n + 1) mod {size}}}",
            size - 1
        )
    };
    let [concrete, abstract_] = pair(PLAIN, [&counter(4), &counter(6)]);
    let Answer::Holds(relation) =
        crate::explicit::refines(&concrete, &abstract_, &small(&[]), &Budget::default())
    else {
        panic!()
    };
    assert_eq!((relation.size, relation.pairs[0].1.len(), relation.needs_fans), (12, 12, false));
}

//! `hone conflicts` and `hone merge`.

use crate::Folder;

const FEATURES: &str = "
{machine: base, inputs: call | drop, outputs: ring | busy, states: s, initial: s}
---
{feature: accept, refines: base, steps: {add-transitions: {from: s, on: call, emit: ring}}}
---
{feature: block, refines: base, steps: {add-transitions: {from: s, on: call, emit: busy}}}
---
{feature: clear, refines: base, steps: {add-transitions: {from: s, on: drop}}}
";

#[test]
fn three_features_get_a_matrix() {
    let expected = [
        "conflict (behaviour): accept + block",
        "in call",
        "conflict (behaviour): accept + block + clear",
        "1 accept . X +",
        "2 compatible, 2 conflicts",
    ];
    Folder::with(&[("f.yaml", FEATURES)]).hone(&["conflicts", "f.yaml"]).prints(1, &expected);
}

#[test]
fn a_conflict_names_the_feature_that_builds_on_both_sides() {
    let both = format!("{FEATURES}---\n{{feature: both, refines: block, revises: accept}}");
    let folder = Folder::with(&[("f.yaml", &both)]);
    folder
        .hone(&["conflicts", "f.yaml"])
        .prints(1, &["accept + block", "note: `both` builds on all of them"]);
    assert!(!folder.hone(&["conflicts", "f.yaml#accept", "f.yaml#block"]).out.contains("builds on"));
}

#[test]
fn one_line_of_features_has_nothing_to_compare() {
    let folder = Folder::with(&[("f.yaml", FEATURES)]);
    folder.hone(&["conflicts", "f.yaml#base", "f.yaml#accept"]).prints(0, &["neither refines the other"]);
}

#[test]
fn a_merge_refines_each_feature() {
    let folder = Folder::with(&[("f.yaml", FEATURES)]);
    folder.hone(&["merge", "f.yaml#accept", "f.yaml#clear", "-o", "m.yaml"]).prints(0, &["compatible"]);
    for feature in ["f.yaml#accept", "f.yaml#clear"] {
        folder.hone(&["refines", "m.yaml", feature]).prints(0, &["1 proved"]);
    }
    let printed = folder.hone(&["merge", "f.yaml#accept", "f.yaml#clear"]);
    assert_eq!(Some(&printed.complains(0, &["compatible"]).out), folder.read("m.yaml").as_ref());
}

#[test]
fn a_conflict_leaves_the_file_as_it_was() {
    let folder = Folder::with(&[("f.yaml", FEATURES), ("m.yaml", "old")]);
    folder.hone(&["merge", "f.yaml#accept", "f.yaml#block", "-o", "m.yaml"]).prints(1, &["1 conflict"]);
    assert_eq!(folder.read("m.yaml").as_deref(), Some("old"));
}

#[test]
fn a_listed_clash_has_a_condition_that_is_enough() {
    let spec = "machine: base\ninputs: call(0..1) | tick\noutputs: go\nattributes: {l: Set(0..1)}\n\
        init: l = empty\nstates: s\ninitial: s\ntransitions:\n\
        - {from: s, on: call(f), post: \"l' = add(l, f)\"}\n\
        - {name: serve, from: s, on: tick, emit: go}\n- {name: stay, from: s, on: tick}\n---\n\
        {feature: a, refines: base, steps: {restrict: {stay: {pre: not 0 in l}}}}\n---\n\
        {feature: b, refines: base, steps: {remove-transitions: serve}}";
    Folder::with(&[("f.yaml", spec)]).hone(&["conflicts", "f.yaml"]).prints(1, &["They clash when 0 in l:"]);
}

#[test]
fn the_assumption_that_is_offered_can_be_pasted_into_one_feature() {
    let feature = |name: &str, output: &str| {
        format!(
            "---\nfeature: {name}\nrefines: base\nfunctions: {{On-{name}: Bool}}\n\
             steps: {{add-transitions: {{from: s, on: call, pre: On-{name}, emit: {output}}}}}\n"
        )
    };
    let base = "{machine: base, inputs: call, outputs: ring | busy, states: s, initial: s}\n";
    let spec = format!("{base}{}{}", feature("a", "ring"), feature("b", "busy"));
    let folder = Folder::with(&[("f.yaml", &spec)]);
    let remedy = &folder.hone(&["conflicts", "f.yaml", "--json"]).json()["results"][0]["remedies"][0];
    assert!(remedy["summary"].as_str().unwrap().contains("with this in `a`"), "{remedy}");
    folder
        .write("f.yaml", format!("{spec}---\nfeature: c\nrefines: a\n{}", remedy["yaml"].as_str().unwrap()));
    folder.hone(&["conflicts", "f.yaml#c", "f.yaml#b"]).prints(0, &["1 compatible"]);
}

#[test]
fn a_predicate_is_false_in_no_more_places_than_a_transition_needs() {
    let spec = "{machine: base, functions: {P: Bool}, open: {p: Bool}, inputs: a | b, states: s, initial: s}\n---\n\
        {feature: f, refines: base, steps: {add-transitions: {from: s, on: a, pre: not p}}}\n---\n\
        {feature: g, refines: base, steps: {add-transitions: {from: s, on: b}}}";
    Folder::with(&[("f.yaml", spec)]).hone(&["conflicts", "f.yaml"]).prints(0, &["p: not P"]);
}

#[test]
fn a_set_that_fits_does_not_hide_a_part_that_fails() {
    let shown = ["conflict", "a + b + c", "compatible", "a + b + c + d"];
    Folder::copy_of("sets/same-assumption-name").hone(&["conflicts", "."]).prints(1, &shown);
    Folder::copy_of("sets/common-inputs").hone(&["conflicts", ".", "--common-inputs"]).prints(1, &shown);
    Folder::copy_of("sets").hone(&["conflicts", "."]).prints(1, &["interaction", "a + b + c"]);
}

#[test]
fn many_features_with_an_invariant_are_settled_or_left_unknown() {
    let spec = |top: usize, last: &str| {
        let base = format!(
            "{{machine: base, inputs: go, attributes: {{n: 0..20}}, init: n = 0, invariants: {{low: n < {top}}}, \
            states: s, initial: s}}"
        );
        let step = |n| {
            format!(
                "\n---\n{{feature: f{n}, refines: base, inputs: i{n}, steps: [add-transitions: {{from: s, on: i{n}, pre: n = {n}, post: n' = n + 1}}]}}"
            )
        };
        base + &String::from_iter((0..11).map(step)) + last
    };
    Folder::with(&[("m.yaml", &spec(12, ""))]).hone(&["conflicts", "m.yaml"]).prints(0, &["56 compatible"]);
    // The eleven fail together, and the twelfth rules that out.
    let masked = spec(11, "\n---\n{feature: never, refines: base, assume: {k: not K}}")
        .replace("inputs: go,", "inputs: go, functions: {K: Bool},")
        .replace("pre: n = 10", "pre: n = 10 and K");
    Folder::with(&[("m.yaml", &masked)])
        .hone(&["conflicts", "m.yaml"])
        .prints(3, &["a part of them may fail"]);
}

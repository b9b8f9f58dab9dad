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

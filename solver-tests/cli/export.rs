//! What `hone export` writes reads back as an equivalent machine, with the same faults.

use crate::Folder;

/// Exports `spec`, which is the document named `it`, and gives the folder with `flat.yaml` in it.
#[track_caller]
fn exported(spec: &str) -> Folder {
    let folder = Folder::with(&[("spec.yaml", spec)]);
    folder.hone(&["export", "spec.yaml#it", "-o", "flat.yaml"]).prints(0, &[]);
    let flat = folder.read("flat.yaml").unwrap();
    assert_eq!(serde_yaml::from_str::<serde_yaml::Value>(&flat).unwrap()["machine"], "it");
    assert_eq!(folder.hone(&["export", "flat.yaml"]).prints(0, &[]).out, flat, "a second export differs");
    folder
}

#[track_caller]
fn round_trip(spec: &str) -> String {
    let folder = exported(spec);
    folder.assert_equivalent("spec.yaml#it", "flat.yaml");
    folder.read("flat.yaml").unwrap()
}

#[test]
fn awkward_names_survive() {
    let flat = round_trip(
        r#"
machine: it
about: "a: b # c"
types: {Unit: Only(), "T T": "`if` | `a b`(0..1)"}
inputs: ["`a: b` | `_` | in(`T T`)", "`it's` | `x``y`"]
outputs: ["`#1, [2]`(Unit) | `!`"]
attributes: {"n n": 0..1}
states: ["null", "007", "on", "a, b", "- c", "*", "` d `"]
initial: "null"
transitions:
  - {from: ["null", "007", "on"], on: "`a: b`", emit: "`#1, [2]`(Only)", to: "a, b"}
  - {name: "x: y", from: "a, b", on: "in(`if`)", post: "`n n`' = 1 - `n n`", emit: "`!`", to: "- c"}
  - {from: "- c", on: "`_` | `it's`", emit: "_ matching `a b*` | `!` except *z", to: "*"}
  - {from: "*", on: "`x``y`", to: "` d `"}
"#,
    );
    let document: serde_yaml::Value = serde_yaml::from_str(&flat).unwrap();
    assert_eq!(document["transitions"][0]["from"], serde_yaml::to_value(["null", "007", "on"]).unwrap());
    assert_eq!(document["about"], "a: b # c");
}

fn split(post: &str, enter: &str) -> String {
    format!(
        "
machine: base
inputs: set(0..3) | ask
outputs: low | high
attributes: {{n: 0..3}}
states: s
initial: s
invariants: {{here: at(s)}}
transitions:
  - from: s
    on: set(k)
    post: {post}
  - {{from: s, on: ask, emit: _}}
---
feature: it
refines: base
steps:
  - split-state: {{state: s, into: [a, b], enter: {enter}}}
  - add-transitions: [{{from: a, on: tell, emit: low}}, {{from: b, on: tell, emit: high}}]
inputs: tell
"
    )
}

#[test]
fn conditions_on_entering_parts_become_guards() {
    let flat = round_trip(&split("n' = k", "{a: n < 2, b: not n < 2}"));
    assert!(flat.contains("pre: k < 2") && !flat.contains("exists"), "{flat}");
    assert!(flat.contains("here: at(a) or at(b)"), "{flat}");
}

#[test]
fn a_loose_post_needs_a_quantifier_to_pick_its_part() {
    let flat = round_trip(&split("n' >= k", "{a: n < 2, b: n >= 2}"));
    assert!(flat.contains("exists"), "{flat}");
}

#[test]
fn a_transition_with_no_part_to_enter_stays_infeasible() {
    for post in ["n' = k", "n' >= k"] {
        let folder = exported(&split(post, "{a: n = 0, b: n = 1}"));
        for spec in ["spec.yaml#it", "flat.yaml"] {
            folder.hone(&["check", spec]).prints(1, &["refuted (infeasible)"]);
        }
    }
}

#[test]
fn later_declarations_capture_no_variable_and_hide_no_built_in() {
    let flat = round_trip(
        "
machine: base
inputs: put(0..2)
outputs: got(0..2)
attributes: {n: 0..2}
init: n = 0
states: s
initial: s
transitions:
  - from: s
    on: put(k)
    pre: exists j in 0..2. j >= k
    post: n' = max(n, min(k, 1))
    emit: got(n)
---
feature: it
refines: base
functions: {min: Bool, j: 0..2}
attributes: {k: Bool, max: Bool}
",
    );
    assert!(flat.contains("max_2: Bool") && flat.contains("min: Bool"), "{flat}");
}

#[test]
fn a_built_in_that_a_shared_name_hides_is_refused() {
    let spec = "{machine: base, attributes: {l: [Int]}, init: len(l) = 0, states: s, initial: s}\n---\n\
                {feature: it, refines: base, functions: {len: Int}}";
    let folder = Folder::with(&[("spec.yaml", spec)]);
    folder.hone(&["export", "spec.yaml#it", "-o", "flat.yaml"]).complains(2, &["the built-in `len`"]);
    assert_eq!(folder.read("flat.yaml"), None);
}

#[test]
fn assumptions_and_settled_predicates_are_kept() {
    let flat = round_trip(
        "
machine: base
types: {DN: opaque}
functions: {Next: DN -> DN?}
open: {ok: DN -> Bool}
assume:
  ends: acyclic(Next)
  last: forall d in DN. ok(d) implies not defined(Next(d))
inputs: call(DN)
outputs: ring(DN)
states: s
initial: s
transitions: {from: s, on: call(d), pre: ok(d), emit: ring(d)}
---
feature: it
refines: base
define: {ok(d): not defined(Next(d))}
",
    );
    assert!(
        flat.contains("ends: acyclic(Next)") && flat.contains("ok(d in DN): not defined(Next(d))"),
        "{flat}"
    );
}

#[test]
fn a_constant_map_keeps_its_key_type() {
    round_trip(
        "
machine: it
inputs: ask
outputs: answer(Bool)
attributes: {n: 0..1}
define:
  Full(m in Map(0..1, Int)): m[0 := n][1 := n] = constant(n)
states: s
initial: s
transitions: {from: s, on: ask, emit: answer(Full(constant(7)))}
",
    );
}

#[test]
fn a_guard_that_is_written_as_a_call_reads_back() {
    let folder =
        Folder::with(&[("d.mmd", "stateDiagram-v2\n[*] --> A\nA --> A : go [ready(e)] / start()\n")]);
    folder.hone(&["export", "d.mmd", "-o", "flat.yaml"]).prints(0, &[]);
    folder.assert_equivalent("d.mmd", "flat.yaml");
}

#[test]
fn names_that_look_like_slips_read_back() {
    let long = "g".repeat(1100);
    let diagram = format!("stateDiagram-v2\n[*] --> A\nA --> A : go [{long}]");
    let graph = "digraph { __start0 -> \"‚\"; \"‚\" -> \"(\" [label=\"a/b\"]; \"(\" -> z [label=\"a/b\"] }";
    let folder = Folder::with(&[("d.mmd", &diagram), ("g.dot", graph)]);
    for file in ["d.mmd", "g.dot"] {
        folder.hone(&["export", file, "-o", "flat.yaml"]).prints(0, &[]);
        folder.assert_equivalent(file, "flat.yaml");
    }
}

#[test]
fn yaml_is_not_written_under_the_name_of_a_diagram() {
    let folder = Folder::with(&[("d.mmd", "stateDiagram-v2\n[*] --> A")]);
    folder.hone(&["export", "d.mmd", "-o", "d.mmd"]).complains(2, &["d.mmd names another format"]);
    assert!(folder.read("d.mmd").unwrap().starts_with("stateDiagram"));
}

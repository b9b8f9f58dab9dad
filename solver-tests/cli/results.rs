//! Results as text and as JSON, and exit statuses.

use serde_json::json;

use crate::Folder;

const COUNTERS: &str = "
machine: counter
inputs: up
outputs: count(Int)
attributes: {n: Int}
init: n = 0
states: s
initial: s
transitions: {name: step, from: s, on: up, post: n' = n + 1, emit: count(n')}
---
machine: stuck
refines: counter
attributes: {m: Int}
init: m = 0
states: t
initial: t
transitions: {name: climb, from: t, on: up, post: \"m' = min(m + 1, 2)\", emit: count(m')}
---
feature: resettable
refines: counter
inputs: reset
steps:
  - add-transitions: {name: clear, from: s, on: reset, post: n' = 0}
---
feature: idle
refines: counter
inputs: never
steps:
  - add-transitions: {from: s, on: never, pre: n < 0}
";

fn counters() -> Folder {
    Folder::with(&[("c.yaml", COUNTERS)])
}

#[test]
fn a_proof_lists_its_steps() {
    let expected = ["proved: resettable c.yaml:19", "rule 4 add-transitions clear c.yaml:23", "1 proved"];
    counters().hone(&["check", "c.yaml#resettable"]).prints(0, &expected);
}

#[test]
fn a_refutation_shows_the_run_and_what_was_allowed() {
    let expected = [
        "refuted (behaviour): stuck",
        "A run with 3 inputs:",
        "2 in up -> t: m = 2 climb c.yaml:17",
        "3 in up -> t climb c.yaml:17 out count(2) ^^^^^^^^^^^^ not allowed",
        "counter allows: out count(3) step c.yaml:9",
        "1 refuted",
    ];
    counters().hone(&["check", "c.yaml#stuck"]).prints(1, &expected);
}

#[test]
fn json_has_the_documented_keys() {
    let output =
        counters().hone(&["refines", "c.yaml#stuck", "c.yaml#counter", "--json"]).prints(1, &[]).json();
    let result = &output["results"][0];
    assert_eq!(output["format"], 1);
    assert_eq!(result["subjects"], json!(["stuck", "counter"]));
    assert_eq!([&result["verdict"], &result["reason"]], ["refuted", "behaviour"]);
    let example = &result["counterexample"];
    let run = example["runs"][0].as_array().unwrap();
    assert_eq!(run.last().unwrap(), &json!({"event": "out", "message": "count(2)", "name": "count"}));
    let last = json!({
        "events": [run.len() - 2, run.len() - 1],
        "transition": {"name": "climb", "file": "c.yaml", "line": 17},
        "state": "t",
        "attributes": {"m": "2"},
    });
    assert_eq!(example["paths"][0]["steps"].as_array().unwrap().last(), Some(&last));
}

#[test]
fn both_asks_in_each_direction() {
    let done = counters().hone(&["refines", "--both", "c.yaml#resettable", "c.yaml#counter"]);
    done.prints(
        1,
        &["proved: resettable refines counter", "counter does not refine resettable", "1 proved, 1 refuted"],
    );
}

#[test]
fn warnings_fail_only_when_denied() {
    let folder = counters();
    folder.hone(&["check", "c.yaml#idle"]).prints(0, &["warning (dead)", "1 proved, 1 warning"]);
    folder.hone(&["check", "c.yaml#idle", "--deny-warnings"]).prints(1, &["warning (dead)"]);
}

#[test]
fn with_no_time_nothing_is_proved() {
    let done = counters().hone(&["check", "c.yaml#stuck", "--timeout", "0"]);
    assert_eq!(done.status, 3, "{done:?}");
}

#[test]
fn bad_input_and_usage_give_status_2() {
    let folder = counters();
    folder.hone(&["check", "absent.yaml"]).complains(2, &["cannot read absent.yaml"]);
    folder.hone(&["check", "c.yaml", "--timeout", "soon"]).complains(2, &["a number of seconds"]);
    folder
        .hone(&["export", "c.yaml#counter", "-o", "no/folder.yaml"])
        .complains(2, &["cannot write no/folder.yaml"]);
    folder.hone(&["--version"]).prints(0, &["hone", "(Z3 "]);
}

#[test]
fn colour_is_for_terminals_and_names_cannot_bring_their_own() {
    let folder = Folder::with(&[("m.yaml", "{machine: \"a\\e[31mb\", states: s, initial: s}")]);
    assert!(!folder.hone(&["check", "m.yaml"]).prints(0, &["a\\u{1b}[31mb"]).out.contains('\x1b'));
    let forced = folder.command(&["check", "m.yaml"]).env("CLICOLOR_FORCE", "1").output().unwrap();
    assert!(forced.stdout.contains(&0x1b));
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_verdict() {
    let folder = counters();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = folder.command(&["check", "c.yaml#stuck"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
fn json_has_the_warnings_from_reading() {
    let folder = Folder::with(&[("d.mmd", "stateDiagram-v2\n[*] --> A\nA --> A : ACK/NACK")]);
    let warning = &folder.hone(&["check", "d.mmd", "--json"]).json()["warnings"][0];
    assert_eq!((&warning["kind"], &warning["line"]), (&"input".into(), &3.into()));
}

#[test]
fn a_parent_that_evaluates_something_undefined_gets_a_warning() {
    let machine =
        |name: &str, rest: &str| format!("{{machine: {name}, inputs: go, states: s, initial: s, {rest}}}");
    let guards = "[{from: s, on: go, pre: head(l) > 0}, {from: s, on: go, pre: head(l) <= 0}]";
    let folder = Folder::with(&[
        (
            "old.yaml",
            &machine("old", &format!("attributes: {{l: List(Int)}}, init: 'l = []', transitions: {guards}")),
        ),
        ("new.yaml", &machine("new", "transitions: {from: s, on: go}")),
    ]);
    for engine in ["--engine=smt", "--engine=finite"] {
        let done = folder.hone(&["refines", "new.yaml", "old.yaml", engine, "--deny-warnings"]);
        done.prints(1, &["`old` has a fault of its own (undefined)"]);
    }
}

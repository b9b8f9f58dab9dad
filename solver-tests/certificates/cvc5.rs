//! `--solver cvc5`, with the real one and with stand-ins that fail.

use crate::forged::with_a_false_invariant;
use crate::{COUNTDOWN, DISPATCH, Done, Project};

const RECHECK: [&str; 4] = ["recheck", "proof", "--solver", "cvc5"];

#[test]
#[ignore = "needs cvc5, which .ci/recheck installs"]
fn cvc5_confirms_what_holds_and_nothing_else() {
    Project::checked(COUNTDOWN).hone(&RECHECK).says(0, &["unsat by cvc5", "2 confirmed"]);
    Project::certified(DISPATCH, &["conflicts", "spec.yaml"]).hone(&RECHECK).says(0, &["3 confirmed"]);
    let sets_of_sets = "{machine: m, inputs: Go(Set(Int)), attributes: {x: Set(Set(Int))}, init: x = empty, \
        invariants: {i: not empty in x}, states: s, initial: s, \
        transitions: {from: s, on: Go(v), pre: 1 in v, post: \"x' = add(x, v)\"}}";
    Project::checked(sets_of_sets).hone(&RECHECK).says(0, &["1 confirmed"]);
    with_a_false_invariant().hone(&RECHECK).says(1, &["cvc5 answers sat to 001-low/"]);
}

#[test]
fn a_missing_cvc5_is_an_error() {
    let project = Project::checked(COUNTDOWN);
    Done::of(project.command(&RECHECK).env("PATH", project.path("none")))
        .says(2, &["cannot find a cvc5 that works", "pip install cvc5"]);
}

#[cfg(unix)]
#[test]
fn anything_but_unsat_is_no_success() {
    use std::os::unix::fs::PermissionsExt;

    let project = Project::certified(DISPATCH, &["conflicts", "spec.yaml"]);
    for (action, cause) in [
        ("echo unknown", "it said `unknown`; the obligation uses quantifiers"),
        ("echo '(error unsupported)'; echo unsat", "it said `(error unsupported) unsat`"),
        ("exit 1", "it ended with no answer"),
    ] {
        // It passes hone's test of a solver, whose scripts have no comment.
        let cases = format!("';'*) {action};; *false*) echo unsat;; *) echo sat;;");
        project.write("cvc5", &format!("#!/bin/sh\nread -r line\ncase $line in {cases} esac\n"));
        std::fs::set_permissions(project.path("cvc5"), PermissionsExt::from_mode(0o755)).unwrap();
        Done::of(project.command(&RECHECK).env("PATH", project.path(".")))
            .says(3, &["unknown air + sea are compatible", "cvc5 cannot decide 003-air+sea/", cause]);
    }
}

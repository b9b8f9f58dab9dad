//! Certificates of each kind of proof are written, and confirmed.

use std::fs;

use crate::{COUNTDOWN, DISPATCH, Done, Project, TOGGLE};

#[test]
fn a_proof_by_the_solver_has_its_witnesses_and_obligations() {
    let project = Project::checked(COUNTDOWN);
    project.recheck().says(0, &["confirmed answers", "confirmed countdown", "unsat by Z3", "2 confirmed"]);
    let witness = project.read("proof/002-countdown/witness.json");
    for part in [r#""falls""#, r#""text": "n""#, r#""by": "simulation""#] {
        assert!(witness.contains(part), "{part} is missing from {witness}");
    }
    let scripts: Vec<String> =
        project.scripts("002-countdown").iter().map(|path| project.read(path)).collect();
    for promise in ["`n` falls in", "keeps the invariant", "`answers` can match"] {
        assert!(scripts.iter().any(|script| script.contains(promise)), "nothing promises {promise}");
    }
    assert!(
        scripts.iter().all(|script| script.starts_with("; Claim: ") && script.ends_with("(check-sat)\n"))
    );
}

#[test]
fn a_proof_by_listing_has_its_relation() {
    let project = Project::checked(TOGGLE);
    assert!(project.read("proof/002-toggle/witness.json").contains(r#""lit ~ ready""#));
    project.recheck().says(0, &["confirmed toggle is proved (faults listed again, relation closed)"]);
}

#[test]
fn compatible_features_are_certified_with_their_assignment() {
    let project = Project::certified(DISPATCH, &["conflicts", "spec.yaml"]);
    assert!(project.read("proof/003-air+sea/witness.json").contains(r#""name": "by-air""#));
    project
        .recheck()
        .says(0, &["air is well formed", "sea is well formed", "confirmed air + sea are compatible"]);
}

#[test]
fn both_directions_are_claimed_apart() {
    let project = Project::with(TOGGLE);
    let command = ["refines", "--both", "spec.yaml#any", "spec.yaml#toggle", "--certificate", "proof"];
    project.hone(&command).says(1, &["refuted", "proved"]);
    project.recheck().says(0, &["confirmed toggle refines any", "no claim refuted: any, toggle"]);
}

#[test]
fn the_options_of_the_question_are_kept() {
    let wider = TOGGLE
        .replace("inputs: Press", "inputs: Press | Hold")
        .replace("refines: any", "inputs: Press\noutputs: On | Off");
    let project =
        Project::with(&wider.replacen("transitions:", "transitions:\n  - {from: ready, on: Hold}", 1));
    let question = ["refines", "spec.yaml#toggle", "spec.yaml#any", "--certificate", "proof"];
    project.hone(&question).says(1, &["refuted"]);
    project.recheck().says(3, &["The certificate holds no proof."]);
    project.hone(&[&question[..], &["--common-inputs"]].concat()).says(0, &["proved"]);
    project.recheck().says(0, &["confirmed toggle refines any, on the inputs that all declare"]);
}

#[test]
fn a_loop_can_end_because_its_steps_cannot_follow_each_other() {
    let project = Project::certified(
        "machine: phases\ntypes: {Phase: One | Two | Three}\ninputs: Go\nattributes: {phase: Phase}\n\
         states: [on]\ninitial: on\ntransitions:\n\
         - {from: on, pre: phase = One, post: phase' = Two}\n- {from: on, pre: phase = Two, post: phase' = Three}\n",
        &["check", "spec.yaml", "--engine", "smt"],
    );
    assert!(project.read("proof/001-phases/witness.json").contains("never-in-turn"));
    project.recheck().says(0, &["1 confirmed"]);
}

#[test]
fn the_proofs_of_the_test_specs_are_confirmed() {
    let specs = concat!(env!("CARGO_MANIFEST_DIR"), "/solver-tests/specs");
    for (command, file) in [
        ("check", "refinement/silent-loops.yaml"),
        ("check", "refinement/datatypes.yaml"),
        ("check", "rules/split-state.yaml"),
        ("check", "rules/settle.yaml"),
        ("conflicts", "conflicts/interaction-with-data.yaml"),
    ] {
        let project = Project::with(&fs::read_to_string(format!("{specs}/{file}")).unwrap());
        let Done(_, printed) =
            project.hone(&[command, "spec.yaml", "--engine", "smt", "--certificate", "proof"]);
        assert!(!printed.contains("cannot certify"), "{printed}");
        project.recheck().says(0, &["unsat by Z3"]);
    }
}

#[test]
fn names_stay_text() {
    let spec = COUNTDOWN.replace("machine: countdown", r#"machine: "../x) (assert false) |é""#);
    let project = Project::checked(&spec.replace("idle", r#""a\" (assert false) ;""#));
    let scripts = project.scripts("002----x---assert-false----");
    assert!(scripts.iter().any(|path| project.read(path).contains("(assert false) ;`")));
    for path in scripts {
        assert!(
            project.read(path).lines().all(|line| line.starts_with(';') || !line.contains("assert false"))
        );
    }
    project.recheck().says(0, &["2 confirmed"]);
}

#[test]
fn the_same_question_gives_the_same_files_on_any_number_of_threads() {
    let files = |threads| {
        let project = Project::with(COUNTDOWN);
        let mut command = project.command(&["check", "spec.yaml", "--certificate", "proof"]);
        Done::of(command.env("RAYON_NUM_THREADS", threads)).says(0, &[]);
        let paths = project.scripts("002-countdown").into_iter().chain(["proof/manifest.json".into()]);
        paths.map(|path| project.read(path)).collect::<Vec<_>>()
    };
    assert_eq!(files("1"), files("4"));
}

#[test]
fn a_certificate_is_rechecked_from_any_folder_and_with_any_line_breaks() {
    let project = Project::checked(COUNTDOWN);
    let others = ["spec.yaml", "proof/manifest.json", "proof/002-countdown/witness.json"].map(Into::into);
    for path in project.scripts("002-countdown").into_iter().chain(others) {
        project.replace(path, "\n", "\r\n");
    }
    Done::of(project.command(&["recheck", "."]).current_dir(project.path("proof"))).says(0, &["2 confirmed"]);
}

#[test]
fn writing_replaces_a_certificate_and_nothing_else() {
    let project = Project::checked(COUNTDOWN);
    let write_to = |folder| project.hone(&["check", "spec.yaml", "--certificate", folder]);
    project.write("spec.yaml", TOGGLE);
    write_to("proof").says(0, &[]);
    assert!(!project.path("proof/002-countdown").exists());
    assert_eq!(fs::read_dir(project.path(".")).unwrap().count(), 2, "a scratch folder is left");

    project.write("proof/002-toggle/notes.txt", "mine");
    write_to("proof").says(2, &["it holds `002-toggle/notes.txt`, which is no part of a certificate"]);
    write_to("proof/002-toggle").says(2, &["it holds `notes.txt`"]);
    write_to(".").says(2, &["hone runs in that folder"]);
    write_to("spec.yaml").says(2, &["cannot write a certificate to spec.yaml"]);
    assert_eq!(project.read("proof/002-toggle/notes.txt"), "mine");
    project.recheck().says(0, &["2 confirmed"]);
}

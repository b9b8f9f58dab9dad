//! The library, beyond what `examples/features.rs` shows.

use std::time::Duration;

use hone::{Error, Loader, Outcome, Spec, Verdict, Verifier};

use super::Folder;

const MACHINE: &str = "machine: m\ninputs: go\nstates: s\ninitial: s\ntransitions: {from: s, on: go}\n";

fn spec(text: &str) -> Result<Spec, Error> {
    let mut loader = Loader::new();
    loader.provide("m.yaml", text);
    loader.spec("m.yaml")
}

#[test]
fn the_library_answers_as_the_program_does() {
    let folder = Folder::with(&[("m.yaml", &format!("{MACHINE}invariants: {{never: false}}"))]);
    let path = folder.0.path().join("m.yaml").display().to_string();
    let outcomes = Verifier::new().check(&Loader::new().specs(&path).unwrap()).unwrap();
    assert_eq!(outcomes[0].verdict(), Verdict::Refuted);
    let results = |json: &str| serde_json::from_str::<serde_json::Value>(json).unwrap()["results"].clone();
    assert_eq!(results(outcomes[0].json()), results(&folder.hone(&["check", &path, "--json"]).out));
    assert_eq!(results(outcomes[0].json())[0]["verdict"], "refuted");
    assert!(folder.hone(&["check", &path]).out.starts_with(&outcomes[0].to_string()));
}

#[test]
fn errors_name_their_place_and_cause() {
    let error = spec(&MACHINE.replace("initial: s", "initial: t")).unwrap_err().to_string();
    assert!(error.starts_with("m.yaml:4: ") && error.contains("`t`"), "{error}");
    let error = Verifier::new().merge(&[]).unwrap_err();
    assert_eq!(error.to_string(), "a merge needs at least two specs");
}

#[test]
fn settings_take_effect() {
    let wider = MACHINE.replace("inputs: go", "inputs: go | stop").replace("on: go", "on: go | stop");
    let (narrow, wide) = (spec(MACHINE).unwrap(), spec(&wider).unwrap());
    let verdict = |verifier: Verifier| verifier.refines(&narrow, &wide).unwrap().verdict();
    assert_eq!(verdict(Verifier::new()), Verdict::Refuted);
    assert_eq!(verdict(Verifier::new().common_inputs(true)), Verdict::Proved);
    assert_eq!(verdict(Verifier::new().timeout(Duration::ZERO)), Verdict::Unknown);
}

#[test]
fn a_small_stack_is_enough_and_values_cross_threads() {
    let deep = format!("{MACHINE}attributes: {{b: Bool}}\ninit: {}b{}", "(not ".repeat(40), ")".repeat(40));
    let work = move || -> (Loader, Spec, Vec<Outcome>) {
        let spec = spec(&deep).unwrap();
        (Loader::new(), spec.clone(), Verifier::new().check(&[spec]).unwrap())
    };
    let (_, spec, outcomes) =
        std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
    assert_eq!((spec.name(), outcomes[0].verdict()), ("m", Verdict::Proved));
}

#[test]
fn large_tables_are_compared_by_their_paths() {
    let ring = |last: &str| {
        let row =
            |at: usize| format!("0 s{at} s{} {}\n", (at + 1) % 1200, if at == 1199 { last } else { "0" });
        format!(".i 1\n.o 1\n{}", String::from_iter((0..1200).map(row)))
    };
    let folder = tempfile::tempdir().unwrap();
    let paths = [("old", "0"), ("same", "0"), ("new", "1")].map(|(name, last)| {
        let path = format!("{}/{name}.kiss2", folder.path().display());
        std::fs::write(&path, ring(last)).unwrap();
        path
    });
    let ask = |path: &str| Verifier::new().refines_files(&mut Loader::new(), path, &paths[0]).unwrap();
    assert_eq!(ask(&paths[1]).verdict(), Verdict::Proved);
    assert!(ask(&paths[2]).to_string().contains("A run with 1200 inputs"), "{}", ask(&paths[2]));
}

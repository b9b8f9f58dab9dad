//! Many features at once get the verdicts that they get in pairs.

use std::collections::BTreeMap;

use crate::Folder;

const BASE: &str = "machine: base\nfunctions: {Loud: Bool}\ninputs: Ask(Int) | Tick\noutputs: Yes | No\n\
    states: s\ninitial: s\ntransitions:\n- {name: grant, from: s, on: Ask(n), emit: Yes}\n\
    - {name: deny, from: s, on: Ask(n), emit: No}\n- {name: count, from: s, on: Tick}\n";

/// A feature that grants `service` exactly in the first tick of its period.
fn slot(name: &str, service: usize, period: usize) -> String {
    format!(
        "---\nfeature: {name}\nrefines: base\nattributes: {{{name}-phase: Int}}\ninit: {name}-phase = 0\n\
         steps:\n- restrict:\n    grant: {{pre: n = {service} implies {name}-phase = 0}}\n    \
         deny: {{pre: n = {service} implies {name}-phase != 0}}\n    \
         count: {{post: {name}-phase' = ({name}-phase + 1) mod {period}}}\n"
    )
}

/// A feature that takes `transition` only where `guard` holds.
fn limiting(name: &str, transition: &str, guard: &str) -> String {
    format!("---\nfeature: {name}\nrefines: base\nsteps:\n- restrict: {{{transition}: {{pre: {guard}}}}}\n")
}

fn with_twelve_and(others: &str) -> Folder {
    let slots: String = (0..12).map(|k| slot(&format!("f{k}"), k, 2)).collect();
    Folder::with(&[("m.yaml", &format!("{BASE}{slots}{others}"))])
}

/// The number of results, and those that are not `compatible`.
fn failures(folder: &Folder) -> (usize, BTreeMap<String, String>) {
    let json = folder.hone(&["conflicts", "m.yaml", "--json"]).json();
    let results = json["results"].as_array().unwrap();
    let entry = |result: &serde_json::Value| {
        let subjects = result["subjects"].as_array().unwrap().iter().map(|name| name.as_str().unwrap());
        (Vec::from_iter(subjects).join("+"), result["verdict"].as_str().unwrap().to_owned())
    };
    (results.len(), results.iter().map(entry).filter(|(_, verdict)| verdict != "compatible").collect())
}

#[test]
fn a_large_set_that_fits_has_a_certificate_for_each_pair() {
    let folder = with_twelve_and("");
    folder.hone(&["conflicts", "m.yaml", "--certificate", "proof"]).prints(0, &["67 compatible"]);
    let done = folder.hone(&["recheck", "proof"]);
    done.prints(0, &["f0 + f1 ", "f10 + f11 "]);
    assert!(!done.out.contains("not certified"), "{done:?}");
}

#[test]
fn a_late_clash_among_many_is_found() {
    let (count, failures) = failures(&with_twelve_and(&slot("rival", 5, 3)));
    assert_eq!(Vec::from_iter(failures), [("f5+rival".into(), "conflict".into())]);
    assert_eq!(count, 78 + 2, "the pairs, and the largest set with each of the two");
}

#[test]
fn a_pair_does_not_borrow_the_assumption_of_a_third() {
    let hush = "---\nfeature: hush\nrefines: base\nassume: {quiet: not Loud}\nsteps: []\n";
    let guard = "not (Loud and n = 20)";
    let others = limiting("never", "grant", guard) + &limiting("always", "deny", guard) + hush;
    let (_, failures) = failures(&with_twelve_and(&others));
    assert_eq!(Vec::from_iter(failures), [("never+always".into(), "conflict".into())]);
}

#[test]
fn features_that_fork_do_not_multiply() {
    let base = "machine: base\ninputs: Ask(Int) | Tick | Poll\noutputs: Is(Int) | Pong\nstates: [s, t]\ninitial: [s, t]\n";
    let feature = |k| {
        format!(
            "---\nfeature: f{k}\nrefines: base\nfunctions: {{On{k}: Bool}}\nattributes: {{c{k}: Int}}\nsteps:\n\
             - add-transitions:\n  - {{from: s, on: Ask(n), pre: On{k} and n = {k}, emit: Is(c{k})}}\n  \
             - {{from: s, on: Poll, pre: On{k}, emit: Pong}}\n  \
             - {{from: s, on: Tick, pre: On{k}, post: c{k}' = c{k} + 1}}\n  - {{from: s, on: Tick, pre: not On{k}}}\n"
        )
    };
    let folder = Folder::with(&[("m.yaml", &(base.to_owned() + &String::from_iter((0..14).map(feature))))]);
    folder.hone(&["conflicts", "m.yaml", "--certificate", "proof"]).prints(0, &["92 compatible"]);
    folder.hone(&["recheck", "proof"]).prints(0, &["f12 + f13 are compatible"]);
}

#[test]
fn a_conflict_of_three_is_found_among_many_with_choices() {
    let base = BASE.replace("outputs: Yes | No", "outputs: Yes | No | Wait")
        + "- {name: defer, from: s, on: Ask(n), emit: Wait}\n";
    let idle: String =
        (0..10).map(|k| limiting(&format!("f{k}"), "grant", &format!("n != {}", k + 1))).collect();
    let three = ["grant", "deny", "defer"].map(|name| limiting(&format!("no-{name}"), name, "n != 0"));
    let (_, failures) = failures(&Folder::with(&[("m.yaml", &(base + &idle + &three.concat()))]));
    assert_eq!(failures.get("no-grant+no-deny+no-defer").map(String::as_str), Some("conflict"));
    assert!(failures.len() == 2 && failures.values().all(|verdict| verdict == "conflict"), "{failures:?}");
}

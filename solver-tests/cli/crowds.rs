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

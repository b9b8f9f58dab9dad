//! Lasting promises, views and `from: _`, in the commands that the spec files do not reach.

use hone::{Loader, Verdict, Verifier};

use super::Folder;

fn promises() -> Folder {
    Folder::copy_of("specs/promises")
}

#[test]
fn the_merge_of_two_branches_serves_both() {
    let folder = Folder::copy_of("diagrams/edits");
    folder.hone(&["merge", "branch-remove.mmd", "branch-reopen.mmd", "-o", "both.yaml"]).prints(0, &[]);
    let done = folder.typing(&["run", "both.yaml"], "remove\nclose\nreopen\nremove\n");
    done.prints(0, &[]);
    assert!(!done.out.contains("unspecified"), "{}", done.out);
    let alone = folder.typing(&["run", "branch-remove.mmd"], "remove\nclose\nreopen\nremove\n");
    assert!(format!("{}{}", alone.out, alone.err).contains("reopen"), "{alone:?}");
}

#[test]
fn the_merge_of_features_in_step_has_each_transition_once() {
    let mut text =
        "machine: shop\ninputs: Order(Int)\noutputs: Price(Int)\nstates: s\ninitial: s\n".to_string();
    for n in 1..=12 {
        text += &format!("---\nfeature: r{n}\nrefines: shop\nsteps:\n");
        text += &format!("  - add-transitions: {{from: s, on: Order(q), pre: q = {n}, emit: Price({n})}}\n");
    }
    let folder = Folder::with(&[("shop.yaml", &text)]);
    let features: Vec<String> = (1..=12).map(|n| format!("shop.yaml#r{n}")).collect();
    let arguments: Vec<&str> = ["merge"].into_iter().chain(features.iter().map(String::as_str)).collect();
    assert_eq!(folder.hone(&arguments).prints(0, &[]).out.matches("Order(q)").count(), 12);
}

#[test]
fn a_way_out_that_switches_a_feature_off_says_so_and_comes_last() {
    let asked = ["conflicts", "reserved.yaml#reservation", "reserved.yaml#local-list", "--lasting", "--json"];
    let json = promises().hone(&asked).json();
    let result = &json["results"][0];
    assert_eq!(result["when"], "reserved and holder != c and Listed(c)");
    let remedies = result["remedies"].as_array().unwrap();
    let switches_off: Vec<bool> = remedies.iter().map(|remedy| remedy.to_string().contains(" off")).collect();
    assert!(
        switches_off.is_sorted() && !switches_off[0] && switches_off[remedies.len() - 1],
        "{remedies:#?}"
    );
}

#[test]
fn the_report_shows_a_clash_after_a_private_input() {
    let folder = promises();
    folder.hone(&["report", "reserved.yaml", "--lasting", "-o", "report.html"]).prints(1, &[]);
    let page = folder.read("report.html").unwrap();
    assert!(page.contains("interaction") && page.contains("Reserve("));
    folder.hone(&["report", "reserved.yaml", "-o", "report.html"]).prints(0, &[]);
}

#[test]
fn the_library_takes_lasting_promises() {
    let path = format!("{}/solver-tests/specs/promises/reserved.yaml", env!("CARGO_MANIFEST_DIR"));
    let mut loader = Loader::new();
    let features = ["reservation", "local-list"].map(|name| loader.spec(&format!("{path}#{name}")).unwrap());
    let verdict = |verifier: Verifier| verifier.conflicts(&features).unwrap()[0].verdict();
    assert_eq!(verdict(Verifier::new()), Verdict::Compatible);
    assert_eq!(verdict(Verifier::new().lasting(true)), Verdict::Interaction);
}

#[test]
fn a_view_passes_over_other_messages_in_a_log_and_goes_on_judging() {
    let folder = promises();
    folder.write("good.log", "in Put(1)\nin Tick\nout Ping\nin Fetch\nout Item(1)\n");
    folder.write("bad.log", "in Put(1)\nin Tick\nout Ping\nin Fetch\nout Nothing\n");
    folder.hone(&["run", "view.yaml#outbox", "--trace", "good.log"]).prints(0, &[]);
    folder.hone(&["run", "view.yaml#outbox", "--trace", "bad.log"]).prints(1, &["Nothing"]);
}

#[test]
fn every_state_covers_a_rival_in_the_state_that_it_adds() {
    let stubborn = "\
feature: stubborn
refines: every-state.yaml#cleaning
inputs: Emergency
steps:
  - add-transitions: {from: rinsing, on: Emergency, emit: Motor(true)}
";
    let folder = promises();
    folder.write("stubborn.yaml", stubborn);
    let against = |stop| folder.hone(&["conflicts", "stubborn.yaml", stop, "--lasting"]);
    against("every-state.yaml#stop-anywhere").prints(1, &["in Clean", "in Emergency"]);
    against("every-state.yaml#stop-listed").prints(0, &["compatible"]);
}

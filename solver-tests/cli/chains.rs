//! A feature far down a line gets the verdict that it gets as a flat machine.

use crate::Folder;

const BASE: &str = "machine: f0\ninputs: Go(Int) | Take\noutputs: Is(Int)\nattributes: {sum: Int, l: [Int]}\n\
    init: sum = 0\ninvariants: {natural: sum >= 0}\nstates: [s, hidden]\ninitial: s\ntransitions:\n\
    - {name: drain, from: hidden, on: Take, pre: false, post: sum' = sum - 1}\n";

/// Twenty harmless features, then `late` with this body, then `last`.
fn line_with(body: &str) -> Folder {
    let step = |k: usize| {
        format!(
            "---\nfeature: f{k}\nrefines: f{}\nsteps:\n\
             - add-transitions: {{name: t{k}, from: s, on: Go(n), pre: n = {k}, post: sum' = sum + n, emit: Is(n)}}\n",
            k - 1
        )
    };
    let last = "feature: last\nrefines: late\nsteps:\n- add-transitions: {from: s, on: Go(n), pre: n = 99}\n";
    let steps: String = (1..=20).map(step).collect();
    Folder::with(&[(
        "m.yaml",
        &format!("{BASE}{steps}---\nfeature: late\nrefines: f20\n{body}\n---\n{last}"),
    )])
}

fn adding(transition: &str) -> String {
    format!("steps:\n- add-transitions: {{{transition}}}")
}

#[test]
fn a_long_line_is_proved_and_certified() {
    let folder = line_with(&adding("from: s, on: Take, emit: Is(sum)"));
    folder.hone(&["check", "m.yaml", "--certificate", "proof"]).prints(0, &["never be", "23 proved"]);
    folder.hone(&["recheck", "proof"]).prints(0, &["late is proved", "last is proved"]);
}

#[test]
fn a_late_fault_is_found_and_inherited() {
    for (body, reason) in [
        (adding("from: s, on: Take, post: sum' = sum - 1"), "invariant"),
        (adding("from: s, on: Take, emit: Is(head(l))"), "undefined"),
        (adding("from: s, on: Take, post: sum' > 0 and sum' < 0"), "infeasible"),
        (adding("from: s, pre: sum > 30"), "loop"),
        ("invariants: {small: sum < 30}\nsteps: []".into(), "invariant"),
    ] {
        let refuted = ["late", "last"].map(|name| format!("refuted ({reason}): {name}"));
        line_with(&body).hone(&["check", "m.yaml"]).prints(1, &[&refuted[0], &refuted[1], "21 proved"]);
    }
}

#[test]
fn a_late_step_that_does_not_refine_is_refuted() {
    let folder = line_with(&adding("from: s, on: Go(n), pre: n = 3, emit: Is(0)"));
    folder.hone(&["check", "m.yaml"]).prints(1, &["refuted (behaviour): late", "22 proved"]);
}

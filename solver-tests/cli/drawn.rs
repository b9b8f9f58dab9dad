//! A diagram means what is drawn: its states are seen, and its guards and actions are read.

use super::Folder;

#[test]
fn each_edit_has_its_verdict() {
    let folder = Folder::copy_of("diagrams/edits");
    let expectations = folder.read("edits.txt").unwrap();
    for line in expectations.lines().filter_map(|line| line.strip_prefix("# expect: ")) {
        let words = Vec::from_iter(line.split([' ', '+']));
        let flags = words.iter().copied().filter(|word| word.starts_with("--"));
        let arguments = [&words[..3], &Vec::from_iter(flags)].concat();
        let holds = ["proved", "compatible"].contains(&words[3]);
        for engine in ["--engine=finite", "--engine=smt"] {
            let done = folder.hone(&[&arguments[..], &[engine]].concat());
            let is_too_large = engine.ends_with("finite") && done.status == 3;
            assert!(
                is_too_large || done.status == i32::from(!holds) && done.out.contains(words[3]),
                "{line}: {done:?}"
            );
        }
    }
}

#[test]
fn results_name_the_states() {
    let folder = Folder::copy_of("diagrams/edits");
    folder
        .hone(&["refines", "review-swapped.mmd", "review-old.mmd"])
        .prints(1, &["is in `Refused` where `review-old` is in `Paid`"]);
    folder.hone(&["refines", "review-renamed.mmd", "review-old.mmd"]).prints(0, &["is taken as renamed to"]);
    for (name, target) in [("one.mmd", "Kept"), ("other.mmd", "Lost")] {
        folder.write(name, format!("stateDiagram-v2\n[*] --> A\nA --> {target} : go"));
    }
    folder
        .hone(&["conflicts", "one.mmd", "other.mmd", "--deny-warnings"])
        .prints(1, &["goes to `Kept` where `other` goes to `Lost`"]);
}

#[test]
fn what_is_drawn_is_read() {
    let folder = Folder::copy_of("diagrams/reading");
    let runs: [(&[&str], &[&str]); 6] = [
        (&["regions-finish.mmd", "to [*] from Disk", "to [*] from Net", "to Ready"], &["-> Ready"]),
        (&["completion.mmd", "to Shipped"], &["unspecified"]),
        (&["completion.mmd", "finish", "to Shipped"], &["-> Shipped"]),
        (&["fork.mmd", "to Sent"], &["Pack + Bill", "-> Sent"]),
        (&["deep-history.puml", "go", "a", "b", "stop", "go", "show"], &["out a2", "out b2"]),
        (&["entry-spellings.puml", "go"], &["out beep", "out flash", "out ring", "out hum", "in go"]),
    ];
    for (arguments, rows) in runs {
        folder.hone(&[&["run"], arguments].concat()).prints(0, rows);
    }
    for (file, parts) in [
        ("bare-guard.mmd", &["functions", "temp > 30", "to Hot"][..]),
        ("plantuml-block.md", &["on: push"]),
        ("events-only.gv", &["initial: shut", "on: push"]),
        ("br-end.dot", &["inputs: x outputs: '`1`' states"]),
        ("br-two.dot", &["inputs: x | y"]),
        ("key.dot", &["outputs: '`2`' states"]),
    ] {
        assert_eq!(folder.hone(&["export", file]).prints(0, parts).err, "");
    }
    for file in ["slash-means-or.mmd", "ltail.dot"] {
        folder.hone(&["check", file, "--deny-warnings"]).complains(1, &["warning"]);
    }
}

#[test]
fn a_merge_of_diagrams_keeps_their_states_and_arrows() {
    let base = "stateDiagram-v2\n[*] --> Open\nstate Busy {\n[*] --> Packing\nPacking --> [*] : packed / a#59; b\n}\n\
        Open --> Busy : pay [amount <= 100] / charge\nBusy --> Sent\nSent : entry / notify\n";
    let folder = Folder::with(&[
        ("cancel.mmd", &format!("{base}Busy --> Cancelled : cancel / refund")),
        ("large.mmd", &format!("{base}Open --> Held : pay [amount > 100]\nHeld --> Busy : approve")),
    ]);
    for file in ["both.mmd", "both.puml", "both.yaml"] {
        folder.hone(&["merge", "cancel.mmd", "large.mmd", "-o", file]).prints(0, &["compatible"]);
        for branch in ["cancel.mmd", "large.mmd"] {
            folder.hone(&["refines", file, branch]).prints(0, &["1 proved"]);
        }
        folder
            .hone(&["run", file, "pay [amount > 100]", "approve", "cancel"])
            .prints(0, &["-> Held", "-> Packing", "-> Cancelled"]);
    }
    assert!(folder.read("both.mmd").unwrap().contains("state Busy {\n    Packing\n"));
    folder.write("m.yaml", "{machine: m, states: s, initial: s}");
    folder.hone(&["merge", "cancel.mmd", "m.yaml", "-o", "x.mmd"]).complains(2, &["this writes YAML"]);
}

#[test]
fn no_diagram_is_written_that_does_not_refine_both() {
    let drawn = |arrows: &str| format!("stateDiagram-v2\n[*] --> A\n{arrows}");
    let folder = Folder::with(&[
        ("one.mmd", &drawn("A --> A : e [g] / x\nA --> A : e [g] / y")),
        ("other.mmd", &drawn("A --> A : e / y\nA --> A : e / z")),
    ]);
    folder.hone(&["merge", "one.mmd", "other.mmd", "-o", "m.mmd"]).prints(3, &["no one diagram"]);
    assert_eq!(folder.read("m.mmd"), None);
    folder.hone(&["merge", "one.mmd", "other.mmd", "-o", "m.yaml"]).prints(0, &["compatible"]);
}

#[test]
fn an_arrow_that_moves_among_renamed_states_gets_a_warning() {
    let drawn = |[yes, no, late]: [&str; 3]| {
        format!("stateDiagram-v2\n[*] --> R\nR --> {yes} : yes\nR --> {no} : no\nR --> {late} : late")
    };
    let folder = Folder::with(&[("old.mmd", &drawn(["Approved", "Rejected", "Rejected"]))]);
    for (names, status) in
        [(["Taken", "Left", "Left"], 0), (["Taken", "Left", "Taken"], 1), (["Taken"; 3], 1)]
    {
        folder.write("new.mmd", drawn(names));
        folder
            .hone(&["refines", "--both", "new.mmd", "old.mmd", "--deny-warnings"])
            .prints(status, &["2 proved"]);
    }
}

#[test]
fn a_number_in_a_log_is_not_taken_for_a_value_in_silence() {
    let folder = Folder::copy_of("diagrams/edits");
    folder
        .typing(&["run", "amount-both.mmd", "--trace", "-"], "pay(5000)")
        .complains(0, &["only names a moment"]);
}

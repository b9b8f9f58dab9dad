//! No output option changes a verdict, and no output can steer a terminal.

use super::Folder;

/// A page with one to three diagrams, or a Mealy machine. Another `edit` changes about one arrow in six.
fn generated(extension: &str, seed: u64, edit: u64) -> String {
    let [mut dice, mut edits] = [seed, seed + edit].map(fastrand::Rng::with_seed);
    let count = if extension == "md" { dice.usize(1..4) } else { 1 };
    let mut arrow = |index: usize| {
        let (target, is_edited) = (dice.usize(..2), edit > 0 && edits.usize(..6) == 0);
        let (from, to, event) = (index / 2, target ^ usize::from(is_edited), index % 2);
        match extension {
            "md" => format!("S{from} --> S{to} : e{event} / a{to}\n"),
            _ => format!("S{from} -> S{to} [label=\"e{event}/a{to}\"]\n"),
        }
    };
    let block = |_| match (extension, String::from_iter((0..4).map(&mut arrow))) {
        ("md", arrows) => format!("```mermaid\nstateDiagram-v2\n[*] --> S0\n{arrows}```\n"),
        (_, arrows) => format!("digraph {{\n__start0 -> S0\n{arrows}}}"),
    };
    (0..count).map(block).collect()
}

#[test]
fn no_output_option_changes_a_verdict() {
    let mut statuses = Vec::new();
    for seed in 0..18 {
        let extension = if seed % 4 == 3 { "dot" } else { "md" };
        let [new, old] = ["new", "old"].map(|stem| format!("{stem}.{extension}"));
        let folder =
            Folder::with(&[(&new, &generated(extension, seed, 99)), (&old, &generated(extension, seed, 0))]);
        let commands = [&["refines"][..], &["refines", "--both"], &["conflicts"], &["refines"], &["check"]];
        let question = [commands[seed as usize % 5], &[&new, &old]].concat();
        let ask = |options: &[&str]| folder.hone(&[&question[..], options].concat());
        let plain = ask(&[]);
        for options in [&["--certificate", "proof"][..], &["-v"], &["-j", "1"]] {
            let done = ask(options);
            assert_eq!((done.status, &done.out), (plain.status, &plain.out), "{seed} {options:?}");
        }
        let holds = ["proved:", "compatible:", " compatible"].iter().any(|word| plain.out.contains(word));
        folder.hone(&["recheck", "proof"]).prints(if holds { 0 } else { 3 }, &[]);
        let results = ask(&["--json"]).json()["results"].as_array().unwrap().clone();
        let failures =
            results.iter().filter(|one| one["verdict"] == "refuted" || one["verdict"] == "conflict").count();
        assert_eq!(plain.status, i32::from(failures > 0), "{seed}");
        ask(&["--format", "junit"]).prints(plain.status, &[&format!("failures=\"{failures}\"")]);
        let sarif = ask(&["--format", "sarif", "--certificate", "proof"]);
        assert_eq!(
            (sarif.status, sarif.out.matches("\"level\": \"error\"").count()),
            (plain.status, failures),
            "{seed}"
        );
        statuses.push(plain.status);
    }
    assert!(statuses.contains(&0) && statuses.contains(&1), "{statuses:?}");
}

#[test]
fn names_cannot_steer_the_terminal() {
    const STEERING: [char; 5] = ['\u{1b}', '\u{9b}', '\u{202e}', '\u{2066}', '\u{200f}'];
    let odd = String::from_iter(STEERING);
    let (one, other) = (format!("a{odd}.mmd"), "b.mmd");
    let drawn =
        |action: &str| format!("stateDiagram-v2\n[*] --> A\nA --> A : go{odd} [g{odd}] / {action}{odd}, x");
    let folder =
        Folder::with(&[(&one, &drawn("x")), (other, &drawn("y")), ("log", &format!("in stop{odd}"))]);
    folder.write("bad.yaml", "machine: m\nstates: s\ninitial: \"t\\e\u{202e}\" # \u{200f}");
    let mut commands = vec![
        vec!["check", "bad.yaml"],
        vec!["check", &one, "-v", "--certificate", "proof"],
        vec!["recheck", "proof"],
        vec!["conflicts", &one, other],
        vec!["export", &one],
        vec!["gaps", &one],
        vec!["gaps", &one, "--json"],
        vec!["run", &one, "--trace", "log"],
        vec!["report", &one, other, "-o", "-"],
    ];
    let page = format!("{odd}.html");
    let option = format!("--{odd}");
    commands.extend([vec!["report", other, "-o", &page], vec!["check", &option], vec!["-vv", "check", &one]]);
    commands.extend(
        ["text", "json", "sarif", "junit"].map(|format| vec!["refines", &one, other, "--format", format]),
    );
    commands
        .extend(["svg", "dot", "mermaid", "plantuml"].map(|format| vec!["draw", &one, "--format", format]));
    for command in commands {
        let done = folder.hone(&command);
        let shown = done.out + &done.err;
        assert!(
            !shown.is_empty() && !shown.contains(STEERING),
            "{command:?}: {:?}",
            shown.lines().find(|line| line.contains(STEERING))
        );
    }
}

#[test]
fn junit_names_are_distinct() {
    let folder = Folder::with(&[("d.mmd", "stateDiagram-v2\n[*] --> A\nA --> B : a, b\nB --> A : a, b")]);
    let names = ["one event\" classname", "one event (2)\" classname"];
    folder.hone(&["check", "d.mmd", "--format", "junit"]).prints(0, &names);
}

#[test]
fn sarif_leaves_out_the_middle_of_a_long_run() {
    let spec = "{machine: m, inputs: Up, attributes: {n: 0..6000}, init: n = 0, invariants: {low: n < 6000}, \
        states: s, initial: s, transitions: {from: s, on: Up, pre: n < 6000, post: n' = n + 1}}";
    let log = Folder::with(&[("m.yaml", spec)]).hone(&["check", "m.yaml", "--format", "sarif"]).json();
    let steps =
        log["runs"][0]["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    assert_eq!((steps.len(), &steps[999]["state"]["n"]["text"]), (1000, &"6000".into()));
}

//! Requirements and timers, in the commands and formats that the spec files do not reach.

use serde_json::{Value as Json, json};

use super::Folder;

const PHONE: &str = "\
machine: phone
inputs: Call | Answer
outputs: Missed
states: [idle, ringing]
initial: idle
transitions:
  - {from: idle, on: Call, to: ringing}
  - {from: ringing, on: Answer, to: idle}
  - {from: ringing, after: 2h, emit: Missed, to: idle}
";

fn with(requirement: &str) -> Folder {
    Folder::with(&[("m.yaml", &format!("{PHONE}requirements:\n  r: {requirement}\n"))])
}

fn first(folder: &Folder, arguments: &[&str]) -> Json {
    folder.hone(&[arguments, &["--json"]].concat()).json()["results"][0].clone()
}

#[test]
fn a_wait_is_one_event_and_no_input() {
    let folder = with("{whenever: in Call, eventually: at(idle), within: 7199999ms}");
    let result = first(&folder, &["check", "m.yaml"]);
    let run = result["counterexample"]["runs"][0].as_array().unwrap();
    assert_eq!(run.last(), Some(&json!({"event": "wait", "ticks": 7_200_000})));
    assert_eq!(result["requirements"][0]["counterexample"], result["counterexample"]);
    folder.write("run.json", result.to_string());
    folder.hone(&["run", "m.yaml", "--trace", "run.json"]).prints(0, &["allowed"]);
    folder.hone(&["check", "m.yaml"]).prints(1, &["A run with 1 input", "wait 7200000"]);
}

#[test]
fn a_log_has_waits_or_times() {
    let folder = Folder::with(&[("m.yaml", PHONE)]);
    let json = |time: u32| {
        format!("{{\"time\": 5, \"name\": \"Call\"}}\n{{\"time\": {time}, \"name\": \"Missed\"}}")
    };
    let array = |time| format!("[{}]", json(time).replace('\n', ","));
    for (log, status) in [
        ("Call\nwait 1h\nwait 60min\nMissed", 0),
        ("Call\nwait 7199999\nMissed", 1),
        ("Call\nwait 7200001", 1),
        ("1h in Call\n3h out Missed", 0),
        ("1h in Call\n2h out Missed", 1),
        ("2h in Call\n1h in Answer", 2),
        ("Call\nwait 0", 2),
        (&json(7_200_005), 0),
        (&json(7_200_000), 1),
        (&array(7_200_005), 0),
        (&array(7_200_000), 1),
    ] {
        folder.write("log", log);
        assert_eq!(folder.hone(&["run", "m.yaml", "--trace", "log"]).status, status, "{log}");
    }
    folder
        .hone(&["run", "m.yaml", "Call", "wait 3h"])
        .prints(0, &["wait 7200000", "out Missed", "wait 3600000"]);
}

#[test]
fn the_missing_item_of_fairness_is_named_and_mends_it() {
    let folder = Folder::copy_of("specs/requirements");
    let remedy = first(&folder, &["check", "fairness.yaml#shop"])["remedies"][0]["yaml"].clone();
    assert_eq!(remedy, "fair: [Packed]\n");
    assert_eq!(
        first(&folder, &["check", "fairness.yaml#may-repack"])["remedies"][0]["yaml"],
        "fair: [Packed, Cancel]\n"
    );
    assert_eq!(first(&folder, &["check", "same-point.yaml#message-after-itself"])["remedies"], json!([]));
}

#[test]
fn a_requirement_that_says_nothing_is_warned_of() {
    with("{whenever: in Answer if at(idle), never: out Missed}")
        .hone(&["check", "m.yaml"])
        .prints(0, &["warning (vacuous)"]);
    let folder = Folder::copy_of("specs/requirements");
    folder.hone(&["check", "inherited.yaml#trusted-and-reordering"]).prints(0, &["It waives `paid-first`"]);
    folder.write("slip.yaml", "feature: f\nrefines: earlier-since.yaml#depot\nrequirements:\n  r: {whenever: out Ship(o), earlier: in Pay(oo)}");
    folder.hone(&["check", "slip.yaml"]).complains(0, &["`oo` is used only once"]);
}

#[test]
fn bad_input_is_named_with_its_line_and_the_likely_mend() {
    for (requirement, texts) in [
        ("{never: out Mised}", ["unknown output `Mised`", "Missed"]),
        ("{never: Missed}", ["unknown name", "write `out Missed`"]),
        (
            "{whenever: in Call, never: out Missed, unless: in Answer}",
            ["`unless` does not go with `never`", "until"],
        ),
        ("{earlier: in Call}", ["needs a `whenever`", "every configuration"]),
        ("{eventually: out Missed, within: 30}", ["`30` has no unit", "30s"]),
        ("{eventually: out Missed, within: 30sec}", ["`30sec` is no duration", "min"]),
        ("{eventually: out Missed, within: 1s..2s}", ["only `after` takes a window", "1s..2s"]),
    ] {
        with(requirement).hone(&["check", "m.yaml"]).complains(2, &[texts[0], "m.yaml:11", texts[1]]);
    }
}

#[test]
fn what_is_undefined_in_a_requirement_or_a_duration_is_a_fault() {
    let folder = with("{never: in Call if 1 div 0 = 1}");
    folder.hone(&["check", "m.yaml"]).prints(1, &["refuted (undefined)", "requirement `r`"]);
    folder.write("m.yaml", PHONE.replace("2h", "5..4"));
    folder.hone(&["check", "m.yaml"]).prints(1, &["refuted (undefined)", "a window ends before it starts"]);
}

#[test]
fn an_export_keeps_timers_and_requirements() {
    for (group, spec) in [
        ("time", "keep-alive.yaml#client"),
        ("time", "restart.yaml#extending"),
        ("time", "windows.yaml#picks-at-the-start"),
        ("time", "in-sequence.yaml#split-in-two"),
        ("requirements", "fair-items.yaml#first-washer"),
        ("requirements", "possible.yaml#lends-to-a-stranger"),
    ] {
        let folder = Folder::copy_of(&format!("specs/{group}"));
        folder.hone(&["export", spec, "-o", "flat.yaml"]).prints(0, &[]);
        let verdicts = |spec| {
            let all =
                first(&folder, &["check", spec])["requirements"].as_array().cloned().unwrap_or_default();
            Vec::from_iter(all.iter().map(|own| [own["name"].clone(), own["verdict"].clone()]))
        };
        assert_eq!(verdicts("flat.yaml"), verdicts(spec), "{spec}");
        if group == "time" {
            folder.assert_equivalent("flat.yaml", spec);
        }
    }
}

#[test]
fn certificates_cover_requirements() {
    for (group, command) in [
        ("requirements", &["check", "ranking.yaml#limited-restarts"][..]),
        ("requirements", &["check", "possible.yaml#hope-for-the-solvent"]),
        ("requirements", &["conflicts", "lock-and-fire.yaml#escape", "lock-and-fire.yaml#one-night-lock"]),
        ("time", &["check", "units.yaml#in-two-stages"]),
    ] {
        let folder = Folder::copy_of(&format!("specs/{group}"));
        folder.hone(&[command, &["--certificate", "proof"]].concat()).prints(0, &[]);
        folder.hone(&["recheck", "proof"]).prints(0, &["confirmed"]);
    }
}

#[test]
fn each_broken_requirement_reaches_sarif_and_the_report() {
    let folder = Folder::copy_of("specs/requirements");
    let spec = "earlier-since.yaml#any-payment-will-do";
    let log = folder.hone(&["check", spec, "--format", "sarif"]).json();
    let results = log["runs"][0]["results"].as_array().unwrap();
    assert_eq!(results.iter().filter(|own| own["ruleId"] == "refuted/requirement").count(), 2);
    folder.hone(&["report", spec, "-o", "report.html"]).prints(1, &[]);
    assert!(folder.read("report.html").unwrap().contains("paid-for is broken"));
}

#[test]
fn a_timer_that_nothing_takes_is_a_gap() {
    let folder = Folder::copy_of("specs/time");
    folder.hone(&["gaps", "keep-alive.yaml#forgets-to-stop"]).prints(0, &["(quiet ran out)", "wait 4"]);
}

#[test]
fn a_delay_in_a_diagram_is_a_timer_on_request() {
    let chart = |delay: &str| {
        format!(
            "stateDiagram-v2\n[*] --> Off\nOff --> On: press\nstate On {{\n[*] --> Low\nLow --> High: up\n}}\nOn --> Off: after({delay}) / click\n"
        )
    };
    let folder = Folder::with(&[
        ("old.mmd", &chart("60s")),
        ("same.mmd", &chart("1 minute")),
        ("late.mmd", &chart("61s")),
    ]);
    folder.hone(&["check", "old.mmd"]).prints(0, &["--timers reads it as a timer"]);
    folder.hone(&["refines", "--timers", "same.mmd", "old.mmd"]).prints(0, &["proved"]);
    folder.hone(&["refines", "--timers", "late.mmd", "old.mmd"]).prints(1, &["wait 60000"]);
    folder.write("log", "press\nwait 20s\nup\nwait 40s\nclick");
    folder.hone(&["run", "--timers", "old.mmd", "--trace", "log"]).prints(0, &["allowed"]);
    folder.write("guarded.mmd", chart("60s").replace(") /", ") [dark] /"));
    folder
        .hone(&["check", "--timers", "guarded.mmd"])
        .complains(2, &["cannot read a guard", "guarded.mmd:8"]);
}

#[test]
fn repeats_are_folded() {
    let folder = Folder::with(&[(
        "m.yaml",
        "machine: m\noutputs: Beep\nstates: s\ninitial: s\ntransitions: {from: s, after: 2, emit: Beep, to: s}\n\
         requirements:\n  r: {eventually: \"false\", within: 40}",
    )]);
    let done = folder.hone(&["check", "m.yaml"]);
    assert!(done.prints(1, &["come 20 times"]).out.matches("out Beep").count() < 5);
}

#[test]
fn a_promise_that_no_run_keeps_is_warned_of() {
    let folder = with("{whenever: in Answer, eventually: out Missed, within: 2s}");
    let forgetful =
        folder.read("m.yaml").unwrap().replace("Answer, to: idle", "Answer, start: {t: 1s}, to: talking");
    folder.write("m.yaml", forgetful.replace("states: [idle,", "timers: t\nstates: [idle, talking,"));
    folder.hone(&["check", "m.yaml"]).prints(0, &["warning (vacuous): no run ever meets `r`"]);
}

#[test]
fn refines_tries_the_requirements_of_the_parent() {
    let folder = with("{whenever: in Answer, earlier: in Call}");
    folder.write("eager.yaml", format!("{PHONE}  - {{from: idle, on: Answer}}").replace("phone", "eager"));
    folder
        .hone(&["refines", "eager.yaml", "m.yaml"])
        .prints(0, &["`eager` breaks the requirement `r`", "in Answer"]);
}

#[test]
fn a_merge_that_is_no_integration_claims_no_requirement() {
    let folder = Folder::with(&[(
        "m.yaml",
        "{machine: base, inputs: Go, outputs: A | B, states: s, initial: s}\n---\n\
         {feature: b, refines: base, steps: {add-transitions: {from: s, on: Go, emit: B}}}\n---\n\
         {feature: either, refines: base, requirements: {r: {possible: out A}},\n \
          steps: {add-transitions: {from: s, on: Go, emit: _ matching A | B}}}",
    )]);
    let done = folder.hone(&["merge", "m.yaml#either", "m.yaml#b", "-o", "both.yaml"]);
    assert!(!done.prints(0, &["none of their requirements"]).out.contains("r holds"));
}

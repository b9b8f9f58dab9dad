//! Mermaid and PlantUML diagrams in every command.

use super::Folder;

pub const DOOR: &str = "stateDiagram-v2
[*] --> Shut
Shut --> Open : badge [valid] / unlock
Shut --> Shut : badge [else] / buzz
Open --> Shut : close / lock
";
const DOOR_WITH_CHOICE: &str = "@startuml
state checking <<choice>>
[*] --> Shut
Shut --> checking : badge
checking --> Shut : [!valid] / buzz
checking --> Open : [valid] / unlock
Open --> Shut : close / lock
@enduml";
const TRUSTING_DOOR: &str = "stateDiagram-v2
[*] --> Shut
Shut --> Open : badge / unlock
Open --> Shut : close / lock
";

fn doors() -> Folder {
    Folder::with(&[("door.mmd", DOOR), ("choice.puml", DOOR_WITH_CHOICE), ("trusting.mmd", TRUSTING_DOOR)])
}

#[test]
fn a_choice_state_reads_the_moment_of_the_last_input() {
    let folder = doors();
    folder.assert_equivalent("door.mmd", "choice.puml");
    folder.hone(&["export", "choice.puml", "-o", "flat.yaml"]).prints(0, &[]);
    folder.assert_equivalent("door.mmd", "flat.yaml");
}

#[test]
fn a_guard_is_picked_anew_and_runs_show_it() {
    let folder = doors();
    folder.write(
        "barred.mmd",
        DOOR.replace("Shut : badge [else]", "Barred : badge [else]") + "Barred --> Barred : badge / buzz",
    );
    let done = folder.hone(&["refines", "barred.mmd", "choice.puml", "--observe=actions"]);
    done.prints(
        1,
        &["in badge [!valid]", "barred.mmd:4", "in badge [valid]", "barred.mmd:6", "choice.puml:6"],
    );
    assert!(!done.out.contains("Moment"), "{done:?}");
}

#[test]
fn an_input_with_no_moment_matches_one_with_any() {
    let folder = doors();
    for [concrete, abstract_] in [["door.mmd", "trusting.mmd"], ["trusting.mmd", "door.mmd"]] {
        let done = folder.hone(&["refines", concrete, abstract_, "--json"]);
        folder.write("trace.json", &done.prints(1, &["refuted", "badge(Moment0)"]).out);
        folder.hone(&["run", concrete, "--trace", "trace.json"]).prints(0, &["allowed"]);
        folder.hone(&["run", abstract_, "--trace", "trace.json"]).prints(1, &["not allowed"]);
    }
    folder.write("partial.mmd", DOOR.replace("Shut --> Shut : badge [else] / buzz", ""));
    folder.hone(&["refines", "trusting.mmd", "partial.mmd"]).prints(0, &["1 proved"]);
    folder.hone(&["conflicts", "trusting.mmd", "door.mmd"]).prints(1, &["conflict", "in badge [!valid]"]);
    folder.hone(&["merge", "trusting.mmd", "partial.mmd", "-o", "merged.yaml"]).prints(0, &[]);
    folder.assert_equivalent("merged.yaml", "trusting.mmd");
}

#[test]
fn inputs_and_logs_may_state_guards() {
    let folder = doors();
    let run = ["run", "choice.puml", "badge [!valid]", "badge [valid]", "close"];
    folder.hone(&run).prints(0, &["out buzz", "in badge [valid]", "out unlock", "out lock"]);
    folder.typing(&["run", "door.mmd"], "badge\ntrue\n").prints(0, &["if valid", "valid?", "out unlock"]);
    folder.hone(&["run", "door.mmd", "badge [vaild]"]).complains(2, &["no guard `vaild`"]);
    let replay = ["run", "door.mmd", "--trace", "-"];
    folder.typing(&replay, "badge\nbuzz\nbadge\nunlock").prints(0, &["badge [!valid]", "badge [valid]"]);
    folder.typing(&replay, "badge [valid]\nbuzz").prints(1, &["not allowed", "out unlock"]);
}

#[test]
fn unhandled_events_can_be_ignored() {
    let folder = doors();
    folder.write("eager.mmd", format!("{DOOR}Open --> Open : badge [valid] / buzz"));
    folder.write("explicit.mmd", format!("{DOOR}Open --> Open : badge\nShut --> Shut : close"));
    folder.hone(&["refines", "eager.mmd", "door.mmd"]).prints(0, &["1 proved"]);
    folder.hone(&["refines", "eager.mmd", "door.mmd", "--ignore-unhandled"]).prints(1, &["out buzz"]);
    folder.hone(&["export", "door.mmd", "--ignore-unhandled", "-o", "total.yaml"]).prints(0, &[]);
    folder.assert_equivalent("total.yaml", "explicit.mmd");
}

#[test]
fn a_feature_or_a_machine_may_refine_a_diagram() {
    let folder = doors();
    let feature = "feature: alarm\nrefines: door.mmd\nsteps:\n  - add-transitions:\n      \
        - {from: Open, on: badge(now), pre: not valid(now), emit: buzz}\n      - {from: Shut, on: close}";
    folder.write("alarm.yaml", feature);
    folder.hone(&["check", "alarm.yaml"]).prints(0, &["rule 4", "1 proved"]);
    folder.write("own.yaml", "machine: own\nrefines: door.mmd\ninputs: badge\nstates: s\ninitial: s\ntransitions: {from: s, on: badge, emit: buzz}");
    folder.hone(&["check", "own.yaml"]).prints(1, &["in badge [valid]", "out unlock"]);
}

#[test]
fn shallow_and_deep_history_resume_where_the_state_was_left() {
    let chart = "[*] --> Off\nstate On {\n[*] --> A\nA --> B : next\nstate B {\n[*] --> B1\nB1 --> B2 : next\n\
        B1 : entry / b1\nB2 : entry / b2\n}\nA : entry / a\nB --> [*] : end\n}\nOn --> Off : off\n\
        Off --> On[H] : shallow\nOff --> On[H*] : deep";
    let folder = Folder::with(&[("h.puml", chart)]);
    for (inputs, outputs) in [
        ("deep next next off deep", "a b1 b2 b2"),
        ("shallow next next off shallow off deep", "a b1 b2 b1 b1"),
        ("deep next end off deep", "a b1 a"),
    ] {
        let done = folder.hone(&["run", "h.puml"].into_iter().chain(inputs.split(' ')).collect::<Vec<_>>());
        let written = done.out.lines().filter_map(|line| line.trim().strip_prefix("out ")?.split(' ').next());
        assert_eq!(written.collect::<Vec<_>>().join(" "), outputs, "{done:?}");
    }
}

#[test]
fn a_start_that_enters_itself_is_a_loop() {
    let folder = Folder::with(&[("a.puml", "[*] --> A\nstate A {\n[*] --> A\n}")]);
    folder.hone(&["check", "a.puml"]).prints(1, &["refuted (loop)"]);
}

#[test]
fn markdown_counts_only_state_diagrams() {
    let quoted = TRUSTING_DOOR.replace('\n', "\n> ");
    let page = format!(
        "# Doors\n```mermaid\nflowchart LR\n```\n````text\n```mermaid\nstateDiagram\nX\n```\n````\n\
         ```mermaid\n{DOOR}```\n> ~~~mermaid\n> {quoted}~~~\n\n```mermaid\nstateDiagram\nA -> B\n```"
    );
    let folder = doors();
    folder.write("page.md", &page);
    folder.assert_equivalent("page.md#1", "door.mmd");
    folder.assert_equivalent("page.md#2", "trusting.mmd");
    folder.hone(&["run", "page.md#2", "badge"]).prints(0, &["page.md:21"]);
    folder.hone(&["export", "page.md"]).complains(0, &["holds 3 state diagrams, and the first is read"]);
    folder.hone(&["check", "page.md#3"]).complains(2, &["page.md:27"]);
    folder.hone(&["check", "page.md#4"]).complains(2, &["no state diagram `#4`"]);
}

#[test]
fn a_folder_passes_over_other_pages_and_drawings() {
    let folder = doors();
    folder.write("README.md", "# Nothing here");
    folder.write("flow.mmd", "flowchart LR\nA --> B");
    folder.write("talk.puml", "@startuml\nAlice -> Bob : hello\n@enduml");
    assert_eq!(folder.hone(&["check", "."]).prints(0, &["3 proved"]).err, "");
    folder
        .hone(&["check", "README.md"])
        .complains(2, &["no `mermaid` or `plantuml` block with a state diagram"]);
    folder.hone(&["check", "flow.mmd"]).complains(2, &["not a Mermaid state diagram"]);
}

#[test]
fn included_files_are_read_and_formats_are_told_by_content() {
    let folder = doors();
    folder.write("open.iuml", "!include open.iuml\nOpen --> Shut : close / lock");
    folder.write("split.txt", DOOR_WITH_CHOICE.replace("Open --> Shut : close / lock", "!include open.iuml"));
    folder.assert_equivalent("split.txt", "door.mmd");
    folder.typing(&["refines", "-", "door.mmd"], DOOR).prints(0, &["1 proved"]);
}

#[test]
fn versions_of_a_file_are_compared_diagram_by_diagram() {
    let diagram =
        |target: &str| format!("@startuml\n[*] --> A\nA --> {target} : go\nB --> C : on\n@enduml\n");
    let both = diagram("B") + &diagram("C");
    let folder = Folder::with(&[("old.puml", &both), ("same.puml", &both), ("cut.puml", &diagram("B"))]);
    assert_eq!(folder.hone(&["conflicts", "old.puml", "same.puml"]).status, 0);
    assert_ne!(folder.hone(&["refines", "cut.puml", "old.puml"]).status, 0);
}

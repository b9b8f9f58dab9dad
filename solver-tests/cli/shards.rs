//! `--shard`, and `hone report` on the JSON of shards.

use std::fs;

use serde_json::{Value as Json, json};

use super::{Done, Folder};

/// Three features that fit in pairs, and not all together.
const THREE: &str = include_str!("../specs/conflicts/three-way.yaml");
/// It conflicts with `no-mail`.
const FOURTH: &str = "{feature: <b>mail, refines: notifier, steps: [remove-transitions: [sms, call]]}";
const WRONG: &str = "\
{feature: loud, refines: notifier, steps: [add-transitions: [{from: on, on: Event, emit: [Sms, Sms]}]]}";
/// Only the feature's proof needs `positive`, and no proof needs `idle`.
const ASSUMING: &str = "\
machine: base
inputs: Go
functions: {Step: Int, Other: Int}
assume: {positive: Step > 0, idle: Other > 0}
attributes: {n: Int}
init: n = 0
states: [on]
initial: on
transitions: [{from: on, on: Go}]
---
feature: careful
refines: base
invariants: {below: n < Step}
steps: []
";

fn family() -> Folder {
    Folder::with(&[("three.yaml", THREE), ("fourth.yaml", FOURTH)])
}

impl Folder {
    /// Runs all shards of a command, and gives the files that hold their JSON.
    fn shards(&self, command: &[&str], count: usize) -> Vec<String> {
        let run = |number| {
            let done = self.hone(&[command, &["--json", "--shard", &format!("{number}/{count}")]].concat());
            assert_ne!(done.status, 2, "{done:?}");
            let file = format!("{}-{number}-of-{count}.json", command[0]);
            self.write(&file, done.out);
            file
        };
        (1..=count).map(run).collect()
    }

    fn join(&self, files: &[String], more: &[&str]) -> Done {
        self.hone(&[&["report", "-o", "-"], more, &Vec::from_iter(files.iter().map(String::as_str))].concat())
    }

    fn parsed(&self, file: &str) -> Json {
        serde_json::from_str(&self.read(file).unwrap()).unwrap()
    }

    fn edit(&self, file: &str, change: impl FnOnce(&mut Json)) {
        let mut json = self.parsed(file);
        change(&mut json);
        self.write(file, json.to_string());
    }

    #[track_caller]
    fn refuses(&self, files: &[String], more: &[&str], texts: &[&str]) {
        assert_eq!(self.join(files, more).complains(2, texts).out, "");
    }
}

#[test]
fn the_shards_have_the_results_of_the_whole_command_in_turn() {
    let folder = family();
    for (command, questions) in [("check", 5), ("conflicts", 6)] {
        let whole = folder.hone(&[command, ".", "--json"]).json();
        assert_eq!(whole["asked"]["questions"], questions);
        let whole = &whole["results"].as_array().unwrap()[..questions];
        for count in [1, 4, 7] {
            for (index, file) in folder.shards(&[command, "."], count).iter().enumerate() {
                let due = Vec::from_iter(whole.iter().skip(index).step_by(count));
                assert_eq!(folder.parsed(file)["results"], json!(due), "{file}");
            }
        }
    }
}

#[test]
fn a_shard_says_what_it_leaves_out() {
    let folder = Folder::with(&[("three.yaml", THREE)]);
    let larger = "No shard compares sets of three or more";
    let shard = |more: &[&str]| folder.hone(&[&["conflicts", ".", "--shard"], more].concat());
    shard(&["1/2"]).prints(0, &["2 compatible", "Shard 1/2 has 2 of 3 pairs", larger]);
    shard(&["1/2", "--json"]).prints(0, &["\"notes\"", larger, "\"shard\": \"1/2\""]);
    shard(&["1/2", "--format=junit"]).prints(0, &["tests=\"2\""]).complains(0, &[larger]);
    assert!(shard(&["4/4"]).prints(0, &[]).out.starts_with("Shard 4/4 has 0 of 3 pairs"));
}

#[test]
fn a_bad_shard_is_a_usage_error() {
    let folder = family();
    for shard in ["0/2", "3/2", "1/0", "1", "a/b", "-1/2", "1/2/3", "1/99999999999999999999999"] {
        folder.hone(&["check", ".", &format!("--shard={shard}")]).complains(2, &["K from 1 to N"]);
    }
    folder.hone(&["check", ".", "--shard=1/2", "--watch"]).complains(2, &["cannot be used with"]);
}

#[test]
fn the_joined_page_is_that_of_the_specs() {
    let families = [
        format!("{THREE}---\n{FOURTH}\n---\n{WRONG}"),
        include_str!("../specs/conflicts/assignment.yaml").into(),
        include_str!("../specs/conflicts/interaction.yaml").into(),
        ASSUMING.into(),
    ];
    for text in families {
        let folder = Folder::with(&[("specs.yaml", &text)]);
        let direct = folder.join(&[], &["specs.yaml"]);
        direct.prints(direct.status, &["Machines and features"]);
        let [checks, pairs] =
            ["check", "conflicts"].map(|command| folder.shards(&[command, "specs.yaml"], 2));
        folder.write("whole", folder.hone(&["conflicts", "specs.yaml", "--json"]).out);
        let both = [&pairs[1], &checks[0], &pairs[0], &checks[1]].map(String::clone);
        for joined in
            [folder.join(&both, &[]), folder.join(&checks, &["specs.yaml"]), folder.join(&[], &["whole"])]
        {
            assert_eq!((joined.status, joined.err), (direct.status, direct.err.clone()));
            assert!(joined.out == direct.out, "the pages differ for\n{text}");
        }
    }
}

#[test]
fn the_report_finds_the_conflict_that_no_shard_has() {
    let folder = Folder::with(&[("three.yaml", THREE)]);
    let files = folder.shards(&["conflicts", "."], 2);
    assert!(files.iter().all(|file| !folder.read(file).unwrap().contains("\"conflict\"")));
    folder.join(&files, &[]).prints(1, &["1 conflict", "no-mail + no-sms + no-call"]);
    folder.join(&folder.shards(&["check", "."], 2), &[]).prints(0, &["4 proved", "were not compared"]);
}

#[test]
fn what_holds_or_is_unknown_is_not_asked_again() {
    let folder = Folder::with(&[("three.yaml", THREE)]);
    let files = folder.shards(&["check", "."], 2);
    folder.edit(&files[0], |json| json["results"][0]["notes"] = json!(["from the first shard"]));
    folder.write(&files[1], folder.hone(&["check", ".", "--json", "--shard=2/2", "--timeout=0"]).out);
    folder
        .join(&files, &[])
        .prints(3, &["2 proved", "2 unknown", "from the first shard", "The time ran out"]);
}

#[test]
fn a_failure_that_is_not_found_again_never_holds() {
    let folder = family();
    let files = folder.shards(&["conflicts", "."], 1);
    folder.join(&files, &["--timeout=0"]).prints(1, &["1 conflict", "were not found again"]);
    folder.edit(&files[0], |json| {
        let subjects = json["results"][1]["subjects"].take();
        json["results"][1] = json["results"][0].clone();
        json["results"][1]["subjects"] = subjects;
    });
    folder.join(&files, &[]).prints(1, &["1 unknown", "The JSON says `conflict`, but asking again gives"]);
}

#[test]
fn an_assumption_is_not_called_unused_where_another_shard_may_use_it() {
    let folder = Folder::with(&[("a.yaml", ASSUMING)]);
    folder.hone(&["check", "a.yaml#base"]).prints(0, &["uses the assumption `positive`"]);
    folder.hone(&["check", ".", "--shard=1/2", "--deny-warnings"]).prints(0, &["1 proved"]);
    folder.hone(&["check", ".", "--shard=1/1"]).prints(0, &["uses the assumption `idle`"]);
    let joined = folder.join(&folder.shards(&["check", "."], 2), &[]);
    joined.prints(0, &["1 warning", "uses the assumption <code>idle"]);
}

#[test]
fn the_certificate_of_a_shard_claims_its_own_questions() {
    let folder = Folder::with(&[("three.yaml", THREE)]);
    let outside = "no claim all that lies outside shard 2/2";
    folder.hone(&["check", ".", "--shard=2/2", "--certificate=proofs"]).prints(0, &[]);
    folder.hone(&["recheck", "proofs"]).prints(0, &["no-mail", "no-call", outside, "2 confirmed"]);
    folder.hone(&["conflicts", ".", "--shard=2/2", "--certificate=proofs"]).prints(0, &[]);
    assert!(!folder.hone(&["recheck", "proofs"]).prints(0, &[outside]).out.contains("no-sms"));
}

#[test]
fn shards_that_make_no_whole_are_refused() {
    let folder = family();
    let files = folder.shards(&["conflicts", "."], 3);
    folder.refuses(&files[1..2], &[], &["is missing: 1/3, 3/3"]);
    folder.refuses(&[&files[..], &files[..1]].concat(), &[], &["shard 1/3", "is given twice"]);
    folder.refuses(&files, &["--common-inputs"], &["was not written with this --common-inputs"]);
    let others: [(&[&str], &str); 6] = [
        (&["three.yaml", "--shard=3/3"], "their specs"),
        (&[".", "--shard=3/4"], "the number of shards"),
        (&[".", "--shard=3/3", "--depth=3"], "--depth"),
        (&[".", "--shard=3/3", "--engine=finite"], "--engine"),
        (&[".", "--shard=3/3", "--common-inputs"], "--common-inputs"),
        (&[".", "--shard=3/3", "--ignore-unhandled"], "--ignore-unhandled"),
    ];
    for (arguments, difference) in others {
        folder.write(&files[2], folder.hone(&[&["conflicts", "--json"], arguments].concat()).out);
        folder.refuses(&files, &[], &["are of different runs", difference]);
    }
}

#[test]
fn a_damaged_or_foreign_file_is_refused() {
    let folder = family();
    let files = folder.shards(&["check", "."], 1);
    let (file, sound) = (&files[0], folder.read(&files[0]).unwrap());
    let refines = folder.hone(&["refines", "fourth.yaml", "fourth.yaml", "--json"]).out;
    let texts = [
        ("", "it is empty"),
        (&sound[..200], "EOF while parsing"),
        (&refines, "does not say what was asked"),
        (&sound.replace("\"format\": 1", "\"format\": 2"), "its format is 2"),
        (&sound.replace("\"questions\": 5", "\"questions\": 6"), "should answer 6"),
        (&sound.replace("\"command\": \"check\"", "\"command\": \"conflicts\""), "does not give"),
        (&sound.replace("\"no-sms\"", "\"other\""), "`other` stands where that on `no-sms` should"),
        (&sound.replace("\"version\": \"", "\"version\": \"9"), "is from hone 9"),
    ];
    for (text, cause) in texts {
        folder.write(file, text);
        folder.refuses(&files, &[], &[cause]);
    }
    folder.refuses(&["none.json".into()], &[], &["cannot read none.json"]);
}

#[test]
fn results_about_changed_specs_are_refused() {
    let folder = family();
    let files = folder.shards(&["check", "fourth.yaml"], 2);
    folder.refuses(&files, &["three.yaml#no-sms"], &["is not about these specs"]);
    folder.write("three.yaml", THREE.replace("emit: Mail", "emit: Sms"));
    folder.refuses(&files, &[], &["three.yaml is new or has changed"]);

    let files = folder.shards(&["check", "."], 2);
    folder.write("wrong.yaml", WRONG);
    folder.refuses(&files, &[], &["wrong.yaml is new or has changed"]);

    folder.write("door.puml", "@startuml\n!include start.iuml\nA --> B : go\nB --> A : back\n@enduml\n");
    folder.write("start.iuml", "[*] --> A\n");
    let files = folder.shards(&["check", "door.puml"], 1);
    folder.join(&files, &[]).prints(0, &["1 proved"]);
    folder.write("start.iuml", "[*] --> B\n");
    folder.refuses(&files, &[], &["start.iuml is new or has changed"]);
}

#[test]
fn specs_may_move_to_another_folder() {
    let folder = Folder::with(&[("three.yaml", THREE)]);
    let files = folder.shards(&["check", "three.yaml"], 2);
    let root = folder.0.path();
    fs::create_dir(root.join("moved")).unwrap();
    fs::rename(root.join("three.yaml"), root.join("moved/three.yaml")).unwrap();
    let joined = folder.join(&files, &["moved"]);
    assert!(joined.prints(1, &["4 proved"]).out == folder.join(&[], &["moved"]).out);
}

#[test]
fn without_the_specs_the_page_is_from_the_json_alone() {
    let elsewhere = |folder: &Folder, files: &[String]| {
        let other = Folder::with(&[]);
        files.iter().for_each(|file| other.write(file, folder.read(file).unwrap()));
        other.join(files, &[])
    };
    let caveats = ["from the JSON alone", "Sets of three or more features were not compared"];
    let folder = family();
    let files = ["check", "conflicts"].map(|command| folder.shards(&[command, "."], 2)).concat();
    let done = elsewhere(&folder, &files);
    done.complains(1, &caveats).prints(1, &caveats).prints(1, &["5 proved", "5 compatible", "1 conflict"]);
    done.prints(1, &["class=\"matrix\"", "&lt;b&gt;mail + no-mail", "in Event"]);
    assert!(!done.out.contains("<b>"));

    // All pairs fit, which must not pass for all being well.
    let files = folder.shards(&["conflicts", "three.yaml"], 2);
    elsewhere(&folder, &files).prints(3, &["3 compatible"]);
    let files = folder.shards(&["conflicts", "three.yaml#no-sms", "three.yaml#no-call"], 2);
    elsewhere(&folder, &files).prints(0, &["1 compatible"]);
    folder.write("all.json", folder.hone(&["conflicts", "three.yaml", "--json"]).out);
    assert!(!elsewhere(&folder, &["all.json".into()]).prints(1, &["1 conflict"]).out.contains(caveats[1]));
}

#[test]
fn a_spec_that_is_written_as_json_is_still_a_spec() {
    let spec = r#"{"machine": "m", "states": ["on"], "initial": "on"}"#;
    Folder::with(&[("m.json", spec)]).join(&[], &["m.json"]).prints(0, &["1 proved"]);
}

//! What earlier releases wrote still opens.

use std::path::Path;

use super::{Done, Folder};

fn hone(arguments: &[&str]) -> Done {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("solver-tests/stored/0.1.0");
    Done::of(Folder::with(&[]).command(arguments).current_dir(stored), "")
}

#[test]
fn certificates_recheck() {
    for (folder, claim) in [
        ("check-proof", "floor is proved"),
        ("conflicts-proof", "floor + reset are compatible"),
        ("diagram-proof", "refund refines pay"),
        ("feature-proof", "limit is proved"),
        ("nested-proof", "setset is proved"),
    ] {
        hone(&["recheck", folder]).prints(0, &[claim]);
    }
}

#[test]
fn traces_and_logs_replay() {
    hone(&["run", "silent.yaml", "--trace", "check.json"]).prints(0, &["allowed"]);
    hone(&["run", "counter.yaml#counter", "--trace", "check.json"]).prints(1, &["not allowed"]);
    hone(&["run", "strict.mmd", "--trace", "diagram.json"]).prints(0, &["allowed"]);
    hone(&["run", "pay.mmd", "--trace", "diagram.json"]).prints(1, &["not allowed"]);
    hone(&["run", "pay.mmd", "--trace", "pay.log"]).prints(0, &["7 events"]);
}

#[test]
fn a_feature_names_guards_and_actions_by_their_text() {
    hone(&["check", "limit.yaml"]).prints(0, &["1 proved"]);
}

#[test]
fn results_join_into_a_report() {
    hone(&["report", "shard-1.json", "shard-2.json", "-o", "-"]).prints(1, &["silent", "refuted"]);
    hone(&["report", "check.json", "-o", "-"]).prints(1, &["silent", "refuted"]);
}

//! No command writes over a file of the user's that it should not.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use super::Folder;

const FILES: [(&str, &str); 4] = [
    (
        "base.yaml",
        "{machine: base, inputs: go, states: s, initial: s, attributes: {n: Int}, init: n = 0, invariants: {i: n = 0}}",
    ),
    ("a.yaml", "{feature: a, refines: base}"),
    ("b.yaml", "{feature: b, refines: base}"),
    ("log", "in go"),
];

#[test]
fn no_input_is_overwritten() {
    let folder = Folder::with(&FILES);
    let path = |name| folder.0.path().join(name);
    symlink("base.yaml", path("soft")).unwrap();
    fs::hard_link(path("a.yaml"), path("hard")).unwrap();
    folder.write("locked", "kept");
    fs::set_permissions(path("locked"), PermissionsExt::from_mode(0o444)).unwrap();
    let commands = [
        &["export", "a.yaml"][..],
        &["merge", "a.yaml", "b.yaml"],
        &["draw", "a.yaml", "--format=svg"],
        &["report", "a.yaml"],
    ];
    for command in commands {
        for file in ["./a.yaml", "base.yaml", "soft", "hard"] {
            folder.hone(&[command, &["-o", file]].concat()).complains(2, &["would overwrite the input"]);
        }
        folder.hone(&[command, &["-o", "locked"]].concat()).complains(2, &["it is read-only"]);
        folder.hone(&[command, &["-o", "earlier.yaml"]].concat()).prints(0, &[]);
    }
    folder.hone(&["draw", "a.yaml", "--trace", "log", "-o", "log"]).complains(2, &["the input log"]);
    folder.write("results", folder.hone(&["check", "a.yaml", "--json"]).out);
    for file in ["results", "base.yaml"] {
        folder.hone(&["report", "results", "-o", file]).complains(2, &["would overwrite the input"]);
    }
    FILES.iter().for_each(|(name, text)| assert_eq!(folder.read(name).unwrap(), *text));
}

#[test]
fn a_certificate_with_a_script_of_the_users_is_kept() {
    let (folder, certify) = (Folder::with(&FILES), ["check", "base.yaml", "--certificate", "proof"]);
    folder.hone(&certify).prints(0, &[]);
    folder.hone(&certify).prints(0, &[]);
    for (name, text) in [("mine.smt2", "; Claim: mine."), ("0900-mine.smt2", "(check-sat)")] {
        let file = format!("proof/001-base/{name}");
        folder.write(&file, text);
        folder.hone(&certify).complains(2, &[name, "no part of a certificate"]);
        fs::remove_file(folder.0.path().join(file)).unwrap();
    }
}

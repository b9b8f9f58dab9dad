use std::fs;

use tempfile::TempDir;

use super::*;

const BASE: &str = "machine: base\nstates: s\ninitial: s\n";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn path(folder: &TempDir, name: &str) -> String {
    folder.path().join(name).display().to_string()
}

fn error(files: &[(&str, &str)], argument: &str) -> String {
    let folder = folder(files);
    joined(Library::new().specs(&[path(&folder, argument)]).unwrap_err(), "\n")
}

#[test]
fn a_folder_gives_each_document_once_and_in_order() {
    let folder = folder(&[
        ("a.YML", "feature: f\nrefines: base\n---\nfeature: g\nrefines: f"),
        ("b c/d.yaml", "feature: h\nrefines: ../a.YML#g"),
        ("ci.yaml", "steps: [!Ref a]"),
        ("notes.txt", "machine: ["),
        ("z.yaml", BASE),
    ]);
    let mut library = Library::new();
    let specs = library.specs(&[path(&folder, ""), path(&folder, "z.yaml")]).unwrap();
    assert_eq!(joined(specs.iter().map(|spec| &spec.machine.name), " "), "f g h base");
    assert!(Arc::ptr_eq(&specs[0].refines[0], &specs[3]) && Arc::ptr_eq(&specs[2].refines[0], &specs[1]));
    let notes = library.take_notes();
    assert!(matches!(notes.as_slice(), [only] if only.message.contains("ci.yaml")), "{notes:?}");
}

#[test]
fn the_own_file_is_searched_first() {
    let own = format!("feature: f\nrefines: base\n---\n{BASE}inputs: Own");
    let folder = folder(&[("a.yaml", BASE), ("b#1.yaml", &own)]);
    let spec = Library::new().spec(&path(&folder, "b#1.yaml#f")).unwrap();
    assert!(spec.machine.inputs.contains_key("Own"));
}

#[test]
fn faults_elsewhere_do_not_stop_a_named_document() {
    let file = "feature: f\nrefines: base\n---\nfeature: g\nrefines: base\ninit: 1\n---\nmachine: h\nkey: 1";
    let folder = folder(&[("a.yaml", file), ("b.yaml", BASE), ("c.yaml", "machine: base\nstates: [")]);
    let mut library = Library::new();
    assert_eq!(&*library.spec(&path(&folder, "a.yaml#f")).unwrap().machine.name, "f");
    assert!(library.take_notes()[0].message.contains("c.yaml"));
    assert_eq!(library.specs(&[path(&folder, "a.yaml")]).unwrap_err().len(), 2);
}

#[test]
fn failed_lookups_say_why() {
    let child = ("f.yaml", "feature: f\nrefines: base");
    let twice = format!("{BASE}---\n{BASE}");
    for (files, argument, words) in [
        (
            &[child, ("a.yaml", BASE), ("b.yaml", BASE)][..],
            "f.yaml",
            "f.yaml:2: the parent `base` is ambiguous",
        ),
        (&[child, ("a.yaml", &BASE.replace("base", "bass"))], "f.yaml", "did you mean `bass`"),
        (&[child, ("a.yaml", "feature: base\nrefines: f")], "f.yaml", "f -> base -> f"),
        (&[("f.yaml", "feature: f\nrefines: gone.yaml")], "f.yaml", "there is no file"),
        (&[("a.yaml", BASE)], "a.yaml#bose", "did you mean `base`"),
        (&[("a.yaml", BASE)], "a.yml", "did you mean `a.yaml`"),
        (&[("a.yaml", BASE)], "a", "did you mean `a.yaml`"),
        (&[("a.yaml", &twice)], "a.yaml", "a.yaml:5: two documents"),
        (&[("a.yaml", "# nothing")], "a.yaml", "holds no machine"),
        (&[("a.yaml", "jobs: {}")], "", "no spec in the folder"),
        (&[("a.yaml", "Machine: m")], "", "Upper and lower case differ"),
    ] {
        let error = error(files, argument);
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn one_spec_of_several_must_be_named() {
    let folder = folder(&[("a.yaml", &format!("{BASE}---\nfeature: f\nrefines: base"))]);
    let error = Library::new().spec(&path(&folder, "a.yaml")).unwrap_err().to_string();
    assert!(error.contains("holds 2 documents") && error.contains("base, f"), "{error}");
}

#[test]
fn a_long_line_of_features_needs_no_deep_stack() {
    let chain = |length: usize| {
        let features = (1..=length).rev().map(|n| format!("feature: f{n}\nrefines: f{}\n---\n", n - 1));
        format!("{}machine: f0\nstates: s\ninitial: s", joined(features, ""))
    };
    let folder = folder(&[("a.yaml", &chain(2000))]);
    assert_eq!(&*Library::new().spec(&path(&folder, "a.yaml#f2000")).unwrap().machine.name, "f2000");
    assert!(error(&[("a.yaml", &chain(2001))], "a.yaml").contains("line of ancestors is past the limit"));
}

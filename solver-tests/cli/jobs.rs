//! `--jobs`.

use super::Folder;

#[test]
fn the_output_is_the_same_for_any_number_of_jobs() {
    let folder = Folder::with(&[
        ("three.yaml", include_str!("../specs/conflicts/three-way-with-data.yaml")),
        ("overlap.yaml", include_str!("../specs/conflicts/overlap.yaml")),
    ]);
    let questions: [(&[&str], &str); 3] = [
        (&["check", "."], "proved"),
        (&["conflicts", ".", "--json"], "counterexample"),
        (&["report", ".", "-o", "-"], "Features together"),
    ];
    for (question, expected) in questions {
        let ask = |jobs| folder.hone(&[question, &["--jobs", jobs]].concat());
        let (one, many) = (ask("1"), ask("5"));
        assert!(one.out.contains(expected), "{one:?}");
        assert_eq!((one.status, one.out), (many.status, many.out));
    }
}

#[test]
fn a_bad_number_of_jobs_is_a_usage_error() {
    for jobs in ["--jobs=0", "--jobs=-1", "--jobs=two", "--jobs=1025"] {
        Folder::with(&[]).hone(&[jobs, "check", "."]).complains(2, &["--jobs", "from 1 to 1024"]);
    }
}

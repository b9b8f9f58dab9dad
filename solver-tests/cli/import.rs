//! DOT and KISS2 files.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::Folder;

const LAMP: &str =
    "digraph { __start0 -> off; off -> lit [label=\"push / shine\"]; lit -> off [label=\"push/\"] }";
const TOGGLE: &str = ".i 1\n.o 1\n1 a b 1\n0 a a 0\n- b a -\n.e\n";

/// The export of a file, with each transition on one line.
#[track_caller]
fn transitions(name: &str, text: &str) -> Vec<String> {
    let done = Folder::with(&[(name, text)]).hone(&["export", name]);
    let document: serde_yaml::Value = serde_yaml::from_str(&done.prints(0, &[]).out).unwrap();
    let mut found = Vec::new();
    for transition in document["transitions"].as_sequence().unwrap() {
        let sources = transition["from"].as_sequence().cloned().unwrap_or(vec![transition["from"].clone()]);
        for source in sources.iter().map(|source| source.as_str().unwrap()) {
            let key = |key: &str, default| transition[key].as_str().unwrap_or(default);
            let line = format!("{source}: {} / {} -> {}", key("on", ""), key("emit", ""), key("to", source));
            found.push(line.replace("false", "0").replace("true", "1").replace(", ", ""));
        }
    }
    found.sort();
    found
}

#[track_caller]
fn refused(name: &str, text: &str, expected: &[&str]) {
    Folder::with(&[(name, text)]).hone(&["export", name]).complains(2, expected);
}

#[test]
fn the_whole_dot_grammar_is_read() {
    let text = r#"# a line for the preprocessor
        STRICT DiGraph "a/b" { // a comment
          rankdir = LR; graph [label="x/y"]; node [label="x/y", shape=circle]
          __start0 -> -1.5 [label=""]
          edge [label="a/x"]
          -1.5 -> b:port:n -> "c \"d\""
          subgraph inner { edge [label="b" + "/y"]; b -> e }
          e -> b /* the default of the subgraph has ended */
          subgraph inner { e -> f }
          {f; g} -> {h} [color=red; weight=2] [label="c/\
z"]
        }"#;
    let expected = [
        "-1.5: a / x -> b",
        "b: a / x -> c \"d\"",
        "b: b / y -> e",
        "e: a / x -> b",
        "e: b / y -> f",
        "f: c / z -> h",
        "g: c / z -> h",
    ];
    assert_eq!(transitions("m.dot", text), expected);
}

#[test]
fn labels_are_cut_at_the_first_slash_or_read_as_html() {
    let text = r#"digraph { __start0 -> s [label=<stray<br/>label>]
        s -> t [label=" |a(b)| / c / d & e "]
        s -> u [label=<one | two<br />x / y &amp; z>]
        s -> v [label=<<table border="0"><tr><td>p</td><td>/</td><td>q|r</td></tr><tr><td><b>w</b></td><td>/</td><td></td></tr></table>>]
    }"#;
    let expected = [
        "s: `|a(b)|` / `c / d & e` -> t",
        "s: one / `x / y & z` -> u",
        "s: p / `q|r` -> v",
        "s: two / `x / y & z` -> u",
        "s: w /  -> v",
    ];
    assert_eq!(transitions("m.dot", text), expected);
}

#[test]
fn with_no_marker_the_first_node_is_initial() {
    let folder = Folder::with(&[("m.dot", "digraph { b; a -> b [label=\"x/y\"] }")]);
    folder
        .hone(&["export", "m.dot"])
        .prints(0, &["initial: b"])
        .complains(0, &["the first node, `b`, is initial"]);
    folder.hone(&["check", "m.dot", "--deny-warnings"]).prints(1, &["proved"]);
}

#[test]
fn faults_in_dot_are_named_with_their_line() {
    refused("m.dot", "digraph {\n a -> b\n b -> a [label=\"x/y\"] }", &["has no label", "m.dot:2"]);
    refused("m.dot", "digraph {\n a -> b [label=go]\n b -> a [label=\"x/y\"] }", &["has no `/`", "m.dot:2"]);
    refused("m.dot", "digraph {\n\n a -> b [label=\"/x\"]\n}", &["empty input", "m.dot:3"]);
    refused("m.dot", "digraph {\n a -> b [label=\"a/x]\n}", &["quote is never closed", "m.dot:2"]);
    refused("m.dot", "digraph {\n a -> b [label=\"a/x\"]\n", &["`{` is never closed", "m.dot:1"]);
    refused("m.dot", "graph { a -- b }", &["a machine is a `digraph`"]);
    refused("m.dot", "digraph { a }\ndigraph { b }", &["a second graph", "m.dot:2"]);
    refused("m.dot", "digraph { }", &["no states"]);
    refused("m.dot", &format!("digraph {}", "{".repeat(100_000)), &["nest too deep"]);
}

#[test]
fn overlapping_rows_all_hold() {
    let text = ".i 2\n.o 2\n1- a * 1-\n-1 a b -0\n00 * a 00\n";
    let expected = [
        "a: `in`(00) / out(00) -> a",
        "a: `in`(01) / out(_0) -> b",
        "a: `in`(10) / out(1_) -> *",
        "a: `in`(11) / out(10) -> b",
        "b: `in`(00) / out(00) -> a",
    ];
    assert_eq!(transitions("m.kiss2", text), expected);
    let folder = Folder::with(&[("m.kiss2", text)]);
    folder.hone(&["run", "m.kiss2", "in(10)"]).prints(0, &["in in(10)", "out out(10)", "unspecified"]);
}

#[test]
fn rows_that_do_not_overlap_stay_whole() {
    let expected = ["a: `in`(01_) / out(0) -> a", "a: `in`(1_0) / out(0) -> a", "a: `in`(_01) / out(0) -> a"];
    assert_eq!(transitions("m.kiss", ".i 3\n.o 1\n01- a a 0\n1-0 a a 0\n-01 a a 0\n"), expected);
}

#[test]
fn the_initial_state_is_the_reset_state_or_the_first_named() {
    let folder =
        Folder::with(&[("r.kiss2", ".i 1\n.o 1\n.r 01\n1 1 01 1\n"), ("s.kiss2", "1 * x 1\n0 y y 0\n")]);
    folder.hone(&["export", "r.kiss2"]).prints(0, &["initial: '01'"]);
    folder.hone(&["export", "s.kiss2"]).prints(0, &["initial: x"]);
}

#[test]
fn faults_in_kiss2_are_named_with_their_lines() {
    refused(
        "m.kiss2",
        ".i 2\n.o 1\n1- a a 1\n00 a a 0\n-1 a a 0\n",
        &["line 3 and line 5 disagree about output bit 1"],
    );
    refused(
        "m.kiss2",
        ".i 1\n.o 1\n- * a 1\n1 b b 1\n",
        &["line 3 and line 4 disagree about the next state"],
    );
    refused("m.kiss2", ".i 2\n.o 1\n1 a a 1\n", &["has 2 bit(s), but 1 here", "m.kiss2:3"]);
    refused("m.kiss2", ".i 1\n.o 1\nx a a 1\n", &["`x` in the input", "m.kiss2:3"]);
    refused("m.kiss2", ".i 1\n.o 1\n.e\n1 a a 1\n", &["follows the end", "m.kiss2:4"]);
    refused("m.kiss2", ".i 1\n.o 1\n.r b\n1 a a 1\n", &["no row names the initial state `b`", "m.kiss2:3"]);
    refused("m.kiss2", ".i 99999999999\n", &["the limit is 1024"]);
}

#[test]
fn the_format_comes_from_the_extension_or_the_content() {
    let folder = Folder::with(&[("a.GV", LAMP), ("b.txt", LAMP), ("c.KISS2", TOGGLE), ("d", TOGGLE)]);
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(LAMP.as_bytes()).unwrap();
    folder.write("e.v1.dot.gz", packed.finish().unwrap());
    folder.write("drawing.dot", "digraph { parser -> checker }");
    folder.assert_equivalent("a.GV", "b.txt");
    folder.assert_equivalent("c.KISS2", "d");
    folder.typing(&["export", "-"], TOGGLE).prints(0, &["states: [a, b]"]);
    let done = folder.hone(&["check", "."]);
    done.prints(0, &["proved: a", "proved: c", "proved: e.v1", "3 proved"])
        .complains(0, &["skipped", "drawing.dot"]);
}

#[test]
fn a_feature_may_refine_an_imported_file() {
    let feature =
        "feature: dim\nrefines: lamp.dot\ninputs: turn\nsteps:\n  - add-transitions: {from: lit, on: turn}\n";
    let folder = Folder::with(&[("lamp.dot", LAMP), ("dim.yaml", feature)]);
    folder.hone(&["check", "dim.yaml"]).prints(0, &["proved: dim", "rule 4", "refines lamp"]);
}

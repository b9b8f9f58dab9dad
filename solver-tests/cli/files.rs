//! Every reader takes files as people save them, and from standard input.

use std::io::Write;

use crate::Folder;

/// One machine in each format but KISS2, whose messages are bits.
const DOORS: [(&str, &str); 5] = [
    (
        "yml",
        "machine: m\ninputs: öffne\noutputs: grün\nstates: [zu, auf]\ninitial: zu\ntransitions:\n  - from: zu\n    on: öffne\n    emit: grün\n    to: auf\n",
    ),
    ("dot", "digraph {\n__start0 -> zu\nzu -> auf [label=\"öffne / grün\"]\n}\n"),
    ("mmd", "stateDiagram-v2\n[*] --> zu\nzu --> auf : öffne / grün\n"),
    ("md", "# Tür\n\n```mermaid\nstateDiagram-v2\n[*] --> zu\nzu --> auf : öffne / grün\n```\n"),
    ("puml", "@startuml\n[*] --> zu\nzu --> auf : öffne / grün\n@enduml\n"),
];
const TABLE: (&str, &str) = ("kiss2", ".i 1\n.o 1\n.r zu\n1 zu höher 0\n0 höher zu 1\n");

/// The same text, saved in many ways.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n").into(),
        text.replace('ö', "o\u{308}").replace(' ', "\u{a0}").into(),
        text.trim_end().into(),
    ]
}

/// The machine as YAML, without its name.
fn exported(folder: &Folder, path: &str, input: &[u8]) -> String {
    let mut child = folder.command(&["export", path]).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{path}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().split_once('\n').unwrap().1.to_owned()
}

#[test]
fn each_way_to_save_a_machine_gives_the_same_one() {
    for (extension, text) in DOORS.into_iter().chain([TABLE]) {
        let (clean, other) = (format!("m.{extension}"), format!("a Tür.{}", extension.to_uppercase()));
        let folder = Folder::with(&[(&clean, text)]);
        let expected = exported(&folder, &clean, &[]);
        assert!(expected.contains('ö') && expected.contains("transitions:"), "{expected}");
        for bytes in savings(text) {
            folder.write(&other, &bytes);
            assert_eq!(exported(&folder, &other, &[]), expected, "{other}: {bytes:?}");
            assert_eq!(
                exported(&folder, "-", &bytes),
                expected,
                "{extension} from standard input: {bytes:?}"
            );
        }
    }
}

#[test]
fn each_way_to_save_a_log_gives_the_same_verdict() {
    let folder = Folder::with(&[("m.yml", DOORS[0].1)]);
    let json = "{\"event\": \"in\", \"message\": \"öffne\"}\n{\"event\": \"out\", \"message\": \"öffne\"}\n";
    for text in ["in öffne\nout öffne\n", json] {
        let arguments = ["run", "m.yml", "--trace", "-"];
        folder.typing(&arguments, text).prints(1, &["not allowed: out öffne, in line 2"]);
        for bytes in savings(text) {
            folder.write("a log", bytes);
            folder
                .hone(&["run", "m.yml", "--trace", "a log"])
                .prints(1, &["not allowed: out öffne, in line 2"]);
        }
    }
}

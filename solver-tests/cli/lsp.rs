//! `hone lsp`, through the real protocol.

use std::io::BufReader;
use std::process::{Child, ChildStdout};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value as Json, json};

use super::Folder;

const BASE: &str = "machine: base
about: A lamp.
inputs: press(Int) | busy
outputs: click | beep
attributes: {step-size: Int, step: Int}
states: [idle, busy]
initial: idle
transitions:
  - {name: start, from: idle, on: press(n), emit: click, to: busy}
";

const FEATURE: &str = "feature: extra
refines: base
steps:
  - add-transitions:
      - {name: 𝄞, from: busy, on: busy, pre: step-size > step, emit: beep}
      - {from: busy, on: press(force), pre: force > 0}
  - restrict: {start: {pre: true}}
";

/// An editor, with a server of its own.
struct Editor {
    folder: Folder,
    server: Child,
    replies: BufReader<ChildStdout>,
    version: i32,
}

impl Editor {
    fn new() -> Editor {
        let folder = Folder::with(&[("base.yaml", BASE), ("é x.yaml", FEATURE)]);
        let mut server = folder.command(&["lsp", "--stdio"]).spawn().unwrap();
        let replies = BufReader::new(server.stdout.take().unwrap());
        Editor { folder, server, replies, version: 0 }
    }

    fn started() -> Editor {
        let mut editor = Editor::new();
        let answer = editor.ask("initialize", json!({"capabilities": {}})).unwrap();
        assert_eq!(answer["capabilities"]["hoverProvider"], true);
        editor.tell("initialized", json!({}));
        editor
    }

    fn uri(&self, file: &str) -> String {
        if file.contains(':') {
            return file.to_owned();
        }
        format!("file://{}/{}", self.folder.0.path().display(), file.replace("é ", "%C3%A9%20"))
    }

    fn tell(&mut self, method: &str, parameters: Json) {
        let message = Message::from(Notification::new(method.into(), parameters));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn next(&mut self) -> Message {
        Message::read(&mut self.replies).unwrap().expect("the server has ended")
    }

    /// The result, or the code of the error.
    fn ask(&mut self, method: &str, parameters: Json) -> Result<Json, i32> {
        let request = Message::from(Request::new(1.into(), method.into(), parameters));
        request.write(self.server.stdin.as_mut().unwrap()).unwrap();
        loop {
            if let Message::Response(response) = self.next() {
                return response.response_result.map_err(|error| error.code);
            }
        }
    }

    fn open(&mut self, file: &str, text: &str) {
        let document =
            json!({"uri": self.uri(file), "languageId": "yaml", "version": self.version, "text": text});
        self.tell("textDocument/didOpen", json!({"textDocument": document}));
    }

    fn change(&mut self, file: &str, text: &str) {
        self.version += 1;
        let document = json!({"uri": self.uri(file), "version": self.version});
        self.tell(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"text": text}]}),
        );
    }

    fn published(&mut self, file: &str) -> Vec<Json> {
        loop {
            match self.next() {
                Message::Notification(note) if note.params["uri"] == self.uri(file) => {
                    return note.params["diagnostics"].as_array().unwrap().clone();
                }
                _ => {}
            }
        }
    }

    /// The first diagnostic of the next list that has any.
    fn diagnostic(&mut self, file: &str) -> Json {
        std::iter::repeat_with(|| self.published(file)).flatten().next().unwrap()
    }

    /// Asks about the place in the feature at which `text` starts.
    fn point(&mut self, method: &str, text: &str) -> Json {
        let (line, (before, _)) =
            FEATURE.lines().enumerate().find_map(|(n, l)| Some((n, l.split_once(text)?))).unwrap();
        let position = json!({"line": line, "character": before.encode_utf16().count()});
        let parameters = json!({"textDocument": {"uri": self.uri("é x.yaml")}, "position": position});
        self.ask(&format!("textDocument/{method}"), parameters).unwrap()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = (self.server.kill(), self.server.wait());
    }
}

#[test]
fn errors_come_as_one_types_and_verdicts_on_save() {
    let (mut editor, file) = (Editor::started(), "é x.yaml");
    editor.open(file, FEATURE);
    assert_eq!(editor.diagnostic(file)["message"], "proved: extra");

    editor.change(file, &FEATURE.replace("emit: beep", "emit: bleep"));
    let error = editor.diagnostic(file);
    assert_eq!([&error["severity"], &error["code"]], [&json!(1), &json!("input")]);
    assert!(error["message"].as_str().unwrap().contains("`beep`"), "{error}");
    assert_eq!(
        error["range"],
        json!({"start": {"line": 4, "character": 70}, "end": {"line": 4, "character": 75}})
    );

    editor.change(file, &FEATURE.replace("from: busy, on: press", "from: idle, on: press"));
    assert_eq!(editor.published(file), [] as [Json; 0]);
    editor.tell("textDocument/didSave", json!({"textDocument": {"uri": editor.uri(file)}}));
    let verdict = editor.diagnostic(file);
    assert_eq!(
        [&verdict["code"], &verdict["range"]["start"]["line"]],
        [&json!("refuted/behaviour"), &json!(5)]
    );
    assert!(verdict["message"].as_str().unwrap().contains("A run with 1 input:"), "{verdict}");
    assert_eq!(verdict["relatedInformation"][0]["location"]["uri"], editor.uri("base.yaml"));

    editor.tell("textDocument/didClose", json!({"textDocument": {"uri": editor.uri(file)}}));
    assert_eq!(editor.published(file), [] as [Json; 0]);
}

#[test]
fn a_feature_sees_the_unsaved_text_of_its_parent() {
    let mut editor = Editor::started();
    editor.open("base.yaml", &BASE.replace(" | beep", ""));
    editor.open("é x.yaml", FEATURE);
    let error = editor.diagnostic("é x.yaml");
    assert!(error["message"].as_str().unwrap().contains("`beep`"), "{error}");
}

#[test]
fn other_yaml_is_left_alone() {
    let mut editor = Editor::started();
    editor.open("ci.yaml", "jobs: {build: {}}\n");
    assert_eq!(editor.published("ci.yaml"), [] as [Json; 0]);
}

#[test]
fn names_lead_to_their_declarations_in_the_parent() {
    let mut editor = Editor::started();
    editor.open("é x.yaml", FEATURE);
    for (text, file, line, column) in [
        ("base", "base.yaml", 0, 9),
        ("busy, on: busy", "base.yaml", 5, 15),
        ("busy, pre", "base.yaml", 2, 21),
        ("step-size", "base.yaml", 4, 13),
        ("step, emit", "base.yaml", 4, 29),
        ("beep", "base.yaml", 3, 17),
        ("start", "base.yaml", 8, 11),
        ("force > 0", "é x.yaml", 5, 31),
    ] {
        let found = editor.point("definition", text);
        let expected = (json!(editor.uri(file)), json!({"line": line, "character": column}));
        assert_eq!((found["uri"].clone(), found["range"]["start"].clone()), expected, "at `{text}`");
    }
    assert_eq!(editor.point("definition", "true"), Json::Null);
}

#[test]
fn hover_shows_declarations_keys_and_verdicts() {
    let mut editor = Editor::started();
    editor.open("é x.yaml", FEATURE);
    editor.diagnostic("é x.yaml");
    for (text, expected) in [
        ("press", "input press(Int)\n"),
        ("step-size", "attribute step-size: Int"),
        ("base", "machine base\nA lamp."),
        ("start", "transition start\n  from: idle"),
        ("restrict", "Rule 5"),
        ("extra", "It refines base by the rules."),
    ] {
        let hover = editor.point("hover", text);
        assert!(hover["contents"]["value"].as_str().unwrap().contains(expected), "{hover} at `{text}`");
    }
}

#[test]
fn the_server_keeps_to_the_protocols_life_cycle() {
    let mut editor = Editor::new();
    assert_eq!(editor.ask("shutdown", Json::Null), Err(-32002));
    editor.tell("exit", Json::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));

    let mut editor = Editor::started();
    assert_eq!(editor.ask("textDocument/rename", json!({})), Err(-32601));
    assert_eq!(editor.ask("textDocument/hover", json!({})), Err(-32602));
    editor.open("base.yaml", BASE);
    let beyond =
        json!({"textDocument": {"uri": editor.uri("base.yaml")}, "position": {"line": 99, "character": 9}});
    assert_eq!(editor.ask("textDocument/hover", beyond), Ok(Json::Null));
    assert_eq!(editor.ask("shutdown", Json::Null), Ok(Json::Null));
    editor.tell("exit", Json::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn columns_are_those_of_the_text_as_it_is_typed() {
    let mut editor = Editor::started();
    let line = "{machine: e\u{301}e\u{301}e\u{301}, states: [s], initial: s, transitions: {from: s, to: t}}";
    let column = |text: &str| line[..line.find(text).unwrap()].encode_utf16().count();
    editor.open("m.yaml", line);
    assert_eq!(editor.diagnostic("m.yaml")["range"]["start"]["character"], column("t}}"));
    let at = json!({"textDocument": {"uri": editor.uri("m.yaml")}, "position": {"line": 0, "character": column("s, to")}});
    assert_eq!(
        editor.ask("textDocument/definition", at).unwrap()["range"]["start"]["character"],
        column("s]")
    );
}

#[test]
fn any_uri_names_a_file() {
    let mut editor = Editor::started();
    let folder = editor.folder.0.path().display().to_string();
    std::fs::create_dir(format!("{folder}/c#")).unwrap();
    editor.folder.write("c#/base.yaml", BASE);
    let files = [
        (format!("file:{folder}/short.yaml"), FEATURE),
        (format!("file://{folder}/c%23/unsaved.yaml"), FEATURE),
        ("untitled:Untitled-1".to_owned(), "stateDiagram-v2\n[*] --> A"),
        ("untitled:Untitled-2".to_owned(), "machine: m\nstates: s\ninitial: s"),
    ];
    for (uri, text) in &files {
        editor.open(uri, text);
        assert_eq!(editor.diagnostic(uri)["code"], "proved", "{uri}");
    }
    let at = json!({"textDocument": {"uri": files[3].0}, "position": {"line": 2, "character": 9}});
    assert_eq!(editor.ask("textDocument/definition", at).unwrap()["uri"], files[3].0);
}

#[test]
fn a_garbled_message_does_not_end_the_server() {
    let document =
        r#"{"uri": "untitled:1", "version": 1, "text": "machine: m # \ud83d\nstates: s\ninitial: t"}"#;
    let bodies = [
        r#"{"id": 1, "method": "initialize", "params": {}}"#,
        "{not json",
        &format!(r#"{{"method": "textDocument/didOpen", "params": {{"textDocument": {document}}}}}"#),
        r#"{"id": 2, "method": "textDocument/definition", "params": {"textDocument": {"uri": "untitled:1"}, "position": {"line": 1, "character": 8}}}"#,
        r#"{"id": 3, "method": "shutdown"}"#,
    ];
    let input = bodies.map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len())).concat();
    Folder::with(&[]).typing(&["lsp"], &input).prints(0, &["-32700", r#""uri":"untitled:1""#]);
}

#[test]
fn requirements_and_timers_lead_to_their_declarations() {
    let mut editor = Editor::started();
    editor
        .open("base.yaml", &format!("{BASE}timers: [bell]\nrequirements: {{quiet: {{never: out beep}}}}\n"));
    let own =
        "waives: quiet\nrequirements: {later: {whenever: in busy, never: out click if running(bell)}}\n";
    editor.open("é x.yaml", &format!("{FEATURE}{own}"));
    for ((line, character), (to_line, to_character)) in
        [((7, 8), (10, 15)), ((8, 36), (2, 21)), ((8, 53), (3, 9)), ((8, 70), (9, 9))]
    {
        let position = json!({"line": line, "character": character});
        let parameters = json!({"textDocument": {"uri": editor.uri("é x.yaml")}, "position": position});
        let found = editor.ask("textDocument/definition", parameters).unwrap();
        assert_eq!(
            found["range"]["start"],
            json!({"line": to_line, "character": to_character}),
            "at {position}"
        );
    }
}

//! Holds the readers against Mermaid, PlantUML and Graphviz: the same arrows, or a message.
//!
//! Each arrow has a tag such as `e7` in its label, by which it is known whatever else is drawn there.

mod drawings;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value as Json;

use super::campaign::setting;
use super::fuzz::damage::Vandal;
use super::generate::Dice;
use crate::import::{Imported, Reading, dot, mermaid, plantuml};
use crate::syntax::document::Body;
use crate::syntax::{Source, decode};

/// An arrow by its ends and its label, or a state, the one that holds it, and `inside`.
type Row = [String; 3];
/// What is drawn for a text, if anything is.
type Drawn = Option<Vec<Row>>;

/// The rows with only the first tag of each label, and the last part of each dotted name.
fn essence(rows: Vec<Row>) -> BTreeSet<Row> {
    let is_tag = |word: &&str| {
        *word == "inside" || word.strip_prefix('e').is_some_and(|rest| rest.parse::<u8>().is_ok())
    };
    let reduce = |[from, to, label]: Row| {
        let tag =
            label.split(|c: char| !c.is_ascii_alphanumeric()).find(is_tag).unwrap_or_default().to_owned();
        let [from, to] = [from, to].map(|name| name.rsplit('.').next().unwrap().trim().to_owned());
        [from, to, tag]
    };
    rows.into_iter().map(reduce).collect()
}

/// What hone reads, unless it gives an error, or a warning on how it has parsed the text.
fn read_quietly(imported: Imported) -> Drawn {
    let document = imported.document.ok()?;
    if let Some(sketch) = imported.sketch {
        return (imported.notes.len() <= sketch.warning_count()).then(|| sketch.drawn());
    }
    let Body::Machine(machine) = document.body else { return None };
    let row = |one: &crate::syntax::document::Transition| {
        let label =
            Vec::from_iter(one.on.iter().chain(&one.emit).map(|text| text.name().into_owned())).join(" ");
        [one.from[0].name().into(), one.to.as_ref().unwrap().name().into(), label]
    };
    let starts = machine.initial.iter().map(|state| ["[*]".into(), state.name().into(), String::new()]);
    Some(machine.transitions.iter().map(row).chain(starts).collect())
}

fn compare(
    generate: fn(&mut Dice) -> String,
    words: &str,
    render: impl Fn(&[String]) -> Vec<Drawn>,
    read: impl Fn(&std::sync::Arc<Source>) -> Option<Imported>,
) {
    let first = setting("HONE_SEED").unwrap_or(0);
    let seeds = first..first + setting("HONE_CASES").unwrap_or(1000);
    let text = |seed: u64| {
        let [own, other] = [seed, !seed].map(|seed| generate(&mut Dice::new(seed)).into_bytes());
        let bytes =
            if seed.is_multiple_of(2) { own } else { Vandal::new(seed, words).damaged(&[own, other], 1) };
        crate::syntax::normalised(String::from_utf8_lossy(&bytes).into_owned())
    };
    let texts: Vec<String> = seeds.clone().map(text).collect();
    let (mut same, mut with_message, mut failures) = (0, 0, Vec::new());
    for ((seed, text), drawn) in seeds.zip(&texts).zip(render(&texts)) {
        let Some(drawn) = drawn.map(essence) else { continue };
        let source = decode("t", text.as_bytes(), &mut Vec::new());
        match source.ok().and_then(|source| read(&source)).and_then(read_quietly).map(essence) {
            None => with_message += 1,
            Some(own) if own == drawn => same += 1,
            Some(own) => {
                let [missed, made_up] =
                    [(&drawn, &own), (&own, &drawn)].map(|(a, b)| Vec::from_iter(a.difference(b)));
                failures.push(format!("HONE_SEED={seed}: missed {missed:?}, made up {made_up:?} in\n{text}"));
            }
        }
    }
    println!(
        "of {}: {same} the same, {with_message} with a message, {} different",
        texts.len(),
        failures.len()
    );
    failures.sort_by_key(String::len);
    assert!(failures.is_empty(), "{}", failures[..failures.len().min(12)].join("\n\n"));
    assert!(same > with_message || texts.len() < 100, "too few were compared");
}

fn output(command: &mut Command, input: &str) -> Vec<u8> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(input.as_bytes()).unwrap();
    let done = command.stdin(file.reopen().unwrap()).stderr(Stdio::null()).output().expect("it is installed");
    if done.status.success() { done.stdout } else { Vec::new() }
}

/// Asks a script beside this file. It takes texts that end in a zero byte, and prints a line of JSON for each.
fn ask(command: &mut Command, script: &str, texts: &[String]) -> Vec<Drawn> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/testing/renderers").join(script);
    let input: String = texts.iter().map(|text| text.replace('\0', "") + "\0").collect();
    let printed = String::from_utf8(output(command.arg(script), &input)).unwrap();
    let answers: Vec<Drawn> = printed.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    assert_eq!(answers.len(), texts.len(), "the renderer did not run");
    answers
}

#[test]
#[ignore = "needs `npm install mermaid@11 jsdom` in the folder HONE_NODE_FOLDER"]
fn mermaid_draws_the_same() {
    let folder = std::env::var("HONE_NODE_FOLDER").expect("HONE_NODE_FOLDER is set");
    compare(
        drawings::mermaid,
        "--> [*] state note end␣note right␣of %% ::: -- as <<choice>> direction␣LR class accDescr",
        |texts| ask(Command::new("node").current_dir(&folder), "mermaid.cjs", texts),
        |source| mermaid::read(source, Reading::default()).ok()?.into_iter().next(),
    );
}

#[test]
#[ignore = "needs Debian's plantuml"]
fn plantuml_draws_the_same() {
    compare(
        drawings::plantuml,
        "--> -> <- -up-> [*] state note end␣note right␣of ' /' '/ -- || as <<choice>> caption title #red",
        |texts| {
            ask(
                Command::new("java").args([
                    "-Djava.awt.headless=true",
                    "-cp",
                    "/usr/share/plantuml/plantuml.jar",
                ]),
                "Arrows.java",
                texts,
            )
        },
        |source| {
            // A file with several diagrams gets a warning when it is loaded.
            let mut all = plantuml::read(source, &|_, _| None, Reading::default());
            all.pop().filter(|_| all.is_empty())
        },
    );
}

fn graphviz(text: &str) -> Drawn {
    let graph: Json = serde_json::from_slice(&output(Command::new("dot").arg("-Tjson"), text)).ok()?;
    let name = |index: &Json| Some(graph["objects"][index.as_u64()? as usize]["name"].as_str()?.to_owned());
    let mut rows = Vec::new();
    for edge in graph["edges"].as_array()? {
        let [tail, head] = [name(&edge["tail"])?, name(&edge["head"])?]
            .map(|name| if name.trim().starts_with("__start") { "[*]".to_owned() } else { name });
        let texts = edge["_ldraw_"].as_array().into_iter().flatten().filter_map(|part| part["text"].as_str());
        let label = Vec::from_iter(texts).join(" ");
        rows.extend(edge.get("_hdraw_").map(|_| [tail.clone(), head.clone(), label.clone()]));
        rows.extend(edge.get("_tdraw_").map(|_| [head, tail, label]));
    }
    Some(rows)
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_the_same() {
    compare(
        drawings::dot,
        "-> dir=back dir=both key=k label= edge node subgraph strict <br/> &amp; // /* */ style=invis +",
        |texts| texts.iter().map(|text| graphviz(text)).collect(),
        |source| {
            let mut notes = Vec::new();
            dot::read(source, Reading::default(), &mut notes).ok().filter(|_| notes.is_empty())
        },
    );
}

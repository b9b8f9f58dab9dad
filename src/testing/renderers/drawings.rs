//! Random diagrams, with the statements around their arrows that could hide one or make one up.

use crate::testing::generate::Dice;

/// Fills each `@` with a state, and each `^` with a new tag.
fn filled(dice: &mut Dice, [head, tail]: [&str; 2], arrows: &[&str], others: &[&str]) -> String {
    let statement =
        |dice: &mut Dice| if dice.percent(50) { dice.pick(arrows) } else { dice.pick(others) }.to_string();
    let body = Vec::from_iter((0..2 + dice.below(5)).map(|_| statement(dice))).join("\n");
    let mut tags = 0;
    let fill = |character: char| match character {
        '@' => dice.pick(["A", "B", "C", "Idle", "s_1"]).to_owned(),
        '^' => {
            tags += 1;
            format!("e{tags}")
        }
        other => other.to_string(),
    };
    format!("{head}\n{}\n{tail}", String::from_iter(body.chars().map(fill)))
}

/// A state diagram in Mermaid.
pub fn mermaid(dice: &mut Dice) -> String {
    let arrows = [
        "@ --> @ : ^",
        "@-->@:^ [g] / act",
        "@ --> [*] : ^",
        "@ --> @",
        "@:::c --> @ : ^",
        "@ --> @ : ^; @ --> @ : ^",
    ];
    let others = [
        "note right of @\n@ --> @ : ^\nend note",
        "note left of @\nsee the end note\n@ --> @ : ^\n  end note",
        "note right of @ : text",
        "note right of @ : text; @ --> @ : ^",
        "%% @ --> @ : ^",
        "%%{init: {'theme': 'dark'}}%%",
        "accTitle: @ --> @",
        "accDescr {\n@ --> @ : ^\n}",
        "direction LR",
        "classDef c fill:#f00",
        "class @ c",
        "@ : some text",
        "state \"Long name\" as @",
        "state P {\n[*] --> X\nX --> Y : ^\n}\n@ --> P : ^",
        "state Q {\n[*] --> U\nU --> U : ^\n--\n[*] --> V\nV --> V : ^\n}\n@ --> Q : ^",
        "state pick <<choice>>\n@ --> pick : ^\npick --> @ : [^]",
    ];
    filled(dice, ["stateDiagram-v2\n[*] --> A", ""], &arrows, &others)
}

/// A state diagram in PlantUML.
pub fn plantuml(dice: &mut Dice) -> String {
    let arrows = [
        "@ --> @ : ^",
        "@ -> @:^ [g] / act",
        "@ --> [*] : ^",
        "@ --> @",
        "@ -left-> @ : ^",
        "@ -[#red]-> @ : ^",
        "@ -[hidden]-> @",
    ];
    let others = [
        "note right of A\n@ --> @ : ^\nend note",
        "note left of A #yellow\n@ --> @ : ^\nendnote",
        "note right of A #yellow:text",
        "note right of A : text",
        "note \"text\" as N",
        "' @ --> @ : ^",
        "/'\n@ --> @ : ^\n'/",
        "caption text",
        "title\n@ --> @ : ^\nend title",
        "legend\n@ --> @ : ^\nendlegend",
        "header text {",
        "skinparam state {\nBackgroundColor red\n}",
        "hide empty description",
        "@ : some text",
        "state \"Long name\" as @",
        "state P {\n[*] --> X\nX --> Y : ^\n}\n@ --> P : ^",
        "state Q {\n[*] --> U\nU --> U : ^\n--\n[*] --> V\nV --> V : ^\n}\n@ --> Q : ^",
    ];
    filled(dice, ["@startuml\n[*] --> A", "@enduml"], &arrows, &others)
}

/// A Mealy machine, or a diagram with only events, in DOT.
pub fn dot(dice: &mut Dice) -> String {
    let arrows = [
        "@ -> @ [label=\"^~\"]",
        "@ -> @ [label=\"^~\", dir=back]",
        "@ -> @ [dir=both; label=\"^~\"]",
        "A -> B [key=k, label=\"^~\"]",
        "@ -> @ -> @ [label=\"^ &amp; more~\"]",
        "{@ @} -> @ [label=\"^\" + \"~\"]",
        "@:n -> \"@\" [label=\"x\"] [label=\"^~\"]",
    ];
    let others = [
        "// @ -> @ [label=\"^~\"]",
        "/* @ -> @ [label=\"^~\"] */",
        "edge [dir=back]",
        "node [shape=box]",
        "rankdir=LR",
        "@ [label=\"text\"]",
        "subgraph s { edge [label=\"^~\"] @ -> @ }",
        "subgraph cluster_c { edge [dir=back] @ }",
        "@ -> @ [label=<^~<br/>>]",
    ];
    let head = format!("{}digraph {{\n__start0 -> A", if dice.percent(15) { "strict " } else { "" });
    let output = dice.pick(["", " / out"]);
    filled(dice, [&head, "}"], &arrows, &others).replace('~', output)
}

use std::sync::Arc;

use super::{Imported, Reading};
use crate::import::{mermaid, plantuml};
use crate::model::{Machine, elaborate, joined};
use crate::syntax::{Diagnostic, Source};

const IGNORING: Reading = Reading { ignore_unhandled: true, observe: None, timers: false };

/// PlantUML, unless the text starts as Mermaid does.
fn import(text: &str, reading: Reading) -> Result<(Arc<Machine>, Vec<Diagnostic>), Diagnostic> {
    let source = Source::new("t", text.to_owned());
    let all = match text.starts_with("stateDiagram") {
        true => mermaid::read(&source, reading)?,
        false => plantuml::read(&source, &|_, _| None, reading),
    };
    let Imported { document, notes, .. } = all.into_iter().next().unwrap();
    let spec = elaborate(&document?, &[]).unwrap_or_else(|error| panic!("{error} in\n{text}"));
    Ok((spec.machine, notes))
}

/// Each transition as `source: input [pre] / outputs -> target`.
fn rows(text: &str) -> Vec<String> {
    let (machine, _) = import(text, Reading::default()).unwrap();
    let row = |transition: &crate::model::Transition| {
        let input = transition.input.as_ref().map(|input| format!(" {}", input.message.name));
        let pre = (transition.pre.as_bool() != Some(true)).then(|| format!(" [{}]", transition.pre));
        let outputs = transition.outputs.iter().map(|output| match output {
            crate::model::Output::Message(message, _) => format!(" /{}", message.name),
            other => panic!("{other:?}"),
        });
        let [from, to] = [transition.source, transition.targets[0].0].map(|state| &machine.state(state).name);
        format!("{from}:{}{} -> {to}", joined(input.into_iter().chain(pre), ""), joined(outputs, ""))
    };
    machine.transitions.iter().map(row).collect()
}

fn warnings(text: &str) -> String {
    joined(import(text, Reading::default()).unwrap().1, "\n")
}

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let error = import(text, Reading::default()).map(drop).unwrap_err().to_string();
    assert!(error.contains(words), "{error}");
}

#[test]
fn labels_are_cut_outside_brackets() {
    for (label, row) in [
        ("go", "go"),
        ("go[ok()]/a(); b(1/2; 3);", "go [`ok()`(now)] /a() /b(1/2; 3)"),
        ("go [a[0] / 2 > 1]", "go [`a[0] / 2 > 1`(now)]"),
        ("go [!a && not (b || c)]", "go [not a(now) and not (b(now) or c(now))]"),
        ("go [(a + b) != c || nothing]", "go [`(a + b) != c`(now) or nothing(now)]"),
        ("go [a<b && c>d]", "go [`a<b`(now) and `c>d`(now)]"),
        ("go [now]", "go [now(`now (2)`)]"),
        ("<b>two</b>\\n  words / `a`", "two words /`a`"),
        ("<b>go\\n<i>on / send<Code>; <U>", "go on /send<Code> /<U>"),
        ("x<sub>1</sub> / put('/'); a; put('/')", "x1 /put('/') /a /put('/')"),
        ("a &#47; b &#91;c] / d&semi; e", "a / b [c] /d; e"),
    ] {
        for start in ["stateDiagram\n", ""] {
            assert_eq!(rows(&format!("{start}[*] --> A\nA --> A : {label}")), [format!("A: {row} -> A")]);
        }
    }
    assert_eq!(rows("stateDiagram\nA --> A : #35;#ast; / a#59; b#semi;"), ["A: #* /a /b; -> A"]);
    assert_eq!(rows("A --> A : <U+005B>a~] ~/ \\\\n"), ["A: [a] / \\n -> A"]);
}

#[test]
fn doubtful_text_says_how_it_was_read() {
    for (lines, words) in [
        ("A --> B : ACK/NACK", "t:2: `ACK/NACK` is read as the event `ACK` with the action `NACK`"),
        ("A --> B : start()/restart()", "with the action `restart()`"),
        ("A --> B : [g]\nA --> C : [g]", "t:3: another arrow with no event has this guard"),
        ("A --> B : a, b", "`a, b` is read as the name of one event"),
        ("A --> B : [late", "`[late` is read as the name of one event"),
        ("A --> B : e / a, b", "`a, b` is read as the name of one action"),
        ("A --> B : e [a or b]", "`a or b` is read as one guard"),
        ("A --> B : e [a &&]", "`a &&` is read as one guard"),
        ("A --> B : e [!a == b]", "negating all of `a == b`"),
        ("[*] --> B : start", "`start` is read as an event"),
        ("A --> B : e [!a & b]", "negating all of `a & b`"),
        ("A --> B : e [a | b]", "`a | b` is read as one guard"),
        ("A --> B : e [true]", "a guard like any other"),
        (
            "state c <<choice>>\nA --> c : e [!full] / push\nc --> A : [full]",
            "`c` reads `full` as it was before",
        ),
        ("state c <<choice>>\nc --> A : [g]\nc --> B", "t:4: this branch has no guard"),
        ("A : Waiting for I/O", "is read as a description"),
        ("state A {\nB --> C : e\n}", "the first state, `B`, is initial"),
        ("state A {\n[*] --> B\nB --> B : e\n}\nA --> C : e", "t:6: this transition is never taken"),
        ("!include gone.iuml", "`gone.iuml` is not a file"),
    ] {
        let warnings = warnings(&format!("[*] --> A\n{lines}"));
        assert!(warnings.contains(words), "{lines}: {warnings}");
    }
    assert!(
        warnings("stateDiagram\n[*] --> A\nstate B {\nC --> A : e\n}")
            .contains("`A` is read as a state inside `B`")
    );
    assert!(warnings("stateDiagram\n[*] --> A\nA --> A : e / 50%% more").contains("read as a comment"));
    assert_eq!(warnings("[*] --> A\nA --> A : e [a && !b] / f(); g\nA : see http://a/b\nA : e/h()"), "");
    let harmless =
        "[*] --> A\nA --> c\nstate c <<choice>>\nc --> A : yes\nc --> B : No\nB : do / work\nA -[hidden]-> B";
    assert_eq!(warnings(harmless), "");
}

#[test]
fn an_outer_transition_is_taken_where_no_inner_guard_holds() {
    let text = "[*] --> O\nstate O {\n[*] --> I\nI : exit / i\nO : exit / o\nI --> I : e [g]\n}\nO --> X : e / t\n\
        O : tick / stay\nO --> I : again";
    let expected = [
        "I: e [g(now)] /i -> I",
        "I: e [not g(now)] /i /o /t -> X",
        "I: again /i /o -> I",
        "I: tick /stay -> I",
    ];
    assert_eq!(rows(text), expected);
}

#[test]
fn a_region_finishes_its_choice_before_the_next_reacts() {
    let text = "[*] --> S\nstate S {\nstate c <<choice>>\n[*] --> A\nA --> c : e / one\nc --> B : [g] / two\n\
        c --> Out : [else]\n--\n[*] --> P\nP : exit / p\nP --> Q : e / three\n}\nstate Out";
    let expected = [
        "A + P: e /one -> c + P",
        "c + P: [g(moment)] /two /p /three -> B + Q",
        "c + P: [not g(moment)] /p -> Out",
    ];
    assert_eq!(rows(text), expected);
}

#[test]
fn regions_share_the_moment() {
    let text = "[*] --> A\nA --> A : e [g] / a\n||\n[*] --> B\nB --> B : e [!g] / b";
    assert_eq!(rows(text), ["A + B: e [g(now)] /a -> A + B", "A + B: e [not g(now)] /b -> A + B"]);
}

#[test]
fn forks_and_joins_span_regions() {
    let text = "state f <<fork>>\nstate j <<join>>\n[*] --> I\nstate S {\nA --> B : a\n--\nP --> Q : p\n}\n\
        I --> f : go / x\nf --> A : / y\nf --> P\nB --> j\nQ --> j\nj --> I : done";
    let rows = rows(text);
    assert_eq!(rows[0], "I: go /x /y -> A + P");
    assert_eq!(joined(rows.iter().filter(|row| row.contains("done")), ""), "B + Q: done -> I");
}

#[test]
fn a_start_with_actions_or_guards_is_transient() {
    assert_eq!(rows("[*] --> A : / a\nA : entry / b\\nexit / c"), ["[start]: /a /b -> A"]);
    let (machine, _) = import("[*] --> A : [g]\n[*] --> B : [else]", IGNORING).unwrap();
    assert!(machine.states[0].transient && machine.init.to_string().contains("first-moment"));
    assert!(import("[*] --> A\nA --> A : e [g]", IGNORING).unwrap().0.attributes.is_empty());
}

#[test]
fn mermaid_statements_of_appearance_are_skipped() {
    let text = "stateDiagram-v2; direction LR\n%%{init: {\n'a': 'X --> Y'}}%%\naccTitle: t\naccDescr {\nX --> Y\n}\n\
        classDef c fill:#f00;\n[*] --> note:::c %% A --> B\nnote right of note\nX --> Y\nend note\n\
        note left of B : text\nstate \"Long\" as B\n{\n[*] --> b-1\n}\nnote --> B:::c:go / a; b; B-->note: back;\nClass B c";
    assert_eq!(rows(text), ["note: go /a /b -> b-1", "b-1: back -> note"]);
}

#[test]
fn plantuml_statements_of_appearance_are_skipped() {
    let text = "X --> Y\n@startuml name\n!$red = \"#f00\"\n!if $dark\nskinparam state {\nColor red\n}\n!endif\n\
        <style>\na {\n}\n</style>\ntitle\nX --> Y\nend title\n' X --> Y\n/' X --> Y\nX --> Y '/\nlegend right\nX --> Y\nendlegend\n\
        note \"n\" as N\nN .. A\nN --> A\nstate A as \"Long\" <<s>> #red;line:blue : text\nstate \"B b\" $red\n[*] -> A\n\
        A -le[#red,bold]-> \"B b\" #blue : one\nnote on link\nX --> Y\nend note\nA <-up- \"B b\" : two \\\n/ a\n\
        state P.Q\nA x-->o Q : three\nP -> title : four\ntitle : exit / x\n@enduml\nX --> Y";
    assert_eq!(rows(text), ["A: one -> B b", "A: three -> Q", "B b: two /a -> A", "Q: four -> title"]);
}

#[test]
fn a_plantuml_comment_may_start_or_end_a_line() {
    assert_eq!(rows("/' a '/ /' b\nc '/ A --> A : e / put('/') /' d '/"), ["A: e /put('/') -> A"]);
}

#[test]
fn what_is_not_understood_is_an_error_with_its_line() {
    for (text, words) in [
        ("stateDiagram\nA -> B", "t:2: expected `:` or the end of the line before `-> B`"),
        ("stateDiagram\nA --> B --> C", "before `--> C`"),
        ("stateDiagram\nTwo words --> B", "a name has no spaces"),
        ("stateDiagram\nstate c <<choise>>", "did you mean `choice`"),
        ("stateDiagram\nnote left of A\nA --> B", "t:2: this is never closed by `end note`"),
        ("stateDiagram\nstate A {\nB", "t:2: this state is never closed"),
        ("stateDiagram\nA\n--", "no state is open"),
        ("stateDiagram", "no states"),
        ("[*] --> A\nA => B", "t:2: this is no statement"),
        ("[*] --> A\n}", "no state is open"),
        ("[*] --> A\n/' A --> B", "never closed by `'/`"),
        ("note top of A\nA --> B", "never closed by `end note`"),
        ("!define GO go\nA --> B : GO", "t:2: `GO` is a macro"),
        ("!ifdef X\nA --> B\n!endif", "t:2: this line depends on a condition"),
        ("A --> B : e [else && g]", "`else` must be the whole"),
        ("A : entry [g] / a", "`entry` cannot have a guard"),
        ("state S {\nA --> A\n--\nB --> A\n}", "t:4: an arrow cannot lead from one concurrent region"),
        ("state S {\nstate A\n}\nstate T {\nstate A\n}", "t:5: `A` is already declared"),
        ("state j <<join>>\nA --> j", "`j` needs arrows on both sides"),
        ("state e <<end>>\ne --> A", "cannot leave a final state"),
    ] {
        assert_refused(text, words);
    }
}

#[test]
fn sizes_are_limited() {
    let nested = |depth| {
        format!("{}{}", joined((0..depth).map(|n| format!("state S{n} {{\n")), ""), "}\n".repeat(depth))
    };
    assert!(rows(&nested(32)).is_empty());
    assert_refused(&nested(9999), "levels of nested states: the limit is 32");
    let moved = (0..9999).map(|n| format!("state S{n} {{\nS{}\n}}\n", n + 1));
    assert_refused(&format!("stateDiagram\n{}", joined(moved, "")), "levels of nested states");
    assert_refused(&format!("A --> A : e [{}g]", "!".repeat(9999)), "levels in this guard");
    let regions =
        (0..17).map(|n| format!("state c{n} <<choice>>\n[*] --> c{n}\nc{n} --> A{n}\nc{n} --> B{n}"));
    assert_refused(&joined(regions, "\n--\n"), "states when flattened: the limit is 50000");
}

impl super::Sketch {
    /// Each arrow by its ends and its label, and each state with the one that holds it.
    pub fn drawn(&self) -> Vec<[String; 3]> {
        let nodes = &self.chart.nodes;
        let name = |id: usize| match nodes[id].kind {
            super::Kind::History { .. } if nodes[id].is_marker => "[H]".to_owned(),
            _ if nodes[id].is_marker => "[*]".to_owned(),
            _ => nodes[id].name.clone(),
        };
        let arrows =
            self.arrows.iter().map(|arrow| [name(arrow.from), name(arrow.to), arrow.label.words().name()]);
        let inner = (1..nodes.len()).filter(|&id| !nodes[id].is_marker && self.chart.lineage(id).count() > 2);
        let holder =
            |id: usize| [name(id), name(self.chart.regions[nodes[id].region].owner), "inside".to_owned()];
        arrows.chain(inner.map(holder)).collect()
    }

    /// The number of warnings that are about its meaning, and not about how its text was parsed.
    pub fn warning_count(&self) -> usize {
        let mut notes = Vec::new();
        let _ = super::links::resolve(self, &mut notes)
            .and_then(|chart| super::flatten::flatten(&chart, Reading::default(), &mut notes).map(drop));
        notes.len()
    }
}

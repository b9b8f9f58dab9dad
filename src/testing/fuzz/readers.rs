//! The readers of specs. What one accepts must be exported as YAML that loads again.

use std::collections::BTreeSet;
use std::mem::discriminant;
use std::sync::Arc;

use super::{Fate, Target, gist};
use crate::load::{Format, Reading};
use crate::model::{Kind, Machine, Spec, elaborate, elaborate_text, joined};
use crate::render::yaml;
use crate::syntax::{Diagnostic, decode};

const FORMULA_WORDS: &str = "␣and␣ ␣or␣ not␣ ␣implies␣ ␣iff␣ if␣ ␣then␣ ␣else␣ else forall␣x␣in␣Int. exists␣x␣in␣U. \
    ␣in␣ ␣is␣ ␣div␣ ␣mod␣ + ++ != <= >= := -> .. ? [] true false empty head( tail( len( cons( add( remove( \
    constant( defined( acyclic( at( abstract. n' l' Int Bool List( Set( Map( opaque ␣matching␣ ␣except␣ ¬ ≤ ∧ ⇒";
const YAML_WORDS: &str = "␤---␤ ␤...␤ &a␣ *a <<:␣*a␤ !!str␣ !x␣ |␤ >-␤ ?␣ -␣ :␣ ␣␣ ~ null \\n \\u00e9 \\x41 %YAML␣1.2␤ \
    x-a:␣ machine feature refines revises about types functions open define assume inputs outputs attributes init \
    transient invariants lemmas decreases states initial transitions glue steps name from on pre choose emit post to \
    state into enter leave add-states remove-states split-state add-transitions remove-transitions restrict prefer \
    remove-initial else";
const CHART_WORDS: &str = "␣-->␣ -> [*] [H] [H*] ␣:␣ ␣/␣ [else] && || not␣ ␤--␤ ␤||␤ state␣ ␣as␣ ␣{␤ ␤}␤ <<choice>> \
    <<fork>> <<join>> <<end>> <<start>> <<history>> <<history*>> <<entryPoint>> entry␣/␣ exit␣/␣ do␣/␣ note␣left␣of␣ \
    ␤end␣note␤ \\n <br/> <b> &lt; &#47; &#x110000; #59; yes no if␣";
const MERMAID_WORDS: &str = "stateDiagram-v2␤ ␤---␤ %% %%{ }%% ::: classDef␣ class␣ style␣ direction␣LR accDescr␣{ \
    accTitle: ␤```␤ ␤```mermaid␤ ~~~ >␣";
const PLANTUML_WORDS: &str = "␤@startuml␤ ␤@enduml␤ /' '/ !define␣ !include␣ !include␣a.iuml␤ !if␣ !ifdef␣ !else␤ \
    !endif␤ !procedure␣ !endprocedure␤ !$a␣=␣ $a skinparam␣ <style> </style> title legend hide␣ -up-> <- -[#red]-> \
    x-->o <U+005B> <U+D800> ~ \\␤ ** == json␣ frame␣";

/// The declarations among which a text is tried.
const SURROUNDINGS: &str = "machine: m\ntypes: {T: A | B(0..2), U: opaque, V: Only()}\n\
    functions: {F: U -> U?, G: \"Int, T -> Bool\", K: Int}\nopen: {ok: U -> Bool}\n\
    define: {\"Same(x, y)\": x = y, Big: n > K}\ninputs: Go(T, Int) | Stop\noutputs: Is(Int) | Done\n\
    attributes: {n: Int, p: Bool, t: T, u: U, l: [Int], s: Set(U), m: \"Map(U, 0..3)\"}\nstates: [a, b]\ninitial: a\n";

#[test]
fn expressions_and_types() {
    // The first line of an input is some YAML, in which `@` stands for the rest.
    let read = |input: &[u8]| {
        let input = String::from_utf8_lossy(input);
        let (place, text) = input.split_once('\n').unwrap_or(("", &input));
        let places = [
            "init: @",
            "assume: {a: @}",
            "invariants: {i: @}",
            "decreases: @",
            "define: {\"D(x, y)\": @}",
            "define: {@: true}",
            "types: {W: @}",
            "functions: {H: @}",
            "inputs: @",
            "steps: [add-transitions: {from: a, on: @}]",
            "steps: [add-transitions: {from: a, on: \"Go(v, k)\", post: @}]",
            "steps: [add-transitions: {from: a, on: \"Go(v, k)\", emit: @}]",
        ];
        let place = places.iter().find(|known| **known == place).unwrap_or(&places[10]);
        let place = place.replace('@', &serde_json::to_string(text).unwrap());
        read(Format::Yaml, format!("{SURROUNDINGS}---\nfeature: f\nrefines: m\n{place}").as_bytes())
    };
    Target { extension: "formulas", words: FORMULA_WORDS, read: &read }.fuzz();
}

#[test]
fn yaml() {
    fuzz(Format::Yaml, "yaml", &[YAML_WORDS, FORMULA_WORDS]);
}

#[test]
fn dot() {
    let words = "digraph graph strict subgraph node edge -> -- label= __start0 ␣/␣ /* */ // \\\" \\␤ \\n + style=invis \
        <br/> <br␣/> <table> <tr> <td> </td> </tr> </table> &amp; &#47; <!-- --> :n -.5";
    fuzz(Format::Dot, "dot", &[words]);
}

#[test]
fn kiss2() {
    let words =
        ".i␣ .o␣ .p␣ .s␣ .r␣ .e␤ .end .start_kiss␤ .end_kiss␤ .ilb␣ .model␣ .code␣ -- 01 ␣*␣ 1024 1025";
    fuzz(Format::Kiss2, "kiss2", &[words]);
}

#[test]
fn mermaid() {
    fuzz(Format::Mermaid, "mmd", &[CHART_WORDS, MERMAID_WORDS]);
}

#[test]
fn markdown() {
    fuzz(Format::Markdown, "md", &[CHART_WORDS, MERMAID_WORDS]);
}

#[test]
fn plantuml() {
    fuzz(Format::PlantUml, "puml", &[CHART_WORDS, PLANTUML_WORDS]);
}

fn fuzz(format: Format, extension: &str, words: &[&str]) {
    Target { extension, words: &words.join(" "), read: &|input| read(format, input) }.fuzz();
}

fn read(format: Format, input: &[u8]) -> Fate {
    let mut notes = Vec::new();
    let specs = match load(format, input, &mut notes) {
        Ok(specs) => specs,
        Err(error) => return Fate::Refused(error),
    };
    let notes: BTreeSet<String> = notes.iter().map(|note| gist(&note.render(false))).collect();
    let last = specs.last().map(|spec| &*spec.machine).inspect(|machine| assert_exports(machine));
    Fate::Accepted(joined(notes, "") + &last.map(shape).unwrap_or_default())
}

fn load(format: Format, input: &[u8], notes: &mut Vec<Diagnostic>) -> Result<Vec<Arc<Spec>>, Diagnostic> {
    let source = decode("fuzzed", input, notes)?;
    // Files with no extension are told apart by their content.
    let _ = (Format::of(&source), format.is_meant_as_spec(&source, None));
    let reading = Reading { ignore_unhandled: input.len() % 2 == 1, ..Reading::default() };
    let includes = |_: &_, name: &str| {
        (name == "a.iuml").then(|| decode("fuzzed.iuml", b"A --> I : in\n", &mut Vec::new()))
    };
    let contents = format.read(&source, &includes, reading, notes)?;
    notes.extend(contents.notes.into_iter().flatten());
    let mut specs: Vec<Arc<Spec>> = Vec::new();
    for parsed in contents.documents {
        let document = parsed.document?;
        let parents = document.refines.iter().chain(&document.revises).map(|name| {
            let found = specs.iter().find(|spec| *spec.machine.name == *name.name());
            found.cloned().ok_or_else(|| name.error("unknown parent"))
        });
        let spec = elaborate(&document, &parents.collect::<Result<Vec<_>, _>>()?);
        specs.push(Arc::new(spec.inspect_err(|error| assert!(error.span.is_some(), "no place: {error}"))?));
    }
    Ok(specs)
}

fn assert_exports(machine: &Machine) {
    let Some(Ok(text)) = (machine.transitions.len() < 500).then(|| yaml::machine(machine)) else { return };
    match elaborate_text("exported", &text, &[]) {
        Ok(again) => assert_eq!(again[0].machine.states.len(), machine.states.len(), "export loses states"),
        // Written out, a formula may nest deeper than its source.
        Err(error) => {
            assert!(error.message.contains("limit"), "export does not load: {}\n{text}", error.message)
        }
    }
}

/// The rough sizes of a machine, and the kinds of term in it.
fn shape(machine: &Machine) -> String {
    let terms = machine.transitions.iter().take(50).flat_map(|transition| transition.terms());
    let parts = terms.chain([&machine.init]).flat_map(|term| term.subterms());
    let kinds = parts.map(|term| match term.kind() {
        Kind::Op(op) => format!("{:?}", discriminant(op)),
        other => format!("kind {:?}", discriminant(other)),
    });
    let counts =
        [machine.states.len(), machine.transitions.len(), machine.attributes.len(), machine.outputs.len()];
    format!("{:?} {:?}", counts.map(usize::checked_ilog2), kinds.collect::<BTreeSet<_>>())
}

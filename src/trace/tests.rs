use std::collections::BTreeSet;

use super::Trace;
use crate::import::{Reading, mermaid};
use crate::model::{elaborate, elaborate_text};
use crate::syntax::{Diagnostic, Source, decode};
use crate::testing::fuzz::{Fate, Target, gist};

const MACHINE: &str = "machine: m\ntypes: {T: A | B(0..2), U: opaque}\nfunctions: {F: U -> U?, K: Int}\n\
    inputs: Go(T, Int) | Put(Set(U), Map(U, 0..3)) | bits(Bool, Bool) | `a (b)`\noutputs: Is([Int])\nstates: s\ninitial: s";
const DIAGRAM: &str = "stateDiagram\n[*] --> A\nA --> A : badge [valid && !late] / buzz\nA --> A : close";

#[test]
fn fuzz_traces() {
    let diagram = Source::new("d", DIAGRAM.into());
    let diagram = mermaid::read(&diagram, Reading::default()).unwrap().remove(0).document.unwrap();
    let machines = [
        elaborate_text("m", MACHINE, &[]).unwrap()[0].machine.clone(),
        elaborate(&diagram, &[]).unwrap().machine,
    ];
    let read = |input: &[u8]| -> Result<_, Diagnostic> {
        let source = decode("fuzzed", input, &mut Vec::new())?;
        let trace = Trace::read(&source, &machines[usize::from(source.text.contains("badge"))])?;
        let events = trace.runs.iter().flatten().map(|logged| logged.event.to_string());
        let punctuation: BTreeSet<char> = events.flat_map(String::into_bytes).map(char::from).collect();
        let punctuation = String::from_iter(punctuation.into_iter().filter(|c| "([{:-`".contains(*c)));
        Ok(punctuation + &gist(&format!("{:?}", trace.world.functions.keys().collect::<Vec<_>>())))
    };
    let words = "in␣ out␣ rest unspecified Go( Put( Is( bits( badge␣[ A B( U0 U99999 U4294967296 Moment1 true false \
        empty add( remove( constant( := undefined − && || null 1e999 \\u0000 \\ud800 \"runs\": \"sizes\": \"results\": \
        \"functions\": \"arguments\": \"value\": \"name\": \"event\": \"message\": \"counterexample\":";
    let read = |input: &[u8]| read(input).map_or_else(Fate::Refused, Fate::Accepted);
    Target { extension: "trace", words, read: &read }.fuzz();
}

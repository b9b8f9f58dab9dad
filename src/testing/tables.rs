//! Two Mealy machines get the same answer from their tables as from their typed machines.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use fastrand::Rng;

use super::campaign::setting;
use crate::load::Library;
use crate::model::joined;
use crate::render::text::{self, Question};
use crate::verify::{self, Options, Outcome};

const SEEDS: u64 = 3000;
const INPUTS: [&str; 3] = ["a", "b", "c"];
const OUTPUTS: [&str; 3] = ["x", "", "y"];

#[derive(Clone)]
struct Mealy {
    initial: Vec<usize>,
    /// Source, input, output and target.
    rows: Vec<[usize; 4]>,
}

impl Mealy {
    fn random(rng: &mut Rng) -> Mealy {
        let (states, inputs, outputs) = (rng.usize(1..7), rng.usize(1..=3), rng.usize(1..=3));
        let (gaps, choices) = (rng.u32(0..2) * 15, rng.u32(0..2) * 35);
        let mut rows = Vec::new();
        for (from, input) in (0..states).flat_map(|from| (0..inputs).map(move |input| (from, input))) {
            let count = usize::from(rng.u32(0..100) >= gaps) + usize::from(rng.u32(0..100) < choices);
            rows.extend((0..count).map(|_| [from, input, rng.usize(..outputs), rng.usize(..states)]));
        }
        Mealy { initial: (0..1 + usize::from(choices > 0 && rng.bool())).map(|k| k % states).collect(), rows }
    }

    /// A machine that is much like this one.
    fn variant(&self, rng: &mut Rng) -> Mealy {
        let mut variant = self.clone();
        for _ in 0..rng.usize(0..7) {
            let states = variant.rows.iter().map(|row| row[0].max(row[3]) + 1).max().unwrap_or(1);
            let Some(index) = rng.choice(0..variant.rows.len()) else { break };
            let [from, input, output, to] = variant.rows[index];
            match rng.u32(0..8) {
                0 => drop(variant.rows.remove(index)),
                1 => variant.rows[index][2] = rng.usize(..OUTPUTS.len()),
                2 => variant.rows[index][3] = rng.usize(..states),
                3 => variant.rows.push([from, rng.usize(..INPUTS.len()), output, to]),
                4 => variant.rows.retain(|row| row[1] != input),
                // The target gets a twin. With half the choices in each, the choice is made earlier.
                kind => {
                    let leaving: Vec<_> = variant.rows.extract_if(.., |row| row[0] == to).collect();
                    for row @ [_, on, out, next] in leaving.iter().copied() {
                        let has_rival = leaving.iter().any(|other| other[1] == on && *other != row);
                        let side = if kind > 5 && has_rival { rng.u32(0..2) } else { 2 };
                        variant.rows.extend((side != 0).then_some(row));
                        variant.rows.extend((side != 1).then_some([states, on, out, next]));
                    }
                    variant.rows.push([from, input, output, states]);
                }
            }
        }
        rng.shuffle(&mut variant.rows);
        variant
    }

    fn is_deterministic(&self) -> bool {
        let count = |row: &[usize; 4]| self.rows.iter().filter(|other| other[..2] == row[..2]).count();
        self.initial.len() == 1 && self.rows.iter().all(|row| count(row) == 1)
    }

    fn dot(&self, prefix: &str) -> String {
        let starts = self.initial.iter().map(|state| format!("__start0 -> {prefix}{state}\n"));
        let edges = self.rows.iter().map(|&[from, input, output, to]| {
            format!("{prefix}{from} -> {prefix}{to} [label=\"{}/{}\"]\n", INPUTS[input], OUTPUTS[output])
        });
        format!("digraph {{\n{}}}\n", edges.chain(starts).collect::<String>())
    }

    /// With two bits for each input, and `x` and `y` as the values of one output.
    fn yaml(&self, prefix: &str) -> String {
        let states = self.rows.iter().flat_map(|row| [row[0], row[3]]).chain(self.initial.clone());
        let names =
            |states: BTreeSet<usize>| joined(states.iter().map(|state| format!("{prefix}{state}")), ", ");
        let rows = self.rows.iter().map(|&[from, input, output, to]| {
            let (high, low, emit) =
                (input > 1, input == 1, [", emit: o(true)", "", ", emit: o(false)"][output]);
            format!("  {{from: {prefix}{from}, on: 'i({high}, {low})'{emit}, to: {prefix}{to}}},\n")
        });
        format!(
            "machine: m\ninputs: i(Bool, Bool)\noutputs: o(Bool)\nstates: [{}]\ninitial: [{}]\ntransitions: [\n{} ]\n",
            names(states.collect()),
            names(self.initial.iter().copied().collect()),
            rows.collect::<String>()
        )
    }
}

/// The verdict, its reason, the numbers of runs and of inputs, and the warnings.
fn gist(outcome: &Outcome) -> String {
    let refutation = outcome.verdict.refutation();
    let size =
        refutation.and_then(|own| own.counterexample.as_ref()).map(|own| (own.runs.len(), own.inputs()));
    let warnings = outcome.warnings.iter().filter(|own| own.kind != "lapses");
    let warnings: Vec<_> = warnings.map(|own| (&own.message, &own.span)).collect();
    format!("{} {:?} {size:?} {warnings:?}", outcome.verdict.name(), refutation.map(|own| own.reason))
}

#[test]
fn tables_and_typed_machines_agree() {
    let folder = tempfile::tempdir().unwrap();

    let seeds = setting("HONE_CASES").unwrap_or(SEEDS);
    let mut seen: BTreeMap<&str, u64> = BTreeMap::new();
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let original = Mealy::random(rng);
        let mut machines = [original.variant(rng), original];
        rng.shuffle(&mut machines);
        let (extension, write): (_, fn(&Mealy, &str) -> String) =
            if seed % 3 == 0 { ("yaml", Mealy::yaml) } else { ("dot", Mealy::dot) };
        let paths = ["one", "other"].map(|name| format!("{}/{name}.{extension}", folder.path().display()));
        let texts =
            [write(&machines[0], "s"), write(&machines[1], if rng.bool() { "s" } else { "a_longer_name" })];
        paths.iter().zip(&texts).for_each(|(path, text)| fs::write(path, text).unwrap());
        let options = Options { common_inputs: rng.u32(0..4) == 0, ..Options::default() };
        let context = format!("seed {seed}, {options:?}\n{}{}", texts[0], texts[1]);

        let mut library = Library::new();
        let [concrete, abstract_] = paths.each_ref().map(|path| library.spec(path).unwrap());
        let expected = verify::refines(&concrete, &abstract_, &options).unwrap();
        let [concrete, abstract_] = library.tables([&paths[0], &paths[1]], 0).unwrap().map(Result::unwrap);
        let found = verify::refines_by_tables(&concrete, &abstract_, false, &options).unwrap();

        let shown = text::results(std::slice::from_ref(&expected), Question::Refines, false);
        let needs_fans = shown.contains("every fan") || shown.contains("no one way");
        let Some(found) = found else {
            assert!(needs_fans, "the tables gave no answer\n{context}{shown}");
            *seen.entry("left to the search for fans").or_default() += 1;
            continue;
        };
        assert_eq!(gist(&found[0]), gist(&expected), "{context}");
        // Where the abstract machine has choices, there may be several simulations. Bits are tried in another order.
        if machines[1].is_deterministic() && extension == "dot" {
            assert_eq!(text::results(&found, Question::Refines, false), shown, "{context}");
        }
        for kind in ["proved:", "writes", "rests where", "is unspecified where", "before", "never be"] {
            *seen.entry(kind).or_default() += u64::from(shown.contains(kind));
        }
    }
    println!("{seen:?}");
    assert!((seeds / 4..seeds * 3 / 4).contains(&seen["proved:"]), "{seen:?}");
    assert!(seen.len() == 7 && seen.values().all(|&count| count >= seeds / 1000), "{seen:?}");
}

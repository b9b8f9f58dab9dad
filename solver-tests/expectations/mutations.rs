//! Small changes to a document, of the kinds that people make by mistake.

use serde_yaml::{Mapping, Value as Yaml};

/// A changed copy, with a few words on what was changed.
pub type Mutant = (String, Yaml);

/// The keys under which formulas stand.
const FORMULAS: [&str; 7] = ["pre", "post", "init", "assume", "define", "invariants", "enter"];

const FLIPS: [(&str, &str); 8] = [
    (" = ", " != "),
    (" != ", " = "),
    (" < ", " <= "),
    (" <= ", " > "),
    (" > ", " >= "),
    (" >= ", " < "),
    (" and ", " or "),
    ("not ", ""),
];

/// Each copy of `document` with one change. Targets are moved among `states`.
pub fn of(document: &Yaml, states: &[String]) -> Vec<Mutant> {
    within(document, false, states)
}

/// The names under `from` and `to`, anywhere in a document.
pub fn states(yaml: &Yaml) -> Vec<String> {
    let named = ["from", "to"].into_iter().filter_map(|key| yaml.get(key)?.as_str()).map(str::to_owned);
    let values = yaml.as_mapping().into_iter().flat_map(Mapping::values);
    let mut names: Vec<String> =
        named.chain(values.chain(yaml.as_sequence().into_iter().flatten()).flat_map(states)).collect();
    names.retain(|name| name != "_");
    names.sort();
    names.dedup();
    names
}

fn within(yaml: &Yaml, is_formula: bool, states: &[String]) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    match yaml {
        Yaml::String(text) if is_formula => mutants.extend(flipped(text)),
        Yaml::Sequence(items) => {
            for (index, item) in items.iter().enumerate() {
                for (change, changed) in within(item, is_formula, states) {
                    let mut copy = yaml.clone();
                    copy[index] = changed;
                    mutants.push((change, copy));
                }
            }
        }
        Yaml::Mapping(entries) => {
            for (key, value) in entries {
                let word = key.as_str().unwrap_or_default();
                let inner = within(value, is_formula || FORMULAS.contains(&word), states);
                for (change, changed) in of_entry(word, value, states).into_iter().chain(inner) {
                    let mut copy = yaml.clone();
                    copy[key] = changed;
                    mutants.push((change, copy));
                }
            }
        }
        _ => {}
    }
    mutants
}

fn of_entry(key: &str, value: &Yaml, states: &[String]) -> Vec<Mutant> {
    match (key, value) {
        ("emit", Yaml::String(text)) => dropped_outputs(&outputs(text)),
        ("emit", Yaml::Sequence(items)) => dropped_outputs(items),
        ("to", Yaml::String(old)) => {
            let next = states.iter().find(|state| *state > old).or(states.first()).filter(|new| *new != old);
            next.map(|new| (format!("move {old} to {new}"), new.as_str().into())).into_iter().collect()
        }
        ("assume", Yaml::Mapping(assumptions)) => {
            let without = |name: &Yaml| {
                let others = assumptions.clone().into_iter().filter(|(own, _)| own != name);
                (format!("drop {}", name.as_str().unwrap_or_default()), Yaml::Mapping(others.collect()))
            };
            assumptions.keys().map(without).collect()
        }
        _ => Vec::new(),
    }
}

fn flipped(text: &str) -> Vec<Mutant> {
    let flips =
        FLIPS.iter().flat_map(|&(old, new)| text.match_indices(old).map(move |(at, _)| (at, old, new)));
    let flip = |(at, old, new): (usize, &str, &str)| {
        (format!("flip `{}`", old.trim()), [&text[..at], new, &text[at + old.len()..]].concat().into())
    };
    flips.map(flip).collect()
}

/// The messages of an `emit`, cut at the commas outside brackets.
fn outputs(text: &str) -> Vec<Yaml> {
    let mut depth = 0;
    let is_cut = |letter| {
        depth += i32::from("([".contains(letter)) - i32::from(")]".contains(letter));
        letter == ',' && depth == 0
    };
    text.split(is_cut).map(|output| output.trim().into()).collect()
}

fn dropped_outputs(outputs: &[Yaml]) -> Vec<Mutant> {
    let without = |(index, output): (usize, &Yaml)| {
        let others = [&outputs[..index], &outputs[index + 1..]].concat();
        (format!("drop {}", output.as_str().unwrap_or_default()), others.into())
    };
    outputs.iter().enumerate().map(without).collect()
}

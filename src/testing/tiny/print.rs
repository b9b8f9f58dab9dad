//! Cases as YAML.

use std::fmt::{self, Display, Formatter};

use super::{Case, Expr, Feature, Machine, OUTPUTS, Output, PUT, Split, Step, Transition, Var};

impl Display for Case {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let flat = self.flat();
        let features = self.features.iter().map(|own| feature(own, &flat[own.parent]));
        let documents: Vec<String> = self.machines.iter().map(machine).chain(features).collect();
        f.write_str(&documents.join("---\n"))
    }
}

fn machine(machine: &Machine) -> String {
    let is_open = |name: &&&str| machine.is_busy_open && **name == "Busy";
    let signature = |name: &&str| match *name {
        "Busy" => "Busy: '0..1 -> Bool'",
        "Link" => "Link: '0..1 -> 0..1?'",
        _ => "Limit: 0..1",
    };
    [
        format!("machine: {}\ntypes: {{Switch: Off | On(0..1)}}\n", machine.name),
        map("functions", machine.functions.iter().filter(|name| !is_open(name)).map(signature)),
        map("open", machine.functions.iter().filter(is_open).map(signature)),
        named("assume", machine.name, &machine.assumptions),
        inputs(&machine.inputs),
        outputs(|name| machine.sees(name)),
        machine.ignored.iter().map(|_| "other-messages: ignore\n").collect(),
        map("attributes", machine.attributes.iter().map(|&var| declared(var, machine))),
        list("states", machine.states.iter().map(|state| state.name())),
        list("transient", machine.states.iter().filter(|state| state.is_transient).map(|state| state.name())),
        list("initial", machine.initial.iter().map(|(state, _)| state)),
        list("init", machine.init.iter().map(quoted)),
        named("invariants", "holds", &machine.invariants),
        block("transitions", "", machine.transitions.iter().map(|own| transition(own, machine))),
    ]
    .concat()
}

fn feature(feature: &Feature, parent: &Machine) -> String {
    [
        format!("feature: {}\nrefines: {}\n", feature.name, parent.name),
        named("assume", feature.name, &feature.assumptions),
        inputs(&feature.inputs),
        outputs(|name| feature.outputs.contains(&name)),
        map("attributes", feature.attributes.iter().map(|&var| declared(var, parent))),
        list("init", feature.init.iter().map(quoted)),
        named("invariants", &format!("{}keeps", feature.name), &feature.invariants),
        list("transient", &feature.transient),
        block("steps", "", feature.steps.iter().map(|own| step(own, parent))),
    ]
    .concat()
}

fn step(step: &Step, parent: &Machine) -> String {
    let transitions = |key, indent, all: &[Transition]| {
        block(key, indent, all.iter().map(|own| transition(own, parent))).trim_end().to_owned()
    };
    match step {
        Step::AddState(name) => format!("add-states: [{name}]"),
        Step::RemoveState(name) => format!("remove-states: [{name}]"),
        Step::Add(new) => transitions("add-transitions", "    ", new),
        Step::Remove(name) => format!("remove-transitions: [{name}]"),
        Step::Restrict { name, pre, post } => {
            format!("restrict: {{{name}: {{pre: \"{pre}\", post: \"{post}\"}}}}")
        }
        Step::Prefer(first, second) => format!("prefer: [{first}, {second}]"),
        Step::RemoveInitial(name) => format!("remove-initial: [{name}]"),
        Step::Split(Split { state, into, enter, leave, between }) => {
            let lines = [
                format!("state: {state}"),
                list("into", into),
                match enter.iter().all(|(_, condition)| *condition == Expr::TRUE) {
                    true => list("enter", enter.iter().map(|(part, _)| part)),
                    false => map("enter", enter.iter().map(|(part, when)| format!("{part}: \"{when}\""))),
                },
                map("leave", leave.iter().map(|(name, part)| format!("{name}: {part}"))),
                transitions("transitions", "      ", between),
            ];
            let lines = lines.iter().filter(|line| !line.is_empty()).map(|line| line.trim_end());
            format!("split-state:\n      {}", joined(lines, "\n      "))
        }
    }
}

fn transition(transition: &Transition, machine: &Machine) -> String {
    let Transition { name, from, on, literal, pre, chooses, post, emit, to, .. } = transition;
    let argument = literal.map_or(Var::Argument.name().into(), |literal| literal.to_string());
    let keys = [
        format!("name: {name}, from: {from}"),
        on.map_or(String::new(), |on| {
            if on == PUT { format!("on: {on}({argument})") } else { format!("on: {on}") }
        }),
        match pre {
            None => "pre: else".into(),
            Some(pre) if *pre == Expr::TRUE => String::new(),
            Some(pre) => format!("pre: \"{pre}\""),
        },
        map("choose", chooses.then(|| declared(Var::Choice, machine))),
        list("post", post.iter().map(quoted)),
        list("emit", emit.iter().map(quoted)),
        if to[0].0 == *from { String::new() } else { format!("to: {}", to[0].0) },
    ];
    format!("{{{}}}", joined(keys.iter().filter(|key| !key.is_empty()).map(|key| key.trim_end()), ", "))
}

impl Display for Output {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Output::Message(name, Some(argument)) => write!(f, "{name}({argument})"),
            Output::Message(name, None) if OUTPUTS.contains(&(name, None)) => write!(f, "{name}"),
            Output::Message(name, None) => write!(f, "{name}(_)"),
            Output::Any(Some(name)) => write!(f, "_ except {name}"),
            Output::Any(None) => write!(f, "_"),
        }
    }
}

fn declared(var: Var, machine: &Machine) -> String {
    let sort = if machine.widened.contains(&var) { "Int".into() } else { machine.sort(var).to_string() };
    format!("{}: {sort}", var.name())
}

fn inputs(names: &[&str]) -> String {
    list("inputs", names.iter().map(|&name| if name == PUT { format!("{name}(0..1)") } else { name.into() }))
}

fn outputs(is_declared: impl Fn(&str) -> bool) -> String {
    let output = |(name, sort): (&str, Option<_>)| sort.map_or(name.into(), |sort| format!("{name}({sort})"));
    list("outputs", OUTPUTS.into_iter().filter(|(name, _)| is_declared(name)).map(output))
}

fn named(key: &str, prefix: &str, formulas: &[Expr]) -> String {
    map(key, formulas.iter().enumerate().map(|(index, formula)| format!("{prefix}{index}: \"{formula}\"")))
}

fn quoted(item: impl Display) -> String {
    format!("\"{item}\"")
}

fn joined(items: impl IntoIterator<Item: Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn unless_empty(before: String, items: String, after: &str) -> String {
    if items.is_empty() { items } else { format!("{before}{items}{after}\n") }
}

fn list(key: &str, items: impl IntoIterator<Item: Display>) -> String {
    unless_empty(format!("{key}: ["), joined(items, ", "), "]")
}

fn map(key: &str, entries: impl IntoIterator<Item: Display>) -> String {
    unless_empty(format!("{key}: {{"), joined(entries, ", "), "}")
}

fn block(key: &str, indent: &str, items: impl IntoIterator<Item: Display>) -> String {
    let dash = format!("\n{indent}  - ");
    unless_empty(format!("{key}:{dash}"), joined(items, &dash), "")
}

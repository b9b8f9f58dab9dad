//! The entries of `transitions`.

use std::fmt::Write;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::names::{Names, Scope};
use super::{applied, formula, plain_name};
use crate::model::{
    Entering, Machine, Name, Output, Pattern, StateId, Term, Transition, Var, duration, joined,
};
use crate::render::any_message;
use crate::syntax::Diagnostic;
use crate::syntax::write_yaml::{entry, list, scalar};

/// The transitions, which have one target each. Those that differ only in their source are written once.
pub fn write(machine: &Machine, names: &Names) -> Result<String, Diagnostic> {
    let mut groups: IndexMap<(Option<Name>, String), Vec<StateId>> = IndexMap::new();
    let mut seen = FxHashSet::default();
    let timed: FxHashSet<StateId> =
        machine.transitions.iter().filter(|own| own.timing.after().is_some()).map(|own| own.source).collect();
    for transition in &machine.transitions {
        let group = groups.entry((
            transition.name.clone(),
            keys(machine, transition, names, timed.contains(&transition.source))?,
        ));
        if seen.insert((group.index(), transition.source)) {
            group.or_default().push(transition.source);
        }
    }
    let mut text = String::new();
    for ((name, keys), sources) in groups {
        text.push_str("  - ");
        if let Some(name) = name {
            let _ = write!(text, "name: {}\n    ", scalar(&plain_name(&name)));
        }
        let sources: Vec<_> = sources.iter().map(|&source| plain_name(&machine.state(source).name)).collect();
        let _ = write!(text, "from:{}\n{keys}", list(&sources, 4));
    }
    Ok(text)
}

/// The lines after `from`. Where a state has an `after`, a `to` that leads back to it matters.
fn keys(
    machine: &Machine,
    transition: &Transition,
    names: &Names,
    has_after: bool,
) -> Result<String, Diagnostic> {
    let mut text = String::new();
    let mut key = |key: &str, value: String| text.extend(["    ", key, ":", &value, "\n"]);
    let scope = &mut Scope::new();
    if let Some(input) = &transition.input {
        let argument = |pattern: &Pattern| match pattern {
            Pattern::Any => Ok("_".to_owned()),
            Pattern::Bind(var) => Ok(joined(names.bind(std::slice::from_ref(var), scope), "")),
            Pattern::Literal(value) => Ok(names.term(value, scope)?.to_string()),
        };
        let arguments = input.arguments.iter().map(argument).collect::<Result<Vec<_>, Diagnostic>>()?;
        key("on", list(&[applied(&input.message.name, arguments)], 4));
    }
    let (timers, name) = (transition.timing.timers.as_deref().cloned().unwrap_or_default(), |var: &Var| {
        var.timer().unwrap_or_default().to_owned()
    });
    let ticks = |term: &Term, scope: &mut Scope| {
        Ok(duration(&names.term(&machine.in_flat_states(term), scope)?, &machine.units))
    };
    if let Some(after) = &timers.after {
        key("after", list(&[after.written::<Diagnostic>(|end| ticks(end, scope))?], 4));
    }
    timers.timeout.iter().for_each(|var| key("timeout", list(&[name(var)], 4)));
    if transition.pre.as_bool() != Some(true) {
        key("pre", formula(&names.term(&transition.pre, scope)?, 4));
    }
    if !transition.choices.is_empty() {
        let choices = names.bind(&transition.choices, scope).into_iter();
        key(
            "choose",
            choices
                .map(|var| format!("\n      {}", entry(&plain_name(&var.name), &var.ty.to_string(), 6)))
                .collect(),
        );
    }
    if !transition.outputs.is_empty() {
        let outputs = transition.outputs.iter().map(|written| output(written, names, scope));
        key("emit", list(&outputs.collect::<Result<Vec<_>, _>>()?, 4));
    }
    let post = priming_all_changes(transition);
    if post.as_bool() != Some(true) {
        key("post", formula(&names.term(&post, scope)?, 4));
    }
    if !timers.start.is_empty() {
        let started = timers
            .start
            .iter()
            .map(|(var, own)| Ok(format!("\n      {}", entry(&name(var), &ticks(own, scope)?, 6))));
        key("start", started.collect::<Result<_, Diagnostic>>()?);
    }
    if !timers.stop.is_empty() {
        key("stop", list(&Vec::from_iter(timers.stop.iter().map(name)), 4));
    }
    let restarts = has_after && transition.timing.entering == Entering::All;
    if let Some(&(target, _)) =
        transition.targets.first().filter(|(target, _)| restarts || *target != transition.source)
    {
        key("to", list(&[plain_name(&machine.state(target).name)], 4));
    }
    Ok(text)
}

/// `post`, with `x' = x'` for each attribute that may change but that it does not prime.
fn priming_all_changes(transition: &Transition) -> Term {
    let primed = transition.post.free_vars();
    let loose = transition.changes.iter().map(|var| var.next()).filter(|next| !primed.contains(next));
    Term::all([transition.post.clone()].into_iter().chain(loose.map(|next| next.term().equals(&next.term()))))
}

fn output(output: &Output, names: &Names, scope: &mut Scope) -> Result<String, Diagnostic> {
    match output {
        Output::Message(message, arguments) => {
            let argument = |argument: &Option<Term>| match argument {
                Some(term) => Ok(names.term(term, scope)?.to_string()),
                None => Ok("_".to_owned()),
            };
            Ok(applied(
                &message.name,
                arguments.iter().map(argument).collect::<Result<Vec<_>, Diagnostic>>()?,
            ))
        }
        Output::Any(filter) => Ok(any_message(filter, pattern)),
    }
}

fn pattern(pattern: &str) -> String {
    let is_plain = pattern.chars().all(|c| c.is_alphanumeric() || c == '*' || c == '_');
    if is_plain && !matches!(pattern, "" | "matching" | "except") {
        pattern.to_owned()
    } else {
        format!("`{}`", pattern.replace('`', "``"))
    }
}

//! The inputs of a diagram with guards: `badge` is at a moment of its own, and `badge [valid]` says
//! what holds there.

use super::elements::Elements;
use super::values::{Messages, Reader, split_message};
use crate::interp::{Signal, Value, World};
use crate::model::{Machine, Name};
use crate::syntax::composed;
use crate::syntax::document::MOMENT;
use crate::syntax::drawing::without_spaces;

/// As `split_message`, where guards may follow the name of an input.
pub fn split_input<'t>(text: &'t str, inputs: &Messages) -> (String, &'t str) {
    let guarded = text.ends_with(']') && !inputs.contains_key(text);
    let splits = text.match_indices('[').take(16).map(|(at, _)| (text[..at].trim_end(), &text[at..]));
    let found = splits.filter(|_| guarded).find(|(name, _)| inputs.contains_key(*name));
    found.map_or_else(|| split_message(text, inputs), |(name, guards)| (name.to_owned(), guards))
}

/// An input as it is typed at a prompt or on the command line, where `in` may come before it.
pub fn typed_input(
    machine: &Machine,
    text: &str,
    world: &mut World,
    elements: &mut Elements,
) -> Result<Signal, String> {
    let (inputs, text) = (&machine.inputs, composed(text.trim().to_owned()));
    if let Some(ticks) = super::time::wait(&text).filter(|_| !inputs.contains_key(&*text)) {
        return ticks.map(Signal::wait);
    }
    let has_direction = |rest: &&str| !inputs.contains_key(&*text) && !rest.starts_with('(');
    let (name, rest) = split_input(text.strip_prefix("in ").filter(has_direction).unwrap_or(&text), inputs);
    input(machine, (&name, rest), world, elements)
}

/// The input `name`, with the arguments or the guards that follow it.
pub fn input(
    machine: &Machine,
    (name, rest): (&str, &str),
    world: &mut World,
    elements: &mut Elements,
) -> Result<Signal, String> {
    at_moment(machine, (name, rest), world, elements)
        .unwrap_or_else(|| Reader { world, elements }.input(name, rest, &machine.inputs))
}

/// The input `name`, if what follows it is no list of arguments for this machine: a moment that it does
/// not take, or guards or nothing in place of one that it does.
fn at_moment(
    machine: &Machine,
    (name, rest): (&str, &str),
    world: &mut World,
    elements: &mut Elements,
) -> Option<Result<Signal, String>> {
    let (message, rest) = (machine.inputs.get(name)?, rest.trim());
    let between = |open, close| rest.strip_prefix(open)?.strip_suffix(close);
    let guards = between('[', ']');
    if message.parameters.is_empty() {
        let number = between('(', ')').and_then(|moment| moment.trim().strip_prefix(MOMENT));
        let is_timed = guards.is_some() || number.is_some_and(|number| number.parse::<u32>().is_ok());
        return is_timed.then(|| Ok(Signal::new(message, Vec::new())));
    }
    (message.carries_moment() && (rest.is_empty() || guards.is_some())).then(|| {
        let literals = literals(machine, guards.unwrap_or_default())?;
        let moment = elements.unnamed(&MOMENT.into(), world);
        for (guard, holds) in literals {
            world.define(guard, vec![moment.clone()], Some(Value::Bool(holds)));
        }
        Ok(Signal::new(message, vec![moment]))
    })
}

/// Reads `a && !b`. A guard's own text may hold `&&`, between parentheses.
fn literals<'a>(machine: &'a Machine, text: &str) -> Result<Vec<(&'a Name, bool)>, String> {
    let functions = &machine.context.functions;
    let guard = |text: &str| {
        let inside = text.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        let find = |text: &str| {
            let alike = || functions.values().find(|own| without_spaces(&own.name) == without_spaces(text));
            functions.get(text.trim()).or_else(alike)
        };
        find(text)
            .or_else(|| find(inside?))
            .filter(|function| function.is_guard())
            .map(|function| &function.name)
    };
    let literal = |text: &str| {
        let negated =
            || guard(text.strip_prefix('!').or(text.strip_prefix("not "))?).map(|name| (name, false));
        guard(text).map(|name| (name, true)).or_else(negated)
    };
    let (mut literals, mut start) = (Vec::new(), 0);
    for end in text.match_indices("&&").map(|(at, _)| at).chain([text.len()]) {
        if let Some((name, holds)) = text.get(start..end).and_then(|piece| literal(piece.trim())) {
            if literals.contains(&(name, !holds)) {
                return Err(format!("`{name}` cannot be both true and false"));
            }
            literals.push((name, holds));
            start = end + "&&".len();
        }
    }
    match text.get(start..).unwrap_or_default().trim() {
        "" => Ok(literals),
        unknown => Err(format!("{} has no guard `{unknown}`: write guards as in `[a && !b]`", machine.name)),
    }
}

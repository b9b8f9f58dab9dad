//! Reads what `--trace` names: a counterexample, a `--json` output, JSON Lines, or an event a line.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde_json::Value as Json;

use super::elements::Elements;
use super::moments;
use super::values::{Reader, split_message};
use crate::interp::{Event, World};
use crate::model::{Machine, joined};
use crate::syntax::{Diagnostic, Source, Span};

/// The version of the JSON that hone writes, and the highest that it reads.
pub const JSON_FORMAT: u64 = 1;

/// The most elements that a trace may give one opaque type.
pub const MAX_SIZE: u32 = 100_000;

/// How long a trace may be. `docs/trust.md` lists the same figures.
const MAX_EVENTS: usize = 1_000_000;
const MAX_JSON_VALUES: usize = 3_000_000;

/// Runs to hold against a machine, and what is known of the functions.
#[derive(Default)]
pub struct Trace {
    pub world: World,
    pub elements: Elements,
    pub runs: Vec<Vec<Logged>>,
}

/// An event as the file has it.
pub struct Logged {
    pub event: Event,
    /// As it was written, with its direction.
    pub text: String,
    /// Its line, in a log.
    pub span: Option<Span>,
}

/// The keys of a counterexample that a replay needs. It ignores states and attributes.
#[derive(Deserialize)]
struct WireCounterexample {
    runs: Vec<Vec<Json>>,
    #[serde(default)]
    sizes: BTreeMap<String, u32>,
    #[serde(default)]
    functions: BTreeMap<String, Vec<WireFunctionValue>>,
}

#[derive(Deserialize)]
struct WireFunctionValue {
    #[serde(default)]
    arguments: Vec<Json>,
    value: Json,
}

#[derive(Deserialize)]
struct WireEvent {
    event: Option<String>,
    message: Option<String>,
    name: Option<String>,
    arguments: Option<Vec<Json>>,
}

impl Trace {
    /// The trace in a file, with its messages and functions typed as `machine` declares them.
    pub fn read(source: &Arc<Source>, machine: &Machine) -> Result<Trace, Diagnostic> {
        let mut trace = Trace::default();
        let span = |range| Span { source: source.clone(), range };
        let mut run = Vec::new();
        if source
            .text
            .lines()
            .find(|line| has_content(line))
            .is_some_and(|line| line.trim_start().starts_with(['{', '[']))
        {
            let values = json_values(source)?;
            let in_file = |cause| Diagnostic::error(format!("{}: {cause}", source.path));
            if let [(only, _)] = values.as_slice()
                && let Some(wire) = counterexample_in(only, machine).map_err(in_file)?
            {
                return trace.take(wire, machine).map(|()| trace).map_err(in_file);
            }
            for (value, place) in values {
                let logged =
                    trace.json_event(&value, machine).map_err(|cause| Diagnostic::error(cause).at(&place))?;
                run.push(Logged { span: Some(place), ..logged });
            }
        } else {
            check_size(source, source.text.lines().filter(|line| has_content(line)).count(), MAX_EVENTS, "events")?;
            let mut start = 0;
            for line in source.text.split_inclusive('\n') {
                let place = span(start..start + line.trim_end().len());
                start += line.len();
                if has_content(line) {
                    let logged = trace.line(line.trim(), machine).map_err(|error| error.at(&place))?;
                    run.push(Logged { span: Some(place), ..logged });
                }
            }
        }
        trace.runs.push(run);
        Ok(trace)
    }

    /// What may be a slip: no event at all, or an undeclared input, after which anything is allowed.
    pub fn warnings(&self, path: &str, machine: &Machine) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        if self.runs.iter().all(Vec::is_empty) && self.world.functions.is_empty() {
            warnings.push(Diagnostic::warning(format!("{path} holds no event")));
        }
        let mut seen = FxHashSet::default();
        for logged in self.runs.iter().flatten() {
            if let (Event::In(input), Some(span)) = (&logged.event, &logged.span)
                && !machine.inputs.contains_key(&input.name)
                && seen.len() < 10
                && seen.insert(&input.name)
            {
                let warning =
                    Diagnostic::warning(format!("{} declares no input `{}`", machine.name, input.name));
                warnings.push(warning.at(span).suggesting(&input.name, machine.inputs.keys()));
            }
        }
        warnings
    }

    /// The events of each run.
    pub fn events(&self) -> impl Iterator<Item = Vec<Event>> {
        self.runs.iter().map(|run| run.iter().map(|logged| logged.event.clone()).collect())
    }

    fn take(&mut self, wire: WireCounterexample, machine: &Machine) -> Result<(), String> {
        for (ty, size) in
            wire.sizes.into_iter().filter(|(ty, _)| machine.context.types.contains_key(ty.as_str()))
        {
            if !(1..=MAX_SIZE).contains(&size) {
                return Err(format!("the size of `{ty}` must be from 1 to {MAX_SIZE}"));
            }
            self.world.sizes.insert(ty.into(), size);
        }
        for (name, rows) in &wire.functions {
            let Some(function) = machine.context.functions.get(name.as_str()) else { continue };
            for row in rows {
                let result =
                    if row.value.is_null() { "undefined".to_owned() } else { value_text(&row.value) };
                let text = format!("({})={result}", joined(row.arguments.iter().map(value_text), ", "));
                let read = self.reader().setting(function, &text);
                let (_, arguments, result) =
                    read.map_err(|cause| format!("in the values of `{name}`: {cause}"))?;
                self.world.define(&function.name, arguments, result);
            }
        }
        if wire.runs.is_empty() {
            return Err("the counterexample has no run".to_owned());
        }
        for (number, run) in wire.runs.iter().enumerate() {
            let read = |(index, event)| {
                let place = |cause| format!("event {} of run {}: {cause}", index + 1, number + 1);
                self.json_event(event, machine).map_err(place)
            };
            let run = run.iter().enumerate().map(read).collect::<Result<_, _>>()?;
            self.runs.push(run);
        }
        Ok(())
    }

    /// Reads values in this trace's world.
    fn reader(&mut self) -> Reader<'_> {
        Reader { world: &self.world, elements: &mut self.elements }
    }

    fn json_event(&mut self, value: &Json, machine: &Machine) -> Result<Logged, String> {
        if let Json::String(line) = value {
            return self.line(line.trim(), machine).map_err(|error| error.to_string());
        }
        let wire = WireEvent::deserialize(value).map_err(|error| format!("this is no event: {error}"))?;
        let kind = wire.event.as_deref().map(|kind| kind.trim().to_lowercase());
        if let Some(logged) = kind.as_deref().and_then(bare_event) {
            return Ok(logged);
        }
        let direction = kind.map(|kind| {
            direction(&kind)
                .ok_or_else(|| format!("`event` is `in`, `out`, `rest` or `unspecified`, not `{kind}`"))
        });
        let direction = direction.transpose()?;
        let mut text = wire
            .message
            .or(wire.name.clone())
            .filter(|text| !text.is_empty())
            .ok_or("an event needs a `message`")?;
        if let Some(arguments) = wire.arguments.filter(|arguments| !arguments.is_empty()) {
            text = format!("{text}({})", joined(arguments.iter().map(value_text), ", "));
        }
        let starts = |name: &&str| {
            text.strip_prefix(*name).is_some_and(|rest| rest.is_empty() || rest.starts_with('('))
        };
        let name = wire.name.as_deref().filter(starts);
        let text = if name.is_some() { &text } else { text.trim() };
        self.message(direction, text, name, machine).map_err(|error| error.to_string())
    }

    fn line(&mut self, line: &str, machine: &Machine) -> Result<Logged, Diagnostic> {
        let is_declared = |text| machine.inputs.contains_key(text) || machine.outputs.contains_key(text);
        let (first, others) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let others = others.trim_start();
        let names_message =
            is_declared(line) || others.is_empty() || is_declared(first) && others.starts_with('(');
        let direction = direction(&first.trim_end_matches(':').to_lowercase()).filter(|_| !names_message);
        let text = if direction.is_some() { others } else { line };
        let comment = text.match_indices('#').find(|&(at, _)| text[..at].ends_with(char::is_whitespace));
        let text = comment.filter(|_| !is_declared(text)).map_or(text, |(at, _)| text[..at].trim_end());
        match bare_event(&text.to_lowercase()).filter(|_| direction.is_none()) {
            Some(logged) => Ok(logged),
            None => self.message(direction, text, None, machine),
        }
    }

    fn message(
        &mut self,
        is_input: Option<bool>,
        text: &str,
        name: Option<&str>,
        machine: &Machine,
    ) -> Result<Logged, Diagnostic> {
        let given = name.map(|name| (name.to_owned(), &text[name.len()..]));
        let input = given.clone().unwrap_or_else(|| moments::split_input(text, &machine.inputs));
        let output = given.unwrap_or_else(|| split_message(text, &machine.outputs));
        let is_input = match (
            is_input,
            machine.inputs.contains_key(&*input.0),
            machine.outputs.contains_key(&*output.0),
        ) {
            (Some(is_input), ..) => is_input,
            (None, is_input, is_output) if is_input != is_output => is_input,
            (None, is_both, _) => {
                let what =
                    if is_both { "both an input and an output" } else { "neither an input nor an output" };
                let error = Diagnostic::error(format!("`{}` is {what} of {}", input.0, machine.name));
                let names = machine.inputs.keys().chain(machine.outputs.keys()).filter(|_| !is_both);
                return Err(error
                    .with_help("say which it is, with `in` or `out` before it")
                    .suggesting(&input.0, names));
            }
        };
        let event = match is_input {
            true => moments::input(machine, (&input.0, input.1), &mut self.world, &mut self.elements)
                .map(Event::In),
            false => self.reader().signal(&output.0, output.1, &machine.outputs).map(Event::Out),
        };
        let text = format!("{} {text}", if is_input { "in" } else { "out" });
        Ok(Logged { event: event.map_err(Diagnostic::error)?, text, span: None })
    }
}

fn check_size(source: &Source, count: usize, limit: usize, what: &str) -> Result<(), Diagnostic> {
    if count > limit {
        return Err(Diagnostic::error(format!("{} is past the limit of {limit} {what}", source.path)));
    }
    Ok(())
}

fn has_content(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with('#')
}

fn bare_event(word: &str) -> Option<Logged> {
    let event = [Event::Rest, Event::Unspecified].into_iter().find(|event| event.to_string() == word)?;
    Some(Logged { event, text: word.to_owned(), span: None })
}

/// Whether the word marks an input, if it marks a direction.
fn direction(word: &str) -> Option<bool> {
    matches!(word, "in" | "out").then_some(word == "in")
}

/// A value is a string as runs show it. JSON's own numbers, Booleans and lists do too.
fn value_text(value: &Json) -> String {
    match value {
        Json::String(text) => text.clone(),
        Json::Array(items) => format!("[{}]", joined(items.iter().map(value_text), ", ")),
        other => other.to_string(),
    }
}

/// The JSON values in a file, one after another.
fn json_values(source: &Arc<Source>) -> Result<Vec<(Json, Span)>, Diagnostic> {
    // Each value but the first follows one of these, unless it is glued to the one before.
    let marks = source.text.bytes().filter(|byte| b",[{\n".contains(byte)).count();
    check_size(source, marks, MAX_JSON_VALUES, "JSON values and lines")?;
    // Comments become blanks of the same length, which keeps all positions.
    let blanked = |line: &str| if has_content(line) { line.to_owned() } else { " ".repeat(line.len()) };
    let text = &joined(source.text.split('\n').map(blanked), "\n");
    let span = |range| Span { source: source.clone(), range };
    let mut stream = serde_json::Deserializer::from_str(text).into_iter::<Json>();
    let mut values = Vec::new();
    loop {
        let start = text.len() - text[stream.byte_offset()..].trim_start().len();
        check_size(source, values.len(), MAX_EVENTS, "events")?;
        match stream.next() {
            None => return Ok(values),
            Some(Ok(value)) => values.push((value, span(start..stream.byte_offset()))),
            Some(Err(error)) => {
                let line =
                    text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
                return Err(Diagnostic::error(format!("this is not JSON: {error}")).at(&span(line..line)));
            }
        }
    }
}

/// The counterexample that `value` is or holds. Of several, the first that is about `machine`.
fn counterexample_in(value: &Json, machine: &Machine) -> Result<Option<WireCounterexample>, String> {
    if let Some(format) = value["format"].as_u64().filter(|&format| format > JSON_FORMAT) {
        return Err(format!("it has format {format}, and this hone reads format {JSON_FORMAT}"));
    }
    let found = match (value, value["results"].as_array()) {
        (Json::Array(run), _) => {
            return Ok(Some(WireCounterexample {
                runs: vec![run.clone()],
                sizes: BTreeMap::new(),
                functions: BTreeMap::new(),
            }));
        }
        (_, Some(results)) => {
            let rank = |result: &&Json| {
                let subjects = result["subjects"].as_array().into_iter().flatten();
                subjects
                    .enumerate()
                    .find(|(_, subject)| **subject == *machine.name)
                    .map_or(usize::MAX, |found| found.0)
            };
            let holders = results.iter().filter(|result| result["counterexample"].is_object());
            &holders.min_by_key(rank).ok_or("no result in it has a counterexample")?["counterexample"]
        }
        _ if value["counterexample"].is_object() => &value["counterexample"],
        _ if value.get("runs").is_some() => value,
        _ => return Ok(None),
    };
    WireCounterexample::deserialize(found)
        .map(Some)
        .map_err(|error| format!("this is no counterexample: {error}"))
}

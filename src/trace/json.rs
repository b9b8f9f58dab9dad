//! Traces in JSON: a counterexample, a `--json` output, an array of events, or JSON Lines.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value as Json;

use super::read::{Logged, MAX_EVENTS, MAX_SIZE, Trace, bare_event, check_size, direction, has_content};
use super::time;
use super::time::Clock;
use crate::model::{Machine, joined};
use crate::syntax::{Diagnostic, Source, Span};

/// The version of the JSON that hone writes, and the highest that it reads.
pub const JSON_FORMAT: u64 = 1;

const MAX_JSON_VALUES: usize = 3_000_000;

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
    /// Adds the runs and the function values in a JSON file.
    pub(super) fn read_json(&mut self, source: &Arc<Source>, machine: &Machine) -> Result<(), Diagnostic> {
        let values = json_values(source)?;
        let in_file = |cause| Diagnostic::error(format!("{}: {cause}", source.path));
        if let [(only, _)] = values.as_slice()
            && let Some(wire) = counterexample_in(only, machine).map_err(in_file)?
        {
            return self.take(wire, machine).map_err(in_file);
        }
        let (mut run, mut clock) = (Vec::new(), Clock::default());
        for (value, place) in values {
            self.append(&value, Some(&place), &mut run, &mut clock, machine)
                .map_err(|cause| Diagnostic::error(cause).at(&place))?;
        }
        self.runs.push(run);
        Ok(())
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
        for (number, events) in wire.runs.iter().enumerate() {
            let (mut run, mut clock) = (Vec::new(), Clock::default());
            for (index, value) in events.iter().enumerate() {
                self.append(value, None, &mut run, &mut clock, machine)
                    .map_err(|cause| format!("event {} of run {}: {cause}", index + 1, number + 1))?;
            }
            self.runs.push(run);
        }
        Ok(())
    }

    /// Adds an event to a run, after the wait that its `time` stands for.
    fn append(
        &mut self,
        event: &Json,
        place: Option<&Span>,
        run: &mut Vec<Logged>,
        clock: &mut Clock,
        machine: &Machine,
    ) -> Result<(), String> {
        let logged = self.json_event(event, machine)?;
        // The log of a machine without timers is free to carry a `time` of its own.
        let time = event.get("time").filter(|_| machine.is_timed()).map(value_text);
        clock.push(run, time.as_deref(), logged, place)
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
        if kind.as_deref() == Some("wait") {
            let ticks = time::wait(&format!("wait {}", value_text(&value["ticks"])));
            return ticks.unwrap_or_else(|| Err("a wait needs its `ticks`".into())).map(time::logged);
        }
        let direction = kind.map(|kind| {
            direction(&kind).ok_or_else(|| {
                format!("`event` is `in`, `out`, `wait`, `rest` or `unspecified`, not `{kind}`")
            })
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

//! Runs as a file has them, and the log with an event on each line.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::elements::Elements;
use super::time::Clock;
use super::values::{Reader, split_message};
use super::{moments, time};
use crate::interp::{Event, World};
use crate::model::Machine;
use crate::syntax::drawing::action_key;
use crate::syntax::{Diagnostic, Source, Span};

/// The most elements that a trace may give one opaque type.
pub const MAX_SIZE: u32 = 100_000;

/// How long a trace may be.
pub const MAX_EVENTS: usize = 1_000_000;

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

impl Trace {
    /// The trace in a file, with its messages and functions typed as `machine` declares them.
    pub fn read(source: &Arc<Source>, machine: &Machine) -> Result<Trace, Diagnostic> {
        let mut trace = Trace::default();
        let first = source.text.lines().find(|line| has_content(line));
        match first.is_some_and(|line| line.trim_start().starts_with(['{', '['])) {
            true => trace.read_json(source, machine)?,
            false => trace.read_lines(source, machine)?,
        }
        Ok(trace)
    }

    /// What may be a slip: no event at all, or an undeclared input, after which anything is allowed.
    pub fn warnings(&self, path: &str, machine: &Machine) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        if self.runs.iter().all(Vec::is_empty) && self.world.functions.is_empty() {
            warnings.push(Diagnostic::warning(format!("{path} holds no event")));
        }
        let gives_number = |logged: &&Logged| {
            let argument = logged.text.strip_suffix(')').and_then(|text| text.rsplit_once('('));
            let Event::In(input) = &logged.event else { return false };
            !input.arguments.is_empty() && argument.is_some_and(|(_, text)| text.parse::<f64>().is_ok())
        };
        if let Some(logged) =
            self.runs.iter().flatten().find(gives_number).filter(|_| machine.drawing.is_some())
        {
            let message =
                format!("the number in `{}` only names a moment, and no guard reads it", logged.text);
            let help = "say which guards hold, as in `pay [amount > 100]`";
            warnings.push(Diagnostic {
                span: logged.span.clone(),
                ..Diagnostic::warning(message).with_help(help)
            });
        }
        let mut seen = FxHashSet::default();
        for logged in self.runs.iter().flatten() {
            if let (Event::In(input), Some(span)) = (&logged.event, &logged.span)
                && !machine.inputs.contains_key(&input.name)
                && !machine.promises.is_view
                && input.ticks().is_none()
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

    /// Reads values in this trace's world.
    pub(super) fn reader(&mut self) -> Reader<'_> {
        Reader { world: &self.world, elements: &mut self.elements }
    }

    fn read_lines(&mut self, source: &Arc<Source>, machine: &Machine) -> Result<(), Diagnostic> {
        let events = source.text.lines().filter(|line| has_content(line)).count();
        check_size(source, events, MAX_EVENTS, "events")?;
        let (mut run, mut start, mut clock) = (Vec::new(), 0, Clock::default());
        for line in source.text.split_inclusive('\n') {
            let place = Span { source: source.clone(), range: start..start + line.trim_end().len() };
            start += line.len();
            if has_content(line) {
                let (time, line) = time::split(line.trim());
                let logged = self.line(line, machine).map_err(|error| error.at(&place))?;
                clock
                    .push(&mut run, time, logged, Some(&place))
                    .map_err(|cause| Diagnostic::error(cause).at(&place))?;
            }
        }
        self.runs.push(run);
        Ok(())
    }

    /// The event in one line of a log.
    pub(super) fn line(&mut self, line: &str, machine: &Machine) -> Result<Logged, Diagnostic> {
        let is_declared = |text| machine.inputs.contains_key(text) || machine.outputs.contains_key(text);
        if let Some(ticks) = time::wait(line).filter(|_| !is_declared(line)) {
            return ticks.map(time::logged).map_err(Diagnostic::error);
        }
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

    /// The event for a message. Its direction and its name are worked out where they are not given.
    pub(super) fn message(
        &mut self,
        is_input: Option<bool>,
        text: &str,
        name: Option<&str>,
        machine: &Machine,
    ) -> Result<Logged, Diagnostic> {
        let given = name.map(|name| (name.to_owned(), &text[name.len()..]));
        let input = given.clone().unwrap_or_else(|| moments::split_input(text, &machine.inputs));
        let output =
            respelled(text, machine).or(given).unwrap_or_else(|| split_message(text, &machine.outputs));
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

/// The action of a diagram that `text` is another spelling of, with no arguments.
fn respelled(text: &str, machine: &Machine) -> Option<(String, &'static str)> {
    let key = (machine.drawing.is_some() && !machine.outputs.contains_key(text)).then(|| action_key(text))?;
    machine.outputs.keys().find(|name| action_key(name) == key).map(|name| (name.to_string(), ""))
}

/// Refuses a trace with more than `limit` of `what`.
pub fn check_size(source: &Source, count: usize, limit: usize, what: &str) -> Result<(), Diagnostic> {
    if count > limit {
        return Err(Diagnostic::error(format!("{} is past the limit of {limit} {what}", source.path)));
    }
    Ok(())
}

/// Whether the line is neither blank nor a comment.
pub fn has_content(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with('#')
}

/// `rest` or `unspecified`.
pub fn bare_event(word: &str) -> Option<Logged> {
    let event = [Event::Rest, Event::Unspecified].into_iter().find(|event| event.to_string() == word)?;
    Some(Logged { event, text: word.to_owned(), span: None })
}

/// Whether the word marks an input, if it marks a direction.
pub fn direction(word: &str) -> Option<bool> {
    matches!(word, "in" | "out").then_some(word == "in")
}

//! Steps through a machine, one input and its reaction at a time.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::dialogue::Dialogue;
use crate::answer::Inconclusive;
use crate::cli::Status;
use crate::interp::{Act, Configuration, Event, Interpreter, Run, Signal, Stop, Value};
use crate::model::{Function, quoted};
use crate::render::application;
use crate::render::text::guards::literal;
use crate::render::text::page::{BAD, FAINT, Line, UNSURE};
use crate::render::text::run::{RunTable, function_value};
use crate::syntax::Diagnostic;
use crate::trace::split_input;
use crate::verify::stepping::{self, Choices, Environment, Moves};
use crate::verify::{Snapshot, TracedStep, traced};

/// A reaction with more internal steps is taken to be endless.
const MOST_INTERNAL_STEPS: usize = 10_000;
const MOST_CHOICES_OFFERED: usize = 16;
const MOST_CHOICES_MENTIONED: usize = 3;

/// Why a run cannot go on.
pub enum Halt {
    Unspecified,
    /// The machine is at fault.
    Fault(String),
    Unknown(Inconclusive),
    Error(Diagnostic),
}

impl From<Inconclusive> for Halt {
    fn from(doubt: Inconclusive) -> Halt {
        Halt::Unknown(doubt)
    }
}

impl From<Diagnostic> for Halt {
    fn from(error: Diagnostic) -> Halt {
        Halt::Error(error)
    }
}

/// A run in progress.
pub struct Stepper<'a> {
    pub environment: Environment<'a>,
    pub dialogue: Dialogue,
    pub table: RunTable,
}

impl Stepper<'_> {
    /// Starts the machine, and runs it to its first rest.
    pub fn start(&mut self) -> Result<Configuration, Halt> {
        let machine = self.environment.machine;
        let starts = self.knowing_enough(stepping::starts)?;
        let start = self.pick(starts, |table, start| vec![table.start(&Snapshot::of(machine, start))])?;
        self.come_to_rest(start.ok_or_else(|| Halt::Fault("there is no initial configuration".to_owned()))?)
    }

    /// Sends an input to the machine at rest, and runs it to its next rest.
    pub fn react(&mut self, at: &Configuration, input: &Signal) -> Result<Configuration, Halt> {
        if let Some(ticks) = input.ticks().filter(|_| self.environment.machine.is_timed()) {
            return self.wait(at.clone(), ticks);
        } else if input.ticks().is_some() || self.environment.machine.overlooks_input(&input.name) {
            self.show([Event::In(input.clone()), Event::Rest]);
            return Ok(at.clone());
        } else if let Some(next) = self.step(at, Some(input))? {
            return self.come_to_rest(next);
        }
        self.show([Event::In(input.clone()), Event::Unspecified]);
        let machine = self.environment.machine;
        let cause = match machine.inputs.contains_key(&input.name) {
            true => format!("no transition from {} takes it", machine.state(at.state).name),
            false => {
                let cause = Diagnostic::warning(format!("{} declares no such input", machine.name));
                cause.suggesting(&input.name, machine.inputs.keys()).to_string()
            }
        };
        self.dialogue.remark(FAINT, cause);
        Err(Halt::Unspecified)
    }

    /// Lets time pass, up to each timer that runs out in turn.
    fn wait(&mut self, mut at: Configuration, mut left: u64) -> Result<Configuration, Halt> {
        for _ in 0..MOST_INTERNAL_STEPS {
            let longest =
                |own: &Environment| Interpreter::new(own.machine, &own.world).longest_wait(&at, left);
            let Some((ticks, _)) = self.knowing_enough(longest)? else { return Ok(at) };
            let next = self.step(&at, Some(&Signal::wait(ticks)))?;
            (at, left) = (self.come_to_rest(next.unwrap_or(at))?, left - ticks);
        }
        Err(Inconclusive::new(format!("the wait is not over after {MOST_INTERNAL_STEPS} steps")).into())
    }

    /// Says why the run has ended, and gives the status for that.
    pub fn conclude(&mut self, halt: Halt) -> Result<Status, Diagnostic> {
        match halt {
            Halt::Unspecified => Ok(Status::Holds),
            Halt::Fault(fault) => {
                self.dialogue.remark(BAD, format!("fault: {fault}"));
                Ok(Status::Fails)
            }
            Halt::Unknown(doubt) => {
                self.dialogue.remark(UNSURE, format!("cannot go on: {}", doubt.obstacle));
                doubt.hint.iter().for_each(|hint| self.dialogue.remark(FAINT, hint));
                Ok(Status::Unknown)
            }
            Halt::Error(error) => Err(error),
        }
    }

    fn come_to_rest(&mut self, mut at: Configuration) -> Result<Configuration, Halt> {
        let mut seen = FxHashSet::default();
        for _ in 0..MOST_INTERNAL_STEPS {
            if let Some(claim) = stepping::false_claim(&self.environment, &at) {
                return Err(Halt::Fault(format!("{} is false here ({})", claim.name, claim.span)));
            }
            if !seen.insert(at.clone()) {
                return Err(Halt::Fault(
                    "it was here before, so internal transitions can run for ever".to_owned(),
                ));
            }
            match self.step(&at, None)? {
                Some(next) => at = next,
                None if self.environment.machine.state(at.state).transient => {
                    self.show([Event::Unspecified]);
                    self.dialogue
                        .remark(FAINT, "the state is transient, and no internal transition is enabled");
                    return Err(Halt::Unspecified);
                }
                None => {
                    self.show([Event::Rest]);
                    return Ok(at);
                }
            }
        }
        Err(Inconclusive::new(format!("it has not come to rest after {MOST_INTERNAL_STEPS} internal steps"))
            .into())
    }

    /// Takes one transition, if any is enabled.
    fn step(&mut self, at: &Configuration, input: Option<&Signal>) -> Result<Option<Configuration>, Halt> {
        let machine = self.environment.machine;
        let found = self.knowing_enough(|environment| stepping::moves(environment, at, input));
        let firings = found.and_then(|found| match found {
            Moves::Possible(firings) => Ok(firings),
            Moves::Infeasible(index) => {
                let place = &machine.transitions[index].span;
                Err(Halt::Fault(format!("the transition at {place} is enabled, but has no result")))
            }
        });
        let firings = firings.inspect_err(|_| self.show(input.cloned().map(Event::In)))?;
        let taken = self.pick(firings, |table, firing| {
            let run = Run { start: at.clone(), acts: vec![Act::Fire(firing.clone())] };
            table.step(&traced(machine, &run).steps[0])
        })?;
        Ok(taken.map(|firing| firing.next))
    }

    fn show(&mut self, events: impl IntoIterator<Item = Event>) {
        let step = TracedStep { events: events.into_iter().collect(), transition: None, after: None };
        if !step.events.is_empty() {
            self.dialogue.rows.extend(self.table.step(&step));
        }
    }

    /// The result of `ask`, once all function values that it reads are settled.
    fn knowing_enough<T>(&mut self, ask: impl Fn(&Environment) -> Result<T, Stop>) -> Result<T, Halt> {
        loop {
            match ask(&self.environment) {
                Ok(result) => return Ok(result),
                Err(Stop::Missing { function, arguments }) => self.settle(&function, arguments)?,
                Err(stop @ Stop::Undefined(_)) => return Err(Halt::Fault(stop.to_string())),
                Err(stop) => return Err(Inconclusive::new(stop.to_string()).into()),
            }
        }
    }

    fn settle(&mut self, function: &Arc<Function>, arguments: Vec<Value>) -> Result<(), Halt> {
        let default = self.environment.default(function, &arguments)?;
        let shown = default.as_ref().map_or("undefined".to_owned(), Value::to_string);
        let (question, supposed) = match function.is_guard() {
            true => (
                function.name.to_string(),
                format!("[{}]", literal(&function.name, default.as_ref().is_some_and(Value::is_true))),
            ),
            false => (
                application(&quoted(&function.name), &arguments),
                function_value(&function.name, &arguments, default.as_ref()),
            ),
        };
        let prompt = format!("{question}? [{shown}]");
        while let Some(answer) = self.answer(&prompt)? {
            match self.environment.reader().result(&answer, function) {
                Ok(result)
                    if self.environment.settle((function.clone(), arguments.clone(), result.clone()))? =>
                {
                    return Ok(());
                }
                Ok(_) => self.dialogue.remark(BAD, "the assumptions rule that out"),
                Err(cause) => self.dialogue.remark(BAD, cause),
            }
        }
        self.dialogue.remark(FAINT, format!("suppose {supposed}"));
        self.environment.world.define(&function.name, arguments, default);
        Ok(())
    }

    /// The user's answer, or `None` for the default. A line with an input also takes the default, and waits.
    fn answer(&mut self, prompt: &str) -> Result<Option<String>, Diagnostic> {
        let line = self.dialogue.ask(prompt, &self.environment)?.filter(|line| !line.is_empty());
        let inputs = &self.environment.machine.inputs;
        let is_input = |line: &String| {
            line.parse::<i64>().is_err() && inputs.contains_key(&*split_input(line, inputs).0)
        };
        if line.as_ref().is_some_and(is_input) {
            self.dialogue.held = line;
            return Ok(None);
        }
        Ok(line)
    }

    /// Takes the user's choice, or else the first, and shows it.
    fn pick<T>(
        &mut self,
        mut choices: Choices<T>,
        rows: impl Fn(&mut RunTable, &T) -> Vec<Vec<Line>>,
    ) -> Result<Option<T>, Diagnostic> {
        let before = self.table.clone();
        let list =
            |dialogue: &mut Dialogue, skipped: usize, count: usize, label: &dyn Fn(usize) -> String| {
                for (index, choice) in choices.each.iter().enumerate().skip(skipped).take(count) {
                    for (line, mut row) in rows(&mut before.clone(), choice).into_iter().enumerate() {
                        row[0] = Line::styled(UNSURE, if line == 0 { label(index) } else { "  ".to_owned() });
                        dialogue.rows.push(row);
                    }
                }
                match choices.each.len().saturating_sub(skipped + count) {
                    0 if choices.has_more => dialogue.remark(FAINT, "(other values may be chosen too)"),
                    0 => {}
                    more => dialogue.remark(FAINT, format!("(and {more} more choices)")),
                }
            };
        let mut chosen = 0;
        let asks = choices.each.len() > 1 && self.dialogue.is_open && self.dialogue.held.is_none();
        if asks {
            let offered = choices.each.len().min(MOST_CHOICES_OFFERED);
            self.dialogue.remark(FAINT, "the machine may choose:");
            list(&mut self.dialogue, 0, offered, &|index| format!("{})", index + 1));
            while let Some(answer) = self.answer("which? [1]")? {
                if let Some(number) = answer.parse().ok().filter(|number| (1..=offered).contains(number)) {
                    chosen = number - 1;
                    break;
                }
                self.dialogue.remark(BAD, format!("give a number from 1 to {offered}"));
            }
        }
        let Some(choice) = choices.each.get(chosen) else { return Ok(None) };
        self.dialogue.rows.extend(rows(&mut self.table, choice));
        if !asks {
            list(&mut self.dialogue, 1, MOST_CHOICES_MENTIONED, &|_| "or".to_owned());
        }
        Ok(Some(choices.each.swap_remove(chosen)))
    }
}

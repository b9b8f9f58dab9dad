//! `hone run`: steps through a machine, or holds a trace against it.

mod dialogue;
mod stepper;

use indexmap::IndexSet;

use self::dialogue::Dialogue;
use self::stepper::{Halt, Stepper};
use super::arguments::Run;
use super::trace::read_trace;
use super::{Status, console};
use crate::interp::{Configuration, Signal, World};
use crate::model::{Machine, Type};
use crate::render::text::page::{BAD, FAINT, INPUT, Line, counted};
use crate::render::text::run::RunTable;
use crate::render::text::{self, specified_input};
use crate::syntax::{Diagnostic, composed};
use crate::trace::{Elements, MAX_SIZE, Reader, word};
use crate::verify::stepping::{self, Environment};
use crate::verify::{self, Judgement, Options};

/// The least size of an opaque type where all inputs are known, and where the user may name more elements.
const SIZE_FOR_GIVEN_INPUTS: u32 = 2;
const SIZE_FOR_PROMPTS: u32 = 8;

/// Carries out `hone run`.
pub fn execute(machine: &Machine, arguments: &Run, options: &Options) -> Result<Status, Diagnostic> {
    let Some(path) = &arguments.trace else { return step_through(machine, arguments, options) };
    let mut trace = read_trace(path, machine)?;
    apply_settings(machine, arguments, &mut trace.world, &mut trace.elements)?;
    let judge = |events: Vec<_>| verify::judge(machine, &trace.world, &events, options);
    let judgements: Vec<Judgement> = trace.events().map(judge).collect();
    console::print(&text::judgements(&machine.name, &trace, &judgements, console::has_colour()))?;
    let status = |judgement: &Judgement| match judgement {
        Judgement::Allowed(_) => Status::Holds,
        Judgement::Refused { .. } | Judgement::NoSuchWorld => Status::Fails,
        Judgement::Unknown(_) => Status::Unknown,
    };
    Ok(Status::worst(judgements.iter().map(status)))
}

/// Puts `--size` and `--set` into the world.
fn apply_settings(
    machine: &Machine,
    arguments: &Run,
    world: &mut World,
    elements: &mut Elements,
) -> Result<(), Diagnostic> {
    for text in &arguments.sizes {
        let error = |cause: String| Diagnostic::error(format!("--size {text}: {cause}"));
        let (name, size) = text.rsplit_once('=').ok_or_else(|| error("expected `TYPE=N`".to_owned()))?;
        let Some(Type::Opaque(ty)) = machine.context.types.get(name.trim()) else {
            return Err(error(format!("{} has no opaque type `{name}`", machine.name)));
        };
        let sizes = elements.least_size(ty).max(1)..=MAX_SIZE;
        let size = size.trim().parse().ok().filter(|size| sizes.contains(size));
        let size =
            size.ok_or_else(|| error(format!("expected a size from {} to {MAX_SIZE}", sizes.start())))?;
        world.sizes.insert(ty.clone(), size);
    }
    let functions = &machine.context.functions;
    for text in &arguments.settings {
        let error = |cause: String| Diagnostic::error(format!("--set {text}: {cause}"));
        let mut rest = &*composed(text.clone());
        let name = word(&mut rest).map_err(error)?;
        let unknown = || {
            error(format!("{} has no function `{name}`", machine.name)).suggesting(&name, functions.keys())
        };
        let function = functions.get(&*name).ok_or_else(unknown)?;
        let (_, arguments, result) = Reader { world, elements }.setting(function, rest).map_err(error)?;
        world.define(&function.name, arguments, result);
    }
    Ok(())
}

fn read_inputs(environment: &mut Environment, texts: &[String]) -> Result<Vec<Signal>, Diagnostic> {
    let read = |text| {
        environment.input(text).map_err(|cause| Diagnostic::error(format!("the input {text}: {cause}")))
    };
    texts.iter().map(String::as_str).map(read).collect()
}

fn step_through(machine: &Machine, arguments: &Run, options: &Options) -> Result<Status, Diagnostic> {
    let mut environment =
        Environment { machine, options, world: World::default(), elements: Elements::default() };
    apply_settings(machine, arguments, &mut environment.world, &mut environment.elements)?;
    read_inputs(&mut environment, &arguments.inputs)?;
    let prompts = arguments.inputs.is_empty();
    let dialogue = Dialogue { rows: Vec::new(), is_open: prompts, held: None };
    let mut stepper = Stepper { environment, dialogue, table: RunTable::default() };
    let ending = prepare(&mut stepper.environment, arguments)
        .and_then(|inputs| if prompts { converse(&mut stepper) } else { feed(&mut stepper, &inputs) });
    let status = ending.map_or_else(|halt| stepper.conclude(halt), |()| Ok(Status::Holds));
    stepper.dialogue.flush(&stepper.environment)?;
    status
}

/// Fixes the sizes, now that the elements in the arguments are known, and gives the inputs.
fn prepare(environment: &mut Environment, arguments: &Run) -> Result<Vec<Signal>, Halt> {
    let machine = environment.machine;
    let least = if arguments.inputs.is_empty() { SIZE_FOR_PROMPTS } else { SIZE_FOR_GIVEN_INPUTS };
    let opaque = machine.context.types.values().filter_map(|ty| match ty {
        Type::Opaque(name) => Some((name.clone(), environment.elements.least_size(name).max(least))),
        _ => None,
    });
    if !environment.fix_sizes(opaque.collect())? {
        let message =
            format!("the assumptions of {} allow no start with these elements and values", machine.name);
        return Err(Diagnostic::error(message).into());
    }
    // The form of a set or a map depends on the sizes, so all is read again.
    environment.world.functions.clear();
    apply_settings(machine, arguments, &mut environment.world, &mut environment.elements)?;
    Ok(read_inputs(environment, &arguments.inputs)?)
}

fn feed(stepper: &mut Stepper, inputs: &[Signal]) -> Result<(), Halt> {
    let mut left = inputs.iter();
    let ending =
        stepper.start().and_then(|start| left.try_fold(start, |at, input| stepper.react(&at, input)));
    if matches!(ending, Err(Halt::Unspecified)) && left.len() > 0 {
        stepper
            .dialogue
            .remark(FAINT, format!("any reaction is allowed to the {} left", counted(left.len(), "input")));
    }
    ending.map(drop)
}

fn converse(stepper: &mut Stepper) -> Result<(), Halt> {
    let mut at = stepper.start()?;
    while let Some(input) = next_input(stepper, &at)? {
        let table = stepper.table.clone();
        match stepper.react(&at, &input) {
            Ok(next) => at = next,
            Err(Halt::Unspecified) => {
                stepper
                    .dialogue
                    .remark(FAINT, "anything is allowed from here on, so the input is taken back");
                stepper.table = table;
            }
            Err(halt) => return Err(halt),
        }
    }
    Ok(())
}

/// Lists the inputs that are specified, and asks for one. `None` at the end of standard input.
fn next_input(stepper: &mut Stepper, at: &Configuration) -> Result<Option<Signal>, Diagnostic> {
    let Stepper { environment, dialogue, .. } = stepper;
    if dialogue.held.is_none() {
        dialogue.flush(environment)?;
        let inputs = stepping::specified_inputs(environment, at).into_iter();
        let inputs = inputs.map(|(input, guard)| specified_input(input, guard)).collect::<IndexSet<_>>();
        dialogue.remark(FAINT, if inputs.is_empty() { "no input is specified" } else { "specified inputs:" });
        dialogue.rows.extend(inputs.into_iter().map(|(input, guard)| {
            vec![Line::from("  "), Line::styled(INPUT, format!("  {input}")), Line::styled(FAINT, guard)]
        }));
    }
    loop {
        let line =
            if dialogue.held.is_some() { dialogue.held.take() } else { dialogue.ask(">", environment)? };
        match line.as_deref() {
            None => return Ok(None),
            Some(word @ ("quit" | "exit")) if !environment.machine.inputs.contains_key(word) => {
                return Ok(None);
            }
            Some("") => {}
            Some(line) => match environment.input(line) {
                Ok(input) => return Ok(Some(input)),
                Err(cause) => dialogue.remark(BAD, cause),
            },
        }
    }
}

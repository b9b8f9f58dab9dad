//! What a machine can do next, from the interpreter, or from the solver where that cannot list it.

use super::{Environment, samples};
use crate::interp::{Configuration, Firing, Interpreter, Signal, Stop, Value, Written};
use crate::model::{Claim, Input, Role, Term, WAIT};

/// The ways to go on.
pub struct Choices<T> {
    pub each: Vec<T>,
    /// Whether these are samples of more.
    pub has_more: bool,
}

/// What a configuration does on an input, or with none.
pub enum Moves {
    /// There are none if no transition is enabled.
    Possible(Choices<Firing>),
    /// The transition with this index is enabled, and has no result.
    Infeasible(usize),
}

fn interpreter<'a>(environment: &'a Environment) -> Interpreter<'a> {
    let machine = environment.machine;
    let claims = machine.claims().map(|claim| claim.formula.clone());
    Interpreter::new(machine, &environment.world).also_reading(claims.collect())
}

/// The initial configurations.
pub fn starts(environment: &Environment) -> Result<Choices<Configuration>, Stop> {
    let interpreter = interpreter(environment);
    let stop = match interpreter.initial() {
        Err(stop @ (Stop::Unbounded(_) | Stop::Limit(_))) => stop,
        listed => return Ok(Choices { each: listed?, has_more: false }),
    };
    let each = match interpreter.initial_among(true) {
        Ok(samples) if !samples.is_empty() => samples,
        Err(stop @ (Stop::Missing { .. } | Stop::Undefined(_))) => return Err(stop),
        _ => samples::starts(environment.machine, &environment.world, environment.options),
    };
    if each.is_empty() { Err(stop) } else { Ok(Choices { each, has_more: true }) }
}

/// The moves on `input`, or with none, the internal ones.
pub fn moves(environment: &Environment, at: &Configuration, input: Option<&Signal>) -> Result<Moves, Stop> {
    match listed_moves(&interpreter(environment), at, input) {
        Err(stop @ (Stop::Unbounded(_) | Stop::Limit(_))) => {
            let Environment { machine, world, options, .. } = environment;
            let each = samples::next_moves(machine, world, at, input, options);
            if each.is_empty() { Err(stop) } else { Ok(Moves::Possible(Choices { each, has_more: true })) }
        }
        listed => listed,
    }
}

fn listed_moves(
    interpreter: &Interpreter,
    at: &Configuration,
    input: Option<&Signal>,
) -> Result<Moves, Stop> {
    let mut choices = Choices { each: Vec::new(), has_more: false };
    for transition in interpreter.enabled(at, input)? {
        let (outcomes, are_all) = interpreter.sample_outcomes(at, transition, input)?;
        match (outcomes.is_empty(), are_all) {
            (true, true) => return Ok(Moves::Infeasible(transition)),
            (true, false) => return Err(Stop::Limit("no values were found that satisfy `post`".to_owned())),
            (false, _) => choices.has_more |= !are_all,
        }
        let is_open = |written: &Written| !matches!(written, Written::Message(_, values) if values.iter().all(Option::is_some));
        for outcome in outcomes {
            choices.has_more |= outcome.outputs.iter().any(is_open);
            choices.each.push(interpreter.firing(transition, input, outcome, &[]));
        }
    }
    Ok(Moves::Possible(choices))
}

/// An invariant or lemma that is false here by the function values that are known.
pub fn false_claim<'a>(environment: &Environment<'a>, at: &Configuration) -> Option<&'a Claim> {
    let (machine, interpreter) = (environment.machine, interpreter(environment));
    let mut claims = machine.claims();
    claims.find(|claim| interpreter.evaluate(&claim.formula, at) == Ok(Value::Bool(false)))
}

/// Each input that may be specified here, with its guard if that is still to be met.
pub fn specified_inputs<'a>(
    environment: &Environment<'a>,
    at: &Configuration,
) -> Vec<(&'a Input, Option<&'a Term>)> {
    let (machine, interpreter) = (environment.machine, interpreter(environment));
    let specified = |&index: &usize| {
        let transition = &machine.transitions[index];
        let input = transition.input.as_ref().filter(|_| !transition.reads(WAIT))?;
        let reads_input = transition.pre.free_vars().iter().any(|var| var.role == Role::Argument);
        match (!reads_input).then(|| interpreter.evaluate(&transition.pre, at).ok()).flatten() {
            Some(Value::Bool(false)) => None,
            Some(_) => Some((input, None)),
            None => Some((input, Some(&transition.pre))),
        }
    };
    interpreter.leaving(at.state).iter().filter_map(specified).collect()
}

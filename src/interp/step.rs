//! One machine in one world: where it starts, and what is enabled.

use std::cell::{OnceCell, RefCell};
use std::ops::ControlFlow;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::eval::{Env, Evaluator};
use super::search::Goal;
use super::{Configuration, MOST_LISTED, Signal, Stop, Value, World};
use crate::model::{Kind, Machine, Name, Pattern, StateId, Term, Transition, Type, Var};

/// Runs one machine in one world.
pub struct Interpreter<'a> {
    pub machine: &'a Machine,
    pub evaluator: Evaluator<'a>,
    also_read: Vec<Term>,
    outgoing: OnceCell<Vec<Vec<usize>>>,
    live: OnceCell<Vec<Vec<bool>>>,
    /// For a transition, the arguments that its results depend on.
    pub(super) used_arguments: RefCell<FxHashMap<usize, Rc<[Var]>>>,
}

/// What a machine does in a configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// It takes an internal transition, or reads early.
    Runs,
    Rests,
    Unspecified,
}

impl<'a> Interpreter<'a> {
    /// An interpreter for which only the attributes that transitions read are live.
    pub fn new(machine: &'a Machine, world: &'a World) -> Interpreter<'a> {
        let (also_read, outgoing, live, used_arguments) = Default::default();
        Interpreter { machine, evaluator: Evaluator::new(world), also_read, outgoing, live, used_arguments }
    }

    /// The same, with the attributes that these terms read live as well.
    pub fn also_reading(self, also_read: Vec<Term>) -> Interpreter<'a> {
        Interpreter { also_read, live: OnceCell::new(), ..self }
    }

    /// The world that it runs in.
    pub fn world(&self) -> &'a World {
        self.evaluator.world
    }

    /// The entries of `World::functions` that were read so far.
    pub fn looked_up(&self) -> Vec<(Name, Vec<Value>)> {
        self.evaluator.looked_up()
    }

    /// The value of a term over the attributes and `at`.
    pub fn evaluate(&self, term: &Term, at: &Configuration) -> Result<Value, Stop> {
        self.evaluator.value(term, &mut self.env(at))
    }

    /// The indices of the transitions that leave a state.
    pub fn leaving(&self, state: StateId) -> &[usize] {
        &self.outgoing.get_or_init(|| self.machine.outgoing())[state.index()]
    }

    /// For each attribute, whether it may be read from this state on before it is overwritten.
    pub fn live(&self, state: StateId) -> &[bool] {
        &self.live.get_or_init(|| self.machine.live_attributes(&self.also_read))[state.index()]
    }

    /// The configuration with the simplest value in each dead attribute. It behaves the same.
    pub fn normalised(&self, mut configuration: Configuration) -> Configuration {
        for (index, (value, var)) in configuration.values.iter_mut().zip(&self.machine.attributes).enumerate()
        {
            if !self.live(configuration.state)[index] {
                *value = self.world().simplest(&var.ty);
            }
        }
        configuration
    }

    /// The initial configurations. A dead attribute that `init` leaves free has only its simplest value.
    pub fn initial(&self) -> Result<Vec<Configuration>, Stop> {
        self.initial_among(false)
    }

    /// As `initial`, but with `guess`, a few samples stand in for values that cannot be listed.
    pub fn initial_among(&self, guess: bool) -> Result<Vec<Configuration>, Stop> {
        let mut found = IndexSet::new();
        for (state, condition) in &self.machine.initial {
            let formula = Term::all([self.machine.init.clone(), condition.clone()]);
            let mut env = Env { state: Some(self.machine.state(*state)), slots: Vec::new() };
            let first = env.declare(self.machine.attributes.iter().cloned());
            let goal = Goal { formula: &formula, wanted: true, first, seen: &[], guess };
            let _ = self.evaluator.search(&goal, &mut env, &mut |env, defined| {
                defined?;
                let value = |slot| self.value_if_needed(env, slot, self.live(*state)[slot]);
                let values = (0..env.slots.len()).map(value).collect::<Result<_, _>>()?;
                found.insert(Configuration { state: *state, values });
                keep_listing(found.len(), "initial configurations")
            })?;
        }
        Ok(found.into_iter().collect())
    }

    /// Whether there is an initial configuration. It fails if looking for one can meet an undefined term.
    pub fn has_start(&self) -> Result<bool, Stop> {
        let mut has_start = false;
        for (state, condition) in &self.machine.initial {
            let formula = Term::all([self.machine.init.clone(), condition.clone()]);
            let exists = Term::new(Kind::Exists(self.machine.attributes.clone()), vec![formula], Type::Bool);
            let mut env = Env { state: Some(self.machine.state(*state)), slots: Vec::new() };
            has_start |= self.evaluator.holds(&exists, &mut env)?;
        }
        Ok(has_start)
    }

    /// What the machine does here. All internal guards are evaluated.
    pub fn mode(&self, at: &Configuration) -> Result<Mode, Stop> {
        Ok(if !self.enabled(at, None)?.is_empty() {
            Mode::Runs
        } else if self.machine.state(at.state).transient {
            Mode::Unspecified
        } else {
            Mode::Rests
        })
    }

    /// The transitions that are enabled on this input, or with none, the internal ones.
    pub fn enabled(&self, at: &Configuration, input: Option<&Signal>) -> Result<Vec<usize>, Stop> {
        let mut enabled = Vec::new();
        for &index in self.leaving(at.state) {
            if self.enabling(at, &self.machine.transitions[index], input)?.is_some() {
                enabled.push(index);
            }
        }
        Ok(enabled)
    }

    /// The most ticks up to `most` that pass here in one step, with its transition. It is found by bisection.
    pub fn longest_wait(&self, at: &Configuration, most: u64) -> Result<Option<(u64, usize)>, Stop> {
        let (mut best, mut too_long, mut ticks) = (None, most + 1, most);
        while ticks > best.map_or(0, |(ticks, _)| ticks) {
            match self.enabled(at, Some(&Signal::wait(ticks)))?.first() {
                Some(&transition) => best = Some((ticks, transition)),
                None => too_long = ticks,
            }
            ticks = too_long.midpoint(best.map_or(0, |(ticks, _)| ticks));
        }
        Ok(best)
    }

    /// Whether the machine declares an input with this name.
    pub fn declares(&self, input: &Signal) -> bool {
        self.machine.inputs.contains_key(&input.name)
    }

    /// Whether an input is undeclared, or has arguments of the declared types.
    pub fn is_well_typed(&self, input: &Signal) -> bool {
        let declared = self.machine.inputs.get(&input.name);
        declared.is_none_or(|message| self.world().contains_all(&message.parameters, &input.arguments))
    }

    /// The attributes and arguments of a transition, if it is enabled.
    pub(super) fn enabling(
        &self,
        at: &Configuration,
        transition: &Transition,
        input: Option<&Signal>,
    ) -> Result<Option<Env<'a>>, Stop> {
        let own = transition.input.as_ref();
        if transition.source != at.state || own.map(|own| &own.message.name) != input.map(|input| &input.name)
        {
            return Ok(None);
        }
        let mut env = self.env(at);
        for (pattern, value) in
            own.iter().zip(input).flat_map(|(own, input)| own.arguments.iter().zip(&input.arguments))
        {
            match pattern {
                Pattern::Bind(var) => env.bind([var.clone()], [value.clone()]),
                Pattern::Literal(term) if self.evaluator.value(term, &mut env)? != *value => return Ok(None),
                _ => {}
            }
        }
        Ok(self.evaluator.holds(&transition.pre, &mut env)?.then_some(env))
    }

    pub(super) fn env(&self, at: &Configuration) -> Env<'a> {
        let mut env =
            Env { state: Some(self.machine.state(at.state)), slots: Vec::with_capacity(at.values.len() + 4) };
        env.bind(self.machine.attributes.iter().cloned(), at.values.iter().cloned());
        env
    }

    /// The value in a slot. If it has none and is not needed, any value will do.
    pub(super) fn value_if_needed(&self, env: &Env, slot: usize, is_needed: bool) -> Result<Value, Stop> {
        match &env.slots[slot] {
            (var, None) if !is_needed => Ok(self.world().simplest(&var.ty)),
            _ => env.require(slot),
        }
    }
}

/// Lets a search go on, unless it has found too much.
pub(super) fn keep_listing(found: usize, what: &str) -> Result<ControlFlow<()>, Stop> {
    if found as u64 > MOST_LISTED {
        return Err(Stop::Limit(format!("there are more than {MOST_LISTED} {what}")));
    }
    Ok(ControlFlow::Continue(()))
}

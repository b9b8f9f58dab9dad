//! What a question ranges over, and how much work it may take.

use std::cell::Cell;

use crate::answer::{Budget, Inconclusive};
use crate::interp::{Stop, World};
use crate::memory::{Gauge, OUT_OF_MEMORY};
use crate::model::{Context, Function, HIDDEN, Machine, Name, Type};

/// The memory is looked at each time that this many more are counted.
const LOOK_AT_MEMORY: usize = 1 << 13;

/// What a question ranges over.
#[derive(Clone, Debug)]
pub struct Scope {
    /// The joint functions and assumptions. Open predicates count as functions.
    pub context: Context,
    /// The only inputs that the environment sends, if it is limited.
    pub inputs: Option<Vec<Name>>,
    /// The most configurations that are listed, over all worlds.
    pub limit: usize,
    /// Whether a few values stand in for unbounded types. Nothing is then proved.
    pub sampled: bool,
    /// Whether a sampled search goes on only from configurations in which some attribute has a value that is
    /// new for the state. That is the pruning of iterated width, and follows each counter far.
    pub by_novelty: bool,
}

impl Scope {
    /// The limit for machines whose types are all finite.
    pub const LIMIT: usize = 5_000_000;

    /// All that the assumptions of all these machines allow.
    pub fn of(machines: &[&Machine]) -> Scope {
        let mut context = Context::default();
        for own in machines.iter().map(|machine| &machine.context) {
            context.types.extend(own.types.clone());
            context.functions.extend(own.functions.clone());
            context.definitions.extend(own.definitions.clone());
            for assumption in &own.assumptions {
                if !context.assumes(assumption) {
                    context.assumptions.push(assumption.clone());
                }
            }
        }
        Scope { context, inputs: None, limit: Scope::LIMIT, sampled: false, by_novelty: false }
    }

    pub(super) fn sends(&self, input: &Name) -> bool {
        self.inputs.as_ref().is_none_or(|inputs| inputs.contains(input))
    }
}

/// Whether its attributes, messages, choices and functions all have finite types.
pub fn is_finite(machine: &Machine) -> bool {
    let messages = machine.inputs.values().chain(machine.outputs.values()).flat_map(|m| &m.parameters);
    let vars = machine.attributes.iter().chain(machine.transitions.iter().flat_map(|t| &t.choices));
    let functions = machine.context.functions.values().flat_map(|f| f.parameters.iter().chain([&f.result]));
    messages.chain(vars.map(|var| &var.ty)).chain(functions).all(|ty| ty.size().is_some())
}

/// A rough upper bound on its configurations over all worlds, at most `u64::MAX`.
pub fn size_estimate(machine: &Machine) -> u64 {
    let size = |ty: &Type| ty.size().unwrap_or(u64::MAX);
    let tables = |function: &Function| {
        let entries = World::default().tuple_count(&function.parameters).unwrap_or(u64::MAX);
        size(&function.result).saturating_add(function.partial.into()).saturating_pow(entries.min(64) as u32)
    };
    // Few values of timers and monitors go together.
    let attributes =
        machine.attributes.iter().filter(|var| !var.name.starts_with(HIDDEN)).map(|var| size(&var.ty));
    let worlds = machine.context.functions.values().map(|function| tables(function));
    attributes.chain(worlds).fold(machine.states.len() as u64, u64::saturating_mul)
}

/// Counts work against the limit and the budget.
pub(super) struct Meter<'a> {
    pub budget: &'a Budget,
    limit: usize,
    configurations: Cell<usize>,
    positions: Cell<usize>,
    gauge: Cell<Gauge>,
}

impl<'a> Meter<'a> {
    pub fn new(limit: usize, budget: &'a Budget) -> Meter<'a> {
        // Ids are 32 bits wide, and the highest bit is a tag.
        Meter {
            budget,
            limit: limit.min(1 << 30),
            configurations: Cell::new(0),
            positions: Cell::new(0),
            gauge: Cell::default(),
        }
    }

    /// Counts a configuration of one machine.
    pub fn configuration(&self) -> Result<(), Stop> {
        self.count(&self.configurations)
    }

    /// Counts a world, or a position in a product of machines.
    pub fn position(&self) -> Result<(), Stop> {
        self.count(&self.positions)
    }

    fn count(&self, counter: &Cell<usize>) -> Result<(), Stop> {
        let before = counter.replace(counter.get() + 1);
        if before >= self.limit {
            return Err(Stop::Limit(format!("there are more than {} configurations", self.limit)));
        }
        if (before + 1).is_multiple_of(LOOK_AT_MEMORY) {
            let mut gauge = self.gauge.get();
            if gauge.is_past_limit() {
                return Err(Stop::Limit(OUT_OF_MEMORY.into()));
            }
            self.gauge.set(gauge);
        }
        if before.is_multiple_of(64) { self.check_time() } else { Ok(()) }
    }

    pub fn check_time(&self) -> Result<(), Stop> {
        if self.budget.is_spent() { Err(Stop::Limit("the time is up".into())) } else { Ok(()) }
    }

    /// Counts the work of a meter that had a share of this one's limit.
    pub fn absorb(&self, share: &Meter) {
        self.positions.set(self.positions.get() + share.positions.get().max(share.configurations.get()));
    }
}

impl From<Stop> for Inconclusive {
    fn from(stop: Stop) -> Inconclusive {
        Inconclusive::new(stop.to_string())
    }
}

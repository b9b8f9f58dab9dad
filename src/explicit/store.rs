//! The configurations of one machine as small numbers, with their dead attributes normalised.

use rustc_hash::FxHashMap;

use super::alphabet::FastSet;
use super::graph::Id;
use super::scope::Meter;
use super::source::Interpreted;
use crate::interp::{Configuration, Stop, Value, World};
use crate::model::StateId;

/// With no attributes, the id of a configuration is that of its state.
pub(super) struct Store<'a> {
    source: &'a Interpreted<'a>,
    meter: &'a Meter<'a>,
    /// An index into `values` for each attribute, and then the state.
    packed: FastSet<Box<[u32]>>,
    values: FastSet<Value>,
    /// For each attribute, the value that it has where it is dead.
    simplest: Vec<u32>,
    scratch: Vec<u32>,
    /// The states, attributes and values that `is_novel` has met, with the configuration that first had each.
    first_with: FxHashMap<(StateId, usize, u32), Id>,
}

impl<'a> Store<'a> {
    pub fn new(source: &'a Interpreted<'a>, world: &World, meter: &'a Meter) -> Store<'a> {
        let (packed, values, simplest, scratch, first_with) = Default::default();
        let mut store = Store { source, meter, packed, values, simplest, scratch, first_with };
        store.simplest = source
            .interpreter
            .machine
            .attributes
            .iter()
            .map(|var| store.number(world.simplest(&var.ty)))
            .collect();
        store
    }

    /// One more than the highest id so far.
    pub fn len(&self) -> usize {
        if self.simplest.is_empty() {
            self.source.interpreter.machine.states.len()
        } else {
            self.packed.len()
        }
    }

    /// The number that stands for a value.
    pub fn number(&mut self, value: Value) -> u32 {
        self.values.insert_full(value).0 as u32
    }

    pub fn id(&mut self, Configuration { state, values }: Configuration) -> Result<Id, Stop> {
        self.scratch = values.into_iter().map(|value| self.number(value)).collect();
        self.intern(state)
    }

    /// The configuration that differs from one in its state, and in some attributes by index.
    pub fn changed(
        &mut self,
        id: Id,
        state: StateId,
        changes: impl Iterator<Item = (usize, u32)>,
    ) -> Result<Id, Stop> {
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.clear();
        scratch.extend_from_slice(self.numbers(id));
        changes.for_each(|(attribute, number)| scratch[attribute] = number);
        self.scratch = scratch;
        self.intern(state)
    }

    fn intern(&mut self, state: StateId) -> Result<Id, Stop> {
        if self.simplest.is_empty() {
            return Ok(state.0);
        }
        for ((number, simplest), is_live) in
            self.scratch.iter_mut().zip(&self.simplest).zip(self.source.interpreter.live(state))
        {
            *number = if *is_live { *number } else { *simplest };
        }
        self.scratch.push(state.0);
        if let Some(id) = self.packed.get_index_of(self.scratch.as_slice()) {
            return Ok(id as Id);
        }
        self.meter.configuration()?;
        Ok(self.packed.insert_full(self.scratch.as_slice().into()).0 as Id)
    }

    /// Whether it is the first to be asked about in which some attribute has its value in its state.
    pub fn is_novel(&mut self, id: Id) -> bool {
        let (state, numbers) = (self.state(id), self.numbers(id).to_vec());
        let is_first =
            |&(at, number): &(usize, u32)| *self.first_with.entry((state, at, number)).or_insert(id) == id;
        numbers.is_empty() || numbers.into_iter().enumerate().filter(is_first).count() > 0
    }

    pub fn state(&self, id: Id) -> StateId {
        StateId(self.packed.get_index(id as usize).map_or(id, |packed| packed[packed.len() - 1]))
    }

    /// The numbers of the attributes' values.
    pub fn numbers(&self, id: Id) -> &[u32] {
        self.packed.get_index(id as usize).map_or(&[], |packed| &packed[..packed.len() - 1])
    }

    pub fn configuration(&self, id: Id) -> Configuration {
        let values = self.numbers(id).iter().map(|&number| self.values[number as usize].clone());
        Configuration { state: self.state(id), values: values.collect() }
    }
}

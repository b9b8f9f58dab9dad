//! The configurations of one machine as small numbers, with their dead attributes normalised.

use super::alphabet::FastSet;
use super::graph::Id;
use super::scope::Meter;
use super::successors::Successors;
use crate::interp::{Configuration, Stop, Value, World};
use crate::model::StateId;

/// With no attributes, the id of a configuration is that of its state.
pub(super) struct Store<'a> {
    source: &'a dyn Successors,
    meter: &'a Meter<'a>,
    /// An index into `values` for each attribute, and then the state.
    packed: FastSet<Box<[u32]>>,
    values: FastSet<Value>,
    /// For each attribute, the value that it has where it is dead.
    simplest: Vec<u32>,
    scratch: Vec<u32>,
}

impl<'a> Store<'a> {
    pub fn new(source: &'a dyn Successors, world: &World, meter: &'a Meter) -> Store<'a> {
        let (packed, values, simplest, scratch) = Default::default();
        let mut store = Store { source, meter, packed, values, simplest, scratch };
        store.simplest =
            source.machine().attributes.iter().map(|var| store.number(world.simplest(&var.ty))).collect();
        store
    }

    /// One more than the highest id so far.
    pub fn len(&self) -> usize {
        if self.simplest.is_empty() { self.source.machine().states.len() } else { self.packed.len() }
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
            self.scratch.iter_mut().zip(&self.simplest).zip(self.source.live(state))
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

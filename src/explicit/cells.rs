//! Cutting a set of messages into cells, on each of which some other sets are all or nothing.

use std::collections::BTreeMap;

use super::alphabet::{Alphabet, Label, Shape, Slot};
use crate::interp::{MOST_LISTED, Stop, Value};
use crate::model::NameFilter;

/// A part of a label, with the indices of the labels that hold it. The others are disjoint from it.
pub(super) type Cell = (Label, Vec<usize>);

impl Alphabet<'_> {
    /// Cuts `label` as little as the machines' own labels in `against` need.
    pub fn cut(&mut self, label: Label, against: &[Label]) -> Result<Vec<Cell>, Stop> {
        if let Shape::Any(filter) = self.shape(label) {
            let filter = filter.clone();
            let mut cells = Vec::new();
            for whole in self.passing(&filter)? {
                cells.extend(self.cut(whole, against)?);
            }
            return Ok(cells);
        }
        let overlapping: Vec<usize> =
            (0..against.len()).filter(|&index| self.overlap(label, against[index])).collect();
        let (message, slots) = match self.shape(label) {
            Shape::Cube(message, slots) if !self.is_ground(label) => (*message, slots.clone()),
            _ => return Ok(vec![(label, overlapping)]),
        };
        let mut cells = Vec::new();
        let mut pending = vec![(slots, overlapping)];
        while let Some((slots, inside)) = pending.pop() {
            if cells.len() as u64 > MOST_LISTED {
                return Err(Stop::Limit(format!("a message falls into more than {MOST_LISTED} cases")));
            }
            let fixed = |index: usize, position: usize| match self.shape(against[index]) {
                Shape::Cube(_, slots) => slots[position].value(),
                Shape::Any(_) => None,
            };
            let open = (0..slots.len()).rev().filter(|&position| slots[position].value().is_none());
            let counted = open
                .map(|position| (inside.iter().filter(|&&i| fixed(i, position).is_some()).count(), position));
            let Some((1.., position)) = counted.max_by_key(|&(count, _)| count) else {
                cells.push((self.label(Shape::Cube(message, slots)), inside));
                continue;
            };
            let mut by_value: BTreeMap<Option<&Value>, Vec<usize>> = BTreeMap::new();
            inside.iter().for_each(|&index| by_value.entry(fixed(index, position)).or_default().push(index));
            let indifferent = by_value.remove(&None).unwrap_or_default();
            let with = |slot| [&slots[..position], &[slot], &slots[position + 1..]].concat();
            let taken = by_value.keys().flatten().copied().cloned();
            if let Some(others) = self.without(message, position, &slots[position], taken) {
                pending.push((with(others), indifferent.clone()));
            }
            for (value, mut own) in by_value.into_iter().rev() {
                own.extend(&indifferent);
                own.sort_unstable();
                pending.push((with(Slot::of(value.cloned())), own));
            }
        }
        Ok(cells)
    }

    /// What is left of a slot without some of its values, if anything is.
    fn without(
        &self,
        message: u32,
        position: usize,
        slot: &Slot,
        taken: impl Iterator<Item = Value>,
    ) -> Option<Slot> {
        let Slot::Not(excluded) = slot else { return None };
        let mut excluded: Vec<Value> = excluded.iter().cloned().chain(taken).collect();
        excluded.sort_unstable();
        let ty = &self.message(message).parameters[position];
        match self.world.size(ty).map(|size| size.saturating_sub(excluded.len() as u64)) {
            Some(0) => None,
            Some(1) => {
                let all = self.world.first_values(ty, excluded.len() + 1);
                all.into_iter().find(|value| excluded.binary_search(value).is_err()).map(Slot::Is)
            }
            _ => Some(Slot::Not(excluded)),
        }
    }

    /// Whether a cube shares a message with a machine's own label.
    pub fn overlap(&self, cube: Label, own: Label) -> bool {
        if cube == own || self.is_ground(cube) && self.is_ground(own) {
            return cube == own;
        }
        match (self.shape(cube), self.shape(own)) {
            (Shape::Cube(message, _), Shape::Any(filter)) => filter.admits(&self.message(*message).name),
            (Shape::Cube(a, slots), Shape::Cube(b, own)) => {
                a == b
                    && slots
                        .iter()
                        .zip(own)
                        .all(|(slot, own)| own.value().is_none_or(|value| slot.admits(value)))
            }
            (Shape::Any(_), _) => false,
        }
    }

    /// The messages that all of the machines' own `labels` hold, as disjoint labels.
    pub fn common(&mut self, labels: &[Label]) -> Result<Vec<Label>, Stop> {
        let Some(&first) = labels.first() else { return Ok(Vec::new()) };
        if labels.iter().all(|&label| label == first) {
            return Ok(vec![first]);
        }
        let mut filters = Vec::new();
        let mut cube: Option<(u32, Vec<Slot>)> = None;
        for &label in labels {
            match (self.shape(label), &mut cube) {
                (Shape::Any(filter), _) => filters.push(filter.clone()),
                (Shape::Cube(message, slots), None) => cube = Some((*message, slots.clone())),
                (Shape::Cube(other, _), Some((message, _))) if other != message => return Ok(Vec::new()),
                (Shape::Cube(_, others), Some((_, slots))) => {
                    for (slot, other) in slots.iter_mut().zip(others) {
                        match other.value() {
                            Some(value) if slot.admits(value) => *slot = other.clone(),
                            Some(_) => return Ok(Vec::new()),
                            None => {}
                        }
                    }
                }
            }
        }
        let mut common = match &cube {
            Some((message, slots)) => vec![self.label(Shape::Cube(*message, slots.clone()))],
            None => self.passing(&filters[0])?,
        };
        common.retain(|&label| filters.iter().all(|f| f.admits(&self.message(self.message_of(label)).name)));
        // One filter can say what several do, unless they have different lists to match.
        let mut lists = filters.iter().map(|filter| &filter.matching).filter(|list| !list.is_empty());
        let matching = lists.next().cloned().unwrap_or_default();
        if cube.is_none() && !common.is_empty() && lists.all(|list| *list == matching) {
            let except: indexmap::IndexSet<_> =
                filters.iter().flat_map(|filter| filter.except.clone()).collect();
            return Ok(vec![self.label(Shape::Any(NameFilter { matching, except: Vec::from_iter(except) }))]);
        }
        Ok(common)
    }
}

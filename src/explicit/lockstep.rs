//! A quick proof by simulation, which tries one abstract configuration at a time at each rest.
//!
//! It assumes that a pick is good until it fails, so it lists few pairs where there are very many subsets.

use std::collections::VecDeque;

use super::alphabet::FastSet;
use super::graph::Id;
use super::pair::{Pair, Progress};
use super::scope::Meter;
use super::subsets::Set;
use crate::interp::{Mode, Stop};

/// Stands among the dependents of a position at which the machines start.
const START: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq)]
enum Status {
    /// Nothing relies on it now.
    Idle,
    Waiting,
    /// It holds if all that follow it do.
    Followed,
    /// It holds if the one that was picked for it does.
    Picked,
    Lost,
}

struct Lockstep<'p, 'a> {
    pair: &'p mut Pair<'a>,
    meter: &'p Meter<'p>,
    positions: FastSet<(Id, Set)>,
    statuses: Vec<Status>,
    /// For each position, those that rely on it.
    dependents: Vec<Vec<u32>>,
    waiting: VecDeque<u32>,
}

/// The resting pairs of a simulation, if there is one. It covers early reads, so it proves refinement.
pub(super) fn simulate(pair: &mut Pair, meter: &Meter) -> Result<Option<Vec<(Id, Id)>>, Stop> {
    let (starts, set) = pair.starts()?;
    let (positions, statuses, dependents, waiting) = Default::default();
    let mut search = Lockstep { pair, meter, positions, statuses, dependents, waiting };
    for at in starts {
        search.rely(START, (at, set))?;
    }
    while let Some(position) = search.waiting.pop_front() {
        let is_live = |&other: &u32| other == START || search.statuses[other as usize] != Status::Lost;
        search.statuses[position as usize] = match search.dependents[position as usize].iter().any(is_live) {
            true => search.examine(position)?,
            false => Status::Idle,
        };
        if search.statuses[position as usize] == Status::Lost && !search.spread_loss(position) {
            return Ok(None);
        }
    }
    let good =
        search.positions.iter().zip(&search.statuses).filter(|(_, status)| **status == Status::Followed);
    let resting = good.filter(|((at, _), _)| search.pair.concrete.is_known_to_rest(*at));
    Ok(Some(resting.filter_map(|(&(at, set), _)| Some((at, set.as_single()?))).collect()))
}

impl Lockstep<'_, '_> {
    fn status(&self, position: &(Id, Set)) -> Option<Status> {
        self.positions.get_index_of(position).map(|index| self.statuses[index])
    }

    /// Makes `dependent` rely on a position that is not lost.
    fn rely(&mut self, dependent: u32, position: (Id, Set)) -> Result<(), Stop> {
        let (index, is_new) = self.positions.insert_full(position);
        if is_new {
            self.statuses.push(Status::Idle);
            self.dependents.push(Vec::new());
            self.meter.position()?;
        }
        self.dependents[index].push(dependent);
        if self.statuses[index] == Status::Idle {
            self.statuses[index] = Status::Waiting;
            self.waiting.push_back(index as u32);
        }
        Ok(())
    }

    fn examine(&mut self, position: u32) -> Result<Status, Stop> {
        let (at, set) = self.positions[position as usize];
        match self.pair.concrete.node(at, &mut self.pair.alphabet)?.mode {
            Mode::Unspecified => return Ok(Status::Lost),
            Mode::Rests if set.as_single().is_none() => return self.pick(position),
            _ => {}
        }
        let mut progress = Progress::default();
        self.pair.without_input(at, set, &mut progress)?;
        self.pair.with_input(at, set, &mut progress)?;
        let mut following = progress.followed.iter().map(|&(_, at, set)| (at, set));
        if !progress.refused.is_empty()
            || following.clone().any(|next| self.status(&next) == Some(Status::Lost))
        {
            return Ok(Status::Lost);
        }
        following.try_for_each(|next| self.rely(position, next))?;
        Ok(Status::Followed)
    }

    /// Picks where the abstract machine rests: in a state of the same name, or else in a pair that is known.
    fn pick(&mut self, position: u32) -> Result<Status, Stop> {
        let (at, set) = self.positions[position as usize];
        let rested = self.pair.abstract_.rest(set);
        let Pair { concrete, abstract_, .. } = &*self.pair;
        let name = &concrete.machine.state(concrete.store.state(at)).name;
        let options = abstract_.points(rested).filter_map(|(other, _)| {
            let status = self.status(&(at, Set::single(other)));
            let is_alike = abstract_.graph.machine.state(abstract_.graph.store.state(other)).name == *name;
            (status != Some(Status::Lost)).then_some((!is_alike, status != Some(Status::Followed), other))
        });
        let Some((.., other)) = options.min() else { return Ok(Status::Lost) };
        self.rely(position, (at, Set::single(other)))?;
        Ok(Status::Picked)
    }

    /// Tells all that rely on a lost position. Gives whether the start still stands.
    fn spread_loss(&mut self, position: u32) -> bool {
        let mut pending = std::mem::take(&mut self.dependents[position as usize]);
        while let Some(dependent) = pending.pop() {
            let Some(status) = self.statuses.get_mut(dependent as usize) else { return false };
            match *status {
                Status::Followed => {
                    *status = Status::Lost;
                    pending.append(&mut self.dependents[dependent as usize]);
                }
                Status::Picked => {
                    *status = Status::Waiting;
                    self.waiting.push_front(dependent);
                }
                _ => {}
            }
        }
        true
    }
}

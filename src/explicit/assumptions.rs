//! What can be wrong before any run starts.

use std::ops::ControlFlow;

use super::scope::{Meter, Scope};
use super::source::Interpreted;
use super::worlds::{Worlds, independent_groups};
use crate::answer::{Answer, AssumptionFault, Budget};
use crate::interp::{Evaluator, Stop, World};
use crate::model::{Assumption, Machine};

/// The most subsets that are tried in search of a smaller contradiction.
const MOST_SUBSETS: usize = 50_000;

/// Checks that the assumptions are defined and can hold, that no definition narrows the environment,
/// and that the machine can start in every world.
pub fn assumption_fault(machine: &Machine, budget: &Budget) -> Answer<(), AssumptionFault> {
    let scope = Scope { context: machine.context.clone(), ..Scope::of(&[]) };
    let meter = Meter::new(scope.limit, budget);
    let settled = &machine.context.assumptions;
    let unsettled =
        settled.iter().map(|own| Assumption { formula: own.unsettled.clone(), ..own.clone() }).collect();
    match (Check { machine, scope: &scope, meter: &meter, settled, unsettled }).first_fault() {
        Ok(None) => Answer::Holds(()),
        Ok(Some(fault)) => Answer::Fails(fault),
        Err(stop) => Answer::Open(stop.into()),
    }
}

struct Check<'a> {
    machine: &'a Machine,
    scope: &'a Scope,
    meter: &'a Meter<'a>,
    settled: &'a [Assumption],
    /// The same, with every predicate still open.
    unsettled: Vec<Assumption>,
}

impl Check<'_> {
    fn first_fault(&self) -> Result<Option<AssumptionFault>, Stop> {
        // An assumption that is undefined holds nowhere, and would pass for a contradiction.
        if let Some(fault) = self.undefined()? {
            return Ok(Some(fault));
        }
        let groups = independent_groups(&self.settled.iter().collect::<Vec<_>>());
        let cores = groups.iter().map(|group| self.contradiction(group)).collect::<Result<Vec<_>, _>>()?;
        if let Some(core) = cores.into_iter().flatten().min_by_key(Vec::len) {
            return Ok(Some(AssumptionFault::Contradictory(core)));
        }
        for group in &groups {
            if let Some(fault) = self.narrowing(group)? {
                return Ok(Some(fault));
            }
        }
        self.start()
    }

    /// An assumption that is undefined in a world that no other one rules out.
    fn undefined(&self) -> Result<Option<AssumptionFault>, Stop> {
        let nothing = World::default();
        let is_total = |assumption: &Assumption| Evaluator::new(&nothing).is_total(&assumption.formula);
        let (total, partial): (Vec<_>, Vec<_>) =
            self.settled.iter().enumerate().partition(|(_, own)| is_total(own));
        if partial.is_empty() {
            return Ok(None);
        }
        let worlds = Worlds::new(total.into_iter().map(|(_, own)| own), self.meter);
        let mut fault = None;
        worlds.each(World::default(), &mut |world| {
            let mut undefined = None;
            for (index, assumption) in &partial {
                match Evaluator::new(world).satisfies(assumption) {
                    Ok(true) => {}
                    Ok(false) => return Ok(ControlFlow::Continue(())),
                    Err(Stop::Undefined(_)) => undefined = undefined.or(Some(*index)),
                    Err(stop) => return Err(stop),
                }
            }
            let Some(index) = undefined else { return Ok(ControlFlow::Continue(())) };
            fault = Some(AssumptionFault::Undefined(index, worlds.witness(world, self.scope, 1)?));
            Ok(ControlFlow::Break(()))
        })?;
        Ok(fault)
    }

    fn contradict(&self, indices: &[usize]) -> Result<bool, Stop> {
        let worlds = Worlds::new(indices.iter().map(|&index| &self.unsettled[index]), self.meter);
        Ok(worlds.complete(&World::default())?.is_none())
    }

    /// A smallest part of a group that nothing satisfies.
    fn contradiction(&self, group: &[usize]) -> Result<Option<Vec<usize>>, Stop> {
        if !self.contradict(group)? {
            return Ok(None);
        }
        let mut core = group.to_vec();
        for dropped in group.iter().rev() {
            let smaller: Vec<usize> = core.iter().copied().filter(|index| index != dropped).collect();
            if self.contradict(&smaller)? {
                core = smaller;
            }
        }
        // None can be left out of it now, but a different set may be smaller still.
        let mut subsets = vec![Vec::new()];
        for _ in 1..core.len() {
            let longer = |subset: &Vec<usize>| {
                let later = group.iter().filter(|&index| subset.last() < Some(index));
                later.map(|&index| [subset.as_slice(), &[index]].concat()).collect::<Vec<_>>()
            };
            subsets = subsets.iter().flat_map(longer).take(MOST_SUBSETS).collect();
            for subset in &subsets {
                if self.contradict(subset)? {
                    return Ok(Some(subset.clone()));
                }
            }
        }
        Ok(Some(core))
    }

    /// A value of the functions that was allowed, and that the definitions rule out.
    fn narrowing(&self, group: &[usize]) -> Result<Option<AssumptionFault>, Stop> {
        let is_changed = |index: &usize| self.settled[*index].formula != self.settled[*index].unsettled;
        let changed: Vec<usize> = group.iter().copied().filter(is_changed).collect();
        if changed.is_empty() {
            return Ok(None);
        }
        let before = Worlds::new(&self.unsettled, self.meter);
        let after = Worlds::new(group.iter().map(|&index| &self.settled[index]), self.meter);
        let mut fault = None;
        Worlds::new([], self.meter).each(World::default(), &mut |world| {
            if before.complete(world)?.is_none()
                || after.complete_with(world, &|function| function.open)?.is_some()
            {
                return Ok(ControlFlow::Continue(()));
            }
            let world = before.witness(world, self.scope, 1)?;
            let is_broken =
                |index: &usize| Evaluator::new(&world).satisfies(&self.settled[*index]) != Ok(true);
            fault = Some(AssumptionFault::Narrows {
                assumptions: changed.iter().copied().filter(is_broken).collect(),
                world,
            });
            Ok(ControlFlow::Break(()))
        })?;
        Ok(fault)
    }

    fn start(&self) -> Result<Option<AssumptionFault>, Stop> {
        let worlds = Worlds::of(self.scope, self.meter);
        let mut fault = None;
        worlds.each(World::default(), &mut |world| {
            match Interpreted::new(self.machine, world, self.meter.budget).interpreter.has_start() {
                Ok(true) => {}
                Ok(false) => {
                    fault = Some(AssumptionFault::NoStart(worlds.witness(world, self.scope, 1)?));
                    return Ok(ControlFlow::Break(()));
                }
                Err(Stop::Undefined(_)) if fault.is_some() => {}
                Err(Stop::Undefined(_)) => {
                    fault = Some(AssumptionFault::UndefinedStart(worlds.witness(world, self.scope, 1)?))
                }
                Err(stop) => return Err(stop),
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(fault)
    }
}

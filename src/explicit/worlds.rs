//! The worlds that the assumptions allow. An entry of a function gets its values only once it is read.

use std::ops::ControlFlow;
use std::sync::Arc;

use indexmap::IndexSet;

use super::scope::{Meter, Scope};
use crate::answer::Budget;
use crate::interp::{Evaluator, Stop, Value, World};
use crate::model::{Assumption, Function, Name, Type};

/// A witness lists every entry of a function that has no more than this many.
const MOST_FILLED: u64 = 4096;

/// Looks at one partial world, which stands for all its allowed completions.
/// It gives `Stop::Missing` to be called again with each value of that entry.
pub(super) type Visitor<'v> = dyn FnMut(&World) -> Result<ControlFlow<()>, Stop> + 'v;

/// The values of the functions under some assumptions.
pub(super) struct Worlds<'a> {
    /// Groups of assumptions that share no function.
    groups: Vec<Vec<&'a Assumption>>,
    sampled: bool,
    meter: &'a Meter<'a>,
}

/// The indices of the assumptions, in groups such that no two groups use the same function.
pub(super) fn independent_groups(assumptions: &[&Assumption]) -> Vec<Vec<usize>> {
    let mut groups: Vec<(IndexSet<Name>, Vec<usize>)> = Vec::new();
    for (index, assumption) in assumptions.iter().enumerate() {
        let used = assumption.formula.functions().into_iter().chain(assumption.unsettled.functions());
        let mut names: IndexSet<Name> =
            used.chain(assumption.acyclic.clone()).map(|f| f.name.clone()).collect();
        let mut members = vec![index];
        let own = names.clone();
        for (other_names, others) in groups.extract_if(.., |(other, _)| !other.is_disjoint(&own)) {
            names.extend(other_names);
            members.extend(others);
        }
        members.sort_unstable();
        groups.push((names, members));
    }
    groups.into_iter().map(|(_, members)| members).collect()
}

impl<'a> Worlds<'a> {
    pub fn new(assumptions: impl IntoIterator<Item = &'a Assumption>, meter: &'a Meter) -> Worlds<'a> {
        let all: Vec<_> = assumptions.into_iter().collect();
        let groups = independent_groups(&all).into_iter();
        let groups = groups.map(|group| group.into_iter().map(|index| all[index]).collect()).collect();
        Worlds { groups, sampled: false, meter }
    }

    pub fn of(scope: &'a Scope, meter: &'a Meter) -> Worlds<'a> {
        Worlds { sampled: scope.sampled, ..Worlds::new(&scope.context.assumptions, meter) }
    }

    /// Visits partial worlds that extend `start`, and that together stand for all allowed ones.
    pub fn each(&self, start: World, visit: &mut Visitor) -> Result<(), Stop> {
        let mut pending = vec![start];
        while let Some(world) = pending.pop() {
            self.meter.position()?;
            if self.complete(&world)?.is_none() {
                continue;
            }
            match visit(&world) {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) => break,
                Err(Stop::Missing { function, arguments }) => {
                    pending.extend(self.branches(&world, &function, arguments)?)
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    /// `world` with enough further entries that all assumptions hold, if there are such entries.
    pub fn complete(&self, world: &World) -> Result<Option<World>, Stop> {
        self.complete_with(world, &|_| true)
    }

    /// As `complete`, but it adds entries only to the functions that are `free`.
    pub fn complete_with(
        &self,
        world: &World,
        free: &dyn Fn(&Function) -> bool,
    ) -> Result<Option<World>, Stop> {
        let mut completed = world.clone();
        for group in &self.groups {
            let mut pending = vec![completed];
            completed = loop {
                let Some(world) = pending.pop() else { return Ok(None) };
                match verdict(group, &world, self.meter.budget) {
                    Ok(true) => break world,
                    Ok(false) => self.meter.position()?,
                    Err(Stop::Missing { function, arguments }) if free(&function) => {
                        pending.extend(self.branches(&world, &function, arguments)?);
                    }
                    Err(stop) => return Err(stop),
                }
            };
        }
        Ok(Some(completed))
    }

    /// `world` with each value of one more entry, the simplest last.
    fn branches(
        &self,
        world: &World,
        function: &Arc<Function>,
        arguments: Vec<Value>,
    ) -> Result<Vec<World>, Stop> {
        let values =
            if self.sampled { Some(world.samples(&function.result)) } else { world.values(&function.result) };
        let values =
            values.ok_or_else(|| Stop::Limit(format!("{} has too many values to list", function.name)))?;
        let results = function.partial.then_some(None).into_iter().chain(values.into_iter().map(Some));
        let with = |result| {
            let mut world = world.clone();
            world.define(&function.name, arguments.clone(), result);
            world
        };
        Ok(results.rev().map(with).collect())
    }

    /// An allowed world that extends a visited one, for a replay. Opaque types with no size get `size`.
    pub fn witness(&self, world: &World, scope: &Scope, size: u32) -> Result<World, Stop> {
        let mut world = self.complete(world)?.unwrap_or_else(|| world.clone());
        for name in opaque_types(scope) {
            world.sizes.entry(name).or_insert(size.max(1));
        }
        for function in scope.context.functions.values() {
            let is_small = world.tuple_count(&function.parameters).is_some_and(|count| count <= MOST_FILLED);
            let result = (!function.partial).then(|| world.simplest(&function.result));
            for arguments in
                is_small.then(|| world.tuples(&function.parameters)).flatten().unwrap_or_default()
            {
                if world.entry(&function.name, &arguments).is_none() {
                    world.define(&function.name, arguments, result.clone());
                }
            }
        }
        Ok(world)
    }
}

/// Whether all the assumptions hold. One that fails settles it, even if another lacks an entry.
fn verdict(assumptions: &[&Assumption], world: &World, budget: &Budget) -> Result<bool, Stop> {
    let mut evaluator = Evaluator::new(world);
    evaluator.stop_when(|| budget.is_spent());
    let mut verdict = Ok(true);
    for assumption in assumptions {
        match evaluator.satisfies(assumption) {
            Ok(true) => {}
            Ok(false) | Err(Stop::Undefined(_)) => return Ok(false),
            Err(stop) => verdict = verdict.and(Err(stop)),
        }
    }
    verdict
}

fn opaque_types(scope: &Scope) -> impl Iterator<Item = Name> {
    scope
        .context
        .types
        .values()
        .filter_map(|ty| if let Type::Opaque(name) = ty { Some(name.clone()) } else { None })
}

/// The worlds with no entries from which a search starts. Opaque types get small sizes if it samples.
pub(super) fn empty_worlds(scope: &Scope) -> Vec<World> {
    if !scope.sampled || opaque_types(scope).next().is_none() {
        return vec![World::default()];
    }
    let sized =
        |size| World { sizes: opaque_types(scope).map(|name| (name, size)).collect(), ..World::default() };
    (1..=3).map(sized).collect()
}

//! Checking that a given relation is a simulation. It makes no choice that it could have to take back.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::pair::{Pair, Progress};
use super::refines::Relation;
use super::scope::{Meter, Scope};
use super::source::Interpreted;
use super::subsets::Set;
use super::worlds::{Worlds, empty_worlds};
use crate::answer::{Budget, Inconclusive};
use crate::interp::{Configuration, Mode, Stop, World};
use crate::model::{Machine, joined, quoted};

/// The configurations that rest together for some values of the functions, as text.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Related {
    /// The entries of the functions that matter, such as `Busy(alice)`, with their values.
    pub world: BTreeMap<String, String>,
    /// Each is a concrete configuration and an abstract one, with ` ~ ` between them.
    pub pairs: Vec<String>,
}

/// A relation between a concrete machine and an abstract one, as text.
pub fn related(relation: &Relation, machines: [&Machine; 2]) -> Vec<Related> {
    let in_world = |(world, pairs): &(World, Vec<(Configuration, Configuration)>)| Related {
        world: entries(world),
        pairs: pairs.iter().map(|(own, other)| shown(machines, [own, other])).collect(),
    };
    relation.pairs.iter().map(in_world).collect()
}

/// Whether, in every allowed world, the abstract machine can follow the concrete one from the start and
/// from each pair of `relation` that they come to, up to a rest in such a pair.
pub fn is_closed(
    relation: &[Related],
    machines: [&Machine; 2],
    scope: &Scope,
    budget: &Budget,
) -> Result<bool, Inconclusive> {
    let meter = Meter::new(scope.limit, budget);
    let mut holds = true;
    let mut visit = |world: &World| {
        let [concrete, abstract_] = machines.map(|machine| Interpreted::new(machine, world, budget));
        let mut pair = Pair::new(&concrete, &abstract_, scope, world, &meter)?;
        let known = entries(world);
        let agrees = |part: &&Related| {
            part.world.iter().all(|(entry, value)| known.get(entry).is_none_or(|own| own == value))
        };
        // Where the abstract machine is unspecified before any rest, there are no pairs.
        for pairs in relation.iter().filter(agrees).map(|part| &part.pairs[..]).chain([&[][..]]) {
            if stays_within(&mut pair, &pairs.iter().map(String::as_str).collect())? {
                return Ok(ControlFlow::Continue(()));
            }
        }
        holds = false;
        Ok(ControlFlow::Break(()))
    };
    let worlds = Worlds::of(scope, &meter);
    empty_worlds(scope).into_iter().try_for_each(|start| worlds.each(start, &mut visit))?;
    Ok(holds)
}

fn stays_within(pair: &mut Pair, pairs: &FxHashSet<&str>) -> Result<bool, Stop> {
    let machines = [pair.concrete.machine, pair.abstract_.graph.machine];
    let (starts, set) = pair.starts()?;
    let mut pending: Vec<_> = starts.into_iter().map(|at| (at, set)).collect();
    let mut seen = FxHashSet::default();
    while let Some((at, mut set)) = pending.pop() {
        if !seen.insert((at, set)) {
            continue;
        }
        pair.meter.position()?;
        match pair.concrete.node(at, &mut pair.alphabet)?.mode {
            Mode::Unspecified => return Ok(false),
            Mode::Runs => {}
            Mode::Rests => {
                let (own, rested) = (pair.concrete.store.configuration(at), pair.abstract_.rest(set));
                let partner = pair.abstract_.points(rested).map(|(other, _)| other).find(|&other| {
                    pairs
                        .contains(&*shown(machines, [&own, &pair.abstract_.graph.store.configuration(other)]))
                });
                let Some(partner) = partner.map(Set::single) else { return Ok(false) };
                if std::mem::replace(&mut set, partner) != partner && !seen.insert((at, set)) {
                    continue;
                }
            }
        }
        let mut progress = Progress::default();
        pair.without_input(at, set, &mut progress)?;
        pair.with_input(at, set, &mut progress)?;
        if !progress.refused.is_empty() {
            return Ok(false);
        }
        pending.extend(progress.followed.into_iter().map(|(_, at, set)| (at, set)));
    }
    Ok(!pair.concrete.has_undefined)
}

fn entries(world: &World) -> BTreeMap<String, String> {
    let mut entries = BTreeMap::new();
    for (name, table) in &world.functions {
        for (arguments, value) in table {
            let value = value.as_ref().map_or("undefined".into(), ToString::to_string);
            entries.insert(format!("{}({})", quoted(name), joined(arguments, ", ")), value);
        }
    }
    entries
}

fn shown(machines: [&Machine; 2], configurations: [&Configuration; 2]) -> String {
    let one = |(machine, at): (&Machine, &Configuration)| {
        let values =
            machine.attributes.iter().zip(&at.values).map(|(var, value)| format!(", {var} = {value}"));
        format!("{}{}", quoted(&machine.state(at.state).name), joined(values, ""))
    };
    joined(machines.into_iter().zip(configurations).map(one), " ~ ")
}

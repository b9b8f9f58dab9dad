//! The most general common refinement, proved against each feature before it is handed out.

use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::feature_set::FeatureSet;
use crate::answer::{Answer, Inconclusive};
use crate::engine::conflict::play;
use crate::engine::schedule::{Stage, Strategy, passes};
use crate::explicit::{self, Scope};
use crate::model::{Claim, Machine, Name, Spec, State, Term, are_kin, integrate, listed};
use crate::verify::check::refinement;
use crate::verify::diagrams::{silenced, waiting_names};
use crate::verify::pairing::in_time;
use crate::verify::task::{Parent, Task};
use crate::verify::{Compatibility, Options, Verdict};

/// Past this many states, a merge that keeps the attributes reads better than one that lists their values.
const READABLE: usize = 12;

/// The merge of features that are compatible in this way.
pub fn merged(
    features: &FeatureSet,
    compatibility: &Compatibility,
    notes: &mut Vec<String>,
) -> Result<Machine, Inconclusive> {
    let settled = features.assigned(compatibility);
    let (parents, scope) = (&settled.machines, Scope::clone(&settled.scope));
    let (players, budget) = (settled.as_promised()?.fit(), &features.options.budget);
    let machines = players.machines();
    let strategies = passes(&machines, features.options.engine, budget).concat();
    let by_listing = |strategy: &Strategy| {
        let &Strategy::Explicit(limit) = strategy else { return None };
        let merged = explicit::merge(&machines, &Scope { limit, ..scope.clone() }, budget);
        if let Answer::Holds(machine) = merged { Some((machine, true)) } else { None }
    };
    let by_solver = || {
        let merged = play(&players, Stage::Thorough, true, budget, |game| game.merged())??;
        Ok::<_, Inconclusive>((merged.machine, merged.is_most_general))
    };
    let listed_first = by_listing(&strategies[0]);
    let has_attributes = machines.iter().any(|machine| !machine.attributes.is_empty());
    let wants_solver = strategies.iter().any(|strategy| strategy.needs_solver())
        && listed_first.as_ref().is_none_or(|(machine, _)| {
            has_attributes && (machine.states.len() > READABLE || players.is_lasting())
        });
    let symbolic = wants_solver
        .then(by_solver)
        .map(|merged| merged.and_then(|merged| proved(features, merged, parents, &scope)));
    let (machine, is_most_general) = match symbolic {
        // A follower takes the attributes of its leader, so a lasting merge must keep them.
        Some(Ok(merged)) if merged.1 || listed_first.is_none() || players.is_lasting() => merged,
        symbolic => match listed_first.or_else(|| strategies[1..].iter().find_map(by_listing)) {
            Some(merged) => proved(features, merged, parents, &scope)?,
            None => {
                return Err(symbolic.and_then(Result::err).unwrap_or_else(|| {
                    features.options.budget.inconclusive("the merge has too many states to list")
                }));
            }
        },
    };
    notes.extend((!is_most_general).then(|| {
        "The merge refines all of them, but may have made a choice that it could have left open.".into()
    }));
    let mut machine = features.renamings.with_old_inputs(silenced(machine));
    machine.about =
        Some(format!("The most general common refinement of {}.", listed(features.names()).replace('`', "")));
    Ok(machine)
}

/// The machine with the steps of all the features, if they keep in step: it keeps the promises of each for good.
/// Their product would be exponentially larger, only to say which of them have stopped promising.
pub fn integrated(features: &FeatureSet, compatibility: &Compatibility) -> Option<Machine> {
    let specs = features.specs();
    if !are_kin(&specs) || specs.iter().any(|spec| spec.machine.drawing.is_some()) {
        return None;
    }
    let (settled, options) =
        (features.assigned(compatibility), &Options { lasting: true, ..features.options.clone() });
    let mut machine = integrate(&specs).ok()?.as_written().settled(&compatibility.assignment);
    machine.context = settled.scope.context.clone();
    machine.promises.last |= features.promises_last();
    // It is written flat, and must be proved as it will be read.
    let at_parts = |term: &Term| machine.in_flat_states(term);
    let invariants =
        machine.invariants.iter().map(|claim| Claim { formula: at_parts(&claim.formula), ..claim.clone() });
    let (invariants, init) = (invariants.collect(), at_parts(&machine.init));
    let states = machine.states.iter().map(|state| State { part_of: Vec::new(), ..state.clone() }).collect();
    let (demands, is_flat) =
        (machine.demands.map_terms(&mut |term| at_parts(term)), machine.has_flat_timers());
    let flat = Machine { invariants, init, states, demands, entries: IndexMap::new(), ..machine };
    let flat = is_flat.then(|| Arc::new(flat.lowered()))?;
    let in_time = in_time(&[&[flat.clone()][..], &settled.machines].concat());
    let keeps = |parent: &Arc<Machine>| {
        let parents = vec![Parent { machine: parent.clone(), glue: None, is_revised: false }];
        Task {
            parents,
            faults: &[],
            scope: Scope::clone(&settled.scope),
            ..Task::alone(&in_time[0], options)
        }
        .briefly()
        .is_proved()
    };
    let about = Some(format!("The steps of {} together.", listed(features.names()).replace('`', "")));
    let is_proved = Task::alone(&flat, options).briefly().is_proved() && in_time[1..].par_iter().all(keeps);
    is_proved.then(|| Machine { about, ..flat.as_written().clone() })
}

/// The machine of a proposed merge, if it refines each feature and has all its states.
pub fn accepted(features: &FeatureSet, proposal: &Arc<Spec>) -> Option<Machine> {
    let own = waiting_names(&proposal.machine);
    for spec in features.specs() {
        let is_renamed = |name: &Name| features.renamings.states.iter().any(|one| one.states[1] == *name);
        let has_states =
            waiting_names(&spec.machine).into_iter().all(|name| own.contains(name) || is_renamed(name));
        let task = refinement(proposal, &spec, features.options).ok().filter(|_| has_states)?.briefly();
        if !task.is_proved() {
            return None;
        }
    }
    let about = Some(format!("A common refinement of {}.", listed(features.names()).replace('`', "")));
    Some(features.renamings.with_old_inputs(Machine { about, ..Machine::clone(&proposal.machine) }))
}

fn proved(
    features: &FeatureSet,
    (machine, is_most_general): (Machine, bool),
    parents: &[Arc<Machine>],
    scope: &Scope,
) -> Result<(Machine, bool), Inconclusive> {
    let machine = Machine { context: scope.context.clone(), ..machine };
    let mut machine = Arc::new(machine);
    if machine.is_timed() {
        let units = parents.iter().find(|own| own.units.with.is_some()).map(|own| own.units.clone());
        machine = Arc::new(Machine { units: units.unwrap_or_default(), ..machine.tick_by_tick() }).timed();
    }
    let parents = parents
        .iter()
        .map(|machine| Parent { machine: machine.clone(), glue: None, is_revised: false })
        .collect();
    let task = Task { parents, scope: scope.clone(), ..Task::alone(&machine, features.options) }.briefly();
    match task.whole_verdict() {
        Verdict::Proved(_) => Ok((machine.as_written().clone(), is_most_general)),
        Verdict::Unknown(doubt) => Err(Inconclusive {
            obstacle: format!("they are compatible, but their merge could not be proved: {}", doubt.obstacle),
            ..doubt
        }),
        other => {
            let fault = other.refutation().map_or("", |refutation| &refutation.message);
            Err(Inconclusive::new(format!(
                "they are compatible, but the merge that was built is wrong: {fault}"
            )))
        }
    }
}

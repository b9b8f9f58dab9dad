//! The most general common refinement, proved against each feature before it is handed out.

use std::sync::Arc;

use super::feature_set::FeatureSet;
use crate::answer::{Answer, Inconclusive};
use crate::engine::conflict::{assigned, play};
use crate::engine::schedule::{Stage, Strategy, passes};
use crate::explicit::{self, Scope};
use crate::kernel::opens::Assignment;
use crate::kernel::{Demand, Obligation};
use crate::model::{Machine, Name, Spec, listed};
use crate::verify::check::refinement;
use crate::verify::diagrams::{silenced, waiting_names};
use crate::verify::pairing::joint_scope;
use crate::verify::task::{Parent, Task};
use crate::verify::{Compatibility, Verdict};

/// Past this many states, a merge that keeps the attributes reads better than one that lists their values.
const READABLE: usize = 12;

/// The merge of features that are compatible in this way.
pub fn merged(
    features: &FeatureSet,
    compatibility: &Compatibility,
    notes: &mut Vec<String>,
) -> Result<Machine, Inconclusive> {
    let assignment = Assignment {
        definitions: compatibility.assignment.clone(),
        new_predicates: compatibility.new_predicates.clone(),
    };
    let parents: Vec<Arc<Machine>> =
        features.machines.iter().map(|machine| Arc::new(assigned(machine, &assignment))).collect();
    let machines: Vec<&Machine> = parents.iter().map(|machine| &**machine).collect();
    let scope = joint_scope(&machines, features.options);
    let budget = &features.options.budget;
    let strategies = passes(&machines, features.options.engine, budget).concat();
    let by_listing = |strategy: &Strategy| {
        let &Strategy::Explicit(limit) = strategy else { return None };
        let merged = explicit::merge(&machines, &Scope { limit, ..scope.clone() }, budget);
        if let Answer::Holds(machine) = merged { Some((machine, true)) } else { None }
    };
    let by_solver = || {
        let fit = Obligation::new(Demand::Fit, parents.clone(), &Arc::new(scope.clone()));
        let merged = play(&fit, Stage::Thorough, true, budget, |game| game.merged())??;
        Ok::<_, Inconclusive>((merged.machine, merged.is_most_general))
    };
    let listed_first = by_listing(&strategies[0]);
    let has_attributes = machines.iter().any(|machine| !machine.attributes.is_empty());
    let wants_solver = strategies.iter().any(|strategy| strategy.needs_solver())
        && listed_first.as_ref().is_none_or(|(machine, _)| has_attributes && machine.states.len() > READABLE);
    let symbolic = wants_solver
        .then(by_solver)
        .map(|merged| merged.and_then(|merged| proved(features, merged, &parents, &scope)));
    let (machine, is_most_general) = match symbolic {
        Some(Ok(merged)) if merged.1 || listed_first.is_none() => merged,
        symbolic => match listed_first.or_else(|| strategies[1..].iter().find_map(by_listing)) {
            Some(merged) => proved(features, merged, &parents, &scope)?,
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
    let machine = Arc::new(Machine { context: scope.context.clone(), ..machine });
    let parents = parents
        .iter()
        .map(|machine| Parent { machine: machine.clone(), glue: None, is_revised: false })
        .collect();
    let task = Task { parents, scope: scope.clone(), ..Task::alone(&machine, features.options) }.briefly();
    match task.verdict(&task.settled()) {
        Verdict::Proved(_) => Ok(((*machine).clone(), is_most_general)),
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

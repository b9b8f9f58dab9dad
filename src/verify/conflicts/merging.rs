//! The most general common refinement, proved against each feature before it is handed out.

use std::sync::Arc;

use super::feature_set::FeatureSet;
use crate::answer::{Answer, Inconclusive};
use crate::engine::conflict::assigned;
use crate::engine::invariant::Stage;
use crate::explicit::{self, Scope};
use crate::kernel::opens::Assignment;
use crate::model::{Machine, Name, Spec};
use crate::verify::check::refinement;
use crate::verify::diagrams::{silenced, waiting_names};
use crate::verify::explain::wording::listed;
use crate::verify::options::Pass;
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
    let passes = features.options.passes(&machines);
    let by_listing =
        |pass: &Pass| match explicit::merge(&machines, &pass.scope(&scope), &features.options.budget) {
            Answer::Holds(machine) => Some((machine, true)),
            _ => None,
        };
    let by_solver = || {
        let merged =
            features.contest(&machines, &scope.context, Stage::Thorough, |contest| contest.merged())??;
        Ok::<_, Inconclusive>((merged.machine, merged.is_most_general))
    };
    let listings = || passes.iter().filter(|pass| matches!(pass, Pass::Listing(_)));
    let listed_first =
        matches!(passes[0], Pass::Listing(_)).then(|| listings().find_map(by_listing)).flatten();
    let has_attributes = machines.iter().any(|machine| !machine.attributes.is_empty());
    let wants_solver = passes.iter().any(|pass| matches!(pass, Pass::Solver(_)))
        && listed_first.as_ref().is_none_or(|(machine, _)| has_attributes && machine.states.len() > READABLE);
    let symbolic = wants_solver
        .then(by_solver)
        .map(|merged| merged.and_then(|merged| proved(features, merged, &parents, &scope)));
    let (machine, is_most_general) = match symbolic {
        Some(Ok(merged)) if merged.1 || listed_first.is_none() => merged,
        symbolic => match listed_first.or_else(|| listings().find_map(by_listing)) {
            Some(merged) => proved(features, merged, &parents, &scope)?,
            None => {
                return Err(symbolic
                    .and_then(Result::err)
                    .unwrap_or_else(|| features.options.doubt("the merge has too many states to list")));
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
        if !matches!(task.verdict(&task.findings()), Verdict::Proved(_)) {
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
    match task.verdict(&task.findings()) {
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

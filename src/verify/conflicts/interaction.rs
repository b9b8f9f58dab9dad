//! Compatible features whose steps, applied together, break an invariant of one.

use std::sync::Arc;

use super::feature_set::FeatureSet;
use crate::answer::{Inconclusive, Reason};
use crate::model::{Definition, Machine, are_kin, integrate};
use crate::syntax::Diagnostic;
use crate::verify::task::Task;
use crate::verify::{Compatibility, Verdict};

/// The machine with the steps of all the features, if they have a common ancestor and invariants to break.
pub fn together(
    features: &FeatureSet,
    assignment: &[Arc<Definition>],
) -> Result<Option<Arc<Machine>>, Diagnostic> {
    let has_no_invariants = features.members.iter().all(|member| member.spec.machine.invariants.is_empty());
    if has_no_invariants || !are_kin(&features.specs()) {
        return Ok(None);
    }
    Ok(Some(Arc::new(Machine { lemmas: Vec::new(), ..integrate(&features.specs())?.settled(assignment) })))
}

/// The verdict on features that are compatible.
pub fn of(features: &FeatureSet, mut compatibility: Compatibility, notes: &mut Vec<String>) -> Verdict {
    let together = match together(features, &compatibility.assignment) {
        Ok(Some(together)) => together,
        Ok(None) => return Verdict::Compatible(compatibility),
        Err(error) => {
            notes.push(format!(
                "Their steps cannot be applied together, so they were not checked for an interaction: {error}"
            ));
            return Verdict::Compatible(compatibility);
        }
    };
    let invariants = Task::alone(&together, features.options).only(Reason::Invariant);
    let task = Task { names_assumptions: true, ..invariants };
    match task.verdict(&task.findings()) {
        Verdict::Refuted(mut broken) => {
            broken.message = format!("with the steps of all of them applied, {}", broken.message);
            Verdict::Interaction(broken)
        }
        Verdict::Unknown(doubt) => Verdict::Unknown(Inconclusive {
            obstacle: format!("they are compatible, but may interact: {}", doubt.obstacle),
            ..doubt
        }),
        Verdict::Proved(mut proof) => {
            compatibility.witness.interaction =
                proof.witnesses.soundness.swap_remove(Reason::Invariant.name());
            proof.assumes.retain(|name| !compatibility.assumes.contains(name));
            compatibility.assumes.extend(proof.assumes);
            Verdict::Compatible(compatibility)
        }
        _ => Verdict::Compatible(compatibility),
    }
}

//! Compatible features whose steps, applied together, break an invariant of one.

use std::sync::Arc;

use super::bout::Bout;
use crate::engine::{Doubt, Reason};
use crate::model::{Definition, Machine, are_kin, integrate};
use crate::syntax::Diagnostic;
use crate::verify::inquiry::Inquiry;
use crate::verify::{Compatibility, Verdict};

/// The machine with the steps of all the features, if they have a common ancestor and invariants to break.
pub fn together(bout: &Bout, assignment: &[Arc<Definition>]) -> Result<Option<Arc<Machine>>, Diagnostic> {
    let has_no_invariants = bout.entrants.iter().all(|entrant| entrant.spec.machine.invariants.is_empty());
    if has_no_invariants || !are_kin(&bout.specs()) {
        return Ok(None);
    }
    Ok(Some(Arc::new(Machine { lemmas: Vec::new(), ..integrate(&bout.specs())?.settled(assignment) })))
}

/// The verdict on features that are compatible.
pub fn of(bout: &Bout, mut compatibility: Compatibility, notes: &mut Vec<String>) -> Verdict {
    let together = match together(bout, &compatibility.assignment) {
        Ok(Some(together)) => together,
        Ok(None) => return Verdict::Compatible(compatibility),
        Err(error) => {
            notes.push(format!(
                "Their steps cannot be applied together, so they were not checked for an interaction: {error}"
            ));
            return Verdict::Compatible(compatibility);
        }
    };
    let invariants = Inquiry::alone(&together, bout.options).only(Reason::Invariant);
    let inquiry = Inquiry { names_assumptions: true, ..invariants };
    match inquiry.verdict(&inquiry.findings()) {
        Verdict::Refuted(mut broken) => {
            broken.message = format!("with the steps of all of them applied, {}", broken.message);
            Verdict::Interaction(broken)
        }
        Verdict::Unknown(doubt) => Verdict::Unknown(Doubt {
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

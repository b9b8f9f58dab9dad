//! The question about one set of features: whether they fit, and then whether their steps together break an invariant.

use std::sync::Arc;

use super::feature_set::FeatureSet;
use crate::answer::{Inconclusive, OUT_OF_TIME, Reason};
use crate::model::{Definition, Machine, are_kin, integrate};
use crate::syntax::Diagnostic;
use crate::verify::agenda::{Agenda, Detail};
use crate::verify::driver::Question;
use crate::verify::task::Task;
use crate::verify::{Compatibility, Outcome, Verdict};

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

type Check<'a> = Box<(Task<'a>, Agenda)>;

/// A set of features on its way to a verdict.
pub struct SetQuestion<'a> {
    pub features: FeatureSet<'a>,
    game: Agenda,
    /// Once the game is over: the check for an interaction if one is due, or why it cannot be made.
    sequel: Option<Result<Option<Check<'a>>, Diagnostic>>,
}

impl Question for SetQuestion<'_> {
    fn agenda(&mut self) -> &mut Agenda {
        if self.sequel.is_none() && self.game.upcoming().is_none() {
            let machine = match self.features.verdict(&self.game) {
                Verdict::Compatible(found) => together(&self.features, &found.assignment),
                _ => Ok(None),
            };
            let check = |machine: Arc<Machine>| {
                let task = Task::alone(&machine, self.features.options).only(Reason::Invariant);
                let task = Task { detail: Detail::Assumptions, ..task };
                let agenda = task.agenda();
                Box::new((task, agenda))
            };
            self.sequel = Some(machine.map(|machine| machine.map(check)));
        }
        if let Some(Ok(Some(check))) = &mut self.sequel { &mut check.1 } else { &mut self.game }
    }
}

impl<'a> SetQuestion<'a> {
    /// The question, before any pass.
    pub fn new(features: FeatureSet<'a>) -> SetQuestion<'a> {
        let mut game = features.agenda();
        game.passes.retain(|_| features.members.iter().all(|member| member.standing.is_ok()));
        SetQuestion { features, game, sequel: None }
    }

    /// The verdict so far, with its warnings.
    pub fn outcome(&self) -> Outcome {
        let mut notes = Vec::from_iter(self.game.notes());
        let verdict = match (self.features.verdict(&self.game), &self.sequel) {
            (Verdict::Compatible(_), None) => Verdict::Unknown(Inconclusive::new(OUT_OF_TIME)),
            (Verdict::Compatible(found), Some(Ok(Some(check)))) => {
                notes.extend(check.1.notes());
                unless_interacting(found, check.0.verdict(&check.1))
            }
            (verdict, Some(Err(error))) => {
                notes.push(format!(
                    "Their steps cannot be applied together, so they were not checked for an interaction: {error}"
                ));
                verdict
            }
            (verdict, _) => verdict,
        };
        self.features.outcome(verdict, notes)
    }
}

fn unless_interacting(mut found: Compatibility, together: Verdict) -> Verdict {
    match together {
        Verdict::Proved(mut proof) => {
            proof.assumes.retain(|name| !found.assumes.contains(name));
            found.assumes.extend(proof.assumes);
            Verdict::Compatible(Compatibility { interaction: Some(proof.theorem), ..found })
        }
        Verdict::Refuted(mut broken) => {
            broken.message = format!("with the steps of all of them applied, {}", broken.message);
            Verdict::Interaction(broken)
        }
        Verdict::Unknown(open) => Verdict::Unknown(Inconclusive {
            obstacle: format!("they are compatible, but may interact: {}", open.obstacle),
            ..open
        }),
        other => other,
    }
}

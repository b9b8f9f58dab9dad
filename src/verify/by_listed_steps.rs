//! An inquiry's refinements, put to the finite engine on steps that the solver lists.

use super::RefinementProof;
use super::explain::wording;
use super::pairing::within;
use super::replay::{self, Fixed};
use super::task::{Findings, Task, is_open, update};
use crate::answer::Answer;
use crate::engine::listed;

impl Task<'_> {
    /// Decides the open refinements of a finite machine on steps that the solver lists.
    pub(super) fn by_listed_steps(&self, findings: &mut Findings) {
        let is_sound = findings.soundness.iter().all(|answer| matches!(answer, Answer::Holds(())));
        for (parent, slot) in
            self.parents.iter().zip(&mut findings.refinements).filter(|(_, slot)| is_sound && is_open(slot))
        {
            let parent = &within(&parent.machine, &self.scope);
            let faults = Task::alone(parent, self.options).briefly().findings().soundness;
            match faults[..4].iter().all(|answer| matches!(answer, Answer::Holds(()))).then(|| {
                self.options.with_solver(|session| {
                    listed::refines(
                        &session.solver(&self.scope.context),
                        &self.machine,
                        parent,
                        &self.scope,
                        &self.options.budget,
                    )
                })
            }) {
                Some(Ok(Answer::Holds(pairs))) => {
                    findings.assumes.extend(
                        self.scope.context.assumptions.iter().map(|assumption| assumption.name.clone()),
                    );
                    *slot = Answer::Holds(RefinementProof {
                        parent: parent.name.clone(),
                        method: wording::listed_pairs(pairs, true),
                        relation: Vec::new(),
                    });
                }
                Some(Ok(Answer::Fails(witness))) => update(
                    slot,
                    replay::of_refusal(
                        &self.machine,
                        parent,
                        &witness.runs,
                        &mut Fixed(witness.world.clone()),
                    )
                    .into(),
                ),
                _ => {}
            }
        }
    }
}

//! The strategies that solve the game of a set of features with the solver.

use std::sync::Arc;

use super::{Attempt, Turn};
use crate::answer::Answer;
use crate::engine::conflict::synthesis::assignment::parameters_of;
use crate::engine::conflict::{WinningRegion, play};
use crate::engine::schedule::Stage;
use crate::kernel::Obligation;
use crate::kernel::opens::{Assignment, has_opens, open_predicates};
use crate::kernel::witness::Witness;
use crate::model::{Definition, Function, Machine, Term};
use crate::verify::agenda::Detail;
use crate::verify::explain::clashes;
use crate::verify::replay::{self, Solved};

const NOT_MAXIMAL: &str =
    "The assignment may leave a predicate false where the assumptions and the game let it be true.";

impl Turn<'_> {
    /// A guess, so its failure says nothing.
    pub(super) fn lockstep(&mut self, index: usize, obligation: &Obligation) -> Attempt {
        if let Some(assignment) = free_choice(obligation)
            && let Ok(Some((won, _))) =
                play(obligation, Stage::Plain, false, self.budget, |game| game.in_lockstep())
        {
            let _ = self
                .propose(index, Witness::Joint { assignment, region: Some(won.region), extent: won.extent });
        }
        Ok(())
    }

    pub(super) fn safety_game(&mut self, index: usize, obligation: &Obligation, stage: Stage) -> Attempt {
        play(
            obligation,
            stage,
            matches!(self.agenda.detail, Detail::Run | Detail::Full),
            self.budget,
            |game| {
                match game.decide() {
                    Answer::Holds(WinningRegion { assignment, is_maximal, region, extent }) => {
                        self.propose(index, Witness::Joint { assignment, region: Some(region), extent })?;
                        self.agenda.entries[index].note = (!is_maximal).then_some(NOT_MAXIMAL);
                    }
                    Answer::Fails(mut lost) => {
                        let (failure, demands) = match lost.plays.take() {
                            Some((example, runs)) => {
                                let (solver, context) = (game.solver(), &obligation.scope.context);
                                replay::of_conflict(
                                    obligation,
                                    &runs,
                                    &mut Solved { example, solver, context },
                                )?
                            }
                            None => {
                                let span = &obligation.machines[0].span;
                                (replay::with_no_run(lost.reason, "they conflict".into(), span), Vec::new())
                            }
                        };
                        self.refute(index, failure.clone(), lost.is_shortest);
                        let conflict = clashes::solved(obligation, failure.into(), lost).led_by(demands);
                        self.agenda.account.conflict = Some(Box::new(conflict));
                    }
                    Answer::Open(open) => return Err(open),
                }
                Ok(())
            },
        )?
    }
}

/// The assignment that makes every open predicate true, if no machine reads one.
pub fn free_choice(obligation: &Obligation) -> Option<Assignment> {
    let open = open_predicates(&obligation.scope.context);
    if !open.is_empty() && obligation.machines.iter().any(|machine| reads_opens(machine)) {
        return None;
    }
    let always = |predicate: &Arc<Function>| {
        let parameters = parameters_of(predicate, &obligation.scope.context);
        Arc::new(Definition { name: predicate.name.clone(), parameters, body: Term::bool(true) })
    };
    Some(Assignment { definitions: open.iter().map(always).collect(), new_predicates: Vec::new() })
}

/// Whether what a machine does or claims depends on an open predicate.
pub fn reads_opens(machine: &Machine) -> bool {
    let starts = machine.initial.iter().map(|(_, condition)| condition).chain([&machine.init]);
    let claims = machine.claims().map(|claim| &claim.formula);
    machine
        .transitions
        .iter()
        .flat_map(|transition| transition.terms())
        .chain(starts)
        .chain(claims)
        .any(has_opens)
}

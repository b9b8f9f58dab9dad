//! The strategies for the faults of one machine, and for what several settle.

use super::{Attempt, Turn};
use crate::answer::{Answer, Inconclusive, Reason};
use crate::engine::bmc::Found;
use crate::engine::faults::examining;
use crate::engine::premises::premise_fault;
use crate::engine::schedule::Stage;
use crate::kernel::Obligation;
use crate::kernel::semantics::cycles::has_internal_cycle;
use crate::kernel::semantics::program::Program;
use crate::kernel::witness::Witness;
use crate::logic::Fresh;
use crate::model::{HIDDEN, Term};
use crate::smt::{Effort, Sat, Session, Solver};
use crate::verify::explain::wording;
use crate::verify::replay::{self, Solved};

impl Turn<'_> {
    pub(super) fn definitions(&mut self, index: usize, obligation: &Obligation, solver: &Solver) -> Attempt {
        for (name, [first, second], differ) in obligation.rival_definitions() {
            let message = format!("`{}` and `{}` settle `{name}` in different ways", first.name, second.name);
            match solver.check(&[differ], Effort::Full) {
                Sat::No(_) => {}
                Sat::Yes(_) => {
                    self.refute(index, replay::with_no_run(Reason::Assumptions, message, &second.span), true);
                    return Ok(());
                }
                Sat::Unknown => return Err(Inconclusive::new(format!("it is not known whether {message}"))),
            }
        }
        self.propose(index, Witness::outright())
    }

    pub(super) fn premises<'s>(
        &mut self,
        index: usize,
        obligation: &Obligation,
        session: &'s Session<'s>,
        stage: Stage,
    ) -> Attempt {
        if stage > Stage::Plain {
            let (machine, fresh) = (&*obligation.machines[0], Fresh::default());
            match premise_fault(session, &session.solver(&machine.context), &Program::new(machine, &fresh)) {
                Answer::Holds(()) => {}
                Answer::Fails(fault) => {
                    self.refute(index, replay::of_premise(machine, fault), true);
                    return Ok(());
                }
                Answer::Open(open) => return Err(open),
            }
        }
        self.propose(index, Witness::outright())
    }

    /// A guess, so its failure says nothing.
    pub(super) fn induction(&mut self, group: &[usize], obligation: &Obligation) -> Attempt {
        let is_loop = |index: &usize| self.agenda.entries[*index].obligation.fault() == Some(Reason::Loop);
        let (mut loops, others): (Vec<usize>, Vec<usize>) = group.iter().copied().partition(is_loop);
        loops.retain(|_| !has_internal_cycle(&obligation.machines[0]));
        for group in [loops, others].iter().filter(|group| !group.is_empty()) {
            let _ = self.prove(group, Witness::Claims, 0);
        }
        Ok(())
    }

    pub(super) fn invariants(
        &mut self,
        index: usize,
        obligation: &Obligation,
        solver: &Solver,
        stage: Stage,
    ) -> Attempt {
        let reason = obligation.fault().unwrap_or(Reason::Invariant);
        self.propose(index, examining(obligation, solver, |examination| examination.against(reason, stage))?)
    }

    pub(super) fn termination(
        &mut self,
        index: usize,
        obligation: &Obligation,
        solver: &Solver,
        stage: Stage,
    ) -> Attempt {
        let machine = &*obligation.machines[0];
        examining(obligation, solver, |examination| {
            match examination.loops(stage, self.budget.depth) {
                Answer::Holds((witness, endings)) => {
                    self.propose(index, witness)?;
                    self.agenda.account.termination = endings
                        .iter()
                        .filter(|one| is_written(&one.measure))
                        .map(|one| wording::ending(machine, one))
                        .collect();
                }
                Answer::Fails((fault, Found { example, run, is_shortest, .. })) => {
                    let source =
                        &mut Solved { example, solver: examination.solver, context: &machine.context };
                    self.refute(index, replay::of_fault(machine, &run, &fault, source)?, is_shortest);
                }
                Answer::Open(open) => return Err(open),
            }
            Ok(())
        })
    }
}

/// Whether a measure mentions no timer or monitor, so that a reader knows it.
pub(super) fn is_written(measure: &Term) -> bool {
    measure.free_vars().iter().all(|var| !var.name.starts_with(HIDDEN))
}

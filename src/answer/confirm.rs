//! Holding what an engine found against the interpreter.

use super::Fault;
use crate::interp::{Interpreter, ReplayError, Run};

impl Interpreter<'_> {
    /// Replays a run and checks that the fault is there at its end, as far as that needs no solver.
    pub fn confirm(&self, run: &Run, fault: &Fault) -> Result<(), ReplayError> {
        match fault {
            Fault::UndefinedIn { transition, input } => {
                self.confirm_undefined(run, *transition, input.as_ref())
            }
            Fault::Infeasible { transition, input } => {
                self.confirm_infeasible(run, *transition, input.as_ref())
            }
            Fault::Loop { from_act, repeats } => self.confirm_loop(run, *from_act, *repeats),
            Fault::UndefinedClaim(claim) => self.confirm_claim(run, *claim, true),
            Fault::FalseClaim(claim) => self.confirm_claim(run, *claim, false),
        }
    }
}

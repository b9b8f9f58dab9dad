//! Conditions that must not be reached.

use super::firing::SymbolicFiring;
use super::program::Program;
use super::state::SymbolicSignal;
use super::system::{Located, location_of};
use crate::logic::and;
use crate::model::{StateId, Term, TransitionParts};

/// Something that must not be reached.
#[derive(Clone, Debug)]
pub struct Goal {
    pub state: StateId,
    /// Over the attributes. Its other variables take any value.
    pub condition: Term,
    /// The input that has to be read for it.
    pub input: Option<SymbolicSignal>,
    /// Internal steps that show what is wrong, and are added to the run.
    pub sequel: Vec<SymbolicFiring>,
}

impl Goal {
    /// Its condition, at its location in the system of its machine.
    pub fn located(&self) -> Located {
        (location_of(self.state), self.condition.clone())
    }

    /// That a transition is taken.
    pub fn taking(program: &Program, transition: usize) -> Goal {
        let TransitionParts { source, input, .. } = &*program.machine.transitions[transition];
        let (config, input) = (
            program.anywhere_in(*source),
            input.as_ref().map(|input| SymbolicSignal::any(&input.message, program.fresh).0),
        );
        let enabled =
            program.enabled(transition, &config, input.as_ref().map_or(&[], |signal| &signal.arguments));
        let condition = if input.is_some() { and([program.is_specified(&config), enabled]) } else { enabled };
        Goal { state: *source, condition, input, sequel: Vec::new() }
    }
}

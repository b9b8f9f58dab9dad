//! That something stays possible, as the invariant that it can be reached within so many transitions.

use super::semantics::alphabet::Alphabet;
use super::semantics::firing::SymbolicFiring;
use super::semantics::goal::Goal;
use super::semantics::program::Program;
use super::semantics::state::{SymbolicSignal, SymbolicState};
use crate::logic::{and, exists, not, or};
use crate::model::{Flag, StateId, Term};

/// Past this many transitions, the formulas are too large to be of use.
pub const FARTHEST: usize = 6;

/// By state: where the machine can do what its monitor asks for within some number of transitions.
pub struct Horizon<'a> {
    program: &'a Program<'a>,
    pub hopes: Vec<Term>,
}

impl<'a> Horizon<'a> {
    /// With no transition, that is nowhere.
    pub fn new(program: &'a Program<'a>) -> Horizon<'a> {
        Horizon { program, hopes: vec![Term::bool(false); program.machine.states.len()] }
    }

    /// The horizon of one transition more: a preimage.
    pub fn wider(&self) -> Horizon<'a> {
        let hope = |state: StateId| {
            let ways = self.ways(state).into_iter().map(|(input, results)| {
                let arguments = Vec::from_iter(
                    input.iter().flat_map(|own| &own.arguments).filter_map(Term::as_var).cloned(),
                );
                exists(&arguments, &self.any_hopeful(&results, Flag::Served))
            });
            or(ways)
        };
        Horizon { program: self.program, hopes: self.program.machine.state_ids().map(hope).collect() }
    }

    /// Where a `whenever` has come, and what it asks for lies beyond the horizon.
    pub fn goals(&self, alphabet: &Alphabet) -> Vec<Goal> {
        let (program, mut goals) = (self.program, Vec::new());
        for state in program.machine.state_ids() {
            let condition = and([Flag::Armed.var().term(), not(&self.hopes[state.index()])]);
            goals.push(Goal { state, condition, input: None, sequel: Vec::new() });
            for (input, results) in self.ways(state).into_iter().filter(|(input, _)| input.is_some()) {
                let is_closed = not(&self.any_hopeful(&results, Flag::Answered));
                for (taken, after) in results
                    .iter()
                    .flat_map(|own| SymbolicFiring::all(own, input.as_ref(), alphabet, program.fresh))
                {
                    let condition = and([
                        after.guard,
                        program.at(&Flag::Asked.var().term(), &after.config),
                        is_closed.clone(),
                    ]);
                    goals.push(Goal { state, condition, input: None, sequel: vec![taken] });
                }
            }
        }
        goals.retain(|goal| goal.condition.as_bool() != Some(false));
        goals
    }

    /// The results of the internal transitions of a state, and those of each input.
    fn ways(&self, state: StateId) -> Vec<(Option<SymbolicSignal>, Vec<SymbolicState>)> {
        let program = self.program;
        let here = SymbolicState::at(program.anywhere_in(state));
        let specified = here.given(program.is_specified(&here.config));
        let read = |message| {
            let (signal, _) = SymbolicSignal::any(message, program.fresh);
            let take = |index| {
                specified
                    .iter()
                    .flat_map(|from| program.take(index, from, &signal.arguments))
                    .collect::<Vec<_>>()
            };
            let results = program.leaving(state, Some(&message.name)).flat_map(take).collect();
            (Some(signal), results)
        };
        [(None, program.internal_steps(&here))]
            .into_iter()
            .chain(program.inputs_of(state).map(read))
            .collect()
    }

    /// That one of the results sets `flag`, or ends within the horizon.
    fn any_hopeful(&self, results: &[SymbolicState], flag: Flag) -> Term {
        or(results.iter().map(|result| {
            let goal = or([flag.var().term(), self.hopes[result.config.state.index()].clone()]);
            exists(&result.locals, &and([result.guard.clone(), self.program.at(&goal, &result.config)]))
        }))
    }
}

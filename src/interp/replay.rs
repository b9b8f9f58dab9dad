//! Checking a given run, and the fault at its end.

use super::outcome::Wanted;
use super::{Act, Configuration, Event, Firing, Interpreter, Mode, Run, Signal, Stop, Value};
use crate::model::Var;

/// Why a run is not one that the machine can make.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReplayError {
    #[error("{0}")]
    Stopped(Stop),
    /// `act` is `None` for the start of the run, and for the fault at its end.
    #[error("{problem}{}", act.map(|act| format!(" (act {})", act + 1)).unwrap_or_default())]
    Wrong { act: Option<usize>, problem: &'static str },
}

impl From<Stop> for ReplayError {
    fn from(stop: Stop) -> ReplayError {
        ReplayError::Stopped(stop)
    }
}

pub(super) fn need(holds: bool, problem: &'static str) -> Result<(), ReplayError> {
    if holds { Ok(()) } else { Err(ReplayError::Wrong { act: None, problem }) }
}

impl Interpreter<'_> {
    /// Checks every act of a run, and gives what can be seen of it.
    pub fn replay(&self, run: &Run) -> Result<Vec<Event>, ReplayError> {
        self.check_start(&run.start)?;
        let mut at = Some(&run.start);
        for (index, act) in run.acts.iter().enumerate() {
            let checked = match at {
                Some(at) => self.check_act(at, act),
                None => need(*act == Act::Unspecified && index + 1 == run.acts.len(), "the run is over"),
            };
            checked.map_err(|error| match error {
                ReplayError::Wrong { problem, .. } => ReplayError::Wrong { act: Some(index), problem },
                stopped => stopped,
            })?;
            at = match act {
                Act::Fire(firing) => Some(&firing.next),
                Act::Rest => at,
                _ => None,
            };
        }
        Ok(run.events())
    }

    fn check_start(&self, start: &Configuration) -> Result<(), ReplayError> {
        self.check_types(start)?;
        need(self.evaluate(&self.machine.init, start)?.is_true(), "`init` does not hold")?;
        let mut is_initial = false;
        for (_, condition) in self.machine.initial.iter().filter(|(state, _)| *state == start.state) {
            is_initial |= self.evaluate(condition, start)?.is_true();
        }
        need(is_initial, "the state is not initial")
    }

    fn check_types(&self, at: &Configuration) -> Result<(), ReplayError> {
        need(at.state.index() < self.machine.states.len(), "there is no such state")?;
        need(self.fit(&self.machine.attributes, &at.values), "an attribute is outside its type")
    }

    fn fit(&self, vars: &[Var], values: &[Value]) -> bool {
        vars.len() == values.len()
            && vars.iter().zip(values).all(|(var, value)| self.world().contains(&var.ty, value))
    }

    fn check_act(&self, at: &Configuration, act: &Act) -> Result<(), ReplayError> {
        match act {
            Act::Fire(firing) => self.check_firing(at, firing),
            Act::Interrupted { firing, written, input } => {
                need(!self.declares(input), "a declared input is read within a transition")?;
                need(*written <= firing.outputs.len(), "the transition has fewer outputs")?;
                self.check_firing(at, firing)
            }
            Act::Rest => need(self.mode(at)? == Mode::Rests, "the machine does not rest"),
            Act::Overlooks(_) | Act::Follows(_) => need(false, "the machine does not make the run alone"),
            Act::Unhandled(input) if !self.declares(input) => Ok(()),
            Act::Unhandled(input) => {
                need(self.is_well_typed(input), "the input is outside its types")?;
                need(self.mode(at)? == Mode::Rests, "an input with no transition is read early")?;
                need(self.enabled(at, Some(input))?.is_empty(), "a transition takes the input")
            }
            Act::Unspecified => need(self.mode(at)? == Mode::Unspecified, "the machine is not unspecified"),
        }
    }

    fn check_readable(&self, at: &Configuration, input: Option<&Signal>) -> Result<(), ReplayError> {
        let Some(input) = input else { return Ok(()) };
        need(self.is_well_typed(input), "the input is outside its types")?;
        let is_transient = self.machine.state(at.state).transient;
        need(!is_transient || self.mode(at)? == Mode::Runs, "the machine is already unspecified")
    }

    fn check_firing(&self, at: &Configuration, firing: &Firing) -> Result<(), ReplayError> {
        let wrong = |problem| ReplayError::Wrong { act: None, problem };
        let transition =
            self.machine.transitions.get(firing.transition).ok_or(wrong("there is no such transition"))?;
        self.check_readable(at, firing.input.as_ref())?;
        let mut env = self
            .enabling(at, transition, firing.input.as_ref())?
            .ok_or(wrong("the transition is not enabled"))?;
        self.check_types(&firing.next)?;
        need(self.fit(&transition.choices, &firing.choices), "a choice is outside its type")?;
        env.bind(transition.choices.iter().cloned(), firing.choices.iter().cloned());
        for changed in &transition.changes {
            let values = self.machine.attributes.iter().zip(&firing.next.values);
            env.bind(
                [changed.next()],
                values.filter(|(var, _)| *var == changed).map(|(_, value)| value.clone()),
            );
        }
        need(self.evaluator.holds(&transition.post, &mut env)?, "`post` does not hold")?;
        need(firing.outputs.len() == transition.outputs.len(), "the number of outputs is wrong")?;
        let results = self.results(at, transition, &mut env, &firing.outputs.iter().collect::<Vec<_>>())?;
        need(!results.is_empty(), "the outputs are wrong, or no target fits")?;
        need(results.iter().any(|result| result.next == firing.next), "the next configuration is wrong")
    }

    /// Checks that a transition evaluates something undefined at the end of a run.
    /// Where its next values cannot be listed, only that it is enabled.
    pub fn confirm_undefined(
        &self,
        run: &Run,
        transition: usize,
        input: Option<&Signal>,
    ) -> Result<(), ReplayError> {
        self.check_end_reads(run, input)?;
        need(transition < self.machine.transitions.len(), "there is no such transition")?;
        match self.sample_outcomes(run.end(), transition, input) {
            Ok((_, is_complete)) => need(!is_complete, "the transition is defined"),
            Err(missing @ Stop::Missing { .. }) => Err(missing.into()),
            Err(_) => Ok(()),
        }
    }

    /// Checks that a transition is enabled at the end of a run, and has no result that can be found.
    pub fn confirm_infeasible(
        &self,
        run: &Run,
        transition: usize,
        input: Option<&Signal>,
    ) -> Result<(), ReplayError> {
        let wanted = Wanted { guess: true, only_one: true, ..Wanted::default() };
        self.check_end_reads(run, input)?;
        need(self.enabled(run.end(), input)?.contains(&transition), "the transition is not enabled")?;
        match self.wanted_outcomes(run.end(), transition, input, wanted) {
            Ok(outcomes) => need(outcomes.is_empty(), "the transition has a result"),
            Err(Stop::Limit(_)) => Ok(()),
            Err(stop) => Err(stop.into()),
        }
    }

    fn check_end(&self, run: &Run) -> Result<(), ReplayError> {
        self.replay(run)?;
        need(run.acts.iter().all(|act| matches!(act, Act::Fire(_) | Act::Rest)), "the run ends unspecified")
    }

    fn check_end_reads(&self, run: &Run, input: Option<&Signal>) -> Result<(), ReplayError> {
        self.check_end(run)?;
        self.check_readable(run.end(), input)
    }

    /// Checks that the acts from `from_act` on are internal, and if `repeats`, end where they start.
    pub fn confirm_loop(&self, run: &Run, from_act: usize, repeats: bool) -> Result<(), ReplayError> {
        self.check_end(run)?;
        let is_internal = |act: &Act| matches!(act, Act::Fire(Firing { input: None, .. }));
        need(run.acts.iter().skip(from_act).all(is_internal), "the loop is not internal")?;
        need(self.mode(run.end())? == Mode::Runs, "the loop ends")?;
        let closes = from_act < run.acts.len() && run.configuration_after(from_act) == run.end();
        need(!repeats || closes, "the loop does not repeat")
    }

    /// Checks that a claim is false at the end of a run, or undefined if `is_undefined`.
    /// The index is into `Machine::claims`.
    pub fn confirm_claim(&self, run: &Run, index: usize, is_undefined: bool) -> Result<(), ReplayError> {
        self.check_end(run)?;
        let Some(claim) = self.machine.claims().nth(index) else {
            return need(false, "there is no such claim");
        };
        match self.evaluate(&claim.formula, run.end()) {
            Err(Stop::Undefined(_)) if is_undefined => Ok(()),
            // A fact can only say true or false.
            Err(Stop::Unbounded(_)) if is_undefined => Ok(()),
            Ok(_) if is_undefined => need(false, "the claim is defined"),
            value => need(!value?.is_true(), "the claim holds"),
        }
    }
}

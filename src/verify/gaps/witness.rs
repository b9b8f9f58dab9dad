//! The runs that show a gap. The interpreter replays them, and checks that those of a choice differ.

use super::Cause;
use super::reach::Survey;
use super::suspects::Suspect;
use crate::answer::Inconclusive;
use crate::engine::bmc::Found;
use crate::engine::bmc::act::SymbolicAct;
use crate::engine::example::{Example, describe};
use crate::explicit::Arrival;
use crate::interp::{
    Act, Configuration, Evaluator, Firing, Interpreter, ReplayError, Run, Signal, Value, World,
};
use crate::kernel::semantics::firing::SymbolicFiring;
use crate::kernel::semantics::state::{SymbolicConfig, SymbolicSignal};
use crate::model::Term;
use crate::verify::replay::{Relevant, Solved, check_world, patiently, unconfirmed};
use crate::verify::{Counterexample, TracedRun, traced};

/// Gives each term its value in one solution.
type Valuation<'a> = &'a dyn Fn(&Term) -> Option<Value>;

impl Survey<'_> {
    /// The example for a goal that the solver's search met.
    pub fn witness_of_search(&self, suspect: &Suspect, found: Found) -> Result<Counterexample, Inconclusive> {
        let Found { example, mut run, .. } = found;
        let input = suspect.input.as_ref().and_then(|(signal, _)| example.signal(signal));
        // The search ends the run with the goal's sequel, and then with a rest if an input is read at one.
        run.acts.pop_if(|act| *act == Act::Rest);
        let sequel = run.acts.len().saturating_sub(if suspect.cause.is_choice() { 2 } else { 0 });
        let options = run.acts.split_off(sequel);
        self.replayed(&runs(suspect.cause, &run, input, options), example)
    }

    /// The example for a configuration that the finite engine reached. The input is still to be found.
    pub fn witness_of_arrival(
        &self,
        suspect: &Suspect,
        arrival: &Arrival,
    ) -> Result<Counterexample, Inconclusive> {
        let (program, context, end) = (&self.player.program, &self.machine.context, arrival.run.end());
        let values =
            end.values.iter().zip(&self.machine.attributes).map(|(value, var)| value.to_term(&var.ty));
        let config = SymbolicConfig { values: values.collect(), ..program.anywhere_in(end.state) };
        for goal in &suspect.goals {
            let condition = program.at(&goal.condition, &config);
            if condition.as_bool() == Some(false) {
                continue;
            }
            let sequel: Vec<_> =
                goal.sequel.iter().map(|taken| taken.map(&mut |term| program.at(term, &config))).collect();
            let mut about: Vec<Term> =
                sequel.iter().flat_map(|taken| SymbolicAct::Fire(taken.clone()).terms()).collect();
            about.extend(goal.input.iter().flat_map(|signal| signal.arguments.clone()));
            let runs_with = |value: Valuation| {
                let options =
                    sequel.iter().map(|taken| firing(taken, value).map(Act::Fire)).collect::<Option<_>>()?;
                let input = goal.input.as_ref().and_then(|own| signal(own, value));
                Some(runs(suspect.cause, &arrival.run, input, options))
            };
            let lost = || unconfirmed("a value of the last step is missing");
            if condition.as_bool() == Some(true)
                && context.functions.is_empty()
                && about.iter().all(|term| term.free_vars().is_empty())
            {
                let evaluator = Evaluator::new(&arrival.world);
                let runs = runs_with(&|term| evaluator.evaluate(term, &[]).ok()).ok_or_else(lost)?;
                let relevant = replay(&self.interpreter, &runs).map_err(unconfirmed)?;
                return Ok(self.shown(&runs, &arrival.world, relevant));
            }
            let facts = [describe(context, &arrival.world), vec![condition]].concat();
            if let Some(example) = Example::find(self.solver, context, &facts, &about, &arrival.world) {
                let runs = runs_with(&|term| example.value(term)).ok_or_else(lost)?;
                return self.replayed(&runs, example);
            }
        }
        Err(unconfirmed("no input was found for the last step"))
    }

    /// The runs as results show them, if the interpreter confirms them in the example's world.
    pub fn replayed(&self, runs: &[Run], example: Example) -> Result<Counterexample, Inconclusive> {
        let mut source = Solved { example, solver: self.solver, context: &self.machine.context };
        let relevant = patiently(&mut source, |world| replay(&Interpreter::new(self.machine, world), runs));
        let relevant = relevant.map_err(unconfirmed)?;
        check_world(&self.machine.context, &mut source)?;
        Ok(self.shown(runs, &source.example.world, relevant))
    }

    fn shown(&self, runs: &[Run], world: &World, relevant: Relevant) -> Counterexample {
        let mut runs = Vec::from_iter(runs.iter().map(|run| traced(self.machine, run)));
        runs.iter_mut().for_each(TracedRun::fold_waits);
        Counterexample { world: world.clone(), relevant, runs, instead: Vec::new() }
    }
}

/// `start`, continued into unspecified behaviour, or with each of the `options` of a choice.
fn runs(cause: Cause, start: &Run, input: Option<Signal>, options: Vec<Act>) -> Vec<Run> {
    let rest = (input.is_some() && cause != Cause::Early).then_some(Act::Rest);
    let endings = match cause {
        Cause::Unspecified => vec![input.map(Act::Unhandled).into_iter().chain([Act::Unspecified]).collect()],
        _ => options.into_iter().map(|act| vec![act]).collect::<Vec<_>>(),
    };
    let run = |ending: Vec<Act>| Run {
        start: start.start.clone(),
        acts: [&start.acts[..], rest.as_slice(), &ending].concat(),
    };
    endings.into_iter().map(run).collect()
}

fn replay(interpreter: &Interpreter, runs: &[Run]) -> Result<Relevant, ReplayError> {
    let result = |run: &Run| Ok::<_, ReplayError>((interpreter.replay(run)?, run.end().clone()));
    match runs.iter().map(result).collect::<Result<Vec<_>, _>>()?.as_slice() {
        [one, other] if one == other => {
            Err(ReplayError::Wrong { act: None, problem: "the two results are equal" })
        }
        _ => Ok(interpreter.looked_up()),
    }
}

fn values(terms: &[Term], value: Valuation) -> Option<Vec<Value>> {
    terms.iter().map(value).collect()
}

fn signal(signal: &SymbolicSignal, value: Valuation) -> Option<Signal> {
    Some(Signal::new(&signal.message, values(&signal.arguments, value)?))
}

fn firing(taken: &SymbolicFiring, value: Valuation) -> Option<Firing> {
    Some(Firing {
        transition: taken.transition,
        input: taken.input.as_ref().and_then(|own| signal(own, value)),
        choices: values(&taken.choices, value)?,
        outputs: taken.outputs.iter().map(|own| signal(own, value)).collect::<Option<_>>()?,
        next: Configuration { state: taken.next.state, values: values(&taken.next.values, value)? },
    })
}

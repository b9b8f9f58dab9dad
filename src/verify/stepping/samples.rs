//! A few of a machine's moves, found by the solver where they are too many to list.

use crate::engine::bmc::act::SymbolicAct;
use crate::engine::bmc::trace::as_terms;
use crate::engine::example::{Example, describe};
use crate::interp::{Configuration, Firing, Signal, World};
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::firing::SymbolicFiring;
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::state::{SymbolicConfig, SymbolicState};
use crate::kernel::with_solver;
use crate::logic::{Fresh, all_equal, not};
use crate::model::{Machine, Term};
use crate::smt::Solver;
use crate::verify::Options;

/// The number of samples for each way to start, or to take a transition.
const SAMPLES: usize = 3;

/// Some initial configurations.
pub fn starts(machine: &Machine, world: &World, options: &Options) -> Vec<Configuration> {
    let found = with_solver(&options.budget, |session| {
        let (solver, fresh) = (session.solver(&machine.context), Fresh::default());
        let sample = |start: &SymbolicState| {
            samples(&solver, machine, world, &start.guard, &start.config.values, |example| {
                example.configuration(&start.config)
            })
        };
        Program::new(machine, &fresh).starts().iter().flat_map(sample).collect()
    });
    found.unwrap_or_default()
}

/// Some results of the transitions from `from` that read `input`, or of the internal ones.
pub fn next_moves(
    machine: &Machine,
    world: &World,
    from: &Configuration,
    input: Option<&Signal>,
    options: &Options,
) -> Vec<Firing> {
    let found = with_solver(&options.budget, |session| {
        let (solver, fresh) = (session.solver(&machine.context), Fresh::default());
        let (program, alphabet) = (Program::new(machine, &fresh), Alphabet::of(&[], &[machine], None).ok()?);
        let values =
            from.values.iter().zip(&machine.attributes).map(|(value, var)| value.to_term(&var.ty)).collect();
        let here = SymbolicState::at(SymbolicConfig { values, ..program.anywhere_in(from.state) });
        let input = input.map(|signal| as_terms(signal, &machine.inputs));
        let leaving = program.leaving(from.state, input.as_ref().map(|said| &*said.message.name));
        let results = leaving.flat_map(|transition| {
            program.take(transition, &here, input.as_ref().map_or(&[], |said| &said.arguments))
        });
        let sample = |(taken, after): (SymbolicFiring, SymbolicState)| {
            samples(
                &solver,
                machine,
                world,
                &after.guard,
                &SymbolicAct::Fire(taken.clone()).terms(),
                |example| taken.firing(example),
            )
        };
        Some(
            results
                .flat_map(|result| SymbolicFiring::all(&result, input.as_ref(), &alphabet, &fresh))
                .flat_map(sample)
                .collect(),
        )
    });
    found.ok().flatten().unwrap_or_default()
}

fn samples<T>(
    solver: &Solver,
    machine: &Machine,
    world: &World,
    guard: &Term,
    shown: &[Term],
    read: impl Fn(&Example) -> Option<T>,
) -> Vec<T> {
    let mut facts = describe(&machine.context, world);
    facts.push(guard.clone());
    let next = || {
        let example = Example::find(solver, &machine.context, &facts, shown, world)?;
        let values = shown.iter().map(|term| example.model.literal(term)).collect::<Option<Vec<_>>>()?;
        facts.push(not(&all_equal(shown, &values)));
        read(&example)
    };
    std::iter::from_fn(next).take(SAMPLES).collect()
}

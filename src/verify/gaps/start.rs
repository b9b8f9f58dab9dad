//! The choice among initial configurations.

use std::slice::from_ref;

use super::reach::Survey;
use super::suspects::places_differ;
use super::{Cause, Gap};
use crate::answer::Inconclusive;
use crate::engine::example::Example;
use crate::interp::{Run, World};
use crate::kernel::semantics::state::SymbolicConfig;
use crate::logic::and;
use crate::model::Term;

/// Two starts, and the condition under which both are possible and they differ.
type Pair = (Term, [SymbolicConfig; 2]);

/// The gap at the start, unless there is proved to be only one initial configuration.
pub fn choice(survey: &Survey) -> Option<Gap> {
    let pairs = differing_pairs(survey);
    (!pairs.is_empty()).then_some(())?;
    let example = |(condition, configs): &Pair| {
        let about: Vec<Term> = configs.iter().flat_map(|config| config.values.clone()).collect();
        let example = Example::find(
            survey.solver,
            &survey.machine.context,
            from_ref(condition),
            &about,
            &World::default(),
        )?;
        let run = |config| Some(Run { start: example.configuration(config)?, acts: Vec::new() });
        let runs = configs.iter().map(run).collect::<Option<Vec<_>>>()?;
        Some(survey.replayed(&runs, example))
    };
    let unsure =
        || Err(Inconclusive::new("the solver could not tell whether `init` allows two configurations"));
    Some(Gap {
        cause: Cause::Start,
        state: None,
        input: None,
        when: survey.condition(pairs.iter().map(|(condition, _)| condition), &[], &[], &[]),
        transitions: Vec::new(),
        example: pairs.iter().find_map(example).unwrap_or_else(unsure),
    })
}

fn differing_pairs(survey: &Survey) -> Vec<Pair> {
    let [ones, others] = [(); 2].map(|()| survey.player.program.starts());
    let mut pairs = Vec::new();
    for (index, one) in ones.iter().enumerate() {
        for other in others.iter().skip(index) {
            let differ = places_differ(survey.player, &one.config, &other.config);
            let condition = and([one.guard.clone(), other.guard.clone(), differ]);
            let configs = [one.config.clone(), other.config.clone()];
            match condition.as_bool() {
                Some(true) => return vec![(condition, configs)],
                None if !survey.solver.rules_out(from_ref(&condition)) => pairs.push((condition, configs)),
                _ => {}
            }
        }
    }
    pairs
}

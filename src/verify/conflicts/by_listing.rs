//! A bout, put to the finite engine.

use std::sync::Arc;

use super::feature_set::{Decided, FeatureSet};
use crate::answer::{Answer, Inconclusive, Plays};
use crate::engine::invariant::Stage;
use crate::engine::projection::Cube;
use crate::explicit::{self, Scope};
use crate::interp::World;
use crate::logic::{eq, not};
use crate::model::{Function, Machine, Pattern, Term, Type};
use crate::verify::by_listing::needed_assumptions;
use crate::verify::replay::Fixed;
use crate::verify::{Clash, Compatibility, Conflict, Engine, offers};

impl FeatureSet<'_> {
    /// Solves the game by listing its positions.
    pub(super) fn by_listing(&self, scope: &Scope) -> Decided {
        let (machines, budget) = (self.machines(), &self.options.budget);
        match explicit::conflict(&machines, scope, budget) {
            Answer::Holds(()) => {
                let assumes = needed_assumptions(scope, |scope| {
                    matches!(explicit::conflict(&machines, scope, budget), Answer::Holds(()))
                });
                Answer::Holds(Compatibility {
                    engine: Engine::Finite,
                    assumes,
                    assignment: Vec::new(),
                    new_predicates: Vec::new(),
                    witness: self.fit(None),
                })
            }
            Answer::Fails(strategy) => self.explained(&strategy, scope).into(),
            Answer::Open(doubt) => Answer::Open(doubt),
        }
    }

    fn explained(&self, strategy: &Plays, scope: &Scope) -> Result<Conflict, Inconclusive> {
        let (refutation, demands) = self.confirmed(&strategy.runs, &mut Fixed(strategy.world.clone()))?;
        let mut conflict = Conflict::new(refutation);
        if !self.is_explained {
            return Ok(conflict);
        }
        // The verdict is in. The solver only words the conditions better than a listing can.
        if self.options.engine.is_none()
            && self.machines.iter().all(|machine| explicit::is_finite(machine) && !has_tables(machine))
            && self.machines.iter().any(|machine| has_data(machine))
            && let Answer::Fails(worded) = self.by_solver(Stage::Quick, &mut Vec::new())
        {
            return Ok(Conflict {
                clashes: worded.clashes,
                cubes: worded.cubes,
                losing: worded.losing,
                ..conflict
            }
            .led_by(demands));
        }
        let listed = explicit::clashes(&self.machines(), scope, &self.options.budget).unwrap_or_default();
        for (clash, worded) in listed.iter().zip(self.conditions(&listed)) {
            let demands = self
                .machines
                .iter()
                .zip(&clash.demands)
                .flat_map(|(machine, demand)| offers(machine, demand.iter().cloned().collect()));
            let (when, cubes) = worded.unzip();
            conflict.cubes.extend(cubes.unwrap_or_else(|| vec![constants(scope, &clash.world)]));
            conflict.clashes.push(Clash { demands: demands.collect(), when });
        }
        Ok(conflict.led_by(demands))
    }

    /// For each clash, where the solver finds one: its condition, and the same as a union of cubes.
    fn conditions(&self, listed: &[explicit::Clash]) -> Vec<Option<(Term, Vec<Cube>)>> {
        if !self.machines.iter().any(|machine| has_data(machine)) {
            return vec![Some((Term::bool(true), Vec::new())); listed.len()];
        }
        let transitions = |clash: &explicit::Clash| {
            let specified = clash.demands.iter().enumerate();
            specified.filter_map(|(index, demand)| Some((index, demand.as_ref()?.1))).collect()
        };
        let known: Vec<_> = listed.iter().map(transitions).collect();
        let worded = self.contest(&self.machines(), &self.scope.context, Stage::Plain, |contest| {
            let found = contest.known_clashes(&known).into_iter();
            found.map(|clash| clash.map(|clash| (clash.when, clash.cubes))).collect()
        });
        worded.unwrap_or_else(|_| vec![None; listed.len()])
    }
}

/// Whether a clash can depend on more than the control states and the name of the input.
fn has_data(machine: &Machine) -> bool {
    let binds = machine
        .transitions
        .iter()
        .flat_map(|t| &t.input)
        .flat_map(|input| &input.arguments)
        .any(|p| matches!(p, Pattern::Bind(_)));
    binds || !machine.attributes.is_empty() || !machine.context.functions.is_empty()
}

/// Whether it has sets or maps, over which the solver is slow to solve the game.
fn has_tables(machine: &Machine) -> bool {
    machine.attributes.iter().any(|var| var.ty.mentions(&|ty| matches!(ty, Type::Set(_) | Type::Map(..))))
}

/// The values that `world` gives to constants.
fn constants(scope: &Scope, world: &World) -> Vec<Term> {
    let value = |function: &Arc<Function>| match world.entry(&function.name, &[])? {
        Some(value) => Some(eq(&function.at(Vec::new()), &value.to_term(&function.result))),
        None => Some(not(&function.is_defined_at(Vec::new()))),
    };
    scope.context.functions.values().filter_map(value).collect()
}

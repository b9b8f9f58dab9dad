//! A bout, put to the finite engine.

use std::sync::Arc;

use super::bout::{Bout, Decided};
use crate::engine::finite::{self, Scope};
use crate::engine::symbolic::infer::Stage;
use crate::engine::{Answer, Doubt, Strategy};
use crate::interp::World;
use crate::logic::{and, conjuncts, eq, not, readable, simplify, total};
use crate::model::{Function, Machine, Pattern, Term, Type};
use crate::verify::by_listing::needed_assumptions;
use crate::verify::evidence::Fixed;
use crate::verify::offers;
use crate::verify::{Clash, Compatibility, Conflict, Engine};

impl Bout<'_> {
    /// Solves the game by listing its positions.
    pub(super) fn by_listing(&self, scope: &Scope) -> Decided {
        let (machines, budget) = (self.machines(), &self.options.budget);
        match finite::conflict(&machines, scope, budget) {
            Answer::Holds(()) => {
                let assumes = needed_assumptions(scope, |scope| {
                    matches!(finite::conflict(&machines, scope, budget), Answer::Holds(()))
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

    fn explained(&self, strategy: &Strategy, scope: &Scope) -> Result<Conflict, Doubt> {
        let (refutation, demands) = self.confirmed(&strategy.runs, &mut Fixed(strategy.world.clone()))?;
        let mut conflict = Conflict::new(refutation);
        if !self.is_explained {
            return Ok(conflict);
        }
        // The verdict is in. The solver only words the conditions better than a listing can.
        if self.options.engine.is_none()
            && self.machines.iter().all(|machine| finite::is_finite(machine) && !has_tables(machine))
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
        for clash in finite::clashes(&self.machines(), scope, &self.options.budget).unwrap_or_default() {
            let demands = self
                .machines
                .iter()
                .zip(&clash.demands)
                .flat_map(|(machine, demand)| offers(machine, demand.iter().cloned().collect()));
            let guards = self.machines.iter().zip(&clash.demands).filter_map(|(machine, demand)| {
                Some(simplify(&machine.transitions[demand.as_ref()?.1?].pre))
            });
            let when = and(guards.chain(constants(scope, &clash.world)));
            conflict.cubes.push(conjuncts(&when));
            conflict.clashes.push(Clash {
                demands: demands.collect(),
                when: (when.as_bool() != Some(false)).then(|| readable(&total(&when))),
            });
        }
        Ok(conflict.led_by(demands))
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

/// Whether it has sets or maps, over which the solver is slow to find conditions.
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

//! The clashes of a conflict: which demands no one reaction meets, and when.

use std::sync::Arc;

use crate::answer::{Answer, Budget, Reason};
use crate::engine::conflict::{ConflictGame, CounterStrategy, play};
use crate::engine::schedule::{SHORT_LISTING, Stage};
use crate::explicit::{self, Scope};
use crate::interp::World;
use crate::kernel::Obligation;
use crate::logic::{eq, not};
use crate::model::{Function, Machine, Pattern, Term, Type};
use crate::verify::{Clash, Conflict, Offer, Refutation, offers};

/// The conflict that the solver has found.
pub fn solved(obligation: &Obligation, mut refutation: Refutation, lost: CounterStrategy) -> Conflict {
    if let Some((machine, transition)) = lost.dead {
        let machine = &obligation.machines[machine];
        let (transition, is_premise) = (&machine.transitions[transition], lost.reason == Reason::Assumptions);
        let which = if is_premise { "satisfies the assumptions of all" } else { "avoids the clash" };
        let dead = format!("{} of `{}`", transition.described(), machine.name);
        refutation.message = format!("every guard assignment that {which} leaves {dead} dead");
        refutation.span = Some(transition.span.clone());
    }
    let cubes = lost.clashes.iter().flat_map(|clash| clash.cubes.clone()).collect();
    let demand = |(index, transition, what): (usize, _, _)| {
        offers(&obligation.machines[index], vec![(what, transition)])
    };
    let clashes = lost.clashes.into_iter().map(|clash| Clash {
        demands: clash.demands.into_iter().flat_map(demand).collect(),
        when: Some(clash.when),
    });
    Conflict {
        refutation,
        when: None,
        clashes: clashes.collect(),
        cubes,
        losing: Some(lost.losing),
        is_lasting: false,
    }
}

/// The conflict that a listing within `scope` has found.
pub fn listed(
    obligation: &Obligation,
    refutation: Refutation,
    scope: &Scope,
    may_solve: bool,
    budget: &Budget,
) -> Conflict {
    let machines = obligation.machines();
    let has_data = machines.iter().any(|machine| has_data(machine));
    // The verdict is in. The solver only words the conditions better than a listing can.
    let reworded = |game: &ConflictGame| match game.decide() {
        Answer::Fails(lost) => Some(solved(obligation, refutation.clone(), lost)),
        _ => None,
    };
    if may_solve
        && has_data
        && machines.iter().all(|machine| explicit::is_finite(machine) && !has_tables(machine))
        && let Ok(Some(conflict)) = play(obligation, Stage::Quick, true, budget, reworded)
    {
        return conflict;
    }
    // Those of a larger set are mostly known from its pairs.
    let limit = if machines.len() > 2 { scope.limit.min(SHORT_LISTING) } else { scope.limit };
    let listed = explicit::clashes(&machines, &Scope { limit, ..scope.clone() }, budget).unwrap_or_default();
    let transitions = |clash: &explicit::Clash| {
        let specified = clash.demands.iter().enumerate();
        specified.filter_map(|(index, demand)| Some((index, demand.as_ref()?.1))).collect()
    };
    let conditions = |game: &ConflictGame| {
        let found = game.known_clashes(&Vec::from_iter(listed.iter().map(transitions))).into_iter();
        found.map(|clash| clash.map(|clash| (clash.when, clash.cubes))).collect()
    };
    let conditions = if has_data {
        play(obligation, Stage::Plain, true, budget, conditions).unwrap_or_else(|_| vec![None; listed.len()])
    } else {
        vec![Some((Term::bool(true), Vec::new())); listed.len()]
    };
    let mut conflict = Conflict::new(refutation);
    for (clash, worded) in listed.iter().zip(conditions) {
        let demands = machines.iter().zip(&clash.demands);
        let demands = demands.flat_map(|(machine, demand)| offers(machine, demand.iter().cloned().collect()));
        let (when, cubes) = worded.unzip();
        conflict.cubes.extend(cubes.unwrap_or_else(|| vec![constants(scope, &clash.world)]));
        conflict.clashes.push(Clash { demands: demands.collect(), when });
    }
    conflict
}

impl Conflict {
    /// Puts the clash of the first run first, with its `demands` as the replay found them.
    pub fn led_by(mut self, demands: Vec<Offer>) -> Conflict {
        let place =
            |offer: &Offer| (offer.machine.clone(), offer.transition.as_ref().map(|t| t.span.clone()));
        let is_same = |clash: &Clash| {
            clash.demands.iter().all(|demand| demands.iter().any(|other| place(other) == place(demand)))
        };
        if !demands.is_empty() {
            let when =
                self.clashes.iter().position(is_same).and_then(|index| self.clashes.remove(index).when);
            self.clashes.insert(0, Clash { demands, when });
        }
        Conflict { when: self.clashes.first().and_then(|clash| clash.when.clone()), ..self }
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

//! The steps of a feature as a proof lists them, each with what came of its side conditions.

use crate::answer::Budget;
use crate::engine::invariant::{Inference, Reach};
use crate::engine::schedule::Stage;
use crate::explicit::{self, Scope};
use crate::kernel::rules::{Condition, SideConditions};
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::system::{System, Table};
use crate::logic::{Fresh, not};
use crate::model::Name;
use crate::smt::Solver;
use crate::verify::StepProof;
use crate::verify::strategies::explicit::needed_assumptions;

/// One step. `broken` is a condition that could not be shown.
pub fn shown(side: &SideConditions, broken: Option<usize>, assumes: Vec<Name>) -> StepProof {
    let failed_condition =
        broken.and_then(|index| side.conditions.get(index)).map(|own| own.complaint.clone());
    StepProof {
        title: side.title.clone(),
        span: side.span.clone(),
        rule: side.rule,
        failed_condition,
        assumes,
    }
}

/// One step, with the invariant that shows its side conditions if one is found.
pub fn by_solver(side: &SideConditions, solver: &Solver, fresh: &Fresh) -> (StepProof, Option<Table>) {
    let goals = Vec::from_iter(side.conditions.iter().map(Condition::located));
    if goals.is_empty() {
        return (shown(side, None, Vec::new()), Some(Table::new()));
    }
    let mut inference =
        Inference::new(solver, System::of(&Program::new(&side.machine, fresh), &side.havoc), Vec::new());
    let invariant = inference.against(&goals, Stage::Quick).filter(|found| inference.confirms(found, &goals));
    let assumes = solver.take_used();
    let is_broken = |goal: &_| inference.exclude(std::slice::from_ref(goal), Stage::Quick) != Reach::Never;
    match invariant {
        Some(invariant) => (shown(side, None, assumes), Some(invariant.by_state(&side.machine))),
        None => (shown(side, goals.iter().position(is_broken).or(Some(0)), Vec::new()), None),
    }
}

/// One step, by listing the configurations of its machine.
pub fn by_listing(side: &SideConditions, scope: &Scope, budget: &Budget) -> StepProof {
    let conditions = Vec::from_iter(side.conditions.iter().map(|own| (own.state, not(&own.is_broken))));
    if conditions.is_empty() {
        return shown(side, None, Vec::new());
    }
    let first_broken = |scope: &Scope| {
        let holds = explicit::holds_where_reachable(&side.machine, &side.havoc, &conditions, scope, budget);
        holds.map_or(Some(0), |holds| holds.iter().position(|holds| !holds))
    };
    match first_broken(scope) {
        Some(index) => shown(side, Some(index), Vec::new()),
        None => shown(side, None, needed_assumptions(scope, &[], |scope| first_broken(scope).is_none())),
    }
}

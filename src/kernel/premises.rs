//! What must be right before any run starts: the assumptions, the definitions that settle open
//! predicates, and `init`.

use super::semantics::program::Program;
use super::semantics::state::any_possible;
use crate::logic::{and, defined, exists, implies, not, or, simplify};
use crate::model::{Assumption, Context, Term};

/// The context with only some of its assumptions, or with other formulas for them.
pub fn assuming(context: &Context, formula: impl Fn(usize, &Assumption) -> Option<Term>) -> Context {
    let kept = context
        .assumptions
        .iter()
        .enumerate()
        .filter_map(|(index, a)| Some(Assumption { formula: formula(index, a)?, ..a.clone() }));
    Context { assumptions: kept.collect(), ..context.clone() }
}

/// The context in which each assumption holds only where it is defined.
pub fn where_defined(context: &Context) -> Context {
    assuming(context, |_, a| Some(implies(&defined(&a.formula), &simplify(&a.formula))))
}

/// If a predicate in the assumptions is settled: the context from before, and the assumptions as they are now.
pub fn before_settling(context: &Context) -> Option<(Context, Term)> {
    context.assumptions.iter().any(|a| a.formula != a.unsettled).then(|| {
        let all = and(context.assumptions.iter().map(|a| simplify(&a.formula)));
        (assuming(context, |_, a| Some(a.unsettled.clone())), all)
    })
}

/// That no initial configuration exists, and that `init` evaluates something undefined.
pub fn bad_starts(program: &Program) -> [Term; 2] {
    let machine = program.machine;
    let undefined = or(machine.initial.iter().map(|(state, condition)| {
        not(&defined(
            &machine.state(*state).decide_at(&Term::all([machine.init.clone(), condition.clone()]), false),
        ))
    }));
    let no_start =
        and([not(&any_possible(&program.starts())), not(&exists(&machine.attributes, &undefined))]);
    [no_start, undefined]
}

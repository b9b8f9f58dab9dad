//! Cutting an invariant down to what a proof needs, and checking it.

use crate::engine::projection::needed;
use crate::kernel::semantics::system::{Edge, Invariant, Located, START, System};
use crate::logic::{and, not};
use crate::model::Term;
use crate::smt::{Effort, Sat, Solver};

/// The formulas of `known` that rule out the goals, and those that keep them true.
pub fn for_goals(
    solver: &Solver,
    system: &System,
    known: &Invariant,
    goals: &[Located],
    is_least: bool,
) -> Invariant {
    let incoming = system.incoming();
    let mut slice = Invariant(vec![Vec::new(); system.vars.len()]);
    // What each location has gained since the edges into it were last looked at.
    let mut gained: Vec<Vec<Term>> = slice.0.clone();
    let mut pending = goals.to_vec();
    loop {
        for (location, goal) in pending.drain(..) {
            let rest: Vec<Term> =
                known.0[location].iter().filter(|f| !slice.0[location].contains(f)).cloned().collect();
            let facts = [slice.at(location), goal];
            if rest.is_empty() || solver.rules_out(&facts) {
                continue;
            }
            let core = match solver.check_with_core(&facts, &rest, Effort::Light) {
                Sat::No(_) if is_least => fewest(solver, &facts, rest),
                Sat::No(core) => core.into_iter().map(|index| rest[index].clone()).collect(),
                _ => rest,
            };
            slice.0[location].extend(core.iter().cloned());
            gained[location].extend(core);
        }
        let Some(location) = gained.iter().position(|new| !new.is_empty()) else { return slice };
        let new = and(std::mem::take(&mut gained[location]));
        let broken = |edge: &&Edge| (edge.source, and([edge.guard.clone(), not(&system.before(edge, &new))]));
        pending = incoming[location].iter().map(broken).collect();
    }
}

/// Prefers the first formulas, which are the plainest.
fn fewest(solver: &Solver, facts: &[Term], mut formulas: Vec<Term>) -> Vec<Term> {
    let lengths = (0..).map(|power| 1 << power).take_while(|&length| length < formulas.len());
    let enough = lengths.into_iter().find(|&length| solver.rules_out(&[facts, &formulas[..length]].concat()));
    formulas.truncate(enough.unwrap_or(usize::MAX));
    needed(solver, facts, formulas)
}

/// Proves that every edge keeps `invariant`.
pub fn is_inductive(solver: &Solver, system: &System, invariant: &Invariant) -> bool {
    invariant.0[START].is_empty()
        && system.edges.iter().all(|edge| solver.refute(&system.breaks(edge, invariant)))
}

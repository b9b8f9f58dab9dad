//! Global value numbering, after Kildall: variables are equal if every edge gives them the same term.

use rustc_hash::FxHashMap;

use crate::kernel::semantics::system::{Invariant, START, System};
use crate::logic::{eq, substitute};
use crate::model::{Term, Var};

/// Adds to `known` the equalities that hold by that alone. It asks no solver, so it copes with many variables.
pub fn strengthen(system: &System, known: &mut Invariant) {
    // For each location that was reached and each of its variables, the first variable that is equal to it.
    let mut leaders: Vec<Option<Vec<usize>>> = vec![None; system.vars.len()];
    leaders[START] = Some(Vec::new());
    let mut is_stable = false;
    while !std::mem::replace(&mut is_stable, true) {
        for edge in &system.edges {
            let (Some(before), vars) = (&leaders[edge.source], &system.vars[edge.source]) else { continue };
            let leader_of: FxHashMap<&Var, &Var> =
                vars.iter().zip(before.iter().map(|&at| &vars[at])).collect();
            let leading = |var: Var| Some((var.clone(), leader_of.get(&var)?.term()));
            let mut first_with = FxHashMap::default();
            let split = |(at, update): (usize, &Term)| {
                let value =
                    substitute(update, &Vec::from_iter(update.free_vars().into_iter().filter_map(leading)));
                let class = leaders[edge.target].as_ref().map(|old| old[at]);
                *first_with.entry((class, value, &system.vars[edge.target][at].ty)).or_insert(at)
            };
            let after = Some(edge.updates.iter().enumerate().map(split).collect());
            is_stable &= leaders[edge.target] == after;
            leaders[edge.target] = after;
        }
    }
    for (location, (leaders, vars)) in leaders.iter().zip(&system.vars).enumerate() {
        for (var, &leader) in vars.iter().zip(leaders.iter().flatten()) {
            known.add(location, eq(&vars[leader].term(), &var.term()));
        }
    }
}

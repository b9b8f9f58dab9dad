//! Houdini: the largest inductive subset of some guesses.

use crate::kernel::semantics::system::{Invariant, Located, START, System};
use crate::logic::{conjuncts, not};
use crate::model::Term;
use crate::smt::{Effort, Sat, Solver};

/// Adds to `known` the guesses that can be proved together. Says whether there were any.
pub fn strengthen(solver: &Solver, system: &System, guesses: Vec<Located>, known: &mut Invariant) -> bool {
    let mut alive = Invariant(vec![Vec::new(); system.vars.len()]);
    for (location, guess) in guesses.into_iter().filter(|(location, _)| *location != START) {
        let is_local = |part: &Term| part.free_vars().iter().all(|var| system.vars[location].contains(var));
        let parts =
            conjuncts(&guess).into_iter().filter(|part| is_local(part) && !known.0[location].contains(part));
        parts.for_each(|part| alive.add(location, part));
    }
    let mut is_stable = false;
    while !std::mem::replace(&mut is_stable, true) {
        for edge in &system.edges {
            loop {
                let given = [known.at(edge.source), alive.at(edge.source), edge.guard.clone()];
                let breaks = |guess: &Term| [&given[..], &[not(&system.before(edge, guess))]].concat();
                let answer = solver.check(&breaks(&alive.at(edge.target)), Effort::Light);
                let guesses = &mut alive.0[edge.target];
                let count = guesses.len();
                match answer {
                    Sat::No(_) => break,
                    Sat::Yes(model) => {
                        guesses.retain(|guess| model.truth(&system.before(edge, guess)) != Some(false))
                    }
                    Sat::Unknown => {}
                }
                if guesses.len() == count {
                    guesses.retain(|guess| solver.rules_out(&breaks(guess)));
                }
                if guesses.len() == count {
                    break;
                }
                is_stable = false;
            }
        }
    }
    for (location, proved) in alive.0.iter().enumerate() {
        proved.iter().for_each(|formula| known.add(location, formula.clone()));
    }
    alive.0.iter().any(|proved| !proved.is_empty())
}

//! The relation that a simulation found, as formulas that a user can read and paste.

use crate::engine::game::refinement::Simulation;
use crate::logic::{conjuncts, readable};
use crate::model::{Kind, Machine, Op, StateId, Term, Type, Var};

/// A relation as `glue` would state it: what holds in all pairs of states, and then in each.
pub fn relation(concrete: &Machine, abstract_: &Machine, simulation: &Simulation) -> Vec<Term> {
    let pairs = &simulation.relation;
    let at = |machine: &Machine, state, is_abstract| {
        let at = Term::new(Kind::At(machine.state(state).name.clone(), is_abstract), Vec::new(), Type::Bool);
        (machine.states.len() > 1).then_some(at)
    };
    let mut lines = pairs.first().map_or(Vec::new(), |(.., first)| conjuncts(first));
    lines.retain(|part| pairs.iter().all(|(.., formula)| conjuncts(formula).contains(part)));
    let everywhere = lines.clone();
    let same =
        simulation.shared.iter().flatten().map(|var| var.in_copy(Var::ABSTRACT).term().equals(&var.term()));
    lines = same.chain(lines.iter().map(readable)).collect();
    for state in concrete.state_ids() {
        let option = |(_, other, formula): &(StateId, StateId, Term)| {
            let rest = conjuncts(formula).into_iter().filter(|part| !everywhere.contains(part));
            Term::all(
                at(abstract_, *other, true)
                    .filter(|_| simulation.shared.is_none())
                    .into_iter()
                    .chain(rest.map(|part| readable(&part))),
            )
        };
        let options: Vec<Term> = pairs.iter().filter(|pair| pair.0 == state).map(option).collect();
        if !options.is_empty() && options.iter().all(|option| option.as_bool().is_none()) {
            let then = Term::any(options);
            lines.push(
                at(concrete, state, false)
                    .map_or(then.clone(), |here| Term::op(Op::Implies, vec![here, then], Type::Bool)),
            );
        }
    }
    lines
}

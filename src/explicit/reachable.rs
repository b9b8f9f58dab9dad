//! Whether conditions hold wherever a machine can get to.

use std::ops::ControlFlow;

use super::alphabet::{Alphabet, FastSet};
use super::graph::{Graph, Id};
use super::scope::{Meter, Scope};
use super::source::Interpreted;
use super::worlds::Worlds;
use crate::answer::{Budget, Inconclusive};
use crate::interp::{Stop, World};
use crate::model::{Kind, Machine, Op, StateId, Term, Type, Var};

/// For each condition, whether it is defined and true in every configuration of its state that can be
/// reached, with the `havoc` attributes taking any value at any time. Any free variable that is not
/// an attribute ranges over its type.
pub fn holds_where_reachable(
    machine: &Machine,
    havoc: &[Var],
    conditions: &[(StateId, Term)],
    scope: &Scope,
    budget: &Budget,
) -> Result<Vec<bool>, Inconclusive> {
    if scope.sampled {
        return Err(Inconclusive::new("samples prove nothing"));
    }
    let mut by_state = vec![Vec::new(); machine.states.len()];
    let mut read = Vec::new();
    for (index, (state, condition)) in conditions.iter().enumerate() {
        let others: Vec<Var> =
            condition.free_vars().into_iter().filter(|var| !machine.attributes.contains(var)).collect();
        let closed = match others.is_empty() {
            true => condition.clone(),
            false => Term::new(Kind::Forall(others), vec![condition.clone()], Type::Bool),
        };
        let at = Term::new(Kind::At(machine.state(*state).name.clone(), false), Vec::new(), Type::Bool);
        read.push(Term::op(Op::Implies, vec![at, closed.clone()], Type::Bool));
        by_state[state.index()].push((index, closed));
    }
    let meter = Meter::new(scope.limit, budget);
    let mut holds = vec![true; conditions.len()];
    Worlds::of(scope, &meter).each(World::default(), &mut |world| {
        let source = Interpreted::new(machine, world, budget).also_reading(read.clone());
        let mut alphabet = Alphabet::new(&[machine], scope, world);
        let mut graph = Graph::new(&source, &mut alphabet, &meter)?;
        let mut reached: FastSet<Id> = graph.starts()?.into_iter().collect();
        let mut next = 0;
        while let Some(&id) = reached.get_index(next) {
            let at = graph.store.configuration(id);
            for (index, condition) in &by_state[at.state.index()] {
                holds[*index] = holds[*index]
                    && match source.interpreter.evaluate(condition, &at) {
                        Err(Stop::Undefined(_)) => false,
                        value => value?.is_true(),
                    };
            }
            if !holds.contains(&true) {
                return Ok(ControlFlow::Break(()));
            }
            for (index, var) in machine.attributes.iter().enumerate() {
                if havoc.contains(var) && source.interpreter.live(at.state)[index] {
                    for value in world.values(&var.ty).ok_or_else(|| Stop::Unbounded(var.term()))? {
                        let mut changed = at.clone();
                        changed.values[index] = value;
                        reached.insert(graph.store.id(changed)?);
                    }
                }
            }
            let node = graph.node(id, &mut alphabet)?;
            let moves = graph.moves[node.internal().start..node.external().end].iter();
            reached.extend(moves.filter(|own| !own.is_fault()).map(|own| own.next));
            if graph.has_undefined {
                return Err(Stop::Undefined("a term of a transition that can be reached".into()));
            }
            next += 1;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(holds)
}

//! The runs with the fewest inputs to configurations in which conditions hold.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;
use super::graph::{Graph, INTERNAL, Id, Move};
use super::path::Step;
use super::scope::{Meter, Scope};
use super::source::Interpreted;
use super::worlds::Worlds;
use crate::answer::{Budget, Inconclusive};
use crate::interp::{Run, Stop, World};
use crate::model::{Kind, Machine, Op, StateId, Term, Type};

/// A run, in a world that has the entries which it reads.
pub struct Arrival {
    pub world: World,
    pub run: Run,
    inputs: usize,
}

/// For each configuration that was reached, the move that led to it and where that started.
type Trail = FxHashMap<Id, Option<(Id, Move)>>;

/// For each condition over the attributes, a shortest run to its state that makes it true.
/// `None` is a proof that there is no such run.
pub fn arrivals(
    machine: &Machine,
    conditions: &[(StateId, Term)],
    scope: &Scope,
    budget: &Budget,
) -> Result<Vec<Option<Arrival>>, Inconclusive> {
    if scope.sampled {
        return Err(Inconclusive::new("samples prove nothing"));
    }
    let mut by_state = vec![Vec::new(); machine.states.len()];
    let mut read = Vec::new();
    for (index, (state, condition)) in conditions.iter().enumerate() {
        let at = Term::new(Kind::At(machine.state(*state).name.clone(), false), Vec::new(), Type::Bool);
        if condition.as_bool().is_none() {
            read.push(Term::op(Op::Implies, vec![at, condition.clone()], Type::Bool));
        }
        by_state[state.index()].push((index, condition));
    }
    let meter = Meter::new(scope.limit, budget);
    let mut best: Vec<Option<Arrival>> = conditions.iter().map(|_| None).collect();
    Worlds::of(scope, &meter).each(World::default(), &mut |world| {
        let source = Interpreted::new(machine, world, budget).also_reading(read.clone());
        let mut alphabet = Alphabet::new(&[machine], scope, world);
        let mut graph = Graph::new(&source, &mut alphabet, &meter)?;
        let mut pending: VecDeque<_> = graph.starts()?.into_iter().map(|id| (id, 0, None)).collect();
        let (mut trail, mut unmet) = (Trail::default(), best.iter().filter(|found| found.is_none()).count());
        let mut longest = best.iter().flatten().map(|found| found.inputs).max().unwrap_or(0);
        while let Some((id, inputs, origin)) = pending.pop_front() {
            if unmet == 0 && inputs >= longest {
                break;
            } else if trail.contains_key(&id) {
                continue;
            }
            trail.insert(id, origin);
            let at = graph.store.configuration(id);
            for &(index, condition) in &by_state[at.state.index()] {
                if best[index].as_ref().is_none_or(|found| inputs < found.inputs)
                    && source.interpreter.evaluate(condition, &at)?.is_true()
                {
                    let (start, steps) = path(&trail, id);
                    let run = graph.run(start, &steps, &mut alphabet)?;
                    unmet -= usize::from(best[index].is_none());
                    longest = longest.max(inputs);
                    best[index] = Some(Arrival { world: world.clone(), run, inputs });
                }
            }
            let node = graph.node(id, &mut alphabet)?;
            if graph.has_undefined {
                return Err(Stop::Undefined("a term of a transition that can be reached".into()));
            }
            let moves = graph.moves[node.internal().start..node.external().end].iter();
            for own in moves.filter(|own| !own.is_fault() && !trail.contains_key(&own.next)) {
                match own.input {
                    INTERNAL => pending.push_front((own.next, inputs, Some((id, *own)))),
                    _ => pending.push_back((own.next, inputs + 1, Some((id, *own)))),
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(best)
}

fn path(trail: &Trail, mut id: Id) -> (Id, Vec<Step>) {
    let mut steps = Vec::new();
    while let Some(Some((before, taken))) = trail.get(&id) {
        steps.push(Step::of(*taken));
        id = *before;
    }
    steps.reverse();
    (id, steps)
}

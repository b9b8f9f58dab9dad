//! Where conditions on a state hold: wherever a machine can get to, or at the end of a shortest run.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, FastSet};
use super::graph::{Graph, INTERNAL, Id, Move};
use super::path::Step;
use super::scope::{Meter, Scope};
use super::source::Interpreted;
use super::worlds::Worlds;
use crate::answer::{Budget, Inconclusive};
use crate::interp::{Interpreter, Run, Stop, World};
use crate::model::{Kind, Machine, Op, StateId, Term, Type, Var};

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
    let read = conditions.iter().filter(|(_, condition)| condition.as_bool().is_none());
    let by_state = by_state(machine, conditions);
    let mut best: Vec<Option<Arrival>> = conditions.iter().map(|_| None).collect();
    in_each_world(machine, read, scope, budget, |interpreter, graph, alphabet| {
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
                    && interpreter.evaluate(condition, &at)?.is_true()
                {
                    let (start, steps) = path(&trail, id);
                    let run = graph.run(start, &steps, alphabet)?;
                    unmet -= usize::from(best[index].is_none());
                    longest = longest.max(inputs);
                    best[index] = Some(Arrival { world: interpreter.world().clone(), run, inputs });
                }
            }
            for own in moves(graph, id, alphabet)?.filter(|own| !trail.contains_key(&own.next)) {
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
    let close = |(state, condition): &(StateId, Term)| {
        let others: Vec<Var> =
            condition.free_vars().into_iter().filter(|var| !machine.attributes.contains(var)).collect();
        match others.is_empty() {
            true => (*state, condition.clone()),
            false => (*state, Term::new(Kind::Forall(others), vec![condition.clone()], Type::Bool)),
        }
    };
    let conditions = Vec::from_iter(conditions.iter().map(close));
    let by_state = by_state(machine, &conditions);
    let mut holds = vec![true; conditions.len()];
    in_each_world(machine, conditions.iter(), scope, budget, |interpreter, graph, alphabet| {
        let mut reached: FastSet<Id> = graph.starts()?.into_iter().collect();
        let mut next = 0;
        while let Some(&id) = reached.get_index(next) {
            let at = graph.store.configuration(id);
            for (index, condition) in &by_state[at.state.index()] {
                holds[*index] = holds[*index]
                    && match interpreter.evaluate(condition, &at) {
                        Err(Stop::Undefined(_)) => false,
                        value => value?.is_true(),
                    };
            }
            if !holds.contains(&true) {
                return Ok(ControlFlow::Break(()));
            }
            for (index, var) in machine.attributes.iter().enumerate() {
                if havoc.contains(var) && interpreter.live(at.state)[index] {
                    for value in
                        interpreter.world().values(&var.ty).ok_or_else(|| Stop::Unbounded(var.term()))?
                    {
                        let mut changed = at.clone();
                        changed.values[index] = value;
                        reached.insert(graph.store.id(changed)?);
                    }
                }
            }
            reached.extend(moves(graph, id, alphabet)?.map(|own| own.next));
            next += 1;
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(holds)
}

/// For each state, its conditions with their indices.
fn by_state<'c>(machine: &Machine, conditions: &'c [(StateId, Term)]) -> Vec<Vec<(usize, &'c Term)>> {
    let mut by_state = vec![Vec::new(); machine.states.len()];
    for (index, (state, condition)) in conditions.iter().enumerate() {
        by_state[state.index()].push((index, condition));
    }
    by_state
}

/// Hands `search` the graph of each world, in which the attributes that the conditions `read` are live.
fn in_each_world<'c>(
    machine: &Machine,
    read: impl Iterator<Item = &'c (StateId, Term)>,
    scope: &Scope,
    budget: &Budget,
    mut search: impl FnMut(&Interpreter, &mut Graph, &mut Alphabet) -> Result<ControlFlow<()>, Stop>,
) -> Result<(), Inconclusive> {
    if scope.sampled {
        return Err(Inconclusive::new("samples prove nothing"));
    }
    let read = Vec::from_iter(read.map(|(state, condition)| {
        let at = Term::new(Kind::At(machine.state(*state).name.clone(), false), Vec::new(), Type::Bool);
        Term::op(Op::Implies, vec![at, condition.clone()], Type::Bool)
    }));
    let meter = Meter::new(scope.limit, budget);
    Worlds::of(scope, &meter).each(World::default(), &mut |world| {
        let source = Interpreted::new(machine, world, budget).also_reading(read.clone());
        let mut alphabet = Alphabet::new(&[machine], scope, world);
        search(&source.interpreter, &mut Graph::new(&source, &mut alphabet, &meter)?, &mut alphabet)
    })?;
    Ok(())
}

/// The moves from a configuration that are no faults.
fn moves<'g>(
    graph: &'g mut Graph,
    id: Id,
    alphabet: &mut Alphabet,
) -> Result<impl Iterator<Item = &'g Move> + use<'g>, Stop> {
    let node = graph.node(id, alphabet)?;
    if graph.has_undefined {
        return Err(Stop::Undefined("a term of a transition that can be reached".into()));
    }
    Ok(graph.moves[node.internal().start..node.external().end].iter().filter(|own| !own.is_fault()))
}

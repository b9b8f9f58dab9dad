//! A short concrete search for runs that take each transition, which spares the solver most of them.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use indexmap::IndexSet;

use super::Scope;
use super::scope::Meter;
use super::source::Interpreted;
use super::worlds::{Worlds, empty_worlds};
use crate::answer::Budget;
use crate::interp::{Configuration, Mode, Stop, Value, World, product};
use crate::model::{Machine, Pattern, Term, Transition, Type};

/// The most values of one attribute in one state that are followed.
const WIDTH: usize = 6;
/// The most worlds that are tried, and the most inputs for one transition.
const MOST_WORLDS: usize = 200;
const MOST_INPUTS: usize = 32;

/// For each transition, whether a run was found that takes it.
pub fn taken_by_walk(machine: &Machine, scope: &Scope, budget: &Budget) -> Vec<bool> {
    let (scope, meter) = (Scope { sampled: true, ..scope.clone() }, Meter::new(MOST_WORLDS, budget));
    let mut taken = vec![false; machine.transitions.len()];
    let mut visit = |world: &World| {
        walk(&Interpreted::new(machine, world, budget).guessing(true), &scope, &meter, &mut taken)?;
        Ok(if taken.contains(&false) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    };
    // What was taken before the search stopped stands.
    let _ = empty_worlds(&scope).pop().map(|start| Worlds::of(&scope, &meter).each(start, &mut visit));
    taken
}

fn walk(source: &Interpreted, scope: &Scope, meter: &Meter, taken: &mut [bool]) -> Result<(), Stop> {
    let (interpreter, machine) = (&source.interpreter, source.interpreter.machine);
    let mut inputs = vec![None; taken.len()];
    let mut met: Vec<Vec<Vec<Value>>> = vec![Vec::new(); machine.states.len()];
    // A configuration is followed if it is the first in its state, or for the attributes whose values are new.
    let mut novelty = |at: Configuration| {
        let known = &mut met[at.state.index()];
        let (is_first, mut new) = (known.is_empty(), Vec::new());
        known.resize(at.values.len().max(1), Vec::new());
        for ((values, value), var) in known.iter_mut().zip(&at.values).zip(&machine.attributes) {
            if values.len() < WIDTH && !values.contains(value) {
                values.push(value.clone());
                new.push(var);
            }
        }
        (is_first || !new.is_empty()).then_some((at, (!is_first).then_some(new)))
    };
    let touched = Vec::from_iter(machine.transitions.iter().map(Transition::attributes));
    let mut pending: VecDeque<_> = source.starts()?.into_iter().filter_map(&mut novelty).collect();
    let mut left = taken.iter().filter(|is_taken| !**is_taken).count();
    while let Some((at, new)) = pending.pop_front().filter(|_| left > 0) {
        meter.check_time()?;
        if interpreter.mode(&at)? == Mode::Unspecified {
            continue;
        }
        for &index in interpreter.leaving(at.state) {
            let stays = machine.transitions[index].targets.iter().all(|(target, _)| *target == at.state);
            if stays && new.as_ref().is_some_and(|new| !new.iter().any(|var| touched[index].contains(*var))) {
                continue;
            }
            let rows = inputs[index]
                .get_or_insert_with(|| arguments(&machine.transitions[index], scope, interpreter.world()));
            let results = rows.iter().map(|row| source.readings(&at, index, row));
            for readings in results.filter(|found| !found.as_ref().is_ok_and(Vec::is_empty)).take(2) {
                for outcome in readings?.into_iter().flat_map(|reading| reading.outcomes).flatten() {
                    left -= usize::from(!std::mem::replace(&mut taken[index], true));
                    pending.extend(novelty(outcome.next));
                }
            }
        }
    }
    Ok(())
}

/// Arguments that are worth trying: simple ones, and integers around those that the guard names.
fn arguments(transition: &Transition, scope: &Scope, world: &World) -> Vec<Vec<Option<Value>>> {
    let Some(input) = &transition.input else { return vec![Vec::new()] };
    let named = transition.pre.subterms();
    let near =
        named.iter().filter_map(Term::as_int).flat_map(|n| [n + 1, n.clone(), n - 1, -n].map(Value::Int));
    let column = |(pattern, ty): (&Pattern, &Type)| {
        if !matches!(pattern, Pattern::Bind(_)) {
            return vec![None];
        }
        let near = near.clone().filter(|value| ty.is_integer() && world.contains(ty, value));
        IndexSet::<Value>::from_iter(near.chain(world.samples(ty))).into_iter().map(Some).collect()
    };
    let columns = Vec::from_iter(input.arguments.iter().zip(&input.message.parameters).map(column));
    if scope.sends(&input.message.name) { product(&columns, MOST_INPUTS) } else { Vec::new() }
}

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
    let mut is_novel = |at: &Configuration| {
        let known = &mut met[at.state.index()];
        let mut is_novel = known.is_empty();
        known.resize(at.values.len().max(1), Vec::new());
        for (values, value) in known.iter_mut().zip(&at.values) {
            if values.len() < WIDTH && !values.contains(value) {
                values.push(value.clone());
                is_novel = true;
            }
        }
        is_novel
    };
    let mut pending: VecDeque<Configuration> = source.starts()?.into_iter().filter(&mut is_novel).collect();
    let mut left = taken.iter().filter(|is_taken| !**is_taken).count();
    while let Some(at) = pending.pop_front().filter(|_| left > 0) {
        meter.check_time()?;
        if interpreter.mode(&at)? == Mode::Unspecified {
            continue;
        }
        for &index in interpreter.leaving(at.state) {
            let rows = inputs[index]
                .get_or_insert_with(|| arguments(&machine.transitions[index], scope, interpreter.world()));
            let results = rows.iter().map(|row| source.readings(&at, index, row));
            for readings in results.filter(|found| !found.as_ref().is_ok_and(Vec::is_empty)).take(2) {
                for outcome in readings?.into_iter().flat_map(|reading| reading.outcomes).flatten() {
                    left -= usize::from(!std::mem::replace(&mut taken[index], true));
                    pending.extend(Some(outcome.next).filter(&mut is_novel));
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

//! Conditions on the functions that tell apart the worlds in which a transition is needed.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::table::{Row, Table};
use crate::answer::Budget;
use crate::interp::{Stop, Value, World};
use crate::model::{Context, Kind, Name, Term, Type};

/// A function with its arguments and its result.
type Entry<'w> = (&'w Name, &'w Vec<Value>, &'w Option<Value>);

/// Each row with its guard. Worlds in which its source is not reached may fall on either side.
pub(super) fn guarded(table: &Table, context: &Context, budget: &Budget) -> Result<Vec<(Row, Term)>, Stop> {
    let mut used = table.worlds.iter().flat_map(|world| world.functions.keys());
    if let Some(name) = used.find(|name| !context.functions.contains_key(*name)) {
        return Err(Stop::Limit(format!("{name} is not among the joint functions")));
    }
    let mut known = FxHashMap::default();
    let mut rows = Vec::new();
    for (row, present) in &table.rows {
        if budget.is_spent() {
            return Err(Stop::Limit("the time is up".into()));
        }
        let reached = &table.states[row.source];
        let guard = known.entry((present, reached)).or_insert_with(|| {
            let world = |index: &u32| &table.worlds[*index as usize];
            let absent: Vec<&World> =
                reached.iter().filter(|own| present.binary_search(own).is_err()).map(world).collect();
            separate(present.iter().map(world), &absent, context)
        });
        rows.push((row.clone(), guard.clone()));
    }
    Ok(rows)
}

/// A formula that holds in each of the first partial worlds and in none of the others.
fn separate<'w>(present: impl Iterator<Item = &'w World>, absent: &[&World], context: &Context) -> Term {
    let mut cases: Vec<Vec<Entry>> = Vec::new();
    for world in present {
        let holds = |&(name, arguments, result): &Entry| world.entry(name, arguments) == Some(result);
        if cases.iter().any(|case| case.iter().all(holds)) {
            continue;
        }
        let tables = world.functions.iter();
        let mut case: Vec<Entry> = tables
            .flat_map(|(name, table)| table.iter().map(move |(at, result)| (name, at, result)))
            .collect();
        for index in (0..case.len()).rev() {
            let entry = case.remove(index);
            let excludes = |other: &&World| {
                case.iter().any(|&(name, at, result)| other.entry(name, at).is_some_and(|own| own != result))
            };
            if !absent.iter().all(excludes) {
                case.insert(index, entry);
            }
        }
        cases.push(case);
    }
    let cases = cases.iter().map(|case| Term::all(case.iter().map(|&entry| literal(entry, context))));
    Term::any(cases.collect::<IndexSet<_>>())
}

fn literal((name, arguments, result): Entry, context: &Context) -> Term {
    let function = &context.functions[name];
    let arguments: Vec<Term> =
        arguments.iter().zip(&function.parameters).map(|(value, ty)| value.to_term(ty)).collect();
    let defined = Term::new(Kind::Defined(function.clone()), arguments.clone(), Type::Bool);
    let applied = Term::new(Kind::Apply(function.clone()), arguments, function.result.widened());
    let has_result = match result {
        None => return defined.negated(),
        Some(Value::Bool(true)) => applied,
        Some(Value::Bool(false)) => applied.negated(),
        Some(value) => applied.equals(&value.to_term(&function.result)),
    };
    Term::all(function.partial.then_some(defined).into_iter().chain([has_result]))
}

//! Making the merge smaller without changing what it does.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::table::{Row, Table};
use crate::explicit::alphabet::{FastSet, Slot};
use crate::model::Term;

/// States are left unfolded if telling them apart takes more visits of a row than this.
const MOST_VISITS: usize = 50_000_000;

/// The rows, with the first of each set of equivalent states standing for all of it.
pub(super) fn folded(table: &Table, rows: Vec<(Row, Term)>) -> Vec<(Row, Term)> {
    let mut labels = FastSet::default();
    let mut leaving = vec![Vec::new(); table.states.len()];
    for (row, guard) in &rows {
        leaving[row.source].push((labels.insert_full((&row.input, &row.outputs, guard)).0, row.target));
    }
    let mut firsts = FxHashMap::default();
    let phases = table.states.keys().enumerate();
    let mut leaders: Vec<usize> =
        phases.map(|(state, joint)| *firsts.entry(joint.phase).or_insert(state)).collect();
    for _ in 0..=MOST_VISITS / (rows.len() + leaders.len()) {
        let mut firsts = FxHashMap::default();
        let leader = |(state, own): (usize, &Vec<(usize, usize)>)| {
            let mut moves: Vec<_> = own.iter().map(|&(label, target)| (label, leaders[target])).collect();
            moves.sort_unstable();
            moves.dedup();
            *firsts.entry((leaders[state], moves)).or_insert(state)
        };
        let finer: Vec<usize> = leaving.iter().enumerate().map(leader).collect();
        if finer == leaders {
            let kept = rows.into_iter().filter(|(row, _)| leaders[row.source] == row.source);
            let kept: FastSet<_> =
                kept.map(|(row, guard)| (Row { target: leaders[row.target], ..row }, guard)).collect();
            return kept.into_iter().collect();
        }
        leaders = finer;
    }
    rows
}

/// The rows, with those that differ only in one argument of the input made one, if they hold all its values.
pub(super) fn joined_inputs(mut rows: Vec<(Row, Term)>) -> Vec<(Row, Term)> {
    let width = |row: &Row| row.input.as_ref().map_or(0, |(_, slots)| slots.len());
    let widest = rows.iter().map(|(row, _)| width(row)).max().unwrap_or(0);
    loop {
        let before = rows.len();
        for position in (0..widest).rev() {
            rows = joined_at(rows, position);
        }
        if rows.len() == before {
            return rows;
        }
    }
}

fn joined_at(rows: Vec<(Row, Term)>, position: usize) -> Vec<(Row, Term)> {
    let replace =
        |row: &mut Row, slot| Some(std::mem::replace(row.input.as_mut()?.1.get_mut(position)?, slot));
    let mut groups: IndexMap<(Row, Term), FastSet<Slot>, FxBuildHasher> = IndexMap::default();
    for (mut row, guard) in rows {
        let slot = replace(&mut row, Slot::ANY).unwrap_or(Slot::ANY);
        groups.entry((row, guard)).or_default().insert(slot);
    }
    let mut joined = Vec::new();
    for ((row, guard), slots) in groups {
        let size = row.input.as_ref().and_then(|(message, _)| message.parameters.get(position)?.size());
        let is_whole = |slot: &Slot| match slot {
            Slot::Not(excluded) => excluded.iter().all(|value| slots.contains(&Slot::Is(value.clone()))),
            Slot::Is(_) => false,
        };
        if slots.iter().any(is_whole) || size == Some(slots.iter().filter_map(Slot::value).count() as u64) {
            joined.push((row, guard));
            continue;
        }
        for slot in slots {
            let mut row = row.clone();
            replace(&mut row, slot);
            joined.push((row, guard.clone()));
        }
    }
    joined
}

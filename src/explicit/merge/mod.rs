//! The most general common refinement of several machines, as one flat machine.

mod build;
mod fold;
mod guards;
mod table;

use self::table::Table;
use super::conflict::play;
use super::scope::Scope;
use crate::answer::{Answer, Budget, Inconclusive, Plays};
use crate::model::Machine;

/// The product, cut down to the moves that keep the system winning. It declares all inputs, reads
/// nothing early, and is unspecified where all the machines are. They must have no faults.
pub fn merge(machines: &[&Machine], scope: &Scope, budget: &Budget) -> Answer<Machine, Plays> {
    let Some(first) = machines.first() else {
        return Answer::Open(Inconclusive::new("there is nothing to merge"));
    };
    let mut table = Table::default();
    match play(machines, scope, budget, &mut |game, solution| table.add(game, solution)) {
        Answer::Holds(()) => {}
        Answer::Fails(strategy) => return Answer::Fails(strategy),
        Answer::Open(doubt) => return Answer::Open(doubt),
    }
    match guards::guarded(&table, &scope.context, budget) {
        Ok(rows) => {
            let rows = fold::joined_inputs(fold::folded(&table, rows));
            Answer::Holds(build::machine(machines, &first.span, scope, &table, rows))
        }
        Err(stop) => Answer::Open(stop.into()),
    }
}

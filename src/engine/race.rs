//! Proof and search in turn, each with more effort than before, as it is not known which will do.

use super::bmc::{Bmc, Found};
use super::invariant::Stage;
use crate::answer::{Answer, Budget, Inconclusive};

/// Tries `prove` and `search` in turn, up to the stage `last`.
pub fn race<'a: 'q, 'q, P>(
    budget: &Budget,
    search: &mut Bmc<'a, 'q>,
    last: Stage,
    mut prove: impl FnMut(Stage) -> Option<P>,
) -> Answer<P, Found<'a>> {
    let turns = [
        (Stage::Plain, 4, 150_000),
        (Stage::Quick, usize::MAX, 3_000_000),
        (Stage::Thorough, usize::MAX, 20_000_000),
    ];
    for (stage, depth, work) in turns.into_iter().filter(|(stage, ..)| *stage <= last) {
        if let Some(proof) = prove(stage) {
            return Answer::Holds(proof);
        }
        let work = if stage == Stage::Thorough && budget.has_deadline() { u64::MAX } else { work };
        // Where loops are cut off, a longer loop is as likely to be the way in as more inputs.
        let depth = if search.was_cut_off() && stage == Stage::Quick { 6 } else { depth };
        if let Some(found) = search.deepen(depth.min(budget.depth), work) {
            return Answer::Fails(found);
        }
        let reach =
            search.depth().unwrap_or(0).min(budget.depth).min(if stage == Stage::Thorough { 6 } else { 2 });
        if stage > Stage::Plain
            && search.was_cut_off()
            && let (Some(found), _) = search.with_longer_loops(reach, work.min(10_000_000))
        {
            return Answer::Fails(found);
        }
    }
    let depth = search.exact_depth().map(|depth| depth.min(budget.depth));
    let obstacle = match search.was_cut_off() {
        _ if budget.is_spent() => "the time ran out",
        true => "no inductive invariant was found, and the search did not follow every loop to its end",
        false => "no inductive invariant was found",
    };
    Answer::Open(Inconclusive { depth, ..Inconclusive::new(obstacle) })
}

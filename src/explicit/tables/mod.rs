//! Refinement between plain Mealy machines, on their tables alone.
//!
//! Such a machine has no data and no internal transitions, so it is always well formed, and it rests after each
//! transition. What takes a fan to decide is left to the general search.

mod inclusion;
mod moves;
mod pair;
mod simulation;

use self::inclusion::Inclusion;
use self::pair::Pair;
use super::scope::Meter;
use crate::answer::{Answer, Budget, Inconclusive};
use crate::interp::Stop;

pub use self::moves::{Move, Moves};

/// A pair of states takes a few words, where a typed configuration takes dozens.
const MOST_PAIRS: usize = 20_000_000;

/// A run of the concrete machine that the abstract one does not allow.
pub struct Trail {
    pub start: u32,
    pub moves: Vec<Move>,
    pub ending: Ending,
    /// Every state in which the abstract machine can rest on the way.
    pub followers: Vec<u32>,
}

/// What is not allowed. Inputs have the numbers of the abstract machine, which declares them.
#[derive(Clone, Copy)]
pub enum Ending {
    /// The output of the last move, or the rest after it if it has none.
    Reaction,
    /// After the last move, this input leaves the concrete machine unspecified.
    Unhandled(u32),
    /// This input, which the concrete machine does not declare, arrives before the last move's output.
    Interrupted(u32),
}

/// Whether `concrete` refines `abstract_`. A proof is the number of pairs in a simulation, and a trail has the
/// fewest inputs. With `common_inputs`, the environment sends only those that both declare.
pub fn refines(
    concrete: &Moves,
    abstract_: &Moves,
    common_inputs: bool,
    budget: &Budget,
) -> Answer<usize, Trail> {
    let pair = Pair::new(concrete, abstract_, common_inputs);
    let mut depth = None;
    search(&pair, budget, &mut depth)
        .unwrap_or_else(|stop| Answer::Open(Inconclusive { depth, ..stop.into() }))
}

fn search(pair: &Pair, budget: &Budget, depth: &mut Option<usize>) -> Result<Answer<usize, Trail>, Stop> {
    let meter = Meter::new(MOST_PAIRS, budget);
    let mut inclusion = Inclusion::new(pair, &meter)?;
    let mut may_simulate = true;
    while inclusion.goes_on() {
        if let Some(trail) = inclusion.deepen()? {
            return Ok(Answer::Fails(trail));
        }
        *depth = Some(depth.map_or(1, |inputs| inputs + 1));
        // The sets of abstract states can be very many where a simulation is small.
        if !inclusion.is_determined
            && std::mem::take(&mut may_simulate)
            && let Ok(Some(pairs)) = simulation::find(pair, &Meter::new(MOST_PAIRS / 4, budget))
        {
            return Ok(Answer::Holds(pairs));
        }
    }
    if inclusion.is_determined {
        return Ok(Answer::Holds(inclusion.size()));
    }
    *depth = None;
    Err(Stop::Limit("no single run refutes it, but the machines are too large to search for a fan".into()))
}

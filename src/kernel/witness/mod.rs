//! What a search found on the way to a proof: enough to check it with no search.

mod reading;
mod writing;

pub use reading::{Formula, Reader, Written};
pub use writing::{Binder, Shape};

use serde::{Deserialize, Serialize};

use super::Theorem;
use super::game::joint::Extent;
use super::opens::Assignment;
use super::ranking::Reduction;
use super::semantics::system::Table;
use crate::explicit::Related;
use crate::model::Term;

/// Why an obligation holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "by", rename_all = "kebab-case")]
pub enum Witness<F = Term> {
    /// Listing the configurations shows it.
    Listing,
    /// The invariants and lemmas are inductive as they stand, and no transition has a fault where they hold.
    Claims,
    /// An invariant rules the fault out, with a ranking if that is a loop.
    Solver { invariant: Table<F>, ranking: Vec<Reduction<F>> },
    /// An invariant, under which what is to stay possible can be reached within so many transitions.
    Horizon { steps: usize, invariant: Table<F> },
    /// The parent is revised, and need not be refined. It proves nothing.
    Waived,
    /// A simulation that was listed.
    Relation { relation: Vec<Related> },
    /// An invariant for the side conditions of each step.
    Rules { invariants: Vec<Table<F>> },
    /// A winning region of the game in which the parent stays in the same state.
    Mirror { region: Table<F> },
    /// One of the general game, and where the parent could stall, why its loops end.
    Simulation { region: Table<F>, parent_loops: Option<Box<Witness<F>>> },
    /// A guard assignment, and a winning region of the joint game under it, unless that is to be listed.
    #[serde(skip)]
    Joint { assignment: Assignment, region: Option<Table<F>>, extent: Extent },
    /// The machines are part of a set that fits whatever the open predicates are.
    #[serde(skip)]
    PartOf { whole: Theorem, assignment: Assignment },
}

impl<F> Witness<F> {
    /// For what the solver shows with no invariant.
    pub fn outright() -> Witness<F> {
        Witness::Solver { invariant: Table::new(), ranking: Vec::new() }
    }
}

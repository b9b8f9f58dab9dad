//! What the engines found on the way to a proof: enough to check it again with no search.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::task::FAULTS;
use crate::engine::faults::Grounds;
use crate::explicit::Related;
use crate::kernel::ranking::Reduction;
use crate::kernel::semantics::system::Table;
use crate::model::{Machine, Spec, Term};

/// Why a machine is well formed and refines its parents.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Witnesses<Formula = Term> {
    /// By the name of each of `FAULTS`.
    pub soundness: IndexMap<String, Safety<Formula>>,
    /// One for each parent.
    pub refinements: Vec<Refinement<Formula>>,
}

/// Why one kind of fault cannot happen.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "by", rename_all = "kebab-case")]
pub enum Safety<Formula = Term> {
    Listing,
    /// The invariants and lemmas are inductive as they stand.
    Claims,
    Solver {
        invariant: Table<Formula>,
        ranking: Vec<Reduction<Formula>>,
    },
}

/// Why a parent is refined.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "by", rename_all = "kebab-case")]
pub enum Refinement<Formula = Term> {
    /// It is revised, and need not be.
    Waived,
    Listing,
    /// A simulation that the finite engine listed.
    Relation {
        relation: Vec<Related>,
    },
    /// An invariant for the side conditions of each step.
    Rules {
        invariants: Vec<Table<Formula>>,
    },
    /// A winning region of the game in which the parent stays in the same state.
    Mirror {
        region: Table<Formula>,
    },
    /// One of the general game, and where the parent could stall, why its loops end.
    Simulation {
        region: Table<Formula>,
        parent_loops: Option<Safety<Formula>>,
    },
}

/// Why features fit together, once their open predicates are assigned.
#[derive(Clone, Debug, Default)]
pub struct Fit {
    /// The features, each with why it is well formed.
    pub members: Vec<(Arc<Spec>, Arc<Witnesses>)>,
    /// A winning region, unless the game was listed.
    pub region: Option<Table>,
    /// Whether the region is of the smaller game in which the machines keep in step.
    pub is_lockstep: bool,
    /// Why their steps together keep the invariants, if that was asked.
    pub interaction: Option<Safety>,
    /// Whether they are part of a larger set that fits, and have no witness of their own.
    pub is_implied: bool,
}

impl Witnesses {
    /// Those of the finite engine, which the solver replaces where it is the one that finds a proof.
    pub fn by_listing(parents: usize) -> Witnesses {
        Witnesses {
            soundness: FAULTS.iter().map(|reason| (reason.name().into(), Safety::Listing)).collect(),
            refinements: vec![Refinement::Listing; parents],
        }
    }
}

impl Default for Witnesses {
    fn default() -> Witnesses {
        Witnesses::by_listing(0)
    }
}

impl Safety {
    /// The witness of a proof about `machine`.
    pub fn of(machine: &Machine, grounds: Grounds) -> Safety {
        Safety::Solver { invariant: grounds.invariant.by_state(machine), ranking: grounds.ranking }
    }
}

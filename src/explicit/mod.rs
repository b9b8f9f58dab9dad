//! Explicit-state search, which is exact for finite machines. It lists configurations, and starts no solver.
//!
//! It also takes machines with unbounded types, and is then exact if what they reach is finite.

mod alphabet;
mod assumptions;
mod cells;
mod clashes;
mod closure;
mod conflict;
mod effects;
mod fans;
mod faults;
mod game;
mod graph;
mod inclusion;
mod liveness;
mod lockstep;
mod merge;
mod pair;
mod path;
mod reachable;
mod reactions;
mod refines;
mod scope;
mod simulation;
mod source;
mod store;
mod subsets;
pub mod tables;
#[cfg(test)]
mod tests;
mod walk;
mod worlds;

pub use assumptions::assumption_fault;
pub use clashes::{Clash, clashes};
pub use closure::{Related, is_closed, related};
pub use conflict::conflict;
pub use faults::faults;
pub use liveness::{fair_cycle, point_of_no_return};
pub use merge::merge;
pub use reachable::{Arrival, arrivals, holds_where_reachable};
pub use refines::refines;
pub use scope::{Scope, is_finite, size_estimate};
pub use walk::taken_by_walk;

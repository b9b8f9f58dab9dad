//! What a proof trusts: the symbolic semantics, the games, the rules, and the check of a witness.
//!
//! It searches for nothing. Only `theorem` can say that an obligation holds.

pub mod claims;
pub mod conditions;
pub mod faults;
pub mod following;
pub mod game;
mod lemmas;
pub mod listing;
mod obligation;
pub mod opens;
pub mod pointwise;
pub mod premises;
pub mod ranking;
pub mod recovery;
pub mod rules;
pub mod semantics;
mod solving;
pub mod stalling;
mod theorem;
pub mod witness;

pub use lemmas::Lemmas;
pub use obligation::{Demand, Obligation};
pub use solving::with_solver;
pub use theorem::{Judge, Rejection, Step, Theorem, prove, prove_tables};

//! What a proof trusts: the symbolic semantics, the games and the rules. It searches for nothing.

pub mod game;
pub mod opens;
pub mod pointwise;
pub mod premises;
pub mod ranking;
pub mod semantics;

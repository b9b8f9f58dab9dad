//! Solving safety games over terms.

pub mod attractor;
pub mod plays;
pub mod refinement;

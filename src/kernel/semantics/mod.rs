//! The symbolic semantics: the steps of a machine as formulas.

pub mod alphabet;
pub mod cycles;
pub mod firing;
pub mod goal;
pub mod program;
pub mod segments;
pub mod state;
pub mod system;

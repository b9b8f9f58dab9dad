//! One run, made a step at a time, in a world that is settled as the run needs it.

mod environment;
mod moves;
mod samples;

pub use environment::Environment;
pub use moves::{Choices, Moves, false_claim, moves, specified_inputs, starts};

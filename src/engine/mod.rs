//! The searches over unbounded data. They only propose, and know nothing of files or wording.

pub mod bmc;
pub mod conflict;
pub mod cti;
pub mod example;
pub mod faults;
pub mod game;
pub mod invariant;
pub mod premises;
pub mod projection;
pub mod schedule;
pub mod termination;

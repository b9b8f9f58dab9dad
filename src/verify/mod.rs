//! The questions: well-formedness, rules, refinement and conflicts. Knows nothing of output formats.

mod agenda;
mod allows;
mod by_tables;
pub mod certificate;
mod check;
mod conflicts;
mod counterexample;
mod diagrams;
mod driver;
mod explain;
pub mod gaps;
mod journal;
mod lasting;
mod log;
mod options;
mod pairing;
mod replay;
mod requirements;
mod resume;
mod retrace;
mod shard;
mod shortening;
pub mod stepping;
mod strategies;
mod survey;
mod task;
mod verdict;

pub use allows::{Allowance, allows};
pub use by_tables::{refines_by_tables, tables};
pub use check::{check, refines, refines_all};
pub use conflicts::{conflicts, merge};
pub use counterexample::*;
pub use journal::Journal;
pub use log::{Course, Judgement, judge};
pub use options::Options;
pub use resume::{Earlier, Pairs, WrittenAssignment, resume};
pub use retrace::{Retraced, retrace};
pub use shard::Shard;
pub use survey::{Finding, Replay, Survey, survey};
pub use verdict::*;

pub use crate::answer::Engine;
#[cfg(test)]
pub use {conflicts::together, options::Thresholds};

//! The questions: well-formedness, rules, refinement and conflicts. Knows nothing of output formats.

mod allows;
mod by_listed_steps;
mod by_listing;
mod by_solver;
pub mod certificate;
mod check;
mod conflicts;
mod counterexample;
mod evidence;
pub mod gaps;
mod inquiry;
mod log;
mod moments;
mod options;
mod pairing;
mod relation;
mod remedies;
mod retrace;
mod rules;
pub mod stepping;
mod survey;
mod verdict;
mod warnings;
mod witness;
mod wording;

pub use allows::{Allowance, allows};
pub use check::{check, refines};
pub use conflicts::{conflicts, merge};
pub use counterexample::*;
pub use log::{Course, Judgement, judge};
pub use options::Options;
pub use retrace::{Retraced, retrace};
pub use survey::{Finding, Replay, Survey, survey};
pub use verdict::*;

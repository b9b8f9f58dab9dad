//! The concrete semantics: values, one step, and the replay of a run.
//!
//! It is the judge of the engines, so it shares no evaluation code with `smt`.

mod allowed;
mod candidates;
mod domain;
mod eval;
mod fairness;
mod fan;
mod follow;
mod following;
mod joint;
mod names;
mod narrow;
mod operators;
mod outcome;
mod refusal;
mod replay;
mod run;
mod search;
mod show;
mod step;
mod stop;
mod suppose;
#[cfg(test)]
mod tests;
mod tree;
mod value;
#[cfg(test)]
mod wins;

pub use domain::{MOST_LISTED, product};
pub use eval::Evaluator;
pub use fairness::Item;
pub use follow::Followed;
pub use following::courses;
pub use joint::clash;
pub use names::witness_names;
pub use outcome::{Reading, Written};
pub use refusal::Offered;
pub use replay::ReplayError;
pub use run::*;
pub use step::{Interpreter, Mode};
pub use stop::Stop;
pub use value::*;
#[cfg(test)]
pub use wins::wins;

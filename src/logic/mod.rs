//! Formulas as mathematics: simplified, solved for variables, and made readable.
//!
//! Nothing here keeps the order of evaluation. What a spec leaves undefined has some value here,
//! and `defined` says where that happens.

mod bounds;
mod collections;
mod cooper;
mod defined;
mod functions;
mod linear;
mod readable;
mod simplify;
mod solve;
mod total;

pub use bounds::{literals_of, within};
pub use collections::{as_prefix_test, starts_with};
pub use defined::defined;
pub use functions::{acyclic_axioms, elements, universe};
pub use linear::Linear;
pub use readable::readable;
pub use simplify::*;
pub use solve::{Case, Fresh, cases, exists, forall, mentions};
pub use total::{total, without_fields};

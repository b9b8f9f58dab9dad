//! Typed terms to Z3, and models back to terms. No other module names `z3`.

mod backend;
pub mod cvc5;
mod decode;
mod encode;
mod model;
mod script;
mod session;
mod small;
mod solver;
mod sorts;
mod typing;
mod z3_model;

pub use backend::{Effort, Patience};
pub use model::Model;
pub use script::{Printer, Reply, ask_z3};
pub use session::{Session, session, z3_version};
pub use solver::{Sat, Solver};

/// Z3 refused something that we built. Every caller turns this into `unknown`.
#[derive(Clone, Copy, Debug)]
struct Trouble;

type Built<T> = Result<T, Trouble>;

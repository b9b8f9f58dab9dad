//! A small spec language of the tests' own. It is printed as YAML for hone, and evaluated by `naive`.

mod expr;
mod machine;
mod print;
mod shrink;
mod steps;
pub mod timed;
mod widen;

pub use expr::*;
pub use machine::*;
pub use steps::*;

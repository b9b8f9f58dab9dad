//! Typed machines: names resolved, types checked, steps applied. Knows nothing of solvers.

mod drawn;
mod elaborate;
mod following;
mod live_variables;
mod lower;
mod machine;
mod print;
mod requirement;
mod rewrite;
mod spec;
mod term;
mod time;
mod transition;
mod types;

pub use drawn::Spellings;
pub use elaborate::{
    History, MAX_STATES, MAX_TRANSITIONS, covering, elaborate, elaborate_text, integrate, product_line,
};
pub use following::*;
pub use lower::*;
pub use machine::*;
pub use print::*;
pub use requirement::*;
pub use spec::*;
pub use term::*;
pub use time::*;
pub use transition::*;
pub use types::*;

/// A user's name for something. It may hold any text.
pub type Name = std::sync::Arc<str>;

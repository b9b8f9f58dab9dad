//! What goes with a verdict for its reader: sentences, warnings and repairs.

pub mod clashes;
pub mod relation;
pub mod repairs;
pub mod steps;
pub mod unused;
pub mod warnings;
pub mod wording;

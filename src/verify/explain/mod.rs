//! What goes with a verdict for its reader: sentences, warnings and repairs.

pub mod relation;
pub mod repairs;
pub mod warnings;
pub mod wording;

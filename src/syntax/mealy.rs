//! A Mealy machine as flat lists of numbers, for files that are too large to become a `Document`.

use std::borrow::Cow;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// The output of a transition that writes nothing.
pub const SILENT: u32 = u32::MAX;

/// Messages in the order of their numbers, each with the statement that first names it.
pub type Messages = IndexMap<String, Range<u32>, FxBuildHasher>;

/// One transition.
pub struct Row {
    pub from: u32,
    pub input: u32,
    pub output: u32,
    pub to: u32,
    /// The bytes of its statement.
    pub place: Range<u32>,
}

/// What a search needs to know of such a machine.
pub trait Mealy: Sync {
    /// The number of states.
    fn state_count(&self) -> usize;
    /// The name of a state.
    fn state_name(&self, state: u32) -> Cow<'_, str>;
    /// The initial states.
    fn initial(&self) -> &[u32];
    /// The inputs.
    fn inputs(&self) -> &Messages;
    /// The outputs.
    fn outputs(&self) -> &Messages;
    /// The transitions, in the order of the file.
    fn rows(&self) -> &[Row];
}

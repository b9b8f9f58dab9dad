//! A Mealy machine as flat lists of numbers, which are far quicker to compare than typed machines.

use std::borrow::Cow;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Span;
use super::document::Document;

/// Stands between the name of a message and its bits, if it has any. Unicode keeps it for such inner use.
pub const BITS: char = '\u{fdd0}';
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
    /// Tells its statement from the others, as the bytes of a DOT file do.
    pub place: Range<u32>,
}

/// What a search needs to know of such a machine.
pub trait Mealy: Send + Sync {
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
    /// Where a row is written.
    fn span_of(&self, row: &Row) -> Span;
    /// The machine with all its messages, but only these states and rows, in this order.
    /// The states include the initial ones, and both ends of each row.
    fn part(&self, states: &[u32], rows: &[&Row]) -> Document;

    /// The name of an input.
    fn input_name(&self, input: u32) -> &str {
        self.inputs().get_index(input as usize).map_or("", |(name, _)| name)
    }
}

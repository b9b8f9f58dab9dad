//! Bounds on a diagram and on what it flattens to. `docs/notation.md` lists the same figures.

use super::Checked;
use crate::syntax::{Diagnostic, Span};

/// How deep states nest, and how deep a guard does.
pub const MAX_DEPTH: usize = 32;
/// The states, and the arrows, that are written.
pub const MAX_WRITTEN: usize = 200_000;
/// The states of the flat machine.
pub const MAX_FLAT_STATES: usize = 50_000;
/// The transitions of the flat machine.
pub const MAX_FLAT_TRANSITIONS: usize = 500_000;
/// The states, actions and parts of guards that flattening may handle in all.
const MAX_WORK: usize = 30_000_000;

/// Refuses a count above its limit.
pub fn check(count: usize, limit: usize, what: &str, span: &Span) -> Checked<()> {
    if count > limit {
        return Err(Diagnostic::error(format!("too many {what}: the limit is {limit}")).at(span));
    }
    Ok(())
}

/// Bounds time and memory where a few states stand for very many combinations.
#[derive(Default)]
pub struct Meter(usize);

impl Meter {
    /// Counts some work, and fails when there has been too much.
    pub fn spend(&mut self, work: usize, span: &Span) -> Checked<()> {
        self.0 = self.0.saturating_add(work);
        check(self.0, MAX_WORK, "combinations of states, guards and actions to flatten", span)
    }
}

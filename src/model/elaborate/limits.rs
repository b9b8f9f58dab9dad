//! Bounds on what a small document can expand to. `docs/language.md` lists the same figures.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Checked;
use crate::model::{Definition, Kind, Name, Term};
use crate::syntax::{Diagnostic, Span};

/// The operators and operands of a formula, with every `define` written out.
pub const MAX_FORMULA_SIZE: usize = 1_000_000;
/// How deep a formula nests, with every `define` written out.
pub const MAX_FORMULA_DEPTH: usize = 500;
/// The parts of a type, with every declared type written out.
pub const MAX_TYPE_SIZE: usize = 100_000;
/// The transitions of a machine, with one counted for each source, input and target.
pub const MAX_TRANSITIONS: usize = 1_500_000;
/// The states of a machine.
pub const MAX_STATES: usize = 1_000_000;
/// The longest line of ancestors.
pub const MAX_GENERATIONS: usize = 2_000;
/// The states and transitions of the machines after each step, summed over a line of features.
const MAX_STAGED: usize = 5_000_000;
/// The guards that the `else`s or the `prefer` of one machine or step negate.
const MAX_NEGATED_GUARDS: usize = 1_000_000;

/// Refuses a feature whose intermediate machines would take too much memory.
pub fn check_staged(count: usize, span: &Span) -> Checked<()> {
    check(count, MAX_STAGED, "states and transitions, summed over all steps", span)
}

/// Refuses too many copies of guards.
pub fn check_negated_guards(count: usize, span: &Span) -> Checked<()> {
    check(count, MAX_NEGATED_GUARDS, "guards negated by `else` or `prefer`", span)
}

/// Refuses a machine with too many transitions.
pub fn check_transition_count(count: usize, span: &Span) -> Checked<()> {
    check(count, MAX_TRANSITIONS, "transitions", span)
}

/// Refuses a machine with too many states.
pub fn check_state_count(count: usize, span: &Span) -> Checked<()> {
    check(count, MAX_STATES, "states", span)
}

fn check(count: usize, limit: usize, what: &str, span: &Span) -> Checked<()> {
    if count > limit {
        return Err(Diagnostic::error(format!("the machine grows past the limit of {limit} {what}")).at(span));
    }
    Ok(())
}

/// The size and depth of a tree.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub size: usize,
    pub depth: usize,
}

impl Extent {
    /// A node above `children`.
    pub fn above(children: impl IntoIterator<Item = Extent>) -> Extent {
        children.into_iter().fold(Extent { size: 1, depth: 1 }, |sum, child| Extent {
            size: sum.size.saturating_add(child.size),
            depth: sum.depth.max(child.depth + 1),
        })
    }

    /// This call with the body of its definition put in. The arguments may end up at the very bottom.
    pub fn with_body(self, body: Extent) -> Extent {
        Extent { size: self.size.saturating_add(body.size), depth: self.depth + body.depth - 1 }
    }

    /// Refuses a formula that is too large.
    pub fn check(self) -> Checked<Extent> {
        let limit = if self.depth > MAX_FORMULA_DEPTH {
            format!("{MAX_FORMULA_DEPTH} levels")
        } else if self.size > MAX_FORMULA_SIZE {
            format!("{MAX_FORMULA_SIZE} operators and operands")
        } else {
            return Ok(self);
        };
        Err(Diagnostic::error(format!("this expands past the limit of {limit}")))
    }
}

/// Measures formulas as they will be once the open predicates are settled, and finds cycles among those.
pub struct Meter<'a> {
    settlements: &'a IndexMap<Name, (Arc<Definition>, Span)>,
    known: FxHashMap<Term, Extent>,
    entered: Vec<&'a Name>,
}

impl<'a> Meter<'a> {
    /// A meter that follows these definitions of open predicates.
    pub fn new(settlements: &'a IndexMap<Name, (Arc<Definition>, Span)>) -> Self {
        Self { settlements, known: FxHashMap::default(), entered: Vec::new() }
    }

    /// Refuses a formula that is too large, or that never stops expanding.
    pub fn check(&mut self, term: &Term, span: &Span) -> Checked<()> {
        let placed = |error: Diagnostic| if error.span.is_none() { error.at(span) } else { error };
        self.measure(term, 0).map(drop).map_err(placed)
    }

    fn measure(&mut self, term: &Term, depth: usize) -> Checked<Extent> {
        if let Some(known) = self.known.get(term) {
            return Ok(*known);
        }
        Extent { size: 0, depth }.check()?;
        let mut operands = Vec::new();
        for operand in term.args() {
            operands.push(self.measure(operand, depth + 1)?);
        }
        let own = Extent::above(operands);
        let extent = match term.kind() {
            Kind::Call(definition) => own.with_body(self.measure(&definition.body, depth + 1)?),
            Kind::Apply(function) if function.open => own.with_body(self.settlement(&function.name, depth)?),
            _ => own,
        };
        self.known.insert(term.clone(), extent.check()?);
        Ok(extent)
    }

    fn settlement(&mut self, name: &Name, depth: usize) -> Checked<Extent> {
        let Some((name, (definition, span))) = self.settlements.get_key_value(name) else {
            return Ok(Extent::above([]));
        };
        if self.entered.contains(&name) {
            return Err(recursive_definition(name).at(span));
        }
        self.entered.push(name);
        let extent = self.measure(&definition.body, depth + 1);
        self.entered.pop();
        extent
    }
}

/// The error for a `define` that uses itself.
pub fn recursive_definition(name: &str) -> Diagnostic {
    Diagnostic::error(format!("the definition of `{name}` is recursive"))
        .with_help("a `define` may not use itself, directly or through others")
}

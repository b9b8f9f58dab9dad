//! Looking for a model among a few small values, before Z3 is asked.
//!
//! Most queries are satisfiable, and Z3 takes a hundred times longer to check a model against quantified
//! assumptions than it takes to find one here. Finding none says nothing, so no proof rests on this.

mod circuit;
mod search;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use crate::model::{Kind, Op, Term, Type};
pub use circuit::{Circuit, NodeId};
use search::Search;

/// The number of elements of each opaque type.
pub const ELEMENTS: i64 = 3;

/// Values for the variables and functions. Those that nothing asked about have their first value.
pub struct SmallModel<'a> {
    circuit: &'a RefCell<Circuit>,
    search: RefCell<Search>,
}

/// A model in which all of `formulas` hold, if one is quickly found.
pub fn find<'a>(circuit: &'a RefCell<Circuit>, formulas: &[NodeId]) -> Option<SmallModel<'a>> {
    let search = Search::satisfying(&circuit.borrow(), formulas)?;
    Some(SmallModel { circuit, search: RefCell::new(search) })
}

impl SmallModel<'_> {
    /// The value of a term. `None` if it takes lists, sets, maps or a quantifier over a large type.
    pub fn literal(&self, term: &Term) -> Option<Term> {
        let node = self.circuit.borrow_mut().add(term);
        let value = self.search.borrow_mut().completed(&self.circuit.borrow(), node)?;
        Some(match term.ty() {
            Type::Bool => Term::bool(value != 0),
            Type::Opaque(_) => Term::new(Kind::Element(value as u32), Vec::new(), term.ty().clone()),
            Type::Data(_) => Term::op(Op::Construct(value as usize), Vec::new(), term.ty().clone()),
            _ => Term::int(value),
        })
    }
}

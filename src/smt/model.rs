//! A satisfying assignment, wherever it was found.

use num_bigint::BigInt;

use super::small::{ELEMENTS, SmallModel};
use super::z3_model::Z3Model;
use crate::model::{Term, Type, Var};

/// Values for all variables and functions.
pub enum Model<'a> {
    Z3(Z3Model<'a>),
    Small(SmallModel<'a>),
}

impl Model<'_> {
    /// Whether a formula holds. `None` if that takes a quantifier over an infinite type.
    pub fn truth(&self, term: &Term) -> Option<bool> {
        match self {
            Model::Z3(model) => model.truth(term),
            Model::Small(model) => model.literal(term)?.as_bool(),
        }
    }

    /// Whether a formula is known to hold.
    pub fn holds(&self, term: &Term) -> bool {
        self.truth(term) == Some(true)
    }

    /// The value of a term, written with literals, elements and constructors alone.
    pub fn literal(&self, term: &Term) -> Option<Term> {
        match self {
            Model::Z3(model) => model.literal(term),
            Model::Small(model) => model.literal(term),
        }
    }

    /// The value of an integer term.
    pub fn integer(&self, term: &Term) -> Option<BigInt> {
        term.as_int().cloned().or_else(|| self.literal(term)?.as_int().cloned())
    }

    /// The number of elements of an opaque type.
    pub fn size_of(&self, ty: &Type) -> usize {
        match self {
            Model::Z3(model) => model.size_of(ty),
            Model::Small(_) => ELEMENTS as usize,
        }
    }

    /// A formula without the integer `vars` that holds here, and implies `exists vars. cube`.
    pub fn project_integers(&self, vars: &[Var], cube: &Term) -> Option<Term> {
        match self {
            Model::Z3(model) => model.project_integers(vars, cube),
            Model::Small(_) => None,
        }
    }
}

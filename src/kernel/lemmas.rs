//! What has been proved of single transitions, so that a feature need not prove again what it inherits.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, RwLock};

use rustc_hash::FxHashMap;

use crate::model::{Assumption, Name, Term, Transition};

/// That a transition keeps some claims, and has no fault where they hold.
#[derive(Clone)]
pub struct Lemma {
    /// Holding it keeps its identity from going to another.
    pub transition: Transition,
    /// All else that the queries depend on.
    pub formulas: Vec<Term>,
}

/// The assumptions under which a lemma was proved, and the names of those that it needed.
type Grounds = (Arc<[Assumption]>, Vec<Name>);

/// Lemmas that hold. Clones share them, across threads too, and only the kernel can add one.
#[derive(Clone, Default)]
pub struct Lemmas(Arc<RwLock<FxHashMap<Lemma, Vec<Grounds>>>>);

impl Lemmas {
    /// The assumptions that `lemma` needs, if it is known. It gives only what proving it again would, so
    /// that no result depends on which thread came first.
    pub(super) fn needs(&self, lemma: &Lemma, assumptions: &[Assumption]) -> Option<Vec<Name>> {
        let key = |own: &Assumption| (own.name.clone(), own.formula.clone(), own.acyclic.clone());
        let applies = |(under, needs): &&Grounds| {
            needs.is_empty() || under.iter().map(key).eq(assumptions.iter().map(key))
        };
        Some(self.0.read().ok()?.get(lemma)?.iter().find(applies)?.1.clone())
    }

    pub(super) fn add(&self, lemma: &Lemma, assumptions: &Arc<[Assumption]>, needs: &[Name]) {
        if let Ok(mut known) = self.0.write() {
            known.entry(lemma.clone()).or_default().push((assumptions.clone(), needs.to_vec()));
        }
    }
}

impl PartialEq for Lemma {
    fn eq(&self, other: &Lemma) -> bool {
        self.transition.identity() == other.transition.identity() && self.formulas == other.formulas
    }
}

impl Eq for Lemma {}

impl Hash for Lemma {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.transition.identity(), &self.formulas).hash(hasher);
    }
}

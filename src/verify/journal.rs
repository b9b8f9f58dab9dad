//! The results so far, for a command that must end while some work will not stop.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::IndexMap;

use super::{Outcome, Verdict};
use crate::answer::Inconclusive;
use crate::model::{Name, Spec};

/// The outcomes by their subjects, and by the file of the first.
type Entries = IndexMap<(Vec<Name>, String), Outcome>;

/// Clones share their entries. The default one keeps none.
#[derive(Clone, Debug, Default)]
pub struct Journal(Option<Arc<Mutex<Entries>>>);

impl Journal {
    /// One that keeps what it is told.
    pub fn kept() -> Journal {
        Journal(Some(Arc::default()))
    }

    fn entries(&self) -> Option<MutexGuard<'_, Entries>> {
        self.0.as_ref().map(|entries| entries.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Notes a question about these specs, as `unknown` until it has its answer.
    pub fn expect(&self, subjects: &[&Spec]) {
        let Some(first) = subjects.first() else { return };
        let names = subjects.iter().map(|spec| spec.machine.name.clone()).collect();
        let unknown = Verdict::Unknown(Inconclusive::new("the time ran out"));
        self.record(&Outcome::new(names, &first.machine.span, unknown));
    }

    /// Notes an answer.
    pub fn record(&self, outcome: &Outcome) {
        if let Some(mut entries) = self.entries() {
            entries.insert((outcome.subjects.clone(), outcome.span.file().to_owned()), outcome.clone());
        }
    }

    /// Notes a verdict whose warnings are still to be looked for.
    pub fn record_early(&self, outcome: impl FnOnce() -> Outcome) {
        if self.0.is_some() {
            let mut outcome = outcome();
            outcome.cut_short();
            self.record(&outcome);
        }
    }

    /// All that was noted, in the order in which it was first.
    pub fn outcomes(&self) -> Vec<Outcome> {
        self.entries().map_or_else(Vec::new, |entries| entries.values().cloned().collect())
    }
}

//! A document with its machine, and what it claims about its parents.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{History, Machine, Name, StateId, Term};
use crate::syntax::Span;

/// One elaborated document.
#[derive(Debug)]
pub struct Spec {
    /// The result of the document.
    pub machine: Arc<Machine>,
    /// The specs that it must refine.
    pub refines: Vec<Arc<Spec>>,
    /// The specs that it integrates but need not refine.
    pub revises: Vec<Arc<Spec>>,
    /// A hint over both machines' attributes, with `Var::ABSTRACT` for the parent's.
    pub glue: Option<Term>,
    /// `None` for a machine.
    pub feature: Option<Feature>,
    /// Warnings from reading the file.
    pub notes: Vec<(Span, String)>,
    /// What its descendants are built from.
    pub history: History,
}

/// How a feature gets from its parents to its machine.
#[derive(Debug)]
pub struct Feature {
    /// The machine before the first step: the parents integrated, with this feature's declarations,
    /// `init` and `transient` added and its definitions substituted.
    pub start: Arc<Machine>,
    /// Whether the feature has an `init` of its own.
    pub has_init: bool,
    pub steps: Vec<Step>,
}

/// One step of a feature. The machine before it is `after` of the last step, or `Feature::start`.
/// All these machines have the same context, messages and attributes.
#[derive(Debug)]
pub struct Step {
    /// The key that the user wrote, such as `prefer`.
    pub keyword: &'static str,
    /// The states or transitions that it names, for reports.
    pub subjects: Vec<Name>,
    pub span: Span,
    pub change: Change,
    pub after: Arc<Machine>,
}

/// What a step did. `before` and `after` say which machine an id or a transition index is in.
#[derive(Debug)]
pub enum Change {
    AddStates {
        after: Vec<StateId>,
    },
    RemoveStates {
        before: Vec<StateId>,
    },
    SplitState {
        /// The state, or all its present parts if it was split before.
        before: Vec<StateId>,
        /// The new transitions between the parts.
        between_after: Vec<usize>,
    },
    AddTransitions {
        after: Vec<usize>,
    },
    /// `remove-transitions`, `restrict` or `prefer`.
    Narrow {
        /// Each transition that it touched, before and after. `None` if it is gone.
        pairs: Vec<(usize, Option<usize>)>,
    },
    RemoveInitial,
}

impl Spec {
    /// The specs that it refines, and then those that it revises.
    pub fn parents(&self) -> impl DoubleEndedIterator<Item = &Arc<Spec>> {
        self.refines.iter().chain(&self.revises)
    }
}

/// The specs and all that they descend from, once each and each after its parents.
pub fn with_ancestors(specs: &[Arc<Spec>]) -> Vec<&Arc<Spec>> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<_> = specs.iter().rev().map(|spec| (spec, false)).collect();
    while let Some((spec, has_parents_found)) = pending.pop() {
        if has_parents_found {
            found.push(spec);
        } else if seen.insert(Arc::as_ptr(spec)) {
            pending.push((spec, true));
            pending.extend(spec.parents().rev().map(|parent| (parent, false)));
        }
    }
    found
}

/// What tells the spec and each of its ancestors from all other specs.
pub fn lineage(spec: &Arc<Spec>) -> FxHashSet<*const Spec> {
    with_ancestors(std::slice::from_ref(spec)).into_iter().map(Arc::as_ptr).collect()
}

/// Whether they are all features, and each has an ancestor in common with the first.
pub fn are_kin(specs: &[Arc<Spec>]) -> bool {
    let first = specs.first().map(lineage).unwrap_or_default();
    specs.iter().all(|spec| spec.feature.is_some() && !lineage(spec).is_disjoint(&first))
}

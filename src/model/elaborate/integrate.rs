//! Puts the steps of several features together.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::Checked;
use super::draft::Draft;
use super::edit::Edit;
use super::finish::{self, Heading};
use super::symbols::Symbols;
use crate::model::{Machine, Spec, Term, joined};
use crate::syntax::Diagnostic;

/// What a feature starts from.
pub struct Inherited {
    pub symbols: Symbols,
    pub draft: Draft,
    pub decreases: Vec<Term>,
}

/// The machine with the steps of all these specs applied, each once. Their order does not matter.
pub fn integrate(specs: &[Arc<Spec>]) -> Checked<Machine> {
    finished(specs, inherit(specs)?)
}

/// The machine of a draft that was made from these specs.
pub(super) fn finished(
    specs: &[Arc<Spec>],
    Inherited { symbols, draft, decreases }: Inherited,
) -> Checked<Machine> {
    let specs = in_canonical_order(specs.iter());
    let name = joined(specs.iter().map(|spec| &spec.machine.name), "+").into();
    let span = specs[0].machine.span.clone();
    finish::machine(
        &Heading { name, span, about: None, lemmas: Vec::new(), decreases },
        &symbols,
        &draft,
        None,
    )
    .map(Machine::lowered)
}

/// The declarations, states and transitions of all the parents together.
pub fn inherit(parents: &[Arc<Spec>]) -> Checked<Inherited> {
    let parents = in_canonical_order(parents.iter());
    let draft = match parents.as_slice() {
        [only] => only.history.draft.clone(),
        _ => replay(&parents, |draft, _, edit| draft.apply(edit))?,
    };
    let mut symbols = Symbols::default();
    parents.iter().try_for_each(|parent| symbols.merge(&parent.history.symbols))?;
    let decreases: IndexSet<Term> =
        parents.iter().flat_map(|parent| parent.history.decreases.clone()).collect();
    Ok(Inherited { symbols, draft, decreases: decreases.into_iter().collect() })
}

/// Each spec after its ancestors, and otherwise by name.
pub fn in_canonical_order<'a>(specs: impl Iterator<Item = &'a Arc<Spec>>) -> Vec<&'a Arc<Spec>> {
    let mut specs: Vec<_> = specs.collect();
    specs.sort_by_key(|&spec| (spec.history.generation, &spec.machine.name, spec.machine.span.file()));
    specs
}

/// Applies the edits of every ancestor to the machine that they all start from.
pub(super) fn replay(
    parents: &[&Arc<Spec>],
    apply: impl Fn(&mut Draft, &Arc<Spec>, &Edit) -> Checked<()>,
) -> Checked<Draft> {
    let mut seen = FxHashSet::default();
    let mut ancestors = Vec::new();
    let mut pending = parents.to_vec();
    while let Some(spec) = pending.pop() {
        if seen.insert(Arc::as_ptr(spec)) {
            ancestors.push(spec);
            if spec.feature.is_some() {
                pending.extend(spec.parents());
            }
        }
    }
    let ancestors = in_canonical_order(ancestors.into_iter());
    let (features, machines): (Vec<_>, Vec<_>) =
        ancestors.into_iter().partition(|spec| spec.feature.is_some());
    let [base] = machines.as_slice() else {
        let names = joined(machines.iter().map(|spec| format!("`{}`", spec.machine.name)), " and ");
        return Err(Diagnostic::error("features can only be integrated if they have a common ancestor")
            .with_help(format!("their steps must start from one machine, but they start from {names}")));
    };
    let mut draft = base.history.draft.clone();
    for feature in features {
        feature.history.edits.iter().try_for_each(|edit| apply(&mut draft, feature, edit))?;
        draft.cover()?;
    }
    Ok(draft)
}

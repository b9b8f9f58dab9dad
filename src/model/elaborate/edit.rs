//! What steps do, in a form that can be applied again next to the steps of other features.
//!
//! An edit names states by their labels and transitions by their origin, and its formulas are already
//! fixed. So edits of unrelated features have the same effect in either order.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checked;
use super::draft::{Draft, Edge, Label, Origin, Place};
use super::everywhere::Everywhere;
use super::guard::bind_mentioned;
use super::limits::{check_state_count, check_transition_count};
use super::split::Split;
use super::symbols::declared_twice;
use crate::model::{After, Name, Op, Term};
use crate::syntax::Span;

/// One change to a draft.
pub enum Edit {
    Init(Term),
    MakeTransient(Vec<Name>),
    /// Each with whether it is transient.
    AddStates(Vec<(Name, bool, Span)>),
    RemoveStates(Vec<Arc<Place>>),
    Split(Split),
    AddEdges(Vec<Arc<Edge>>),
    RemoveEdges(Vec<Arc<Origin>>),
    Narrow(Vec<Narrowing>),
    RemoveInitial(Vec<Arc<Place>>),
    AddEverywhere(Vec<Everywhere>),
    /// These transitions from every state have all that they are to have of the states with these labels.
    Know(Vec<Arc<Origin>>, Vec<Name>),
}

/// Formulas to conjoin to one transition, and to the copies that other splits make of it.
pub struct Narrowing {
    pub edge: Arc<Edge>,
    pub pre: Term,
    pub post: Term,
    /// Its new duration.
    pub after: Option<After>,
}

impl Draft {
    /// Applies an edit, which may have been made for a machine with fewer steps applied.
    pub fn apply(&mut self, edit: &Edit) -> Checked<()> {
        match edit {
            Edit::Init(formula) => self.init.push(formula.clone()),
            Edit::MakeTransient(labels) => self.transient.extend(labels.iter().cloned()),
            Edit::AddStates(states) => {
                states
                    .iter()
                    .try_for_each(|(name, transient, span)| self.add_state(name, *transient, span))?;
            }
            Edit::RemoveStates(places) => self.remove_states(places),
            Edit::Split(split) => split.apply(self)?,
            Edit::AddEdges(edges) => self.add_edges(edges)?,
            Edit::RemoveEdges(origins) => {
                let removed: FxHashSet<_> = origins.iter().map(Arc::as_ptr).collect();
                self.edges.retain(|edge| !removed.contains(&edge.identity()));
                self.everywhere.retain(|own| !removed.contains(&own.edge.identity()));
            }
            Edit::Narrow(narrowings) => self.narrow(narrowings),
            Edit::AddEverywhere(new) => self.everywhere.extend(new.iter().cloned()),
            Edit::Know(origins, labels) => {
                let is_meant =
                    |own: &&mut Everywhere| origins.iter().any(|one| Arc::ptr_eq(one, &own.edge.origin));
                self.everywhere
                    .iter_mut()
                    .filter(is_meant)
                    .for_each(|own| own.known.extend(labels.iter().cloned()));
            }
            Edit::RemoveInitial(places) => {
                let removed = self.all_descendants(places);
                self.initial.retain(|(place, _)| !removed.contains(place));
            }
        }
        Ok(())
    }

    /// Two features that add the same state share it.
    fn add_state(&mut self, name: &Name, transient: bool, span: &Span) -> Checked<()> {
        match self.labels.get(name).filter(|_| !self.within(name).is_empty()) {
            Some((Label::Declared { transient: other }, _)) if *other == transient => return Ok(()),
            Some((_, first)) => return Err(declared_twice(name, first, span)),
            None => {}
        }
        check_state_count(self.places.len() + 1, span)?;
        self.set_label(name, Label::Declared { transient }, transient, span);
        self.push_place(Place::whole(name.clone()));
        Ok(())
    }

    /// Records a new label. A removed state may have had its name.
    pub fn set_label(&mut self, name: &Name, label: Label, transient: bool, span: &Span) {
        self.labels.insert(name.clone(), (label, span.clone()));
        if transient {
            self.transient.insert(name.clone());
        } else {
            self.transient.swap_remove(name);
        }
    }

    /// What these states of another feature's machine have become here.
    pub fn all_descendants(&self, places: &[Arc<Place>]) -> FxHashSet<Arc<Place>> {
        places.iter().flat_map(|place| self.descendants(place)).cloned().collect()
    }

    fn remove_states(&mut self, places: &[Arc<Place>]) {
        let removed = self.all_descendants(places);
        self.set_places(self.places.iter().filter(|place| !removed.contains(*place)).cloned().collect());
        self.initial.retain(|(place, _)| !removed.contains(place));
        self.edges.retain_mut(|edge| {
            if edge.targets.iter().any(|(target, _)| removed.contains(target)) {
                Arc::make_mut(edge).targets.retain(|(target, _)| !removed.contains(target));
            }
            !removed.contains(&edge.source) && !edge.targets.is_empty()
        });
    }

    fn add_edges(&mut self, edges: &[Arc<Edge>]) -> Checked<()> {
        let mut count: usize = self.edges.iter().map(|edge| edge.targets.len()).sum();
        let mut added = Vec::new();
        for edge in edges {
            for source in self.descendants(&edge.source) {
                let targets = self.targets_from(source, edge);
                count += targets.len();
                check_transition_count(count, &edge.origin.span)?;
                if *source == edge.source && targets == edge.targets {
                    added.push(edge.clone());
                } else if !targets.is_empty() {
                    added.push(Arc::new(Edge { source: source.clone(), targets, ..Edge::clone(edge) }));
                }
            }
        }
        self.edges.append(&mut added);
        Ok(())
    }

    /// Where a new transition leads from `source`, given the splits that its feature did not know.
    fn targets_from(&self, source: &Place, edge: &Edge) -> Vec<(Arc<Place>, Term)> {
        let mut targets = Vec::new();
        for (known, condition) in &edge.targets {
            for target in self.descendants(known) {
                let entry = if edge.origin.between.is_some() {
                    let kept =
                        target.labels_beyond(&known.labels).eq(source.labels_beyond(&edge.source.labels));
                    kept.then(|| Term::bool(true))
                } else {
                    self.entry(target, &known.labels)
                };
                targets.extend(entry.map(|entry| (target.clone(), Term::all([condition.clone(), entry]))));
            }
        }
        targets
    }

    fn narrow(&mut self, narrowings: &[Narrowing]) {
        let mut by_origin: FxHashMap<_, Vec<&Narrowing>> = FxHashMap::default();
        for narrowing in narrowings {
            by_origin.entry(narrowing.edge.identity()).or_default().push(narrowing);
        }
        for edge in self.edges.iter_mut().chain(self.everywhere.iter_mut().map(|own| &mut own.edge)) {
            for narrowing in by_origin.get(&edge.identity()).into_iter().flatten() {
                if edge.source.is_within(&narrowing.edge.source) {
                    let edge = Arc::make_mut(edge);
                    edge.pre = Term::all([edge.pre.clone(), narrowing.pre.clone()]);
                    edge.post = Term::all([edge.post.clone(), narrowing.post.clone()]);
                    bind_mentioned(edge);
                    if let (Some(new), Some(own)) = (&narrowing.after, edge.timing.after_mut()) {
                        let is_as_known =
                            narrowing.edge.timing.after().is_some_and(|known| known.text == own.text);
                        *own = After {
                            owner: own.owner.clone(),
                            ..if is_as_known { new.clone() } else { overlap(own, new) }
                        };
                    }
                }
            }
        }
    }
}

/// What is left of a window that two features have changed.
fn overlap(one: &After, other: &After) -> After {
    let [one, other] = if one.text <= other.text { [one, other] } else { [other, one] };
    let pick = |op, a: &Term, b: &Term| match a.as_int().zip(b.as_int()) {
        Some((x, y)) => {
            if (x < y) == (op == Op::Min) {
                a.clone()
            } else {
                b.clone()
            }
        }
        None => a.with(op, b),
    };
    let high = one.high.iter().chain(&other.high).cloned().reduce(|a, b| pick(Op::Min, &a, &b));
    let text =
        if one.text == other.text { one.text.clone() } else { format!("{},{}", one.text, other.text).into() };
    After { owner: Vec::new(), text, low: pick(Op::Max, &one.low, &other.low), high }
}

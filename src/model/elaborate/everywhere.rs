//! Transitions from every state, which also leave the states that other features add.

use std::sync::Arc;

use indexmap::IndexSet;

use super::Checked;
use super::draft::{Draft, Edge, Label, Place};
use super::edit::Edit;
use super::finish::{self, Heading};
use crate::model::{Machine, Name, Spec, Term};
use crate::syntax::Text;

/// A transition with `from: _`, for one input.
#[derive(Clone)]
pub struct Everywhere {
    /// Its source is no state. With no targets, it stays where it is.
    pub edge: Arc<Edge>,
    /// The declared states that it has been given to, or is not meant for.
    pub known: IndexSet<Name>,
}

impl Everywhere {
    /// Whether the text is `_`, and no state has that name.
    pub fn is_meant(text: &Text, states: &IndexSet<Name>) -> bool {
        text.value == "_" && !states.contains("_")
    }

    /// Its copy from one state.
    pub fn leaving(&self, source: &Arc<Place>) -> Edge {
        let mut edge = Edge { source: source.clone(), ..Edge::clone(&self.edge) };
        edge.targets.extend(edge.targets.is_empty().then(|| (source.clone(), Term::bool(true))));
        edge.timing.after_mut().into_iter().for_each(|after| after.owner = source.labels[..1].to_vec());
        edge
    }
}

impl Draft {
    /// Whether the machine may wait in this state.
    pub fn waits_in(&self, place: &Place) -> bool {
        !place.labels.iter().any(|label| self.transient.contains(label))
    }

    /// The edit which says that no transition from every state is meant for the states that there are now.
    pub fn closing(&self) -> Edit {
        let origins = self.everywhere.iter().map(|own| own.edge.origin.clone()).collect();
        Edit::Know(origins, self.labels.keys().cloned().collect())
    }

    /// Gives the transitions from every state to the states that they do not know yet.
    pub fn cover(&mut self) -> Checked<()> {
        let mut edges = Vec::new();
        for own in &self.everywhere {
            let is_new = |place: &&Arc<Place>| !own.known.contains(&place.labels[0]) && self.waits_in(place);
            edges.extend(self.places.iter().filter(is_new).map(|place| Arc::new(own.leaving(place))));
        }
        if edges.is_empty() {
            return Ok(());
        }
        self.apply(&Edit::AddEdges(edges))?;
        self.apply(&self.closing())
    }
}

/// The machine of `spec`, with those states of the `others` that its transitions from every state cover.
pub fn covering(spec: &Spec, others: &[&Spec]) -> Checked<Arc<Machine>> {
    let (own, machine) = (&spec.history.draft, &spec.machine);
    if own.everywhere.is_empty() {
        return Ok(machine.clone());
    }
    let mut draft = own.clone();
    for other in others.iter().map(|other| &other.history.draft) {
        for (name, (label, span)) in &other.labels {
            let is_there = *label == Label::Declared { transient: false } && !other.within(name).is_empty();
            if is_there && !draft.labels.contains_key(name) {
                draft.apply(&Edit::AddStates(vec![(name.clone(), false, span.clone())]))?;
            }
        }
        draft.apply(&other.closing())?;
    }
    draft.cover()?;
    if draft.edges.len() == own.edges.len() {
        return Ok(machine.clone());
    }
    let Machine { name, span, about, lemmas, decreases, .. } = machine.as_written().clone();
    finish::machine(&Heading { name, span, about, lemmas, decreases }, &spec.history.symbols, &draft, None)
        .map(|machine| Arc::new(machine.lowered()))
}

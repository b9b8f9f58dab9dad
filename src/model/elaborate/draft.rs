//! The states and transitions of a machine in the form that steps edit.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::everywhere::Everywhere;
use super::{Checked, name_of};
use crate::model::{Input, Name, Output, Term, Timing, Var};
use crate::syntax::drawing::Drawing;
use crate::syntax::{Diagnostic, Span, Text};

/// A state. Its labels identify it across features, whatever other splits are applied.
#[derive(PartialEq, Eq, Hash)]
pub struct Place {
    pub name: Name,
    /// The declared state that it comes from, then the part that it is in for each split.
    pub labels: Vec<Name>,
    /// The labels that are not split further. Several, where splits form a product.
    pub leaves: Vec<Name>,
}

/// What all copies of one transition share. Its address identifies them across features.
pub struct Origin {
    pub name: Option<Name>,
    pub span: Span,
    /// For a transition between the parts of a split, those parts.
    pub between: Option<Arc<[Name]>>,
}

/// A transition whose terms may still hold `at`, and next values of attributes that it keeps.
#[derive(Clone)]
pub struct Edge {
    pub origin: Arc<Origin>,
    pub source: Arc<Place>,
    pub input: Option<Input>,
    pub pre: Term,
    pub choices: Vec<Var>,
    pub post: Term,
    pub outputs: Vec<Output>,
    /// The conditions are over the attributes as they are on arrival, with no primes.
    pub targets: Vec<(Arc<Place>, Term)>,
    pub timing: Timing,
}

/// How a label came to be.
#[derive(Clone, PartialEq)]
pub enum Label {
    Declared {
        transient: bool,
    },
    Part {
        /// The labels of the state that was split.
        of: Vec<Name>,
        /// All the parts of that split, sorted.
        among: Arc<[Name]>,
        /// The condition on which the part is entered, if it ever is.
        enter: Option<Term>,
    },
}

/// A machine without its declarations.
#[derive(Clone, Default)]
pub struct Draft {
    pub places: Vec<Arc<Place>>,
    /// Every label that there ever was, with the place of its declaration.
    pub labels: IndexMap<Name, (Label, Span)>,
    /// A state is transient if any of its labels is.
    pub transient: IndexSet<Name>,
    pub initial: Vec<(Arc<Place>, Term)>,
    pub init: Vec<Term>,
    pub edges: Vec<Arc<Edge>>,
    /// The features' transitions from every state.
    pub everywhere: Vec<Everywhere>,
    pub drawing: Option<Arc<Drawing>>,
    /// The places by label, and by name.
    index: FxHashMap<Name, Vec<Arc<Place>>>,
}

impl Place {
    /// A state that is no part of another.
    pub fn whole(name: Name) -> Arc<Place> {
        Arc::new(Place { labels: vec![name.clone()], leaves: vec![name.clone()], name })
    }

    /// Whether this is `other`, or a part of it.
    pub fn is_within(&self, other: &Place) -> bool {
        other.labels.iter().all(|label| self.labels.contains(label))
    }

    /// The labels that are not among `known`.
    pub fn labels_beyond<'a>(&'a self, known: &'a [Name]) -> impl Iterator<Item = &'a Name> {
        self.labels.iter().filter(|label| !known.contains(label))
    }
}

impl Edge {
    /// The identity of the written transition that this is a copy of.
    pub fn identity(&self) -> *const Origin {
        Arc::as_ptr(&self.origin)
    }

    /// Its formulas and output arguments.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let arguments = self.outputs.iter().flat_map(|output| match output {
            Output::Message(_, arguments) => arguments.as_slice(),
            Output::Any(_) => &[],
        });
        let conditions = self.targets.iter().map(|(_, condition)| condition);
        [&self.pre, &self.post]
            .into_iter()
            .chain(arguments.flatten())
            .chain(conditions)
            .chain(self.timing.terms())
    }

    /// What transitions that compete with it have in common: the source, and the input or timer.
    pub fn trigger(&self) -> (Name, Option<Name>) {
        (
            self.source.name.clone(),
            self.input.as_ref().map(|input| input.message.name.clone()).or_else(|| self.timing.trigger()),
        )
    }
}

impl Draft {
    /// Adds a state after the others.
    pub fn push_place(&mut self, place: Arc<Place>) {
        let product = (place.leaves.len() > 1).then_some(&place.name);
        for key in place.labels.iter().chain(product) {
            self.index.entry(key.clone()).or_default().push(place.clone());
        }
        self.places.push(place);
    }

    /// Replaces all the states.
    pub fn set_places(&mut self, places: Vec<Arc<Place>>) {
        self.index.clear();
        self.places.clear();
        places.into_iter().for_each(|place| self.push_place(place));
    }

    /// The state with this name, or all its parts.
    pub fn within(&self, name: &str) -> &[Arc<Place>] {
        self.index.get(name).map_or(&[], Vec::as_slice)
    }

    /// The states that `text` names, of which there is at least one.
    pub fn named(&self, text: &Text) -> Checked<&[Arc<Place>]> {
        let name = text.name();
        match self.within(&name) {
            [] if self.labels.contains_key(&*name) => {
                Err(text.error(format!("the state `{name}` was removed")))
            }
            [] => Err(unknown_state(text, self.index.keys())),
            places => Ok(places),
        }
    }

    /// The labels that a name stands for: its own, and those of the states that it is a part of.
    pub fn implied_by(&self, name: &str) -> Vec<Name> {
        match self.labels.get_key_value(name) {
            Some((name, (Label::Part { of, .. }, _))) => of.iter().chain([name]).cloned().collect(),
            Some((name, _)) => vec![name.clone()],
            None => self.within(name).first().map(|product| product.labels.clone()).unwrap_or_default(),
        }
    }

    /// What a state of another feature's machine has become here.
    pub fn descendants<'a>(&'a self, place: &'a Place) -> impl Iterator<Item = &'a Arc<Place>> {
        let candidates = place.labels.last().map_or(&[][..], |label| self.within(label));
        candidates.iter().filter(|candidate| candidate.is_within(place))
    }

    /// The condition on which `place` is entered by a transition that names only the labels `known`.
    pub fn entry(&self, place: &Place, known: &[Name]) -> Option<Term> {
        let condition = |label: &Name| match self.labels.get(label) {
            Some((Label::Part { enter, .. }, _)) => enter.clone(),
            _ => Some(Term::bool(true)),
        };
        place.labels_beyond(known).map(condition).collect::<Option<Vec<_>>>().map(Term::all)
    }

    /// The indices of the transitions with each name.
    pub fn edges_by_name(&self) -> EdgeNames {
        let mut names: FxHashMap<Name, Vec<usize>> = FxHashMap::default();
        for (index, edge) in self.edges.iter().enumerate() {
            if let Some(name) = &edge.origin.name {
                names.entry(name.clone()).or_default().push(index);
            }
        }
        EdgeNames(names)
    }
}

/// The transitions by name.
pub struct EdgeNames(FxHashMap<Name, Vec<usize>>);

impl EdgeNames {
    /// The indices of the transitions that `text` names, of which there is at least one.
    pub fn get(&self, text: &Text) -> Checked<&[usize]> {
        let name = name_of(text);
        let unknown = || text.error(format!("unknown transition `{name}`")).suggesting(&name, self.0.keys());
        self.0.get(&name).map(Vec::as_slice).ok_or_else(unknown)
    }
}

/// The error for a text that names none of the `known` states.
pub fn unknown_state<'a>(text: &Text, known: impl IntoIterator<Item = &'a Name>) -> Diagnostic {
    let name = text.name();
    let error = text.error(format!("unknown state `{name}`"));
    let known: Vec<&Name> = known.into_iter().collect();
    let looks_like_a_list = |name: &str| name.contains([',', '|']);
    match looks_like_a_list(&name) || known.iter().any(|known| looks_like_a_list(known)) {
        true => error.with_help("several states are written as a list: `[a, b]`").suggesting(&name, known),
        false => error.suggesting(&name, known),
    }
}

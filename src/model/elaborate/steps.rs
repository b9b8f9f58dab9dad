//! The steps of a feature to edits.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::draft::{Draft, Edge, Place};
use super::edit::{Edit, Narrowing};
use super::guard::none_enabled;
use super::limits::check_negated_guards;
use super::scope::{Names, Scope, Sight};
use super::split::{Part, Split};
use super::transitions::{Batch, Triggers, arguments, is_claimed};
use super::{Checked, name_of, timers};
use crate::model::{Change, Name, StateId, Term};
use crate::syntax::document::{self, Action, Entry, Restriction, Transition};
use crate::syntax::{Span, Text};

/// Applies the steps of one feature to its own machine, and keeps the edits.
pub struct Editor<'a> {
    pub names: Names<'a>,
    /// The states that the feature declares transient.
    pub transient: &'a IndexSet<Name>,
    /// See `Batch::claimed`.
    pub claimed: Triggers,
    pub draft: Draft,
    pub edits: Vec<Edit>,
    pub notes: Vec<(Span, String)>,
}

/// The key of a step, and the states or transitions that it names.
pub fn summary(action: &Action) -> (&'static str, Vec<Name>) {
    let all = |texts: &[Text]| texts.iter().map(name_of).collect();
    match action {
        Action::AddStates(states) => ("add-states", all(states)),
        Action::RemoveStates(states) => ("remove-states", all(states)),
        Action::SplitState(split) => ("split-state", vec![name_of(&split.state)]),
        Action::AddTransitions(new) => {
            ("add-transitions", new.iter().flat_map(|t| &t.name).map(name_of).collect())
        }
        Action::RemoveTransitions(names) => ("remove-transitions", all(names)),
        Action::Restrict(entries) => ("restrict", entries.iter().map(|entry| name_of(&entry.key)).collect()),
        Action::Prefer(names) => ("prefer", all(names)),
        Action::RemoveInitial(states) => ("remove-initial", all(states)),
    }
}

/// The transitions that a step brings in, but for those between the parts of a state.
pub fn new_transitions(action: &Action) -> &[Transition] {
    if let Action::AddTransitions(transitions) = action { transitions } else { &[] }
}

/// The states that a step brings in.
pub fn new_states(action: &Action) -> &[Text] {
    match action {
        Action::AddStates(states) => states,
        Action::SplitState(split) => &split.into,
        _ => &[],
    }
}

impl Editor<'_> {
    /// Applies an edit and keeps it.
    pub fn apply(&mut self, edit: Edit) -> Checked<()> {
        self.draft.apply(&edit)?;
        self.edits.push(edit);
        Ok(())
    }

    /// Applies a step, and says what it did.
    pub fn step(&mut self, step: &document::Step) -> Checked<Change> {
        match &step.action {
            Action::AddStates(states) => self.add_states(states),
            Action::RemoveStates(states) => {
                let places = self.places(states)?;
                let before = self.ids(&places);
                self.apply(Edit::RemoveStates(places)).map(|()| Change::RemoveStates { before })
            }
            Action::SplitState(split) => self.split_state(split, &step.span),
            Action::AddTransitions(new) => {
                Ok(Change::AddTransitions { after: self.add_transitions(new, None)? })
            }
            Action::RemoveTransitions(names) => self.remove_transitions(names),
            Action::Restrict(entries) => self.restrict(entries),
            Action::Prefer(names) => self.prefer(names),
            Action::RemoveInitial(states) => self.remove_initial(states),
        }
    }

    /// Adds states that must all be new.
    pub fn add_states(&mut self, states: &[Text]) -> Checked<Change> {
        let first = self.draft.places.len();
        let new = self.fresh(states)?.into_iter().zip(states);
        let new = new.map(|(name, text)| (name.clone(), self.transient.contains(&name), text.span.clone()));
        self.apply(Edit::AddStates(new.collect()))?;
        // No rule applies to these, as a new state has no other transitions yet.
        let mut edges = Vec::new();
        for own in self.draft.everywhere.iter().filter(|own| own.known.is_empty()) {
            let is_left = |place: &&Arc<Place>| {
                self.draft.waits_in(place) && !is_claimed(&self.claimed, place, &own.edge)
            };
            edges.extend(
                self.draft.places[first..].iter().filter(is_left).map(|place| Arc::new(own.leaving(place))),
            );
        }
        if !edges.is_empty() {
            self.apply(Edit::AddEdges(edges))?;
        }
        Ok(Change::AddStates {
            after: (first..self.draft.places.len()).map(|id| StateId(id as u32)).collect(),
        })
    }

    fn fresh(&self, states: &[Text]) -> Checked<IndexSet<Name>> {
        let mut names = IndexSet::new();
        for text in states {
            let name = name_of(text);
            if !self.draft.within(&name).is_empty() || !names.insert(name.clone()) {
                return Err(text.error(format!("there is already a state `{name}`")));
            }
        }
        Ok(names)
    }

    /// The states that these texts name, each once.
    pub fn places(&self, states: &[Text]) -> Checked<Vec<Arc<Place>>> {
        let mut places = IndexSet::new();
        for text in states {
            places.extend(self.draft.named(text)?.iter().cloned());
        }
        Ok(places.into_iter().collect())
    }

    fn ids(&self, places: &[Arc<Place>]) -> Vec<StateId> {
        let wanted: FxHashSet<_> = places.iter().collect();
        let numbered = self.draft.places.iter().zip(0..);
        numbered.filter(|(place, _)| wanted.contains(place)).map(|(_, id)| StateId(id)).collect()
    }

    fn split_state(&mut self, written: &document::Split, span: &Span) -> Checked<Change> {
        let places = self.draft.named(&written.state)?;
        let before = self.ids(places);
        let names = self.fresh(&written.into)?;
        let position = |text: &Text| {
            let name = text.name();
            let unknown =
                || text.error(format!("`{name}` is not one of the parts")).suggesting(&name, &names);
            names.get_index_of(&*name).ok_or_else(unknown)
        };
        let part = |(name, text): (&Name, &Text)| Part {
            name: name.clone(),
            span: text.span.clone(),
            transient: self.transient.contains(name),
            enter: written.enter.is_empty().then(|| Term::bool(true)),
        };
        let mut parts: Vec<Part> = names.iter().zip(&written.into).map(part).collect();
        for Entry { key, value } in &written.enter {
            let condition = self.names.scope("enter", Sight::Configuration).conjunction(value)?;
            if parts[position(key)?].enter.replace(condition).is_some() {
                return Err(key.error(format!("`{}` is listed twice", key.name())));
            }
        }
        let by_name = self.draft.edges_by_name();
        let mut leave = Vec::new();
        for Entry { key, value } in &written.leave {
            let edges = by_name.get(key)?.iter().map(|&index| &self.draft.edges[index]);
            let leaving: Vec<_> = edges.filter(|edge| places.contains(&edge.source)).collect();
            if leaving.is_empty() {
                return Err(key.error(format!("`{}` does not leave `{}`", key.name(), written.state.name())));
            }
            let from = value.iter().map(position).collect::<Checked<Vec<_>>>()?;
            leave.extend(leaving.iter().map(|edge| (edge.origin.clone(), from.clone())));
        }
        let known: IndexSet<Name> = places.iter().flat_map(|place| place.labels.iter().cloned()).collect();
        let whole = self.draft.implied_by(&written.state.name());
        self.apply(Edit::Split(Split {
            span: span.clone(),
            whole,
            parts,
            leave,
            known: known.into_iter().collect(),
        }))?;
        let between_after = self.add_transitions(&written.transitions, Some(names.into_iter().collect()))?;
        Ok(Change::SplitState { before, between_after })
    }

    fn add_transitions(
        &mut self,
        written: &[Transition],
        between: Option<Arc<[Name]>>,
    ) -> Checked<Vec<usize>> {
        let first = self.draft.edges.len();
        let batch = Batch { names: self.names, draft: &self.draft, between, claimed: &self.claimed };
        let (edges, everywhere) = batch.edges(written)?;
        self.apply(Edit::AddEdges(edges))?;
        self.apply(Edit::AddEverywhere(everywhere))?;
        Ok((first..self.draft.edges.len()).collect())
    }

    fn remove_transitions(&mut self, names: &[Text]) -> Checked<Change> {
        let by_name = self.draft.edges_by_name();
        let mut removed = IndexSet::new();
        for name in names {
            removed.extend(by_name.get(name)?.iter().copied());
        }
        self.apply(Edit::RemoveEdges(removed.iter().map(|&i| self.draft.edges[i].origin.clone()).collect()))?;
        Ok(Change::Narrow { pairs: removed.into_iter().map(|index| (index, None)).collect() })
    }

    fn restrict(&mut self, entries: &[Entry<Restriction>]) -> Checked<Change> {
        let by_name = self.draft.edges_by_name();
        let (mut narrowed, mut everywhere) = (Vec::new(), Vec::new());
        for Entry { key, value } in entries {
            let narrowing = |edge: &Arc<Edge>| {
                let arguments = arguments(edge.input.as_ref());
                let guard = Scope { locals: &arguments, ..self.names.scope("pre", Sight::Configuration) };
                let locals = [arguments.as_slice(), &edge.choices].concat();
                let effect = Scope { locals: &locals, ..self.names.scope("post", Sight::Move) };
                let (pre, post) = (guard.conjunction(&value.pre)?, effect.conjunction(&value.post)?);
                if let Some(text) = value.after.as_ref().filter(|_| edge.timing.after().is_none()) {
                    return Err(text.error(format!("`{}` has no `after` to change", key.name())));
                }
                let after = value.after.as_ref().map(|text| timers::after(self.names, text)).transpose()?;
                Ok(Narrowing { edge: edge.clone(), pre, post, after })
            };
            for &index in by_name.get(key)? {
                narrowed.push((index, narrowing(&self.draft.edges[index])?));
            }
            for own in self.draft.everywhere.iter().filter(|own| own.edge.origin.name == Some(name_of(key))) {
                everywhere.push(narrowing(&own.edge)?);
            }
        }
        self.apply(Edit::Narrow(everywhere))?;
        self.narrow(narrowed)
    }

    fn prefer(&mut self, names: &[Text]) -> Checked<Change> {
        let by_name = self.draft.edges_by_name();
        let mut earlier: FxHashMap<_, Vec<&Edge>> = FxHashMap::default();
        let mut narrowed = Vec::new();
        let mut seen = FxHashSet::default();
        let mut negated = 0;
        for name in names {
            if !seen.insert(name.name()) {
                return Err(name.error(format!("`{}` is listed twice", name.name())));
            }
            let edges = by_name.get(name)?.iter().map(|&index| (index, &*self.draft.edges[index]));
            for (index, edge) in edges.clone() {
                if let Some(rivals) = earlier.get(&edge.trigger()) {
                    negated += rivals.len();
                    check_negated_guards(negated, &name.span)?;
                    let (pre, post) = (none_enabled(edge, rivals.iter().copied()), Term::bool(true));
                    narrowed.push((
                        index,
                        Narrowing { edge: self.draft.edges[index].clone(), pre, post, after: None },
                    ));
                }
            }
            edges.for_each(|(_, edge)| earlier.entry(edge.trigger()).or_default().push(edge));
        }
        if let Some(first) = names.first().filter(|_| narrowed.is_empty()) {
            let note = "`prefer` changes nothing: no two of these have the same source and input";
            self.notes.push((first.span.clone(), note.to_owned()));
        }
        self.narrow(narrowed)
    }

    /// Narrows the transitions with these indices.
    fn narrow(&mut self, narrowed: Vec<(usize, Narrowing)>) -> Checked<Change> {
        let pairs = narrowed.iter().map(|(index, ..)| (*index, Some(*index))).collect();
        self.apply(Edit::Narrow(narrowed.into_iter().map(|(_, own)| own).collect()))?;
        Ok(Change::Narrow { pairs })
    }

    fn remove_initial(&mut self, states: &[Text]) -> Checked<Change> {
        let initial: FxHashSet<_> = self.draft.initial.iter().map(|(place, _)| place).collect();
        for text in states {
            if !self.draft.named(text)?.iter().any(|place| initial.contains(place)) {
                return Err(text.error(format!("`{}` is not an initial state", text.name())));
            }
        }
        self.apply(Edit::RemoveInitial(self.places(states)?)).map(|()| Change::RemoveInitial)
    }
}

//! What a machine has no say in: the messages that a view leaves out, and the reactions that it follows.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Machine, Name, State, StateId, Term};
use crate::syntax::document::Promises;

/// The part that a machine takes in a question about lasting promises. `kernel::following` gives it one.
#[derive(Clone, Debug, Default)]
pub enum Stance {
    /// It is as it was written.
    #[default]
    Alone,
    /// Others follow it, so all its attributes matter. It reads inputs only at its rests.
    Leads,
    /// It is never unspecified, and follows another machine instead.
    Follows(Arc<Following>),
}

/// How a machine follows others.
#[derive(Debug)]
pub struct Following {
    /// Where it rests from the moment that it would be unspecified, until the reaction ends.
    pub silent: StateId,
    /// Where it rests while it has no counterpart of its leader's configuration.
    pub away: StateId,
    /// How many of its attributes are its own. The others hold their values from before the input.
    pub attributes: usize,
    /// For each of its own states, where it rests with its invariants true. No such term is ever undefined.
    pub stays: Vec<Term>,
    /// Its own states, by their names and those of the states that they are a part of.
    pub by_label: FxHashMap<Name, Vec<StateId>>,
}

/// A state in which a follower may arrive, with two conditions on the attributes that it has by then.
#[derive(PartialEq)]
pub struct Landing {
    pub state: StateId,
    pub enters: Term,
    /// Where it enters and this fails, it is away.
    pub stays: Term,
}

impl State {
    /// Its name, and those of the states that it is a part of.
    pub fn labels(&self) -> impl Iterator<Item = &Name> + Clone {
        self.part_of.iter().chain([&self.name])
    }
}

impl Machine {
    /// How it follows others, if it does.
    pub fn following(&self) -> Option<&Following> {
        if let Stance::Follows(following) = &self.stance { Some(following) } else { None }
    }

    /// Whether it says nothing in this state, since it is a follower that is silent or away.
    pub fn is_absent(&self, state: StateId) -> bool {
        self.following().is_some_and(|own| state == own.silent || state == own.away)
    }

    /// Whether it is a view, and does not declare this input.
    pub fn overlooks_input(&self, name: &str) -> bool {
        self.promises.is_view && !self.inputs.contains_key(name)
    }

    /// Whether this output passes it by in this state.
    pub fn overlooks_output(&self, state: StateId, name: &str) -> bool {
        self.is_absent(state) || self.promises.is_view && !self.outputs.contains_key(name)
    }

    /// The attributes whose values others may take, and that it may take from others.
    pub fn shared_attributes(&self) -> &[super::Var] {
        match &self.stance {
            Stance::Alone => &[],
            Stance::Leads => &self.attributes,
            Stance::Follows(following) => &self.attributes[..following.attributes],
        }
    }

    /// The position of each attribute that it takes from `leader`, with that of the leader's. A merge may have a
    /// copy for each feature.
    pub fn taken_from(&self, leader: &Machine) -> Vec<(usize, usize)> {
        let theirs: FxHashMap<&str, usize> =
            leader.shared_attributes().iter().map(|var| &*var.name).zip(0..).collect();
        let source = |name: &Name| {
            let copy = format!("{}-{name}", self.name);
            let is_copy = theirs.contains_key(&*copy) && self.attributes.iter().all(|own| *own.name != copy);
            theirs.get(if is_copy { &*copy } else { name }).copied()
        };
        self.shared_attributes()
            .iter()
            .enumerate()
            .filter_map(|(own, var)| Some((own, source(&var.name)?)))
            .collect()
    }

    /// Where it may arrive when its leader rests in `state`.
    pub fn landings(&self, state: &State) -> Vec<Landing> {
        let Some(following) = self.following() else { return Vec::new() };
        let known = state
            .labels()
            .filter(|label| following.by_label.contains_key(*label) || self.entries.contains_key(*label));
        let candidates = known.clone().next().and_then(|label| following.by_label.get(label));
        let is_like = |id: &&StateId| known.clone().all(|label| self.state(**id).is_within(label));
        let landing = |&id: &StateId| {
            let is_given = |label: &&Name| state.is_within(label) || self.state(id).name == state.name;
            let entries = self
                .state(id)
                .labels()
                .filter(|label| !is_given(label))
                .filter_map(|label| self.entries.get(label));
            Landing {
                state: id,
                enters: Term::all(entries.cloned()),
                stays: following.stays[id.index()].clone(),
            }
        };
        candidates.into_iter().flatten().filter(is_like).map(landing).collect()
    }
}

impl Promises {
    /// Those of a machine that is the common refinement of `machines`.
    pub fn of_all(machines: &[&Machine]) -> Promises {
        let last = machines.iter().any(|machine| machine.promises.last || machine.following().is_some());
        Promises {
            last,
            is_view: machines.iter().all(|machine| machine.promises.is_view),
            is_imported: false,
        }
    }
}

//! Timers as they are written. `lower::timers` gives them their meaning.

use std::sync::Arc;

use super::{Machine, Name, Role, State, Term, Type, Var, hidden, quoted};
use crate::syntax::{Diagnostic, Span};

/// The input by which some ticks pass, once timers are lowered.
pub const WAIT: &str = "\u{fdd0}wait";

/// What a transition has to do with time.
#[derive(Clone, Debug, Default)]
pub struct Timing {
    pub entering: Entering,
    pub timers: Option<Arc<Timers>>,
}

/// Which states a transition enters anew, though it starts in them.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Entering {
    /// All, since it has a `to`.
    #[default]
    All,
    None,
    /// These parts of a split, between which it moves.
    Parts(Arc<[Name]>),
    /// None, and it is no transition of the spec: time passes, or a timer runs out in vain.
    Clock,
}

/// The timers that a transition waits for, starts and stops. A named one goes by its attribute `running(t)`.
#[derive(Clone, Debug, Default)]
pub struct Timers {
    pub after: Option<After>,
    pub timeout: Option<Var>,
    pub start: Vec<(Var, Term)>,
    pub stop: Vec<Var>,
}

/// The timer of a state.
#[derive(Clone, Debug, PartialEq)]
pub struct After {
    /// The labels of the state, which may have been split since.
    pub owner: Vec<Name>,
    /// As it was written, with no spaces. With `owner`, it tells timers apart.
    pub text: Name,
    pub low: Term,
    pub high: Option<Term>,
}

/// The first duration that is a literal with a unit, and the first that is one with none.
#[derive(Clone, Debug, Default)]
pub struct Units {
    pub with: Option<(String, Span)>,
    pub without: Option<(String, Span)>,
}

impl Units {
    /// Takes in the literals of `other`, unless only some would then have a unit.
    pub fn merge(&mut self, other: &Units) -> Result<(), Diagnostic> {
        self.with = self.with.take().or_else(|| other.with.clone());
        self.without = self.without.take().or_else(|| other.without.clone());
        let (Some((with, first)), Some((without, span))) = (&self.with, &self.without) else { return Ok(()) };
        let error = Diagnostic::error(format!("`{without}` has no unit, but `{with}` at {first} has one"));
        Err(error
            .at(span)
            .with_help(format!("write `{without}ms`, `{without}s`, `{without}min` or `{without}h`")))
    }
}

impl Var {
    /// The attribute that says whether the timer with this name runs.
    pub fn running(timer: &str) -> Var {
        Var::new(hidden(format!("running({})", quoted(timer))), Role::Attribute, Type::Bool)
    }

    /// The name of that timer as an expression has it, if it is such an attribute.
    pub fn timer(&self) -> Option<&str> {
        self.name.strip_prefix(super::HIDDEN)?.strip_prefix("running(")?.strip_suffix(')')
    }
}

impl After {
    /// Whether it runs in this state.
    pub fn runs_in(&self, state: &State) -> bool {
        self.owner.iter().all(|label| state.is_within(label))
    }

    /// Whether a transition starts it.
    pub fn is_started(&self, source: &State, entering: &Entering, target: &State) -> bool {
        let is_entered_anew = match entering {
            Entering::All => true,
            Entering::Parts(parts) => parts.iter().any(|part| self.owner.contains(part)),
            Entering::None | Entering::Clock => false,
        };
        self.runs_in(target) && (is_entered_anew || !self.runs_in(source))
    }

    /// `D`, `LOW..HIGH` or `LOW..`, with each end as `write` gives it.
    pub fn written<E>(&self, mut write: impl FnMut(&Term) -> Result<String, E>) -> Result<String, E> {
        Ok(match &self.high {
            Some(high) if *high == self.low => write(high)?,
            Some(high) => format!("{}..{}", write(&self.low)?, write(high)?),
            None => format!("{}..", write(&self.low)?),
        })
    }
}

impl Timing {
    /// The timer of its source that it waits for.
    pub fn after(&self) -> Option<&After> {
        self.timers.as_ref()?.after.as_ref()
    }

    /// What it waits for, as a name that no input has.
    pub fn trigger(&self) -> Option<Name> {
        let timers = self.timers.as_ref()?;
        let after = timers.after.as_ref().map(|after| hidden(format!("after {}", after.text)));
        after.or_else(|| Some(timers.timeout.as_ref()?.name.clone()))
    }

    /// Its durations.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let ends = self.after().into_iter().flat_map(|after| after.high.iter().chain([&after.low]));
        ends.chain(self.timers.iter().flat_map(|own| &own.start).map(|(_, duration)| duration))
    }

    /// The same with `change` applied to its durations.
    pub fn map_terms(&self, change: &mut impl FnMut(&Term) -> Term) -> Timing {
        let mut mapped = self.clone();
        if let Some(Timers { after, start, .. }) = mapped.timers.as_mut().map(Arc::make_mut) {
            let ends = after.iter_mut().flat_map(|after| after.high.iter_mut().chain([&mut after.low]));
            ends.chain(start.iter_mut().map(|own| &mut own.1)).for_each(|term| *term = change(term));
        }
        mapped
    }

    /// The timer of its source, to be changed.
    pub fn after_mut(&mut self) -> Option<&mut After> {
        Arc::make_mut(self.timers.as_mut()?).after.as_mut()
    }
}

impl Machine {
    /// Whether time passes in it by an input.
    pub fn is_timed(&self) -> bool {
        self.inputs.contains_key(WAIT)
    }

    /// The machine before its timers were lowered.
    pub fn as_written(&self) -> &Machine {
        self.written.as_deref().unwrap_or(self)
    }

    /// Whether no timer runs on from one part of a split state to another, which a flat machine cannot say.
    pub fn has_flat_timers(&self) -> bool {
        let is_flat = |after: &After| {
            self.states
                .iter()
                .filter(|state| after.runs_in(state))
                .all(|own| after.owner.last() == Some(&own.name) && own.part_of.is_empty())
        };
        self.afters().into_iter().all(is_flat)
    }

    /// The timers of its states, each once.
    pub fn afters(&self) -> Vec<&After> {
        let mut seen = rustc_hash::FxHashSet::default();
        let all = self.transitions.iter().filter_map(|own| own.timing.after());
        all.filter(|own| seen.insert((&own.owner, &own.text))).collect()
    }
}

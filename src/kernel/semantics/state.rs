//! Where a machine may be, and what can be seen of it, in terms of unknowns.

use std::sync::Arc;

use crate::logic::{self, Fresh, all_equal, and, cases, exists, ite, mentions, or, terms_of};
use crate::model::{Message, NameFilter, Op, StateId, Term, Type, Var};

/// A message with terms for its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SymbolicSignal {
    pub message: Arc<Message>,
    pub arguments: Vec<Term>,
}

/// An event with terms for its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SymbolicEvent {
    In(SymbolicSignal),
    Out(SymbolicSignal),
    Rest,
    Unspecified,
}

/// An output that a transition has yet to write.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pending {
    Message(SymbolicSignal),
    Any(NameFilter),
}

/// What is known of a configuration's internal transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    /// One may or may not be enabled.
    Running,
    Resting,
    Unspecified,
}

/// A configuration, and the outputs that come before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SymbolicConfig {
    pub status: Status,
    pub state: StateId,
    pub values: Vec<Term>,
    pub pending: Vec<Pending>,
}

/// The machine can be at `config` if some values of `locals` satisfy `guard`.
#[derive(Clone, Debug)]
pub struct SymbolicState {
    pub config: SymbolicConfig,
    pub guard: Term,
    pub locals: Vec<Var>,
    /// The last transition that it took, with the values of its choices.
    pub last: Option<(usize, Vec<Term>)>,
}

impl SymbolicSignal {
    /// The message with new variables as its arguments, and those variables.
    pub fn any(message: &Arc<Message>, fresh: &Fresh) -> (SymbolicSignal, Vec<Var>) {
        let vars: Vec<Var> =
            message.parameters.iter().map(|ty| fresh.var(message.name.clone(), ty)).collect();
        (SymbolicSignal { message: message.clone(), arguments: terms_of(&vars) }, vars)
    }

    /// The same message with `change` applied to its arguments.
    pub fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> SymbolicSignal {
        SymbolicSignal {
            message: self.message.clone(),
            arguments: self.arguments.iter().map(change).collect(),
        }
    }
}

impl SymbolicEvent {
    /// The same event with `change` applied to its arguments.
    pub fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> SymbolicEvent {
        match self {
            SymbolicEvent::In(signal) => SymbolicEvent::In(signal.map(change)),
            SymbolicEvent::Out(signal) => SymbolicEvent::Out(signal.map(change)),
            other => other.clone(),
        }
    }
}

impl Pending {
    /// The condition under which this output can be `signal`.
    pub fn matches(&self, signal: &SymbolicSignal) -> Term {
        match self {
            Pending::Message(own)
                if own.message.name == signal.message.name
                    && own.arguments.len() == signal.arguments.len() =>
            {
                all_equal(&own.arguments, &signal.arguments)
            }
            Pending::Message(_) => Term::bool(false),
            Pending::Any(filter) => Term::bool(filter.admits(&signal.message.name)),
        }
    }

    /// The same output with `change` applied to its arguments.
    pub fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> Pending {
        match self {
            Pending::Message(signal) => Pending::Message(signal.map(change)),
            any => any.clone(),
        }
    }
}

impl SymbolicConfig {
    /// Where anything may happen.
    pub const UNSPECIFIED: SymbolicConfig = SymbolicConfig {
        status: Status::Unspecified,
        state: StateId(0),
        values: Vec::new(),
        pending: Vec::new(),
    };

    /// The same configuration with `change` applied to each of its terms, in the order of `terms`.
    pub fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> SymbolicConfig {
        let values = self.values.iter().map(&mut *change).collect();
        SymbolicConfig {
            values,
            pending: self.pending.iter().map(|output| output.map(change)).collect(),
            ..*self
        }
    }

    /// The values, and then the arguments of the pending outputs.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.values.iter().chain(self.pending.iter().flat_map(|output| match output {
            Pending::Message(signal) => signal.arguments.as_slice(),
            Pending::Any(_) => &[],
        }))
    }
}

impl SymbolicState {
    /// A machine that is surely at `config`.
    pub fn at(config: SymbolicConfig) -> SymbolicState {
        SymbolicState { config, guard: Term::bool(true), locals: Vec::new(), last: None }
    }

    /// The path where `condition` holds too, unless that is plainly nowhere.
    pub fn given(&self, condition: Term) -> Option<SymbolicState> {
        let guard = and([self.guard.clone(), condition]);
        (guard.as_bool() != Some(false)).then(|| SymbolicState { guard, ..self.clone() })
    }

    /// The same path with `change` applied to each of its terms.
    pub fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> SymbolicState {
        let last =
            self.last.as_ref().map(|(index, choices)| (*index, choices.iter().map(&mut *change).collect()));
        SymbolicState {
            config: self.config.map(change),
            guard: change(&self.guard),
            locals: self.locals.clone(),
            last,
        }
    }

    /// The same possibilities with fewer locals. One with at most `few` values is tried at each.
    pub fn solved(&self, few: usize) -> Vec<SymbolicState> {
        if self.locals.is_empty() {
            return vec![self.clone()];
        }
        let in_case = |case: logic::Case| SymbolicState {
            locals: case.free.clone(),
            guard: case.condition.clone(),
            ..SymbolicState { guard: Term::bool(true), ..self.clone() }.map(&mut |term| case.value(term))
        };
        cases(&self.locals, &self.guard, few).into_iter().map(in_case).collect()
    }

    /// As `solved`, with the locals that the configuration no longer mentions quantified in the guard.
    pub fn narrowed_in_cases(self, few: usize) -> Vec<SymbolicState> {
        let narrowed =
            SymbolicState { last: self.last.map(|(transition, _)| (transition, Vec::new())), ..self }
                .narrowed();
        narrowed.solved(few).into_iter().map(SymbolicState::narrowed).collect()
    }

    fn narrowed(mut self) -> SymbolicState {
        let is_needed = |var: &Var| self.config.terms().any(|term| mentions(term, std::slice::from_ref(var)));
        let (needed, spent): (Vec<Var>, Vec<Var>) = self.locals.iter().cloned().partition(is_needed);
        self.guard = exists(&spent, &self.guard);
        self.locals = needed;
        self
    }

    /// That the path is possible at all.
    pub fn is_possible(&self) -> Term {
        exists(&self.locals, &self.guard)
    }
}

/// That one of the paths is possible.
pub fn any_possible(paths: &[SymbolicState]) -> Term {
    or(paths.iter().map(SymbolicState::is_possible))
}

/// What two configurations must share for one to stand for both.
pub fn shape(config: &SymbolicConfig) -> (SymbolicConfig, Vec<Option<usize>>) {
    let lengths = config.terms().map(|term| term.is(Op::List).then(|| term.args().len())).collect();
    (config.map(&mut |_| Term::bool(true)), lengths)
}

/// The configuration that is `first` where `test` holds, and else `second`. They have one shape.
pub fn either(test: &Term, first: &SymbolicConfig, second: &SymbolicConfig) -> SymbolicConfig {
    let mut others = second.terms();
    first.map(&mut |a| match (others.next().unwrap_or(a), a.ty()) {
        (b, Type::List(item)) if a.is(Op::List) => {
            Term::list(a.args().iter().zip(b.args()).map(|(a, b)| ite(test, a, b)).collect(), item)
        }
        (b, _) => ite(test, a, b),
    })
}

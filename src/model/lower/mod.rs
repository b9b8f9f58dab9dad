//! Timers and requirements, as the attributes and transitions that the engines take.

mod monitor;
mod timers;

use std::sync::Arc;

use indexmap::IndexMap;

pub use monitor::{Flag, Monitored};
pub use timers::BAD_DURATION;

use super::{
    Entering, Machine, Name, Op, Role, StateId, Term, Timing, Transition, TransitionParts, Type, Var,
};

/// Starts each name that hone makes up. It is a noncharacter, which Unicode keeps for such inner use.
pub const HIDDEN: char = '\u{fdd0}';

/// A name that no user has. Terms show it as `text`, and runs do not show its value.
pub fn hidden(text: impl std::fmt::Display) -> Name {
    format!("{HIDDEN}{text}").into()
}

/// The next values of some attributes.
pub type Updates = IndexMap<Var, Term>;

impl Term {
    /// As `all`, but `false` if a part is.
    pub fn both(parts: impl IntoIterator<Item = Term>) -> Term {
        let all = Term::all(parts);
        if all.operands(Op::And).contains(&Term::bool(false)) { Term::bool(false) } else { all }
    }

    /// As `any`, but `true` if a part is.
    pub fn either(parts: impl IntoIterator<Item = Term>) -> Term {
        let any = Term::any(parts);
        if any.operands(Op::Or).contains(&Term::bool(true)) { Term::bool(true) } else { any }
    }

    /// `if self then yes else no`.
    pub fn pick(&self, yes: Term, no: Term) -> Term {
        match self.as_bool() {
            Some(true) => yes,
            _ if self.as_bool().is_some() || yes == no => no,
            _ => Term::op(Op::If, vec![self.clone(), yes.clone(), no], yes.ty().widened()),
        }
    }

    /// An operator on two integers.
    pub fn with(&self, op: Op, other: &Term) -> Term {
        let is_comparison = matches!(op, Op::Lt | Op::Le | Op::Gt | Op::Ge);
        Term::op(op, vec![self.clone(), other.clone()], if is_comparison { Type::Bool } else { Type::Int })
    }
}

impl Transition {
    /// An internal transition that is none of the spec's, and does nothing but go to `target`.
    pub fn inner(machine: &Machine, source: StateId, target: StateId) -> Transition {
        Transition::from(TransitionParts {
            name: None,
            span: machine.span.clone(),
            source,
            input: None,
            pre: Term::bool(true),
            choices: Vec::new(),
            changes: Vec::new(),
            post: Term::bool(true),
            outputs: Vec::new(),
            targets: vec![(target, Term::bool(true))],
            timing: Timing { entering: Entering::Clock, timers: None },
        })
    }

    /// A term about the configuration after the transition, as `post` would say it.
    pub fn afterwards(&self, machine: &Machine, target: StateId, term: &Term) -> Term {
        let next = Vec::from_iter(self.changes.iter().map(|var| (var.clone(), var.next().term())));
        machine.state(target).decide_at(term, false).substitute(&next)
    }

    /// Makes it change attributes that it has kept so far, to values that may depend on its target.
    pub fn update(&mut self, updates: impl Fn(&Transition, StateId) -> Updates) {
        let each = Vec::from_iter(self.targets.iter().map(|(target, _)| updates(self, *target)));
        let changed =
            each.iter().flatten().filter(|(var, value)| var.term() != **value).map(|(var, _)| var.clone());
        let changed: indexmap::IndexSet<Var> = changed.collect();
        let equations = |updates: &Updates| {
            let value = |var: &Var| updates.get(var).cloned().unwrap_or_else(|| var.term());
            Term::all(changed.iter().map(|var| match value(var).as_bool() {
                Some(true) => var.next().term(),
                Some(false) => var.next().term().negated(),
                None => var.next().term().equals(&value(var)),
            }))
        };
        let mut cases = Vec::from_iter(each.iter().map(equations));
        if cases.iter().all(|case| *case == cases[0]) {
            cases.truncate(1);
        } else {
            let name = hidden(format!("target {}", self.choices.len()));
            let choice = Var::new(name, Role::Choice, Type::range(0, cases.len() - 1));
            for (index, (case, (_, condition))) in cases.iter_mut().zip(&mut self.targets).enumerate() {
                let is_chosen = choice.term().equals(&Term::int(index));
                *case = Term::all([is_chosen.clone(), std::mem::replace(condition, is_chosen), case.clone()]);
            }
            self.choices.push(choice);
        }
        self.post = Term::all([self.post.clone(), Term::any(cases)]);
        self.changes.extend(changed);
    }
}

impl Machine {
    /// That one of these transitions is internal and enabled.
    pub fn is_busy(&self, leaving: &[usize]) -> Term {
        let all = leaving.iter().map(|&index| &self.transitions[index]);
        Term::any(
            all.filter(|own| own.input.is_none() && own.timing.trigger().is_none())
                .map(|own| own.pre.clone()),
        )
    }

    /// The machine, but unspecified from the first input past `most`. A wait is no input.
    pub fn with_at_most(&self, most: usize) -> Arc<Machine> {
        let left = Var::new(hidden(format!("inputs left of {most}")), Role::Attribute, Type::range(0, most));
        let mut machine = self.clone();
        machine.init = Term::all([machine.init, left.term().equals(&Term::int(most))]);
        for own in machine.transitions.iter_mut().filter(|own| own.input.is_some() && !own.reads(super::WAIT))
        {
            own.pre = Term::all([left.term().with(Op::Gt, &Term::int(0)), own.pre.clone()]);
            own.update(|_, _| [(left.clone(), left.term().with(Op::Sub, &Term::int(1)))].into());
        }
        machine.attributes.push(left);
        Arc::new(machine)
    }
}

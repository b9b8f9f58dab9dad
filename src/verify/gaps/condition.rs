//! A gap in the user's words: a short condition, over arguments with the names that the spec gives them.

use std::collections::BTreeSet;

use super::reach::Survey;
use super::suspects::Suspect;
use super::{Cause, Gap};
use crate::answer::Inconclusive;
use crate::engine::projection::{eliminate, tidy, union};
use crate::kernel::semantics::system::{Invariant, location_of};
use crate::logic::{bind, exists, not, or, readable, replace, simplify, terms_of, total};
use crate::model::{Kind, Message, Name, Op, Pattern, Role, Term, Var, WAIT};
use crate::verify::{Counterexample, TransitionRef};

impl Survey<'_> {
    /// The gap that a suspect turned out to be. `known` holds in every reachable configuration.
    pub fn gap(
        &self,
        suspect: &Suspect,
        known: Option<&Invariant>,
        example: Result<Counterexample, Inconclusive>,
    ) -> Gap {
        let care = known.map(|known| known.at(location_of(suspect.state)));
        let is_possible = |condition: &Term| {
            care.as_ref().is_none_or(|care| !self.solver.rules_out(&[care.clone(), condition.clone()]))
        };
        let goals: Vec<_> = suspect.goals.iter().filter(|goal| is_possible(&goal.condition)).collect();
        let taken: BTreeSet<usize> =
            goals.iter().flat_map(|goal| &goal.sequel).map(|taken| taken.transition).collect();
        let reference = |index: usize| TransitionRef::of(self.machine, index);
        // An input at a rest need not say that no timer is due.
        let leaving = self
            .player
            .program
            .leaving(suspect.state, Some(WAIT))
            .filter(|_| suspect.input.is_some() && suspect.cause != Cause::Early);
        let rests = leaving.map(|index| simplify(&self.machine.transitions[index].guard(&[Term::int(1)])));
        let care = Vec::from_iter(care.clone().into_iter().chain(rests));
        let (conditions, named) = (goals.iter().map(|goal| &goal.condition), self.named_arguments(suspect));
        if suspect.input.as_ref().is_some_and(|(signal, _)| *signal.message.name == *WAIT) {
            // The only choice in a wait is when a window runs out.
            let is_window = |index: &usize| {
                let own = &self.machine.as_written().transitions[*index];
                own.source == suspect.state
                    && own.timing.after().is_some_and(|after| after.high.as_ref() != Some(&after.low))
            };
            let transitions =
                (0..self.machine.as_written().transitions.len()).filter(is_window).map(reference).collect();
            let wait = Message { name: "wait".into(), parameters: Vec::new(), shown_as_bits: false };
            let (state, input) =
                (Some(self.machine.state(suspect.state).name.clone()), Some((wait.into(), Vec::new())));
            return Gap { cause: suspect.cause, state, when: Term::bool(true), input, transitions, example };
        }
        Gap {
            cause: suspect.cause,
            state: Some(self.machine.state(suspect.state).name.clone()),
            when: self.condition(conditions, suspect.arguments(), &named, &care),
            input: suspect.input.as_ref().map(|(signal, _)| (signal.message.clone(), named)),
            transitions: taken.into_iter().map(reference).collect(),
            example,
        }
    }

    /// That one of `cases` holds for some picks of the machine, with `named` in place of `arguments`.
    /// It is exact where `care` holds.
    pub fn condition<'t>(
        &self,
        cases: impl Iterator<Item = &'t Term>,
        arguments: &[Var],
        named: &[Var],
        care: &[Term],
    ) -> Term {
        let without_picks = |case: &Term| {
            let is_pick = |var: &Var| !self.machine.attributes.contains(var) && !arguments.contains(var);
            let picks: Vec<Var> = case.free_vars().into_iter().filter(is_pick).collect();
            let cubes = (!picks.is_empty()).then(|| eliminate(self.solver, &picks, case, care)).flatten();
            cubes.map_or_else(|| exists(&picks, case), |cubes| union(&cubes))
        };
        let supposing_two =
            |case: Term| replace(&case, &|term| says_two_exist(term).then(|| Term::bool(true)));
        let any = or(cases.map(without_picks).map(supposing_two));
        if any.as_bool().is_some() {
            return any;
        }
        if self.solver.rules_out(&[care, &[not(&any)]].concat()) {
            return Term::bool(true);
        }
        let short = tidy(self.solver, &any, care);
        readable(&total(&short.substitute(&bind(arguments, &terms_of(named)))))
    }

    /// For each argument, the name that a transition gives it, unless that would hide another.
    fn named_arguments(&self, suspect: &Suspect) -> Vec<Var> {
        let Some((signal, arguments)) = suspect.input.as_ref().filter(|(_, arguments)| !arguments.is_empty())
        else {
            return Vec::new();
        };
        let (machine, context) = (self.machine, &self.machine.context);
        let mut readers: Vec<_> =
            machine.transitions.iter().filter(|t| t.reads(&signal.message.name)).collect();
        readers.sort_by_key(|transition| transition.source != suspect.state);
        let mut named: Vec<Var> = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let given =
                readers.iter().filter_map(|reader| match reader.input.as_ref()?.arguments.get(position)? {
                    Pattern::Bind(var) => Some(var.name.clone()),
                    _ => None,
                });
            let is_free = |name: &Name| {
                machine.attributes.iter().chain(&named).all(|var| var.name != *name)
                    && !context.functions.contains_key(name)
                    && !context.definitions.contains_key(name)
            };
            let name = given.chain((position + 1..).map(|number| format!("x{number}").into())).find(is_free);
            named.push(Var::new(name.unwrap_or_default(), Role::Argument, argument.ty.clone()));
        }
        named
    }
}

/// Whether the term is `exists a, b. a != b`, which only keeps a reader from what matters.
fn says_two_exist(term: &Term) -> bool {
    let mut body = term;
    while let (Kind::Exists(_), [inner]) = (body.kind(), body.args()) {
        body = inner;
    }
    let is_difference =
        |equation: &Term| equation.is(Op::Eq) && equation.args().iter().all(|side| side.as_var().is_some());
    body != term && body.is(Op::Not) && is_difference(&body.args()[0]) && term.free_vars().is_empty()
}

//! A machine's steps as formulas. Every symbolic engine gets its semantics from here.

use std::cell::OnceCell;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::state::{Pending, Status, SymbolicConfig, SymbolicSignal, SymbolicState};
use crate::logic::{Fresh, and, bind, eq, ite, not, or, simplify, substitute, terms_of, within};
use crate::model::{Following, Input, Landing, Machine, Message, Output, StateId, Term, Var, WAIT};

/// A machine, prepared for symbolic execution.
pub struct Program<'m> {
    pub machine: &'m Machine,
    pub fresh: &'m Fresh,
    outgoing: Vec<Vec<usize>>,
    templates: Vec<OnceCell<Template>>,
    /// The attributes as terms, and the position of each.
    attributes: OnceCell<IndexMap<Var, Term, FxBuildHasher>>,
}

/// One transition over `arguments` and the attributes that it touches, so that the others cost nothing.
struct Template {
    arguments: Vec<Var>,
    /// The positions of the attributes that it reads or changes.
    touched: Vec<usize>,
    enabled: Term,
    /// Their values are those of `touched`.
    results: OnceCell<Vec<SymbolicState>>,
}

impl<'m> Program<'m> {
    /// Prepares `machine`. Programs whose terms will meet must share `fresh`.
    pub fn new(machine: &'m Machine, fresh: &'m Fresh) -> Program<'m> {
        let templates = machine.transitions.iter().map(|_| OnceCell::new()).collect();
        Program { machine, fresh, outgoing: machine.outgoing(), templates, attributes: OnceCell::new() }
    }

    /// The transitions from `state` that read the message with this name, or the internal ones.
    pub fn leaving<'a>(&'a self, state: StateId, input: Option<&'a str>) -> impl Iterator<Item = usize> + 'a {
        self.outgoing[state.index()].iter().copied().filter(move |&index| {
            self.machine.transitions[index].input.as_ref().map(|input| &*input.message.name) == input
        })
    }

    /// Any configuration in `state`, with the attributes themselves as its values.
    pub fn anywhere_in(&self, state: StateId) -> SymbolicConfig {
        SymbolicConfig {
            status: Status::Running,
            state,
            values: self.attributes().values().cloned().collect(),
            pending: Vec::new(),
        }
    }

    /// A formula over the attributes, at `config`.
    pub fn at(&self, formula: &Term, config: &SymbolicConfig) -> Term {
        let formula = self.machine.state(config.state).decide_at(formula, false);
        substitute(&formula, &bind(&self.machine.attributes, &config.values))
    }

    /// The initial configurations.
    pub fn starts(&self) -> Vec<SymbolicState> {
        let locals = self.fresh.copies(&self.machine.attributes);
        let start = |(state, condition): &(StateId, Term)| {
            let config = SymbolicConfig { values: terms_of(&locals), ..self.anywhere_in(*state) };
            let guard = and([self.at(&self.machine.init, &config), self.at(condition, &config)]);
            SymbolicState { config, guard, locals: locals.clone(), last: None }.solved(0)
        };
        self.machine.initial.iter().flat_map(start).collect()
    }

    /// That a transition is enabled at `config`, on an input with these arguments.
    pub fn enabled(&self, transition: usize, config: &SymbolicConfig, arguments: &[Term]) -> Term {
        let template = self.template(transition);
        substitute(&template.enabled, &self.values(template, config, arguments))
    }

    /// That some transition for `input`, or some internal one, is enabled at `config`.
    pub fn any_enabled(&self, config: &SymbolicConfig, input: Option<&SymbolicSignal>) -> Term {
        let arguments = input.map_or(&[][..], |signal| &signal.arguments);
        let leaving = self.leaving(config.state, input.map(|signal| &*signal.message.name));
        or(leaving.map(|transition| self.enabled(transition, config, arguments)))
    }

    /// That the machine is not unspecified at `config`.
    pub fn is_specified(&self, config: &SymbolicConfig) -> Term {
        if self.machine.state(config.state).transient {
            self.any_enabled(config, None)
        } else {
            Term::bool(true)
        }
    }

    /// The results of one transition, where it is enabled.
    pub fn take(&self, transition: usize, from: &SymbolicState, arguments: &[Term]) -> Vec<SymbolicState> {
        let template = self.template(transition);
        let Some(from) = from.given(self.enabled(transition, &from.config, arguments)) else {
            return Vec::new();
        };
        let instance = |result: &SymbolicState| {
            let locals = self.fresh.copies(&result.locals);
            let values =
                [self.values(template, &from.config, arguments), bind(&result.locals, &terms_of(&locals))]
                    .concat();
            let mut next = result.map(&mut |term| substitute(term, &values));
            let touched = std::mem::replace(&mut next.config.values, from.config.values.clone());
            template.touched.iter().zip(touched).for_each(|(&at, value)| next.config.values[at] = value);
            let locals = [&from.locals[..], &locals].concat();
            SymbolicState { guard: from.guard.clone(), locals, ..next }.given(next.guard)
        };
        let results = template.results.get_or_init(|| self.results(transition, template));
        results.iter().filter_map(instance).collect()
    }

    /// The results of one transition from any configuration of its source, on any arguments. Early reads count.
    pub fn results_anywhere(&self, index: usize) -> Vec<SymbolicState> {
        let transition = &self.machine.transitions[index];
        let from = SymbolicState::at(self.anywhere_in(transition.source));
        let Some(input) = &transition.input else { return self.take(index, &from, &[]) };
        let (signal, _) = SymbolicSignal::any(&input.message, self.fresh);
        let from = from.given(self.is_specified(&from.config));
        from.map_or(Vec::new(), |from| self.take(index, &from, &signal.arguments))
    }

    /// The internal steps of a running path with no pending output.
    pub fn internal_steps(&self, from: &SymbolicState) -> Vec<SymbolicState> {
        self.leaving(from.config.state, None)
            .flat_map(|transition| self.take(transition, from, &[]))
            .collect()
    }

    /// A running path with no pending output, where it has no internal step: it rests or is unspecified.
    pub fn stopped(&self, from: &SymbolicState) -> Option<SymbolicState> {
        let mut path = from.given(not(&self.any_enabled(&from.config, None)))?;
        match self.machine.state(from.config.state).transient {
            true => path.config = SymbolicConfig::UNSPECIFIED,
            false => path.config.status = Status::Resting,
        }
        Some(path)
    }

    /// Where reading `input` leads. A running path reads it early, and takes no silent step first.
    pub fn read(&self, from: &SymbolicState, input: &SymbolicSignal) -> Vec<SymbolicState> {
        if from.config.status == Status::Unspecified || self.machine.overlooks_input(&input.message.name) {
            return vec![SymbolicState { last: None, ..from.clone() }];
        }
        let unspecified = |path: SymbolicState| {
            let silent = |own: &Following| SymbolicConfig {
                status: Status::Resting,
                state: own.silent,
                ..path.config.clone()
            };
            // A wait that is too long for one step says nothing, even of what comes after it.
            let is_too_long = *input.message.name == *WAIT && !self.machine.is_absent(path.config.state);
            let following = self.machine.following().filter(|_| !is_too_long);
            SymbolicState {
                config: following.map_or(SymbolicConfig::UNSPECIFIED, silent),
                last: None,
                ..path
            }
        };
        if !self.declares(&input.message) {
            return vec![unspecified(from.clone())];
        }
        let is_early = from.config.status == Status::Running;
        let can_read = if is_early { self.any_enabled(&from.config, None) } else { Term::bool(true) };
        let Some(from) = from.given(can_read).filter(|from| from.config.pending.is_empty()) else {
            return Vec::new();
        };
        let leaving = self.leaving(from.config.state, Some(&input.message.name));
        let mut results: Vec<SymbolicState> =
            leaving.flat_map(|transition| self.take(transition, &from, &input.arguments)).collect();
        if !is_early {
            results.extend(from.given(not(&self.any_enabled(&from.config, Some(input)))).map(unspecified));
        }
        results
    }

    /// As `read`, for the machine whose runs are judged. It makes no wait that is too long for one step.
    pub fn read_as_leader(&self, from: &SymbolicState, input: &SymbolicSignal) -> Vec<SymbolicState> {
        let is_made = |path: SymbolicState| match &input.arguments[..] {
            [ticks] if *input.message.name == *WAIT && path.config.status == Status::Unspecified => {
                path.given(eq(ticks, &Term::int(1)))
            }
            _ => Some(path),
        };
        self.read(from, input).into_iter().filter_map(is_made).collect()
    }

    /// The path after `output`, which the machine writes or overlooks.
    pub fn writing(&self, from: &SymbolicState, output: &SymbolicSignal) -> Option<SymbolicState> {
        if self.machine.overlooks_output(from.config.state, &output.message.name) {
            return Some(from.clone());
        }
        let mut next = from.given(from.config.pending.first()?.matches(output))?;
        next.config.pending.remove(0);
        Some(next)
    }

    /// Whether the machine is a follower that has yet to follow at the end of this reaction.
    pub fn is_silent(&self, config: &SymbolicConfig) -> bool {
        config.status == Status::Resting
            && self.machine.following().is_some_and(|own| own.silent == config.state)
    }

    /// The values that a silent machine has once it has taken those of `leader`, and that they all fit its types.
    pub fn taking(&self, own: &SymbolicConfig, leader: &Machine, at: &SymbolicConfig) -> (Vec<Term>, Term) {
        let (mut values, mut all_fit) = (own.values.clone(), Vec::new());
        for (own, other) in self.machine.taken_from(leader) {
            let (ty, theirs) = (&self.machine.attributes[own].ty, &leader.attributes[other].ty);
            let fits = if ty.widened() == theirs.widened() && ty != theirs {
                within(ty, &at.values[other])
            } else {
                Term::bool(ty == theirs)
            };
            values[own] = ite(&fits, &at.values[other], &values[own]);
            all_fit.push(fits);
        }
        (values, and(all_fit))
    }

    /// Where a resting path is after a reaction at whose end `leader` rests `at` a configuration.
    pub fn following(
        &self,
        from: &SymbolicState,
        leader: &Machine,
        at: &SymbolicConfig,
    ) -> Vec<SymbolicState> {
        let Some(following) = self.machine.following().filter(|_| self.is_silent(&from.config)) else {
            return vec![from.clone()];
        };
        let (values, fit) = self.taking(&from.config, leader, at);
        let config = |state| SymbolicConfig { state, values: values.clone(), ..from.config.clone() };
        let (mut options, mut entered, mut turned_away) = (Vec::new(), Vec::new(), vec![not(&fit)]);
        for Landing { state, enters, stays } in self.machine.landings(leader.state(at.state)) {
            let [enters, stays] = [enters, stays].map(|condition| self.at(&condition, &config(state)));
            options.push((state, and([fit.clone(), enters.clone(), stays.clone()])));
            turned_away.push(and([enters.clone(), not(&stays)]));
            entered.push(enters);
        }
        options.push((following.away, or(turned_away.into_iter().chain([not(&or(entered))]))));
        let arrived =
            |(state, condition)| Some(SymbolicState { config: config(state), ..from.given(condition)? });
        options.into_iter().filter_map(arrived).collect()
    }

    /// Whether the machine declares this input.
    pub fn declares(&self, message: &Message) -> bool {
        self.machine.inputs.contains_key(&message.name)
    }

    /// The inputs that some transition from `state` reads.
    pub fn inputs_of(&self, state: StateId) -> impl Iterator<Item = &Arc<Message>> {
        self.machine
            .inputs
            .values()
            .filter(move |message| self.leaving(state, Some(&message.name)).next().is_some())
    }

    fn attributes(&self) -> &IndexMap<Var, Term, FxBuildHasher> {
        self.attributes
            .get_or_init(|| self.machine.attributes.iter().map(|v| (v.clone(), v.term())).collect())
    }

    fn values(&self, template: &Template, config: &SymbolicConfig, arguments: &[Term]) -> Vec<(Var, Term)> {
        let value = |&at: &usize| Some((self.machine.attributes[at].clone(), config.values.get(at)?.clone()));
        template.touched.iter().filter_map(value).chain(bind(&template.arguments, arguments)).collect()
    }

    fn template(&self, index: usize) -> &Template {
        self.templates[index].get_or_init(|| {
            let transition = &self.machine.transitions[index];
            let any = |input: &Input| SymbolicSignal::any(&input.message, self.fresh).1;
            let arguments = transition.input.as_ref().map_or(Vec::new(), any);
            let position = |var: Var| self.attributes().get_index_of(&var);
            Template {
                touched: transition.attributes().into_iter().filter_map(position).collect(),
                enabled: simplify(&transition.guard(&terms_of(&arguments))),
                results: OnceCell::new(),
                arguments,
            }
        })
    }

    fn results(&self, index: usize, template: &Template) -> Vec<SymbolicState> {
        let transition = &self.machine.transitions[index];
        let bindings = transition.bindings(&terms_of(&template.arguments));
        let prepared = |term: &Term| substitute(term, &bindings);
        let mut locals: Vec<Var> =
            transition.changes.iter().map(Var::next).chain(transition.choices.clone()).collect();
        let mut conditions = vec![prepared(&transition.post)];
        let mut pending = Vec::new();
        for output in &transition.outputs {
            pending.push(match output {
                Output::Any(filter) => Pending::Any(filter.clone()),
                Output::Message(message, given) => {
                    let (mut signal, free) = SymbolicSignal::any(message, self.fresh);
                    for ((argument, var), given) in signal.arguments.iter_mut().zip(free).zip(given) {
                        match given {
                            Some(term) => *argument = prepared(term),
                            None => locals.push(var.clone()),
                        }
                        conditions.push(within(&var.ty, argument));
                    }
                    Pending::Message(signal)
                }
            });
        }
        let next = |var: &Var| if transition.changes.contains(var) { var.next().term() } else { var.term() };
        let values: Vec<Term> =
            template.touched.iter().map(|&at| next(&self.machine.attributes[at])).collect();
        let result = |(state, condition): &(StateId, Term)| {
            let config = SymbolicConfig {
                status: Status::Running,
                state: *state,
                values: values.clone(),
                pending: pending.clone(),
            };
            let guard = and(conditions.iter().cloned().chain([prepared(condition)]));
            SymbolicState {
                config,
                guard,
                locals: locals.clone(),
                last: Some((index, terms_of(&transition.choices))),
            }
            .solved(0)
        };
        transition.targets.iter().flat_map(result).collect()
    }
}

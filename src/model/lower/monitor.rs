//! A requirement as a monitor: attributes that each transition updates, one point after another.

use std::sync::Arc;

use super::timers::{at_least, up_to};
use super::{Updates, hidden};
use crate::model::{
    Claim, Entering, Machine, Modality, NameFilter, Occurrence, Op, Output, Pattern, Requirement, Role,
    StateId, Term, Transition, Type, Var, WAIT,
};

/// A Boolean attribute of a monitor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flag {
    /// A safety requirement is broken, or a `possible` run is found.
    Seen,
    /// So many points of a list are seen.
    Step(usize),
    /// A `whenever` awaits its answer, or an `earlier` is there.
    Armed,
    /// One and the same `whenever` has awaited its answer all through the last transition.
    Waiting,
    /// The input of the last transition was a `whenever`.
    Asked,
    /// What is to be possible came in the last transition.
    Served,
    /// It came after the input of that transition.
    Answered,
}

/// A machine with a monitor, whose only invariant is that the monitor has seen nothing.
pub struct Monitored {
    pub machine: Machine,
    /// The attributes for the requirement's parameters. They never change.
    pub parameters: Vec<Var>,
}

/// One point of a transition.
enum Place<'a> {
    Message { is_input: bool, name: &'a str, arguments: Vec<Option<Term>> },
    Configuration,
}

struct Monitor<'a> {
    machine: &'a Machine,
    requirement: Requirement,
    /// Its attributes, with their values before the first point.
    start: Updates,
    /// The ticks until the deadline.
    left: Var,
}

impl Flag {
    /// The attribute.
    pub fn var(self) -> Var {
        Var::new(hidden(format!("({self:?})").to_lowercase()), Role::Attribute, Type::Bool)
    }
}

impl Monitored {
    /// `machine` with the monitor of `requirement`. Its own claims become lemmas.
    pub fn new(machine: &Arc<Machine>, requirement: &Requirement) -> Monitored {
        let needs_time = requirement.modality == Modality::Eventually;
        let machine = &*if needs_time { machine.timed() } else { machine.clone() };
        let names = requirement.parameters.iter().chain(&requirement.names);
        let frozen = |var: &Var| Var::new(hidden(&var.name), Role::Attribute, var.ty.clone());
        let values = Vec::from_iter(names.clone().map(|var| (var.clone(), frozen(var).term())));
        let monitor = Monitor::new(machine, requirement.map_terms(&mut |term| term.substitute(&values)));
        let mut product = Machine { lemmas: machine.claims().cloned().collect(), ..machine.clone() };
        product.attributes.extend(names.map(frozen).chain(monitor.start.keys().cloned()));
        let mut first = monitor.start.clone();
        let mut evaluated = monitor.pass(&mut first, &Place::Configuration, &Term::clone, true);
        evaluated.extend(first.iter().map(|(var, value)| var.term().equals(value)));
        product.init = Term::all([product.init].into_iter().chain(evaluated));
        let transitions = machine.transitions.iter().flat_map(|own| monitor.spelled_out(own.clone()));
        product.transitions = transitions.map(|own| monitor.watching(own)).collect();
        let (name, span, seen) = (requirement.name.clone(), requirement.span.clone(), Flag::Seen.var());
        let claim =
            monitor.start.contains_key(&seen).then(|| Claim { name, span, formula: seen.term().negated() });
        product.invariants = Vec::from_iter(claim);
        Monitored { machine: product, parameters: requirement.parameters.iter().map(frozen).collect() }
    }
}

impl<'a> Monitor<'a> {
    fn new(machine: &'a Machine, requirement: Requirement) -> Monitor<'a> {
        let flags = match (requirement.modality, &requirement.whenever, &requirement.within) {
            (Modality::Eventually, _, None) => vec![Flag::Armed, Flag::Waiting],
            (Modality::Possible, Some(_), _) => vec![Flag::Armed, Flag::Asked, Flag::Served, Flag::Answered],
            (Modality::Never | Modality::Possible, None, _) => {
                (1..requirement.points.len()).map(Flag::Step).chain([Flag::Seen]).collect()
            }
            _ => vec![Flag::Armed, Flag::Seen],
        };
        let mut start: Updates = flags.into_iter().map(|flag| (flag.var(), Term::bool(false))).collect();
        let left = Var::new(hidden("(ticks left)"), Role::Attribute, up_to(&requirement.within));
        start.extend(requirement.within.iter().map(|_| (left.clone(), Term::int(0))));
        Monitor { machine, requirement, start, left }
    }

    /// Whether the requirement looks at this argument of a message.
    fn reads(&self, is_input: bool, name: &str, position: usize) -> bool {
        let mut messages = self.requirement.all_points().filter_map(|point| point.message.as_ref());
        messages.any(|(way, own)| {
            *way == is_input && *own.message.name == *name && own.arguments[position] != Pattern::Any
        })
    }

    /// Transitions that together do the same, with a name for each `_` that the requirement looks at.
    fn spelled_out(&self, mut transition: Transition) -> Vec<Transition> {
        let messages = self.requirement.all_points().filter_map(|point| point.message.as_ref());
        for (_, watched) in messages.filter(|(is_input, _)| !is_input) {
            let name = &watched.message.name;
            for (index, output) in transition.outputs.iter().enumerate() {
                let Output::Any(filter) = output else { continue };
                if filter.admits(name) {
                    let others = NameFilter {
                        except: [&filter.except[..], std::slice::from_ref(name)].concat(),
                        ..filter.clone()
                    };
                    let has_others =
                        others.matching.is_empty() || others.matching.iter().any(|own| others.admits(own));
                    let one = Output::Message(watched.message.clone(), vec![None; watched.arguments.len()]);
                    let with = |output| {
                        let mut case = transition.clone();
                        case.outputs[index] = output;
                        self.spelled_out(case)
                    };
                    return [one]
                        .into_iter()
                        .chain(has_others.then_some(Output::Any(others)))
                        .flat_map(with)
                        .collect();
                }
            }
        }
        let own = &mut *transition;
        let var = |role, at: String, ty: &Type| Var::new(hidden(format!("argument {at}")), role, ty.clone());
        if let Some(input) = &mut own.input {
            for (at, (pattern, ty)) in input.arguments.iter_mut().zip(&input.message.parameters).enumerate() {
                if *pattern == Pattern::Any && self.reads(true, &input.message.name, at) {
                    *pattern = Pattern::Bind(var(Role::Argument, at.to_string(), ty));
                }
            }
        }
        for (index, output) in own.outputs.iter_mut().enumerate() {
            let Output::Message(message, arguments) = output else { continue };
            for (at, (argument, ty)) in arguments.iter_mut().zip(&message.parameters).enumerate() {
                if argument.is_none() && self.reads(false, &message.name, at) {
                    own.choices.push(var(Role::Choice, format!("{at} of {index}"), ty));
                    *argument = own.choices.last().map(Var::term);
                }
            }
        }
        vec![transition]
    }

    fn watching(&self, mut transition: Transition) -> Transition {
        let mut values: Updates = self.start.keys().map(|var| (var.clone(), var.term())).collect();
        let (armed, no) = (Flag::Armed.var().term(), Term::bool(false));
        let mut set = |flag: Flag, value: &Term| {
            values.get_mut(&flag.var()).into_iter().for_each(|own| *own = value.clone())
        };
        set(Flag::Waiting, &armed);
        if self.requirement.modality == Modality::Possible {
            [Flag::Armed, Flag::Asked, Flag::Served, Flag::Answered]
                .into_iter()
                .for_each(|flag| set(flag, &no));
        }
        let argument = |pattern: &Pattern| match pattern {
            Pattern::Any => None,
            Pattern::Bind(var) => Some(var.term()),
            Pattern::Literal(value) => Some(value.clone()),
        };
        let old = transition.clone();
        let read = old
            .input
            .iter()
            .map(|own| (true, &own.message, Vec::from_iter(own.arguments.iter().map(argument))));
        let written = old.outputs.iter().filter_map(|output| match output {
            Output::Message(message, arguments) => Some((false, message, arguments.clone())),
            Output::Any(_) => None,
        });
        let (before, mut evaluated) =
            (|term: &Term| self.machine.state(old.source).decide_at(term, false), Vec::new());
        for (is_input, message, arguments) in read.chain(written) {
            if let [Some(ticks)] = &arguments[..]
                && *message.name == *WAIT
                && self.requirement.within.is_some()
            {
                let (left, seen) = (self.left.term(), Flag::Seen.var());
                let is_late = Term::all([armed.clone(), ticks.with(Op::Gt, &left)]);
                // The run that is shown then ends at the first tick that is too late.
                let is_brief = Term::any([
                    armed.negated(),
                    ticks.with(Op::Le, &left.with(Op::Add, &Term::int(1))),
                    ticks.equals(&Term::int(1)),
                ]);
                transition.pre = Term::all([old.pre.clone(), is_brief]);
                values.insert(seen.clone(), Term::any([seen.term(), is_late]));
                values.insert(self.left.clone(), left.with(Op::Sub, ticks).with(Op::Max, &Term::int(0)));
            }
            let place = Place::Message { is_input, name: &message.name, arguments };
            evaluated.extend(self.pass(&mut values, &place, &before, false));
        }
        let arrive = |target: StateId| {
            let (mut values, after) =
                (values.clone(), |term: &Term| old.afterwards(self.machine, target, term));
            let is_point = old.timing.entering != Entering::Clock;
            let evaluated = is_point.then(|| self.pass(&mut values, &Place::Configuration, &after, false));
            (values, Term::all(evaluated.into_iter().flatten()))
        };
        let on_arrival = old
            .targets
            .iter()
            .map(|(target, is_entered)| is_entered.pick(arrive(*target).1, Term::bool(true)));
        transition.post = Term::all([old.post.clone()].into_iter().chain(evaluated).chain(on_arrival));
        transition.update(|_, target| arrive(target).0);
        transition
    }

    /// That `occurrence` picks out this point. `here` puts a term into the configuration that the point sees.
    fn matches(occurrence: &Occurrence, place: &Place, here: &dyn Fn(&Term) -> Term) -> Term {
        Term::any(occurrence.iter().map(|point| match (&point.message, place) {
            (None, Place::Configuration) => here(&point.condition),
            (Some((way, own)), Place::Message { is_input, name, arguments })
                if way == is_input && *own.message.name == **name =>
            {
                let (mut bindings, mut conditions) = (Vec::new(), Vec::new());
                for (pattern, argument) in own.arguments.iter().zip(arguments) {
                    match (pattern, argument) {
                        (Pattern::Bind(var), Some(value)) => bindings.push((var.clone(), value.clone())),
                        (Pattern::Literal(wanted), Some(value)) => {
                            conditions.push(value.equals(&here(wanted).substitute(&bindings)))
                        }
                        _ => {}
                    }
                }
                Term::all(conditions.into_iter().chain([here(&point.condition).substitute(&bindings)]))
            }
            _ => Term::bool(false),
        }))
    }

    /// Updates `values` at one point. Gives formulas that are true unless what the point evaluates is undefined.
    fn pass(
        &self,
        values: &mut Updates,
        place: &Place,
        here: &dyn Fn(&Term) -> Term,
        is_first: bool,
    ) -> Vec<Term> {
        let Requirement { whenever, modality, points, bound, within, .. } = &self.requirement;
        let matches = |occurrence: &Occurrence| Monitor::matches(occurrence, place, here);
        let asked = whenever.as_ref().map_or(Term::bool(is_first), matches);
        let (points, bound) =
            (Vec::from_iter(points.iter().map(matches)), bound.as_ref().map_or(Term::bool(false), matches));
        let (old, point) = (values.clone(), &points[0]);
        let was = |flag: Flag| old.get(&flag.var()).cloned().unwrap_or_else(|| Term::bool(false));
        let (and, or) = (
            |a: &Term, b: &Term| Term::both([a.clone(), b.clone()]),
            |a: &Term, b: &Term| Term::either([a.clone(), b.clone()]),
        );
        // Two points may be one configuration, but never one message.
        let (armed, is_configuration) = (was(Flag::Armed), matches!(place, Place::Configuration));
        let until = |asked: &Term, end: &Term| match is_configuration {
            true => and(&or(&armed, asked), &end.negated()),
            false => or(asked, &and(&armed, &end.negated())),
        };
        let mut set = |flag: Flag, value: Term| {
            values.get_mut(&flag.var()).into_iter().for_each(|own| *own = value.clone())
        };
        let see = |now: Term| or(&was(Flag::Seen), &now);
        let mut deadline = None;
        match (modality, whenever) {
            (Modality::Never | Modality::Possible, None) => {
                let step = |count: usize| if count == points.len() { Flag::Seen } else { Flag::Step(count) };
                for (done, point) in points.iter().enumerate() {
                    let is_next = if done == 0 { point.clone() } else { and(&was(step(done)), point) };
                    set(step(done + 1), or(&was(step(done + 1)), &is_next));
                }
            }
            (Modality::Never, Some(_)) => {
                let forbids = if is_configuration { or(&armed, &asked) } else { armed.clone() };
                set(Flag::Seen, see(and(&forbids, &and(point, &bound.negated()))));
                set(Flag::Armed, until(&asked, &bound));
            }
            (Modality::Earlier, _) => {
                let now = or(point, &and(&armed, &bound.negated()));
                set(Flag::Seen, see(and(&asked, &if is_configuration { &now } else { &armed }.negated())));
                set(Flag::Armed, now);
            }
            (Modality::Eventually, _) => {
                let end = or(point, &bound);
                set(Flag::Waiting, and(&was(Flag::Waiting), &end.negated()));
                set(Flag::Armed, until(&asked, &end));
                deadline = within.as_ref().map(|ticks| {
                    let (new, left, zero) =
                        (at_least(&here(ticks), &Term::int(0)), &old[&self.left], Term::int(0));
                    // Of two deadlines the earlier counts, and a fixed one that is older is that.
                    let sooner = if new.as_int().is_some() {
                        left.clone()
                    } else {
                        asked.pick(left.with(Op::Min, &new), left.clone())
                    };
                    let is_new = if is_configuration { and(&asked, &end.negated()) } else { asked.clone() };
                    and(&armed, &end.negated()).pick(sooner, is_new.pick(new, zero))
                });
            }
            (Modality::Possible, Some(_)) => {
                set(Flag::Served, or(&was(Flag::Served), point));
                if matches!(place, Place::Message { is_input: true, .. }) {
                    set(Flag::Asked, asked.clone());
                } else {
                    set(Flag::Answered, or(&was(Flag::Answered), point));
                    set(Flag::Armed, until(&asked, point));
                }
            }
        }
        values.extend(deadline.map(|left| (self.left.clone(), left)));
        let all = points.iter().chain([&asked, &bound]).filter(|term| term.may_be_undefined());
        all.map(|term| term.equals(term)).collect()
    }
}

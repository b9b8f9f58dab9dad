//! Liveness as termination, by explicit scheduling (Apt and Olderog).
//!
//! While its monitor waits, the machine may go over to a copy of itself that picks its own inputs. Each item of
//! fairness has a counter there, which falls wherever the item is passed over and gets any value when it is read. So
//! has time. The endless loops of that copy are the complete and fair runs on which the monitor waits for ever.

use std::sync::Arc;

use super::{Demand, Obligation};
use crate::answer::Reason;
use crate::interp::{World, product};
use crate::logic::{exists, simplify, total};
use crate::model::{
    Flag, Input, Machine, Message, Op, Output, Pattern, Role, State, StateId, Term, Transition, Type, Var,
    WAIT, hidden,
};

/// The input by which the machine goes over to its copy.
pub const STALL: &str = "\u{fdd0}stall";
/// Starts the name of the output by which the copy shows an input, and that of each of its states.
pub const ECHO: &str = "\u{fdd0}echo ";
/// The most items that one entry of `fair` gives.
const MOST_ITEMS: usize = 16;

/// A message, with the value that each argument must have, if any.
type Item = (Arc<Message>, Vec<Option<Term>>);

/// That the copy has no endless loop, which implies the progress that `obligation` demands. With it comes whether
/// the converse holds, which takes every item of fairness.
pub fn stalling(obligation: &Obligation) -> (Arc<Obligation>, bool) {
    let old = &*obligation.machines[0];
    let parameters =
        if let Demand::Progress(parameters) = &obligation.demand { &parameters[..] } else { &[] };
    let (mut items, mut is_exact) = (Vec::new(), true);
    old.demands.fair.iter().for_each(|entry| items.extend(instances(entry, parameters, &mut is_exact)));
    let counters = Vec::from_iter(
        (0..=items.len()).map(|at| Var::new(hidden(format!("(turns {at})")), Role::Attribute, Type::Int)),
    );
    let (zero, waiting) = (Term::int(0), Flag::Waiting.var());
    let copy_of = |state: StateId| StateId(state.0 + old.states.len() as u32);
    let mut machine = Machine { invariants: Vec::new(), ..old.clone() };
    machine.attributes.extend(counters.iter().cloned());
    machine.init =
        Term::all([old.init.clone()].into_iter().chain(counters.iter().map(|var| var.term().equals(&zero))));
    let stall = Arc::new(Message { name: STALL.into(), parameters: Vec::new(), shown_as_bits: false });
    machine.inputs.insert(stall.name.clone(), stall.clone());
    let any_count = |var: &Var| var.next().term().with(Op::Ge, &zero);
    for (state, leaving) in old.state_ids().zip(old.outgoing()) {
        let (own, busy) = (old.state(state), old.is_busy(&leaving));
        let part_of = own.labels().cloned().collect();
        machine.states.push(State { name: format!("{ECHO}{}", own.name).into(), transient: true, part_of });
        let mut entry = Transition::inner(old, state, copy_of(state));
        entry.input = Some(Input { message: stall.clone(), arguments: Vec::new() });
        entry.pre = Term::all([waiting.term(), busy.negated()]);
        (entry.changes, entry.post) = (counters.clone(), Term::all(counters.iter().map(any_count)));
        machine.transitions.extend((!own.transient).then_some(entry));
        let rests = Term::both([Term::bool(!own.transient), busy.negated()]);
        let leaving = Vec::from_iter(leaving.iter().map(|&index| internalised(&old.transitions[index])));
        let is_enabled = |item: &Item| {
            let case = |own: &Internalised| {
                exists(&own.arguments, &simplify(&Term::both([own.serves(item), own.step.pre.clone()])))
            };
            Term::both([rests.clone(), Term::either(leaving.iter().map(|own| total(&case(own))))])
        };
        let enabled = Vec::from_iter(items.iter().map(is_enabled).chain([Term::bool(true)]));
        for own in &leaving {
            let mut step = own.step.clone();
            let may_read =
                Term::either([Term::bool(own.input.is_none() || !old.state(state).transient), busy.clone()]);
            let waits = if step.changes.contains(&waiting) { waiting.next() } else { waiting.clone() };
            let mut post = vec![std::mem::replace(&mut step.pre, may_read), step.post.clone(), waits.term()];
            let is_wait = Term::bool(own.input.as_ref().is_some_and(|input| *input.0.name == *WAIT));
            for ((counter, is_read), is_enabled) in
                counters.iter().zip(items.iter().map(|item| own.serves(item)).chain([is_wait])).zip(&enabled)
            {
                let (now, next) = (counter.term(), counter.next().term());
                let falls =
                    Term::all([now.with(Op::Gt, &zero), next.equals(&now.with(Op::Sub, &Term::int(1)))]);
                post.push(is_read.pick(any_count(counter), is_enabled.pick(falls, next.equals(&now))));
            }
            step.changes.extend(counters.iter().cloned());
            (step.source, step.post) = (copy_of(state), Term::all(post));
            step.targets.iter_mut().for_each(|(target, _)| *target = copy_of(*target));
            if let Some((message, arguments)) = &own.input {
                let echo = Message {
                    name: format!("{ECHO}{}", message.name).into(),
                    parameters: message.parameters.clone(),
                    ..**message
                };
                let echo = machine.outputs.entry(echo.name.clone()).or_insert(echo.into()).clone();
                step.outputs.insert(0, Output::Message(echo, arguments.iter().cloned().map(Some).collect()));
            }
            machine.transitions.push(step);
        }
    }
    machine.decreases.extend(counters.iter().map(Var::term));
    (Obligation::new(Demand::NoFault(Reason::Loop), vec![Arc::new(machine)], &obligation.scope), is_exact)
}

/// A transition that chooses the arguments which it used to read.
struct Internalised {
    /// Its `pre` may mention those choices.
    step: Transition,
    arguments: Vec<Var>,
    input: Option<(Arc<Message>, Vec<Term>)>,
}

fn internalised(old: &Transition) -> Internalised {
    let Some(Input { message, .. }) = &old.input else {
        return Internalised { step: old.clone(), arguments: Vec::new(), input: None };
    };
    let choice = |(at, ty): (usize, &Type)| Var::new(hidden(format!("input {at}")), Role::Choice, ty.clone());
    let arguments = Vec::from_iter(message.parameters.iter().enumerate().map(choice));
    let terms = Vec::from_iter(arguments.iter().map(Var::term));
    let mut step = old.map_terms(&mut |term| term.substitute(&old.bindings(&terms)));
    (step.pre, step.input) = (old.guard(&terms), None);
    step.choices.extend(arguments.iter().cloned());
    Internalised { step, arguments, input: Some((message.clone(), terms)) }
}

impl Internalised {
    fn serves(&self, (message, wanted): &Item) -> Term {
        let Some((_, given)) = self.input.as_ref().filter(|(own, _)| own == message) else {
            return Term::bool(false);
        };
        Term::all(given.iter().zip(wanted).filter_map(|(given, wanted)| Some(given.equals(wanted.as_ref()?))))
    }
}

/// The items of an entry of `fair`. A name with too many values stands for the parameters of its type.
fn instances(entry: &Input, parameters: &[Var], is_exact: &mut bool) -> Vec<Item> {
    let column = |pattern: &Pattern| match pattern {
        Pattern::Any => vec![None],
        Pattern::Literal(value) => vec![Some(value.clone())],
        Pattern::Bind(var) if var.ty.size().is_some_and(|size| size <= MOST_ITEMS as u64) => World::default()
            .first_values(&var.ty, MOST_ITEMS)
            .iter()
            .map(|value| Some(value.to_term(&var.ty)))
            .collect(),
        Pattern::Bind(var) => {
            *is_exact = false;
            parameters.iter().filter(|own| own.ty == var.ty).map(|own| Some(own.term())).collect()
        }
    };
    let columns: Vec<Vec<Option<Term>>> = entry.arguments.iter().map(column).collect();
    let rows = product(&columns, MOST_ITEMS + 1);
    *is_exact &= rows.len() <= MOST_ITEMS;
    rows.into_iter().map(|row| (entry.message.clone(), row)).collect()
}

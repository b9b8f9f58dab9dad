//! Lasting promises and views, lowered to machines that the games and searches take.
//!
//! A follower is never unspecified. It rests in a state of its own, from which the end of the reaction moves it.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::faults::of_transition;
use super::semantics::alphabet::Alphabet;
use super::semantics::cycles::has_internal_cycle;
use super::semantics::program::Program;
use super::semantics::state::SymbolicState;
use super::{Demand, Obligation};
use crate::answer::{Inconclusive, Reason};
use crate::explicit::Scope;
use crate::logic::{Fresh, and, bind, defined, exists, not, or, simplify, substitute, terms_of, total};
use crate::model::{
    Following, Input, Kind, Machine, Message, Name, Pattern, Role, Stance, State, StateId, Term, Transition,
    TransitionParts, Type, Var,
};

/// `machine` as the one that `other` follows.
pub fn leader(machine: &Machine, other: &Machine) -> Machine {
    let mut leader = Machine { stance: Stance::Leads, ..with_inputs_of(machine, other) };
    leader.inputs.extend(other.inputs.clone());
    let busy = Vec::from_iter(machine.outgoing().iter().map(|leaving| machine.is_busy(leaving)));
    for transition in leader.transitions.iter_mut().filter(|own| own.input.is_some()) {
        if busy[transition.source.index()].as_bool() != Some(false) {
            transition.pre = Term::all([busy[transition.source.index()].negated(), transition.pre.clone()]);
        }
    }
    leader
}

/// `machine`, and if it is a view, with a transition that changes nothing for each input that only `other` has.
pub fn with_inputs_of(machine: &Machine, other: &Machine) -> Machine {
    let mut wider = machine.clone();
    for message in other.inputs.values().filter(|message| machine.overlooks_input(&message.name)) {
        wider.inputs.insert(message.name.clone(), message.clone());
        let stays =
            |state| TransitionParts { input: Some(any(message)), ..step(machine, state, state) }.into();
        wider
            .transitions
            .extend(machine.state_ids().filter(|&state| !machine.state(state).transient).map(stays));
    }
    wider
}

/// `machine` as one that follows others. It is exact if the `premises` of the result hold.
pub fn follower(machine: &Machine) -> Result<Machine, Inconclusive> {
    let (outgoing, count) = (machine.outgoing(), machine.states.len() as u32);
    let (silent, away) = (StateId(count), StateId(count + 1));
    let busy = Vec::from_iter(outgoing.iter().map(|leaving| machine.is_busy(leaving)));
    let stays = |id: StateId| {
        let (state, claims) =
            (machine.state(id), machine.invariants.iter().map(|claim| claim.formula.clone()));
        let rests = [Term::bool(!state.transient), busy[id.index()].negated()];
        surely(&state.decide_at(&Term::all(rests.into_iter().chain(claims)), false))
    };
    let mut by_label: FxHashMap<Name, Vec<StateId>> = FxHashMap::default();
    for id in machine.state_ids() {
        machine.state(id).labels().for_each(|label| by_label.entry(label.clone()).or_default().push(id));
    }
    let (attributes, stays) = (machine.attributes.len(), machine.state_ids().map(stays).collect());
    let stance = Stance::Follows(Arc::new(Following { silent, away, attributes, stays, by_label }));
    let mut follower = Machine { stance, lemmas: Vec::new(), ..machine.clone() };
    follower.entries.values_mut().for_each(|entry| *entry = surely(entry));
    leave_faults_unspecified(machine, &mut follower)?;
    let may_stop =
        |id: &StateId| machine.state(*id).transient && simplify(&busy[id.index()]).as_bool() != Some(true);
    let stopping = Vec::from_iter(machine.state_ids().filter(may_stop));
    let kept = keep_old_values(&stopping, &mut follower);
    for &state in &stopping {
        // Where it has stopped, it reads nothing.
        for &index in outgoing[state.index()].iter().filter(|&&own| machine.transitions[own].input.is_some())
        {
            let own = &mut follower.transitions[index];
            own.pre = Term::all([busy[state.index()].clone(), own.pre.clone()]);
        }
        let restore = TransitionParts {
            pre: busy[state.index()].negated(),
            changes: kept.iter().map(|(own, _)| own.clone()).collect(),
            post: Term::all(kept.iter().map(|(own, old)| own.next().term().equals(&old.term()))),
            ..step(machine, state, silent)
        };
        follower.transitions.push(restore.into());
    }
    let absent = ["(following)", "(away)"]
        .map(|name| unused(name, |name| machine.states.iter().any(|own| own.is_within(name))));
    let is_absent =
        Term::any(absent.iter().map(|name| Term::new(Kind::At(name.clone(), false), Vec::new(), Type::Bool)));
    follower
        .invariants
        .iter_mut()
        .for_each(|claim| claim.formula = Term::any([is_absent.clone(), claim.formula.clone()]));
    follower.states.extend(absent.map(|name| State { name, transient: false, part_of: Vec::new() }));
    Ok(follower)
}

/// What must hold for a follower to mean what the manual says. A fault within a loop, and a loop that never
/// ends, cannot be seen from the start of the reaction, so there must be none wherever it may arrive.
pub fn premises(follower: &Machine, scope: &Scope) -> Vec<Arc<Obligation>> {
    let Some(following) = follower.following().filter(|_| has_internal_cycle(follower)) else {
        return Vec::new();
    };
    let anywhere = Arc::new(Machine {
        context: scope.context.clone(),
        initial: follower.state_ids().zip(following.stays.iter().cloned()).collect(),
        init: Term::bool(true),
        ..follower.clone()
    });
    let scope = &Arc::new(Scope { inputs: None, ..scope.clone() });
    Reason::FAULTS[1..]
        .iter()
        .map(|&fault| Obligation::new(Demand::NoFault(fault), vec![anywhere.clone()], scope))
        .collect()
}

/// That the formula is defined and true.
fn surely(formula: &Term) -> Term {
    let is_defined = defined(formula);
    if is_defined.as_bool() == Some(true) {
        formula.clone()
    } else {
        Term::all([total(&is_defined), formula.clone()])
    }
}

fn step(machine: &Machine, source: StateId, target: StateId) -> TransitionParts {
    TransitionParts::clone(&Transition::inner(machine, source, target))
}

fn any(message: &Arc<Message>) -> Input {
    Input { message: message.clone(), arguments: vec![Pattern::Any; message.parameters.len()] }
}

fn unused(name: &str, is_taken: impl Fn(&str) -> bool) -> Name {
    (0..)
        .map(|primes| format!("{name}{}", "'".repeat(primes)))
        .find(|name| !is_taken(name))
        .unwrap_or_default()
        .into()
}

/// Gives each attribute that a reaction may change on its way to one of `stopping` a copy, which has its value
/// from before the input. It returns both.
fn keep_old_values(stopping: &[StateId], machine: &mut Machine) -> Vec<(Var, Var)> {
    let mut incoming = vec![Vec::new(); machine.states.len()];
    for (index, transition) in machine.transitions.iter().enumerate() {
        transition.targets.iter().for_each(|(target, _)| incoming[target.index()].push(index));
    }
    let (mut leading, mut next) =
        (IndexSet::<usize>::from_iter(stopping.iter().flat_map(|id| incoming[id.index()].clone())), 0);
    while let Some(transition) = leading.get_index(next).map(|&index| &machine.transitions[index]) {
        leading.extend(incoming[transition.source.index()].iter().filter(|_| transition.input.is_none()));
        next += 1;
    }
    let changed: IndexSet<Var> =
        leading.iter().flat_map(|&index| machine.transitions[index].changes.clone()).collect();
    let is_taken = |name: &str| machine.attributes.iter().any(|own| *own.name == *name);
    let copy = |own: Var| (own.clone(), Var { name: unused(&format!("old {}", own.name), is_taken), ..own });
    let kept = Vec::from_iter(changed.into_iter().map(copy));
    for (own, old) in &kept {
        machine.attributes.push(old.clone());
        machine.init = Term::all([machine.init.clone(), old.term().equals(&own.term())]);
        for &index in &leading {
            let transition = &mut machine.transitions[index];
            if transition.input.is_some() {
                transition.changes.push(old.clone());
                transition.post = Term::all([transition.post.clone(), old.next().term().equals(&own.term())]);
            }
        }
    }
    kept
}

/// Disables the transitions for an input wherever the reaction to it may meet a fault.
fn leave_faults_unspecified(machine: &Machine, follower: &mut Machine) -> Result<(), Inconclusive> {
    let (fresh, alphabet) = (Fresh::default(), Alphabet::of(&[machine], &[machine], None)?);
    let mut faults =
        Faults { program: Program::new(machine, &fresh), alphabet, ahead: vec![None; machine.states.len()] };
    for state in machine.state_ids() {
        for message in Vec::from_iter(faults.program.inputs_of(state).cloned()) {
            let argument = |(ty, number): (&Type, usize)| {
                Var::new(format!("argument {number}"), Role::Argument, ty.clone())
            };
            let arguments = Vec::from_iter(message.parameters.iter().zip(1..).map(argument));
            let (rivals, terms) =
                (Vec::from_iter(faults.program.leaving(state, Some(&message.name))), terms_of(&arguments));
            let is_faulty = or(rivals.iter().map(|&index| faults.of(index, &terms)));
            for index in rivals.into_iter().filter(|_| is_faulty.as_bool() != Some(false)) {
                let old: &Transition = &machine.transitions[index];
                let mut new = old.map_terms(&mut |term| term.substitute(&old.bindings(&terms)));
                new.pre = Term::all([total(&is_faulty).negated(), old.guard(&terms)]);
                new.input = Some(Input {
                    message: message.clone(),
                    arguments: arguments.iter().cloned().map(Pattern::Bind).collect(),
                });
                follower.transitions[index] = new;
            }
        }
    }
    Ok(())
}

/// The weakest preconditions of the faults of a machine, within one reaction and without going round a loop.
struct Faults<'m> {
    program: Program<'m>,
    alphabet: Alphabet,
    /// By state, those of its internal transitions.
    ahead: Vec<Option<Term>>,
}

impl Faults<'_> {
    /// Where a transition on these arguments has a fault or leads to one, if the invariants hold before it.
    fn of(&mut self, index: usize, arguments: &[Term]) -> Term {
        let machine = self.program.machine;
        let here = self.program.anywhere_in(machine.transitions[index].source);
        let own = |reason| {
            let goal = of_transition(&self.program, &self.alphabet, reason, index)?.goal;
            let read = goal.input.iter().flat_map(|input| &input.arguments).filter_map(Term::as_var).cloned();
            let condition = substitute(&goal.condition, &bind(&Vec::from_iter(read), arguments));
            let is_open = |var: &Var| var.role != Role::Attribute && !arguments.contains(&var.term());
            Some(exists(&Vec::from_iter(condition.free_vars().into_iter().filter(is_open)), &condition))
        };
        let mut cases = Vec::from_iter([Reason::Undefined, Reason::Infeasible].into_iter().filter_map(own));
        for result in self.program.take(index, &SymbolicState::at(here.clone()), arguments) {
            let ahead = self.ahead(result.config.state);
            let holds = |claim: &Term, config| {
                self.program.at(&surely(&machine.state(config).decide_at(claim, false)), &here)
            };
            let claims = machine
                .invariants
                .iter()
                .map(|claim| [here.state, result.config.state].map(|at| holds(&claim.formula, at)));
            let claims = claims.map(|[before, after]| (before, self.program.at(&after, &result.config)));
            let broken = claims
                .filter(|(before, after)| before != after)
                .map(|(before, after)| and([before, not(&after)]));
            let next = or(broken.chain([self.program.at(&ahead, &result.config)]));
            cases.push(exists(&result.locals, &and([result.guard, next])));
        }
        or(cases)
    }

    fn ahead(&mut self, state: StateId) -> Term {
        if let Some(known) = &self.ahead[state.index()] {
            return known.clone();
        }
        self.ahead[state.index()] = Some(Term::bool(false));
        let internal = Vec::from_iter(self.program.leaving(state, None));
        let found = or(Vec::from_iter(internal.into_iter().map(|index| self.of(index, &[]))));
        self.ahead[state.index()].insert(found).clone()
    }
}

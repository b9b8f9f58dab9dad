//! Where a machine has a fault, as conditions that no run may reach.

use super::claims::uses_at;
use super::semantics::alphabet::Alphabet;
use super::semantics::goal::Goal;
use super::semantics::program::Program;
use super::semantics::state::{Pending, SymbolicState, any_possible};
use crate::answer::Reason;
use crate::logic::{and, defined, implies, not, simplify, substitute};
use crate::model::{Claim, Machine, Output, Term, Transition, listed};

/// A condition under which a machine has a fault.
pub struct Hazard {
    pub goal: Goal,
    pub reason: Reason,
    pub origin: Origin,
}

/// What is at fault, by its index among the transitions or the claims.
#[derive(Clone, Copy)]
pub enum Origin {
    Transition(usize),
    Claim(usize),
}

/// All the ways to have one of `Undefined`, `Infeasible` and `Invariant`.
pub fn hazards(program: &Program, alphabet: &Alphabet, reason: Reason) -> Vec<Hazard> {
    let transitions = (0..program.machine.transitions.len()).filter(|_| reason != Reason::Invariant);
    let of_transitions = transitions.filter_map(|index| of_transition(program, alphabet, reason, index));
    of_transitions.chain(of_claims(program.machine, reason)).collect()
}

/// Where one transition is `Undefined` or `Infeasible`, unless that is plainly nowhere.
pub fn of_transition(program: &Program, alphabet: &Alphabet, reason: Reason, index: usize) -> Option<Hazard> {
    let mut goal = Goal::taking(program, index);
    let arguments = goal.input.as_ref().map_or(&[][..], |signal| &signal.arguments);
    let here = program.anywhere_in(goal.state);
    goal.condition = if reason == Reason::Undefined {
        let is_read = goal.input.as_ref().map(|_| program.is_specified(&here));
        and(is_read.into_iter().chain([not(&is_defined(&program.machine.transitions[index], arguments))]))
    } else {
        let exists = |output: &Pending| !alphabet.instances(output, program.fresh).is_empty();
        let mut results = program.take(index, &SymbolicState::at(here), arguments);
        results.retain(|result| result.config.pending.iter().all(exists));
        and([goal.condition, not(&any_possible(&results))])
    };
    (goal.condition.as_bool() != Some(false)).then_some(Hazard {
        goal,
        reason,
        origin: Origin::Transition(index),
    })
}

/// Where the claims are `Undefined`, or break the `Invariant`.
pub fn of_claims(machine: &Machine, reason: Reason) -> Vec<Hazard> {
    let is_broken =
        |formula: &Term| not(&if reason == Reason::Undefined { defined(formula) } else { simplify(formula) });
    let mut hazards = Vec::new();
    for (index, Claim { formula, .. }) in
        machine.claims().enumerate().filter(|_| reason != Reason::Infeasible)
    {
        let anywhere = (!uses_at(formula)).then(|| is_broken(formula));
        if anywhere.as_ref().and_then(Term::as_bool) == Some(false) {
            continue;
        }
        for state in machine.state_ids() {
            let here = || is_broken(&machine.state(state).decide_at(formula, false));
            let goal = Goal {
                state,
                condition: anywhere.clone().unwrap_or_else(here),
                input: None,
                sequel: Vec::new(),
            };
            hazards.push(Hazard { goal, reason, origin: Origin::Claim(index) });
        }
    }
    hazards.retain(|hazard| hazard.goal.condition.as_bool() != Some(false));
    hazards
}

impl Hazard {
    /// What holds if no run reaches it.
    pub fn promise(&self, machine: &Machine) -> String {
        let subject = match self.origin {
            Origin::Transition(index) => machine.transitions[index].described(),
            Origin::Claim(index) => listed(machine.claims().nth(index).map(|claim| &claim.name)),
        };
        match self.reason {
            Reason::Undefined => format!("{subject} evaluates nothing undefined"),
            Reason::Infeasible => format!("{subject} has a result wherever it is enabled"),
            _ => format!("{subject} always holds"),
        }
    }
}

/// That a transition evaluates nothing undefined on these arguments, with its next values and choices free.
fn is_defined(transition: &Transition, arguments: &[Term]) -> Term {
    let written = transition.outputs.iter().flat_map(|output| match output {
        Output::Message(_, arguments) => arguments.as_slice(),
        Output::Any(_) => &[],
    });
    let results =
        and(written.flatten().chain(transition.targets.iter().map(|(_, condition)| condition)).map(defined));
    let effect = and([defined(&transition.post), implies(&simplify(&transition.post), &results)]);
    let guard = transition.guard(arguments);
    and([defined(&guard), implies(&simplify(&guard), &substitute(&effect, &transition.bindings(arguments)))])
}

//! The conditions under which a machine would have a gap, whether or not it can get there.

use std::sync::Arc;

use super::Cause;
use crate::answer::Inconclusive;
use crate::interp::witness_names;
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::firing::SymbolicFiring;
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::state::{SymbolicConfig, SymbolicSignal, SymbolicState};
use crate::logic::{all_equal, and, eq, not};
use crate::model::{Machine, Message, Output, StateId, Term, Var, WAIT};

/// A gap, if any of its goals can be reached.
pub struct Suspect {
    pub cause: Cause,
    pub state: StateId,
    /// The message, and the variables that stand for its arguments.
    pub input: Option<(SymbolicSignal, Vec<Var>)>,
    /// For a choice, the sequel of each is two steps that may both be taken.
    pub goals: Vec<Goal>,
}

/// A result of a transition, and the condition under which it comes about.
type Way = (SymbolicFiring, Term);

/// The messages of a machine, with two names that it does not declare for each `_` that admits them.
/// With only one, `_` might seem to leave no choice.
pub fn wide_alphabet(machine: &Machine) -> Result<Alphabet, Inconclusive> {
    let outputs = machine.transitions.iter().flat_map(|transition| &transition.outputs);
    let filters: Vec<_> = outputs
        .filter_map(|output| if let Output::Any(filter) = output { Some(filter) } else { None })
        .collect();
    if filters.is_empty() {
        return Alphabet::of(&[machine], &[machine], None);
    }
    let mut wider = machine.clone();
    for name in witness_names(&filters, &machine.outputs.keys().cloned().collect::<Vec<_>>())? {
        let message = Message { name: name.clone(), parameters: Vec::new(), shown_as_bits: false };
        wider.outputs.insert(name, Arc::new(message));
    }
    Alphabet::of(&[machine], &[&wider], None)
}

/// The suspects of one state: those with no input, and then those of each input.
pub fn in_state(player: &Player, alphabet: &Alphabet, state: StateId) -> Vec<Suspect> {
    let program = &player.program;
    let config = program.anywhere_in(state);
    let is_busy = program.any_enabled(&config, None);
    let rests = and([not(&is_busy), Term::bool(!program.machine.state(state).transient)]);
    let internal = ways(player, alphabet, &config, None);
    let mut suspects = Vec::new();
    let inputs =
        program.machine.inputs.values().map(|message| Some(SymbolicSignal::any(message, program.fresh)));
    for input in [None].into_iter().chain(inputs) {
        let signal = input.as_ref().map(|(signal, _)| signal);
        let mut suspect = |cause, cases: Vec<(Term, Vec<SymbolicFiring>)>| {
            let possible = cases.into_iter().filter(|(condition, _)| condition.as_bool() != Some(false));
            let goals: Vec<_> = possible
                .map(|(condition, sequel)| Goal { state, condition, input: signal.cloned(), sequel })
                .collect();
            suspects.extend((!goals.is_empty()).then(|| Suspect {
                cause,
                state,
                input: input.clone(),
                goals,
            }));
        };
        let (given, is_stuck) = match signal {
            Some(signal) if *signal.message.name == *WAIT => (rests.clone(), Term::bool(false)),
            Some(_) => (rests.clone(), and([rests.clone(), not(&program.any_enabled(&config, signal))])),
            None => (Term::bool(true), not(&program.is_specified(&config))),
        };
        suspect(Cause::Unspecified, vec![(is_stuck, Vec::new())]);
        // Each side of a choice has its own copy of the values that the machine picks.
        let [ones, others] = [(); 2].map(|()| ways(player, alphabet, &config, signal));
        let pairs = || ones.iter().enumerate().flat_map(|(i, a)| others.iter().skip(i).map(move |b| (a, b)));
        for (cause, is_one) in [(Cause::Overlap, false), (Cause::Loose, true)] {
            let wanted = pairs().filter(|(a, b)| (a.0.transition == b.0.transition) == is_one);
            suspect(cause, wanted.filter_map(|(a, b)| choice(player, &given, a, b)).collect());
        }
        if signal.is_some() {
            let pairs = internal.iter().flat_map(|a| ones.iter().map(move |b| (a, b)));
            let both =
                |(a, b): (&Way, &Way)| (and([a.1.clone(), b.1.clone()]), vec![a.0.clone(), b.0.clone()]);
            suspect(Cause::Early, pairs.map(both).collect());
        }
    }
    suspects
}

/// That two configurations differ in their states, or in an attribute that may still be read.
pub fn places_differ(player: &Player, one: &SymbolicConfig, other: &SymbolicConfig) -> Term {
    if one.state != other.state {
        return Term::bool(true);
    }
    let live = (0..one.values.len()).filter(|&attribute| player.is_live(one, attribute));
    not(&and(live.map(|attribute| eq(&one.values[attribute], &other.values[attribute]))))
}

fn ways(
    player: &Player,
    alphabet: &Alphabet,
    config: &SymbolicConfig,
    input: Option<&SymbolicSignal>,
) -> Vec<Way> {
    let (program, here) = (&player.program, SymbolicState::at(config.clone()));
    let arguments = input.map_or(&[][..], |signal| &signal.arguments);
    let leaving = program.leaving(config.state, input.map(|signal| &*signal.message.name));
    let results = leaving.flat_map(|transition| program.take(transition, &here, arguments));
    // Two ways to fill in `_` differ from each other, so one of them differs from any third.
    let filled = results
        .flat_map(|result| SymbolicFiring::all(&result, input, alphabet, program.fresh).into_iter().take(2));
    filled.map(|(taken, after)| (taken, after.guard)).collect()
}

fn choice(player: &Player, given: &Term, one: &Way, other: &Way) -> Option<(Term, Vec<SymbolicFiring>)> {
    let both = and([given.clone(), one.1.clone(), other.1.clone()]);
    (both.as_bool() != Some(false)).then_some(())?;
    let (one, other) = (&one.0, &other.0);
    let are_equal = |(a, b): (&SymbolicSignal, &SymbolicSignal)| match a.message == b.message {
        true => all_equal(&a.arguments, &b.arguments),
        false => Term::bool(false),
    };
    let same = and(one.outputs.iter().zip(&other.outputs).map(are_equal).chain([
        Term::bool(one.outputs.len() == other.outputs.len()),
        not(&places_differ(player, &one.next, &other.next)),
    ]));
    let condition = and([both, not(&same)]);
    (condition.as_bool() != Some(false)).then(|| (condition, vec![one.clone(), other.clone()]))
}

impl Suspect {
    /// The variables that stand for the arguments of its input.
    pub fn arguments(&self) -> &[Var] {
        self.input.as_ref().map_or(&[], |(_, arguments)| arguments)
    }
}

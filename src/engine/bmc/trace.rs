//! Whether a machine allows given events, where its choices are too many to list.

use std::sync::Arc;

use super::subsets::{Observed, Subsets};
use crate::interp::{Event, Signal};
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::state::{SymbolicEvent, SymbolicSignal, any_possible};
use crate::logic::or;
use crate::model::{Message, Name, Term};
use crate::smt::{Effort, Sat, Solver};

/// What the solver makes of some events.
pub enum Traced {
    /// With the condition under which they are allowed.
    Allowed(Term),
    Refused {
        /// The index of the first event that is not allowed.
        at: usize,
        /// The conditions under which the events before it are allowed, and with it.
        conditions: [Term; 2],
    },
    Unknown,
}

/// The message as terms, typed by `declared`.
pub fn as_terms(signal: &Signal, declared: &indexmap::IndexMap<Name, Arc<Message>>) -> SymbolicSignal {
    let undeclared =
        || Arc::new(Message { name: signal.name.clone(), parameters: Vec::new(), shown_as_bits: false });
    let message = declared.get(&signal.name).cloned().unwrap_or_else(undeclared);
    SymbolicSignal {
        arguments: signal
            .arguments
            .iter()
            .zip(&message.parameters)
            .map(|(value, ty)| value.to_term(ty))
            .collect(),
        message,
    }
}

/// Whether some value of the functions that satisfies `given` lets the machine make `events`.
pub fn trace(solver: &Solver, player: &Player, given: &[Term], events: &[Event]) -> Traced {
    let machine = player.program.machine;
    let check =
        |condition: &Term| solver.check(&[given, std::slice::from_ref(condition)].concat(), Effort::Full);
    for rounds in [4, 16, 128] {
        let follower = Subsets::new(player, solver, rounds);
        let Observed { mut paths, mut is_free, mut is_lost } = follower.start();
        let mut allowed = vec![or([is_free.clone(), any_possible(&paths)])];
        for event in events {
            let seen = match event {
                Event::In(signal) => SymbolicEvent::In(as_terms(signal, &machine.inputs)),
                Event::Out(signal) => SymbolicEvent::Out(as_terms(signal, &machine.outputs)),
                Event::Rest => SymbolicEvent::Rest,
                Event::Unspecified => SymbolicEvent::Unspecified,
            };
            let observed = follower.observe(&paths, &seen, &Term::bool(true));
            (is_free, is_lost, paths) =
                (or([is_free, observed.is_free]), or([is_lost, observed.is_lost]), observed.paths);
            allowed.push(or([is_free.clone(), any_possible(&paths)]));
        }
        match check(&allowed[events.len()]) {
            Sat::Yes(_) => return Traced::Allowed(allowed.swap_remove(events.len())),
            Sat::Unknown => break,
            Sat::No(_) if !matches!(check(&is_lost), Sat::No(_)) => {}
            Sat::No(_) => {
                let at = allowed[1..].partition_point(|condition| !matches!(check(condition), Sat::No(_)));
                return Traced::Refused {
                    at,
                    conditions: [at, events.len().min(at + 1)].map(|index| allowed[index].clone()),
                };
            }
        }
    }
    Traced::Unknown
}

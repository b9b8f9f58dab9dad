//! The acts of a run with terms for their values, and the acts that they are in a model.

use crate::engine::example::Example;
use crate::interp::{Act, Firing};
use crate::kernel::semantics::firing::SymbolicFiring;
use crate::kernel::semantics::state::SymbolicSignal;
use crate::model::Term;

/// The symbolic form of an `Act`.
#[derive(Clone, Debug)]
pub enum SymbolicAct {
    Fire(SymbolicFiring),
    Interrupted(SymbolicFiring, usize, SymbolicSignal),
    Rest,
    Unhandled(SymbolicSignal),
    Unspecified,
}

impl SymbolicFiring {
    /// The step with the values that it has in `example`.
    pub fn firing(&self, example: &Example) -> Option<Firing> {
        Some(Firing {
            transition: self.transition,
            input: match &self.input {
                Some(signal) => Some(example.signal(signal)?),
                None => None,
            },
            choices: example.values(&self.choices)?,
            outputs: self.outputs.iter().map(|signal| example.signal(signal)).collect::<Option<_>>()?,
            next: example.configuration(&self.next)?,
        })
    }
}

impl SymbolicAct {
    /// The act with the values that it has in `example`.
    pub fn in_example(&self, example: &Example) -> Option<Act> {
        Some(match self {
            SymbolicAct::Fire(taken) => Act::Fire(taken.firing(example)?),
            SymbolicAct::Interrupted(taken, written, input) => Act::Interrupted {
                firing: taken.firing(example)?,
                written: *written,
                input: example.signal(input)?,
            },
            SymbolicAct::Rest => Act::Rest,
            SymbolicAct::Unhandled(input) => Act::Unhandled(example.signal(input)?),
            SymbolicAct::Unspecified => Act::Unspecified,
        })
    }

    /// The terms whose values it shows.
    pub fn terms(&self) -> Vec<Term> {
        let (taken, input) = match self {
            SymbolicAct::Fire(taken) => (Some(taken), None),
            SymbolicAct::Interrupted(taken, _, input) => (Some(taken), Some(input)),
            SymbolicAct::Unhandled(input) => (None, Some(input)),
            SymbolicAct::Rest | SymbolicAct::Unspecified => (None, None),
        };
        let mut terms: Vec<Term> = input.into_iter().flat_map(|signal| signal.arguments.clone()).collect();
        if let Some(taken) = taken {
            let messages = taken.input.iter().chain(&taken.outputs).flat_map(|signal| &signal.arguments);
            terms.extend(messages.chain(&taken.choices).chain(&taken.next.values).cloned());
        }
        terms
    }
}

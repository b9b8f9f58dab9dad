//! What the user can set.

use super::{Engine, Journal};
use crate::answer::Budget;
use crate::model::Machine;

/// The settings of one command.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The only engine to use. `None` lets hone pick.
    pub engine: Option<Engine>,
    pub budget: Budget,
    /// Whether the environment sends only the inputs that all machines declare.
    pub common_inputs: bool,
    /// Whether promises last, whatever the specs say.
    pub lasting: bool,
    /// It is told each result as soon as that is known.
    pub journal: Journal,
    pub thresholds: Thresholds,
}

impl Options {
    /// Whether promises last in a question about these machines.
    pub fn promises_last(&self, machines: &[&Machine]) -> bool {
        self.lasting || machines.iter().any(|machine| machine.promises.last)
    }
}

/// The sizes at which short cuts begin. They change no verdict, and tests lower them to show that.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// So many features are first tried all together.
    pub crowd: usize,
    /// Sets of so many features that fit in pairs are compared before their parts.
    pub large_set: usize,
    /// A feature with so many ancestors gets the cheap proofs first, and a search for its own dead transitions alone.
    pub ancestors: usize,
    /// A Mealy machine in YAML or KISS2 with so many transitions is compared as a table.
    pub rows: usize,
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds { crowd: 10, large_set: 9, ancestors: 12, rows: 1000 }
    }
}

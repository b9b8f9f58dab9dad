//! What the user can set, and which engines a question then goes to.

use std::time::{Duration, Instant};

use super::{Engine, Journal};
use crate::answer::{Budget, Inconclusive};
use crate::engine::invariant::Stage;
use crate::explicit::{Scope, is_finite, size_estimate};
use crate::model::{Machine, Pattern, Transition};
use crate::smt::{self, Patience, Session};

/// With more values than this for each control state, the solver is likely to be quicker.
const SMALL_DATA: u64 = 20_000;
/// How far a machine with unbounded types is listed, in case what it reaches is finite.
const HOPEFUL_LIMIT: usize = 20_000;

/// How long the solver works on one question in one go, unless the user sets a time.
const LONGEST_SESSION: Duration = Duration::from_secs(60);
const OVERDUE: &str = "the solver passed its limit of 60 seconds, which --timeout replaces";

/// The settings of one command.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The only engine to use. `None` lets hone pick.
    pub engine: Option<Engine>,
    pub budget: Budget,
    /// Whether the environment sends only the inputs that all machines declare.
    pub common_inputs: bool,
    /// It is told each result as soon as that is known.
    pub journal: Journal,
    pub thresholds: Thresholds,
}

/// The sizes at which short cuts begin. They change no verdict, and tests lower them to show that.
#[derive(Clone, Copy, Debug)]
pub struct Thresholds {
    /// So many features are first tried all together.
    pub crowd: usize,
    /// Sets of so many features that fit in pairs are compared before their parts.
    pub large_set: usize,
    /// A feature with so many ancestors is checked only for what it changes, which finds fewer dead transitions.
    pub ancestors: usize,
}

impl Default for Thresholds {
    fn default() -> Thresholds {
        Thresholds { crowd: 10, large_set: 9, ancestors: 12 }
    }
}

/// One go at what is still open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    /// The finite engine, up to this many configurations.
    Listing(usize),
    /// The finite engine on a few values of each unbounded type. It can only refute.
    Sampling,
    Solver(Stage),
    /// The search for fans, on steps that the solver lists.
    ListingBySolver,
}

impl Options {
    /// The passes for a question about these machines, in order.
    pub(super) fn passes(&self, machines: &[&Machine]) -> Vec<Pass> {
        let [whole, hopeful] = [Scope::LIMIT, HOPEFUL_LIMIT].map(Pass::Listing);
        let [quick, thorough] = [Stage::Quick, Stage::Thorough].map(Pass::Solver);
        let are_finite = machines.iter().all(|machine| is_finite(machine));
        match self.engine {
            Some(Engine::Finite) => vec![if are_finite { whole } else { hopeful }],
            Some(Engine::Smt) if are_finite => vec![quick, Pass::ListingBySolver, thorough],
            Some(Engine::Smt) => vec![thorough],
            None if are_finite && machines.iter().all(|machine| has_small_data(machine)) => {
                vec![whole, thorough]
            }
            None if are_finite => vec![quick, whole, thorough],
            None => vec![quick, hopeful, thorough, Pass::Sampling],
        }
    }

    /// Runs `work` with a solver that stops when the budget is spent.
    pub(super) fn with_solver<R: Send + Sync>(
        &self,
        work: impl for<'a> FnOnce(&'a Session<'a>) -> R + Send + Sync,
    ) -> Result<R, Inconclusive> {
        let start = Instant::now();
        let is_overdue = || !self.budget.has_deadline() && start.elapsed() > LONGEST_SESSION;
        let done = smt::session(&|| self.budget.is_spent() || is_overdue(), |session| {
            if self.budget.has_deadline() {
                session.patience().set(Patience::Long);
            }
            work(session)
        });
        done.map_err(|obstacle| self.doubt(if is_overdue() { OVERDUE } else { obstacle }))
    }

    /// A doubt with this obstacle, unless the time is up, which explains any.
    pub(super) fn doubt(&self, obstacle: &str) -> Inconclusive {
        Inconclusive::new(if self.budget.is_spent() { "the time ran out" } else { obstacle })
    }
}

impl Pass {
    /// What the finite engine ranges over in this pass.
    pub(super) fn scope(self, scope: &Scope) -> Scope {
        let limit = if let Pass::Listing(limit) = self { limit } else { HOPEFUL_LIMIT };
        Scope { limit, sampled: self == Pass::Sampling, ..scope.clone() }
    }
}

fn has_small_data(machine: &Machine) -> bool {
    let branching = |transition: &Transition| {
        let arguments = transition.input.iter().flat_map(|input| &input.arguments);
        let bound =
            arguments.filter_map(|pattern| if let Pattern::Bind(var) = pattern { Some(var) } else { None });
        bound
            .chain(&transition.choices)
            .map(|var| var.ty.size().unwrap_or(u64::MAX))
            .fold(1, u64::saturating_mul)
    };
    let data = size_estimate(machine) / machine.states.len().max(1) as u64;
    data.saturating_mul(machine.transitions.iter().map(branching).max().unwrap_or(1)) <= SMALL_DATA
}

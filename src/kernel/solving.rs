//! A session of the solver that keeps to a budget.

use std::time::{Duration, Instant};

use crate::answer::{Budget, Inconclusive};
use crate::smt::{self, Patience, Session};

/// How long the solver works on one question in one go, unless the user sets a time.
const LONGEST_SESSION: Duration = Duration::from_secs(60);
const OVERDUE: &str = "the solver passed its limit of 60 seconds, which --timeout replaces";

/// Runs `work` with a solver that stops when the budget is spent.
pub fn with_solver<R: Send + Sync>(
    budget: &Budget,
    work: impl for<'a> FnOnce(&'a Session<'a>) -> R + Send + Sync,
) -> Result<R, Inconclusive> {
    let start = Instant::now();
    let is_overdue = || !budget.has_deadline() && start.elapsed() > LONGEST_SESSION;
    let done = smt::session(&|| budget.is_spent() || is_overdue(), |session| {
        if budget.has_deadline() {
            session.patience().set(Patience::Long);
        }
        work(session)
    });
    done.map_err(|obstacle| budget.inconclusive(if is_overdue() { OVERDUE } else { obstacle }))
}

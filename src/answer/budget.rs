//! How long and how deep the engines may go.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::Inconclusive;

/// The obstacle once the budget is spent.
pub const OUT_OF_TIME: &str = "the time ran out";

/// The limits of one command. Clones share the request to stop, and the count of questions.
#[derive(Clone, Debug)]
pub struct Budget {
    /// The most inputs that a bounded search tries.
    pub depth: usize,
    deadline: Option<Instant>,
    stopped: Arc<AtomicBool>,
    asked: Arc<AtomicUsize>,
    answered: Arc<AtomicUsize>,
}

impl Budget {
    /// A budget that ends at `deadline`, if there is one.
    pub fn new(depth: usize, deadline: Option<Instant>) -> Budget {
        Budget { depth, deadline, stopped: Arc::default(), asked: Arc::default(), answered: Arc::default() }
    }

    /// Notes that this many more questions are to be answered.
    pub fn expect(&self, questions: usize) {
        self.asked.fetch_add(questions, Ordering::Relaxed);
    }

    /// Notes that one of them has its answer.
    pub fn advance(&self) {
        self.answered.fetch_add(1, Ordering::Relaxed);
    }

    /// How many questions are answered, and how many were expected.
    pub fn progress(&self) -> (usize, usize) {
        (self.answered.load(Ordering::Relaxed), self.asked.load(Ordering::Relaxed))
    }

    /// Asks all work under this budget to end at once.
    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// Whether the user set a time, so that a search need not stop on its own before it.
    pub fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    /// The time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// A budget that ends after this fraction of the time that is left.
    pub fn share(&self, fraction: f64) -> Budget {
        let end = |left: Duration| Instant::now() + left.mul_f64(fraction.clamp(0.0, 1.0));
        Budget { deadline: self.time_left().map(end).min(self.deadline), ..self.clone() }
    }

    /// No answer because of `obstacle`, unless the time is up, which explains any.
    pub fn inconclusive(&self, obstacle: &str) -> Inconclusive {
        Inconclusive::new(if self.is_spent() { OUT_OF_TIME } else { obstacle })
    }

    /// Whether the time is up, or `stop` was called.
    pub fn is_spent(&self) -> bool {
        self.stopped.load(Ordering::Relaxed) || self.deadline.is_some_and(|end| Instant::now() >= end)
    }
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::new(64, None)
    }
}

//! Runs a command on a thread of its own, so that a signal and `--timeout` end it whatever it is doing.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::{Status, console};
use crate::answer::Budget;
use crate::syntax::Diagnostic;
use crate::syntax::limits::STACK_BYTES;

/// How long the work has to hand in its results once it has been told to stop.
const GRACE: Duration = Duration::from_secs(1);
/// How often it looks whether a signal has come.
const POLL: Duration = Duration::from_millis(20);

/// The one thread that prints results.
static REPORTER: OnceLock<ThreadId> = OnceLock::new();

type HandIn = Box<dyn FnOnce() -> Option<Status> + Send>;
static HAND_IN: Mutex<Option<HandIn>> = Mutex::new(None);

/// Why the work did not end by itself.
#[derive(PartialEq)]
pub enum Abandoned {
    TimedOut,
    Interrupted,
}

/// Sets up the threads that answer questions side by side: `jobs` of them, or one for each core.
pub fn start_pool(jobs: Option<usize>) -> Result<(), Diagnostic> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0));
    pool.stack_size(STACK_BYTES).build_global().map_err(cannot_start)
}

/// The status of `work`. If there is a `budget`, Ctrl-C and SIGTERM stop that, and else they end the process.
pub fn supervise(
    budget: Option<Budget>,
    deadline: Option<Instant>,
    work: impl FnOnce() -> Status + Send + 'static,
) -> Result<Status, Abandoned> {
    let is_signalled = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM].into_iter().filter(|_| budget.is_some()) {
        if let Err(error) = signal_hook::flag::register(signal, is_signalled.clone()) {
            tracing::warn!("a signal will end hone with no results: {error}");
        }
    }
    let (sender, receiver) = mpsc::channel();
    // A panic drops the sender.
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || sender.send(work()));
    if let Err(error) = worker {
        console::complain(&cannot_start(error));
        return Ok(Status::BadInput);
    }
    let mut end = deadline.and_then(|deadline| deadline.checked_add(GRACE));
    let mut cause = Abandoned::TimedOut;
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(status) => return Ok(status),
            Err(RecvTimeoutError::Disconnected) => return Ok(Status::Crashed),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if is_signalled.swap(false, Ordering::Relaxed) {
            if std::mem::replace(&mut cause, Abandoned::Interrupted) == Abandoned::Interrupted {
                return Err(cause);
            }
            budget.iter().for_each(Budget::stop);
            end = end.into_iter().chain([Instant::now() + GRACE]).min();
        }
        if end.is_some_and(|end| Instant::now() >= end) {
            // Results that wait for a slow reader, such as a pager, are not cut off.
            if !console::is_printing() {
                return Err(cause);
            }
            end = Some(Instant::now() + GRACE);
        }
    }
}

/// Sets what hands in the results so far, should the work be abandoned. It gives `None` if there are none.
pub fn if_abandoned(hand_in: impl FnOnce() -> Option<Status> + Send + 'static) {
    *HAND_IN.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(hand_in));
}

/// Hands in the results so far, unless the work has begun to. They never add up to a success.
pub fn hand_in() -> Option<Status> {
    let hand_in = HAND_IN.lock().unwrap_or_else(PoisonError::into_inner).take()?;
    take_over_results().then(hand_in)?.map(|status| Status::worst([status, Status::Unknown]))
}

/// Whether this thread may print results, which it may unless another has begun to.
fn take_over_results() -> bool {
    *REPORTER.get_or_init(|| thread::current().id()) == thread::current().id()
}

/// Like `take_over_results`, but work that comes too late waits for the end of the process.
pub fn claim_results() {
    while !take_over_results() {
        thread::park();
    }
}

fn cannot_start(error: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot start a thread: {error}"))
}

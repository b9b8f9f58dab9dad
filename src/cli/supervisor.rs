//! Runs a command on a thread of its own, so that Ctrl-C and `--timeout` end it whatever it is doing.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use super::{Status, console};
use crate::engine::Budget;
use crate::syntax::Diagnostic;
use crate::syntax::limits::STACK_BYTES;

/// How long the work has to hand in its results once it has been told to stop.
const GRACE: Duration = Duration::from_secs(1);

/// The one thread that prints results.
static REPORTER: OnceLock<ThreadId> = OnceLock::new();

enum News {
    Done(Option<Status>),
    Interrupted,
}

/// Why the work did not end by itself.
pub enum Abandoned {
    TimedOut,
    Interrupted,
}

/// Sets up the threads that answer questions side by side: `jobs` of them, or one for each core.
pub fn start_pool(jobs: Option<usize>) -> Result<(), Diagnostic> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0));
    pool.stack_size(STACK_BYTES).build_global().map_err(cannot_start)
}

/// The status of `work`. If there is a `budget`, Ctrl-C stops that, and else it ends the process.
pub fn supervise(
    budget: Option<Budget>,
    deadline: Option<Instant>,
    work: impl FnOnce() -> Status + Send + 'static,
) -> Result<Status, Abandoned> {
    let (sender, receiver) = mpsc::channel();
    if let Some(budget) = budget {
        let sender = sender.clone();
        let installed = ctrlc::set_handler(move || {
            budget.stop();
            let _ = sender.send(News::Interrupted);
        });
        if let Err(error) = installed {
            tracing::warn!("Ctrl-C will end hone with no results: {error}");
        }
    }
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let _ = sender.send(News::Done(catch_unwind(AssertUnwindSafe(work)).ok()));
    });
    if let Err(error) = worker {
        console::complain(&cannot_start(error));
        return Ok(Status::BadInput);
    }
    let mut end = deadline.and_then(|deadline| deadline.checked_add(GRACE));
    let mut was_interrupted = false;
    loop {
        let patience = end.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
        match receiver.recv_timeout(patience) {
            Ok(News::Done(Some(status))) => return Ok(status),
            Ok(News::Done(None)) | Err(RecvTimeoutError::Disconnected) => return Ok(Status::Crashed),
            Ok(News::Interrupted) if !was_interrupted => {
                was_interrupted = true;
                end = end.into_iter().chain([Instant::now() + GRACE]).min();
            }
            // Results that wait for a slow reader, such as a pager, are not cut off.
            Err(RecvTimeoutError::Timeout) if console::is_printing() => end = Some(Instant::now() + GRACE),
            _ => return Err(if was_interrupted { Abandoned::Interrupted } else { Abandoned::TimedOut }),
        }
    }
}

/// Whether this thread may print results, which it may unless another has begun to.
pub fn take_over_results() -> bool {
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

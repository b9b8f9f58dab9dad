//! The life of one Z3 context.

use std::cell::{Cell, RefCell};
use std::ffi::OsStr;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Once};
use std::time::Duration;

use super::Solver;
use super::backend::{Backend, Patience};
use crate::memory::{Gauge, OUT_OF_MEMORY};
use crate::model::{Assumption, Context};

/// The version of the Z3 library in use.
pub fn z3_version() -> &'static str {
    z3::full_version()
}

thread_local! {
    /// The backend of the session that this thread is in.
    static CURRENT: RefCell<Option<Rc<Backend>>> = const { RefCell::new(None) };
    /// Whether the last panic of this thread came from the bindings, and not from hone.
    static ARE_BINDINGS_AT_FAULT: Cell<bool> = const { Cell::new(false) };
}

/// Hands out solvers that share one Z3 instance.
pub struct Session<'a>(&'a Backend);

impl<'a> Session<'a> {
    /// How long its hard queries may take.
    pub fn patience(&self) -> &Cell<Patience> {
        &self.0.patience
    }

    /// Whether it was interrupted, after which it answers nothing.
    pub fn is_over(&self) -> bool {
        self.0.is_spent()
    }

    /// A solver for questions under the assumptions of `context`.
    pub fn solver(&'a self, context: &Context) -> Solver<'a> {
        self.assuming(&context.assumptions)
    }

    /// A solver for questions under these assumptions.
    pub fn assuming(&'a self, assumptions: &[Assumption]) -> Solver<'a> {
        Solver::new(self.0, assumptions)
    }

    /// The number of queries so far.
    pub fn queries(&self) -> usize {
        self.0.counts().0
    }
}

/// Only the hook learns where a panic comes from. One of the bindings becomes `unknown`, so it is not shown.
fn watch_panics() {
    let earlier = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let is_binding = |folder: &OsStr| folder.to_string_lossy().split('-').next() == Some("z3");
        let file = Path::new(panic.location().map_or("", |location| location.file()));
        let folder = file.iter().rev().skip_while(|part| *part != "src").nth(1);
        let is_in_session = CURRENT.try_with(|current| current.try_borrow().is_ok_and(|own| own.is_some()));
        ARE_BINDINGS_AT_FAULT.set(is_in_session == Ok(true) && folder.is_some_and(is_binding));
        if ARE_BINDINGS_AT_FAULT.get() { tracing::debug!("{panic}") } else { earlier(panic) }
    }));
}

/// Runs `work` in a Z3 context of its own, so that its answers do not depend on what the thread did
/// before. A session within another shares that one's context, so `work` must not use the thread
/// pool. A running check is interrupted once `is_spent`, or when memory runs short. The error says
/// why there is no result.
pub fn session<R: Send + Sync>(
    is_spent: &(dyn Fn() -> bool + Sync),
    work: impl for<'a> FnOnce(&'a Session<'a>) -> R + Send + Sync,
) -> Result<R, &'static str> {
    if let Some(backend) = CURRENT.with_borrow(Clone::clone) {
        return Ok(work(&Session(&backend)));
    }
    // Ctrl-C is the program's to handle, and a model is only evaluated, so it need not be compacted.
    static SETTINGS: Once = Once::new();
    SETTINGS.call_once(|| {
        ["ctrl_c", "model.compact"].iter().for_each(|name| z3::set_global_param(name, "false"));
        watch_panics();
    });
    z3::with_z3_config(&z3::Config::new(), || {
        let context = z3::Context::thread_local();
        let handle = context.handle();
        let is_over = Arc::new(AtomicBool::new(is_spent()));
        let backend = Rc::new(Backend::new(is_over.clone()));
        let (running, ended) = channel::<()>();
        std::thread::scope(|scope| {
            let watchdog = scope.spawn(move || {
                let (mut gauge, mut is_too_large) = (Gauge::default(), false);
                while ended.recv_timeout(Duration::from_millis(20)) == Err(RecvTimeoutError::Timeout) {
                    is_too_large = is_too_large || gauge.is_past_limit();
                    if is_too_large || is_spent() {
                        is_over.store(true, Ordering::SeqCst);
                        handle.interrupt();
                    }
                }
                is_too_large
            });
            CURRENT.set(Some(backend.clone()));
            // The bindings panic when Z3 reports an error, as it does once it is interrupted.
            let result = catch_unwind(AssertUnwindSafe(|| work(&Session(&backend))));
            CURRENT.set(None);
            drop(running);
            match watchdog.join() {
                Ok(true) => Err(OUT_OF_MEMORY),
                _ => result.map_err(|panic| {
                    if !ARE_BINDINGS_AT_FAULT.take() && !backend.is_spent() {
                        resume_unwind(panic);
                    }
                    "the solver failed"
                }),
            }
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_panic_of_the_bindings_is_the_solvers_failure() {
        let misuse = session(&|| false, |_| {
            drop(z3::ast::Bool::from_bool(true).ite(
                &z3::ast::Dynamic::from(z3::ast::Int::from_i64(0)),
                &z3::ast::Dynamic::from(z3::ast::Seq::empty(&z3::Sort::int())),
            ))
        });
        assert_eq!(misuse, Err("the solver failed"));
        assert!(catch_unwind(|| session(&|| false, |_| panic!("a fault of our own"))).is_err());
    }
}

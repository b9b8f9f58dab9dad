//! A progress bar on standard error, for a terminal and for work that takes more than a second.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::answer::Budget;

const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);
const ONE_QUESTION: &str = "{spinner} working, {elapsed}";
const SEVERAL: &str = "{spinner} [{bar:30}] {pos} of {len} answered, {elapsed}";

/// Whoever holds the lock may write to the terminal.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn current() -> MutexGuard<'static, Option<ProgressBar>> {
    BAR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Follows the work under this budget until `stop`. Logs take the place of the bar.
pub fn start(budget: &Budget) {
    stop();
    if !io::stderr().is_terminal() || tracing::enabled!(tracing::Level::INFO) {
        return;
    }
    let (bar, budget) = (ProgressBar::hidden(), budget.clone());
    *current() = Some(bar.clone());
    // With no thread there is no bar, and the work goes on all the same.
    let _ = thread::Builder::new().spawn(move || {
        thread::sleep(PATIENCE);
        while draw(&bar, &budget) {
            thread::sleep(TICK);
        }
    });
}

/// Says whether the bar is still wanted.
fn draw(bar: &ProgressBar, budget: &Budget) -> bool {
    let _terminal = current();
    if bar.is_finished() {
        return false;
    }
    let (answered, asked) = budget.progress();
    if let Ok(style) = ProgressStyle::with_template(if asked > 1 { SEVERAL } else { ONE_QUESTION }) {
        bar.set_style(style.progress_chars("=> ").tick_chars("|/-\\ "));
    }
    if bar.is_hidden() {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
    bar.update(|state| {
        state.set_len(asked as u64);
        state.set_pos(answered as u64);
    });
    true
}

/// Removes the bar for good.
pub fn stop() {
    if let Some(bar) = current().take() {
        bar.finish_and_clear();
    }
}

/// Takes the bar out of the way of `write`.
pub fn aside(write: impl FnOnce()) {
    match &*current() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

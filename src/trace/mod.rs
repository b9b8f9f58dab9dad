//! Runs that a user gives: logs, counterexamples in JSON, and single inputs. Knows nothing of verdicts.

mod elements;
mod moments;
mod read;
#[cfg(test)]
mod tests;
mod values;

pub use elements::Elements;
pub use moments::{is_guard, split_input, typed_input};
pub use read::{JSON_FORMAT, Logged, MAX_SIZE, Trace};
pub use values::{Reader, Setting, word};

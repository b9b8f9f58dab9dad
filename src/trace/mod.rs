//! Runs that a user gives: logs, counterexamples in JSON, and single inputs. Knows nothing of verdicts.

mod elements;
mod json;
mod moments;
mod read;
#[cfg(test)]
mod tests;
mod time;
mod values;

pub use elements::Elements;
pub use json::JSON_FORMAT;
pub use moments::{split_input, typed_input};
pub use read::{Logged, MAX_SIZE, Trace};
pub use values::{Reader, Setting, word};

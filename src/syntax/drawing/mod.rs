//! What a diagram says beyond its flat machine: which states are active, and what its texts mean.

mod action;
mod comparison;
mod relation;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

pub use self::action::action_key;
pub use self::comparison::is_comparison;
pub use self::relation::{Relation, relations};

/// What is seen of a diagram when it is compared with another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Observe {
    /// The actions, and the states that both have.
    States,
    /// The actions alone.
    Actions,
}

/// What a flat machine keeps of the diagram that it was made from.
#[derive(Debug)]
pub struct Drawing {
    pub observe: Observe,
    /// The diagram's states that are active in each flat state, from the outside in.
    pub active: FxHashMap<Arc<str>, Vec<Arc<str>>>,
    /// The inputs that stand for arrows with no event.
    pub unlabelled: FxHashSet<Arc<str>>,
}

/// The text with no spaces, except between quotes.
pub fn without_spaces(text: &str) -> String {
    let mut quote = None;
    let is_kept = |&next: &char| {
        if quote == Some(next) {
            quote = None;
        } else if quote.is_none() && "\"'".contains(next) {
            quote = Some(next);
        }
        quote.is_some() || !next.is_whitespace()
    };
    text.chars().filter(is_kept).collect()
}

fn is_in_name(next: char) -> bool {
    next.is_alphanumeric() || "_$.".contains(next)
}

/// The duration in an event such as `after(30s)` or `after 30 seconds`, as a spec writes it.
pub fn delay(event: &str) -> Option<String> {
    let rest = event.strip_prefix("after").filter(|rest| rest.starts_with(['(', ' ']))?;
    let text = without_spaces(rest);
    let text = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(&text);
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = match unit {
        "millisecond" | "milliseconds" => "ms",
        "sec" | "secs" | "second" | "seconds" => "s",
        "mins" | "minute" | "minutes" => "min",
        "hour" | "hours" => "h",
        other => other,
    };
    (!digits.is_empty()).then(|| format!("{digits}{unit}"))
}

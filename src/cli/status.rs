//! Exit statuses.

use crate::verify::Verdict;

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Holds = 0,
    Fails = 1,
    BadInput = 2,
    Unknown = 3,
    /// A fault in hone, with the status that Rust gives a panic.
    Crashed = 101,
}

impl Status {
    /// The status of a command with this verdict alone.
    pub fn of(verdict: &Verdict) -> Status {
        match verdict {
            Verdict::Proved(_) | Verdict::Compatible(_) => Status::Holds,
            Verdict::Refuted(_) | Verdict::Conflict(_) | Verdict::Interaction(_) => Status::Fails,
            Verdict::Unknown(_) => Status::Unknown,
        }
    }

    /// What several statuses add up to. A failure counts for more than a doubt.
    pub fn worst(statuses: impl IntoIterator<Item = Status>) -> Status {
        let weight = |status: &Status| match status {
            Status::Holds => 0,
            Status::Unknown => 1,
            Status::Fails => 2,
            Status::BadInput => 3,
            Status::Crashed => 4,
        };
        statuses.into_iter().max_by_key(weight).unwrap_or(Status::Holds)
    }
}

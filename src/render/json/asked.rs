//! What a command was asked, as its JSON records it so that `hone report` can join the results.

use serde::{Deserialize, Serialize};

use crate::syntax::drawing::Observe;
use crate::verify::{Engine, Shard};

/// The commands whose results can be joined.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Joinable {
    Check,
    Conflicts,
}

/// The command line, and the specs as they were then.
#[derive(Clone, Serialize, Deserialize)]
pub struct Asked {
    pub command: Joinable,
    pub paths: Vec<String>,
    pub shard: Option<Shard>,
    /// The number of specs or pairs in all the shards together.
    pub questions: usize,
    pub engine: Option<Engine>,
    pub depth: usize,
    pub common_inputs: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lasting: bool,
    pub ignore_unhandled: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub timers: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub observe: Option<Observe>,
    pub version: String,
    pub sources: Vec<SourceFile>,
    /// Of the sources and of which specs were taken from them, whatever their paths are.
    pub digest: String,
}

/// A file that was read, with the digest of its decoded text.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    pub file: String,
    pub sha256: String,
}

impl Joinable {
    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Joinable::Check => "check",
            Joinable::Conflicts => "conflicts",
        }
    }
}

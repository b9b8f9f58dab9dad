//! Answers.

use std::fmt;

use super::Error;
use crate::render::json;
use crate::render::text::{self, Question};
use crate::verify;

/// What was decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// The machine is well formed and refines what it should, in runs of every length.
    Proved,
    /// It is not well formed, or does not refine.
    Refuted,
    /// Some machine refines all of the features.
    Compatible,
    /// No machine does.
    Conflict,
    /// The features are compatible, but together their steps break an invariant.
    Interaction,
    /// There is neither a proof nor a counterexample.
    Unknown,
}

/// The answer to one question. It displays as the `hone` program shows it, without colour.
#[derive(Clone, Debug)]
pub struct Outcome {
    subjects: Vec<String>,
    verdict: Verdict,
    text: String,
    json: String,
    pub(super) merged: Option<String>,
}

impl Outcome {
    /// All is written out at once, so that no deep term is ever walked on the caller's stack.
    pub(super) fn new(outcome: &verify::Outcome, question: Question) -> Result<Outcome, Error> {
        Ok(Outcome {
            subjects: outcome.subjects.iter().map(ToString::to_string).collect(),
            verdict: match outcome.verdict {
                verify::Verdict::Proved(_) => Verdict::Proved,
                verify::Verdict::Refuted(_) => Verdict::Refuted,
                verify::Verdict::Compatible(_) => Verdict::Compatible,
                verify::Verdict::Conflict(_) if !outcome.verdict.is_interaction() => Verdict::Conflict,
                verify::Verdict::Conflict(_) | verify::Verdict::Interaction(_) => Verdict::Interaction,
                verify::Verdict::Unknown(_) => Verdict::Unknown,
            },
            text: text::explanation(outcome, question),
            json: json::results(std::slice::from_ref(outcome))
                .map_err(|error| Error(format!("cannot write JSON: {error}")))?,
            merged: None,
        })
    }

    /// The names of the specs that it is about.
    pub fn subjects(&self) -> &[String] {
        &self.subjects
    }

    /// What was decided.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// What `--json` prints for this result alone, with its reason, warnings and counterexample.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// The machine that [`Verifier::merge`](crate::Verifier::merge) made, as a YAML spec. There is one only if
    /// its verdict is [`Verdict::Compatible`].
    pub fn merged(&self) -> Option<&str> {
        self.merged.as_deref()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text.trim_end())
    }
}

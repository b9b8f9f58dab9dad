//! The gaps of a machine on the wire.

use serde::Serialize;

use super::trace::{Counterexample, Transition};
use super::{Inconclusive, WireResult, doubt, result};
use crate::model::Name;
use crate::render::gap_input;
use crate::trace::JSON_FORMAT;
use crate::verify::gaps;

#[derive(Serialize)]
struct Output {
    format: u64,
    /// Whether the machine is well formed.
    results: [WireResult; 1],
    complete: Option<bool>,
    deterministic: Option<bool>,
    ready: Option<bool>,
    open: Vec<Name>,
    obstacle: Option<String>,
    gaps: Vec<Gap>,
}

#[derive(Serialize)]
struct Gap {
    kind: &'static str,
    cause: Option<&'static str>,
    state: Option<String>,
    input: Option<String>,
    when: String,
    transitions: Vec<Transition>,
    #[serde(skip_serializing_if = "Option::is_none")]
    example: Option<Counterexample>,
    #[serde(flatten)]
    doubt: Option<Inconclusive>,
}

/// The gaps as one object and a final newline.
pub fn gaps(gaps: &gaps::Gaps) -> serde_json::Result<String> {
    let gap = |gap: &gaps::Gap| Gap {
        kind: if gap.cause.is_choice() { "choice" } else { "unspecified" },
        cause: gap.cause.is_choice().then(|| gap.cause.name()),
        state: gap.state.as_deref().map(str::to_owned),
        input: gap_input(gap),
        when: gap.when.to_string(),
        transitions: gap.transitions.iter().map(Transition::from).collect(),
        example: gap.example.as_ref().ok().map(Counterexample::from),
        doubt: gap.example.as_ref().err().map(doubt),
    };
    let output = Output {
        format: JSON_FORMAT,
        results: [result(&gaps.soundness)],
        complete: gaps.is_complete(),
        deterministic: gaps.is_deterministic(),
        ready: gaps.is_ready(),
        open: gaps.open.clone(),
        obstacle: gaps.obstacle.as_ref().map(|doubt| doubt.obstacle.clone()),
        gaps: gaps.found.iter().map(gap).collect(),
    };
    super::text(&output)
}

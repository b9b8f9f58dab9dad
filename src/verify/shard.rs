//! One share of the questions of `check` or `conflicts`, for one of several machines.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::conflicts::{Pairing, Plan};
use super::explain::warnings::UNUSED_ASSUMPTION;
use super::{Options, Outcome, Warning, check};
use crate::model::Spec;
use crate::syntax::{Diagnostic, Span};

/// Share `number` of `count`. The questions are dealt out in turn, in their usual order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    /// The one that has all the questions.
    pub const ALL: Shard = Shard { number: 1, count: 1 };

    /// Which one it is, from 1.
    pub fn number(self) -> usize {
        self.number
    }

    /// How many there are.
    pub fn count(self) -> usize {
        self.count
    }

    /// The positions of its own among this many questions.
    pub fn positions(self, questions: usize) -> impl ExactSizeIterator<Item = usize> {
        (self.number - 1..questions).step_by(self.count)
    }

    /// Checks its share of the specs.
    pub fn check(self, specs: &[Arc<Spec>], options: &Options) -> Vec<Outcome> {
        let own: Vec<Arc<Spec>> = self.positions(specs.len()).map(|at| specs[at].clone()).collect();
        let mut outcomes = check(&own, options);
        // A proof in another shard may use an assumption that none of these uses.
        let others = specs.iter().enumerate().filter(|(at, _)| at % self.count != self.number - 1);
        let shared: FxHashSet<&Span> = others
            .flat_map(|(_, spec)| &spec.machine.context.assumptions)
            .map(|assumption| &assumption.span)
            .collect();
        let is_certain = |warning: &Warning| {
            warning.kind != UNUSED_ASSUMPTION || !warning.span.as_ref().is_some_and(|at| shared.contains(at))
        };
        outcomes.iter_mut().for_each(|outcome| outcome.warnings.retain(is_certain));
        outcomes
    }

    /// Compares its share of the pairs, and counts all pairs. Larger sets depend on them all, and are left.
    pub fn conflicts(
        self,
        specs: &[Arc<Spec>],
        options: &Options,
    ) -> Result<(Vec<Outcome>, usize), Diagnostic> {
        let pairing = Pairing::of(specs);
        let pairs = pairing.pairs().len();
        if pairs < self.number {
            return Ok((Vec::new(), pairs));
        }
        Ok((Plan::new(&pairing, options).compare_pairs(self.positions(pairs))?, pairs))
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, Self::Err> {
        let parts = text.split_once('/');
        let shard = parts.and_then(|(k, n)| Some(Shard { number: k.parse().ok()?, count: n.parse().ok()? }));
        let shard = shard.filter(|shard| (1..=shard.count).contains(&shard.number));
        shard.ok_or("expected K/N with K from 1 to N, such as 2/4")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Shard, Self::Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> String {
        shard.to_string()
    }
}

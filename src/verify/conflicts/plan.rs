//! The comparisons of `conflicts`: any of the pairs, and once all are known, the larger sets.

use std::sync::Arc;

use rayon::prelude::*;

use super::compatible_sets::{self, CompatibleSet};
use super::feature_set::{FeatureSet, Member};
use super::groups::{self, LeftOut};
use super::{judged, members};
use crate::answer::Inconclusive;
use crate::model::Spec;
use crate::syntax::Diagnostic;
use crate::verify::{Options, Outcome, Verdict};

const OPEN_PAIR: &str = "Larger sets are sure to be compared only where all their pairs are compatible.";

/// The specs that take part, and the pairs of them to compare.
pub struct Pairing<'a> {
    given: &'a [Arc<Spec>],
    specs: Vec<Arc<Spec>>,
    pairs: Vec<[usize; 2]>,
}

/// A pairing, with what is known of its features before any two are compared.
pub struct Plan<'a> {
    pairing: &'a Pairing<'a>,
    pub(super) members: Vec<Member<'a>>,
    wholes: Vec<CompatibleSet>,
    pub(super) options: &'a Options,
}

impl<'a> Pairing<'a> {
    /// That of the specs which the user names.
    pub fn of(given: &'a [Arc<Spec>]) -> Pairing<'a> {
        let (specs, pairs) = groups::pairs(given);
        Pairing { given, specs, pairs }
    }

    /// The pairs, in the order of their results.
    pub fn pairs(&self) -> impl ExactSizeIterator<Item = [&Arc<Spec>; 2]> {
        self.pairs.iter().map(|pair| pair.map(|index| &self.specs[index]))
    }
}

impl<'a> Plan<'a> {
    /// Checks each feature alone, and looks for large sets that fit.
    pub fn new(pairing: &'a Pairing<'a>, options: &'a Options) -> Plan<'a> {
        let members = members(&pairing.specs, options);
        let wholes = compatible_sets::find(
            &members,
            &Options { budget: options.budget.share(0.5), ..options.clone() },
        );
        Plan { pairing, members, wholes, options }
    }

    /// The verdicts on the pairs at these positions.
    pub fn compare_pairs(&self, positions: impl Iterator<Item = usize>) -> Result<Vec<Outcome>, Diagnostic> {
        self.compare_all(&Vec::from_iter(positions.map(|at| self.pairing.pairs[at].to_vec())))
    }

    /// The verdicts on these sets of features.
    pub(super) fn compare_all(&self, sets: &[Vec<usize>]) -> Result<Vec<Outcome>, Diagnostic> {
        self.options.budget.expect(sets.len());
        for set in sets {
            self.options
                .journal
                .expect(&Vec::from_iter(set.iter().map(|&index| &*self.pairing.specs[index])));
        }
        let features: Vec<_> = sets.par_iter().map(|set| self.features(set)).collect();
        let mut outcomes =
            judged(features.into_iter().collect::<Result<_, _>>()?, self.members.len(), self.options);
        for (set, outcome) in sets.iter().zip(&mut outcomes) {
            if matches!(outcome.verdict, Verdict::Conflict(_)) {
                let members = set.iter().map(|&index| &self.pairing.specs[index]);
                outcome.notes.extend(groups::integration(self.pairing.given, members));
                self.options.journal.record(outcome);
            }
        }
        Ok(outcomes)
    }

    /// The `outcomes` of all the pairs, and then those of the larger sets of features that fit in pairs.
    pub fn with_larger(&self, mut outcomes: Vec<Outcome>) -> Result<Vec<Outcome>, Diagnostic> {
        let pairs = &self.pairing.pairs;
        let fits = |outcome: &Outcome| matches!(outcome.verdict, Verdict::Compatible(_));
        let fitting =
            Vec::from_iter(pairs.iter().zip(&outcomes).filter(|(_, one)| fits(one)).map(|(pair, _)| *pair));
        let is_open = |outcome: &Outcome| matches!(outcome.verdict, Verdict::Unknown(_));
        let has_open_pair = self.members.len() > 2 && outcomes.iter().any(is_open);
        let (larger, left_out) = groups::larger(self, pairs.len(), &fitting)?;
        outcomes.extend(larger);
        let mut notes = Vec::from_iter(has_open_pair.then(|| OPEN_PAIR.to_owned()));
        if let Some(LeftOut { size, within }) = left_out {
            let sets = format!("sets of {size} or more features to compare them all");
            let obstacle = match self.options.budget.is_spent() {
                true => format!("the time ran out, with too many {sets}"),
                false => format!("there are too many {sets}"),
            };
            if outcomes.iter().all(fits) {
                // Else the command would succeed, and say that no set fails.
                let features = self.features(&within)?;
                outcomes.retain(|outcome| outcome.subjects != features.names());
                let doubt =
                    Inconclusive::new(format!("they fit in pairs, but a part of them may fail: {obstacle}"));
                outcomes.push(Outcome::new(
                    features.names(),
                    &features.machines[0].span,
                    Verdict::Unknown(doubt),
                ));
            } else {
                notes.push(format!("Other sets may fail too: {obstacle}."));
            }
        }
        outcomes.last_mut().into_iter().for_each(|last| last.notes.append(&mut notes));
        Ok(outcomes)
    }

    /// The features with these indices, in one context.
    pub(super) fn features(&self, set: &[usize]) -> Result<FeatureSet<'_>, Diagnostic> {
        let members = set.iter().map(|&index| &self.members[index]).collect();
        Ok(FeatureSet { wholes: &self.wholes, ..FeatureSet::new(members, self.options)? })
    }
}

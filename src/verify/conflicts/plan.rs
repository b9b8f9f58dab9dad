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

/// A lineup, with what is known of its features before any two are compared.
pub struct Plan<'a> {
    pairing: &'a Pairing<'a>,
    pub(super) members: Vec<Member<'a>>,
    crowds: Vec<CompatibleSet>,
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
        let crowds = compatible_sets::find(&members, options);
        Plan { pairing, members, crowds, options }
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
        let outcomes = sets.par_iter().with_max_len(1).map(|set| self.compare(set));
        outcomes.inspect(|_| self.options.budget.advance()).collect()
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
        let mut features =
            FeatureSet::new(set.iter().map(|&index| &self.members[index]).collect(), self.options)?;
        features.known = self.crowds.iter().find_map(|crowd| crowd.of_part(set, &features));
        Ok(features)
    }

    fn compare(&self, group: &[usize]) -> Result<Outcome, Diagnostic> {
        let mut outcome = judged(&self.features(group)?);
        if matches!(outcome.verdict, Verdict::Conflict(_)) {
            let members = group.iter().map(|&index| &self.pairing.specs[index]);
            outcome.notes.extend(groups::integration(self.pairing.given, members));
        }
        self.options.journal.record(&outcome);
        Ok(outcome)
    }
}

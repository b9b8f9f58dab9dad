//! The comparisons of `conflicts`: any of the pairs, and once all are known, the larger sets.

use std::sync::Arc;

use rayon::prelude::*;

use super::bout::{Bout, Entrant};
use super::crowds::{self, Crowd};
use super::groups::{self, LeftOut};
use super::{entrants, judged};
use crate::engine::Doubt;
use crate::model::Spec;
use crate::syntax::Diagnostic;
use crate::verify::{Options, Outcome, Verdict};

const OPEN_PAIR: &str = "Larger sets are sure to be compared only where all their pairs are compatible.";

/// The specs that take part, and the pairs of them to compare.
pub struct Lineup<'a> {
    given: &'a [Arc<Spec>],
    specs: Vec<Arc<Spec>>,
    pairs: Vec<[usize; 2]>,
}

/// A lineup, with what is known of its features before any two are compared.
pub struct Tournament<'a> {
    lineup: &'a Lineup<'a>,
    pub(super) entrants: Vec<Entrant<'a>>,
    crowds: Vec<Crowd>,
    pub(super) options: &'a Options,
}

impl<'a> Lineup<'a> {
    /// That of the specs which the user names.
    pub fn of(given: &'a [Arc<Spec>]) -> Lineup<'a> {
        let (specs, pairs) = groups::pairs(given);
        Lineup { given, specs, pairs }
    }

    /// The pairs, in the order of their results.
    pub fn pairs(&self) -> impl ExactSizeIterator<Item = [&Arc<Spec>; 2]> {
        self.pairs.iter().map(|pair| pair.map(|index| &self.specs[index]))
    }
}

impl<'a> Tournament<'a> {
    /// Checks each feature alone, and looks for large sets that fit.
    pub fn new(lineup: &'a Lineup<'a>, options: &'a Options) -> Tournament<'a> {
        let entrants = entrants(&lineup.specs, options);
        let crowds = crowds::find(&entrants, options);
        Tournament { lineup, entrants, crowds, options }
    }

    /// The verdicts on the pairs at these positions.
    pub fn compare_pairs(&self, positions: impl Iterator<Item = usize>) -> Result<Vec<Outcome>, Diagnostic> {
        self.compare_all(&Vec::from_iter(positions.map(|at| self.lineup.pairs[at].to_vec())))
    }

    /// The verdicts on these sets of features.
    pub(super) fn compare_all(&self, sets: &[Vec<usize>]) -> Result<Vec<Outcome>, Diagnostic> {
        self.options.budget.expect(sets.len());
        for set in sets {
            self.options.journal.expect(&Vec::from_iter(set.iter().map(|&index| &*self.lineup.specs[index])));
        }
        let outcomes = sets.par_iter().with_max_len(1).map(|set| self.compare(set));
        outcomes.inspect(|_| self.options.budget.advance()).collect()
    }

    /// The `outcomes` of all the pairs, and then those of the larger sets of features that fit in pairs.
    pub fn with_larger(&self, mut outcomes: Vec<Outcome>) -> Result<Vec<Outcome>, Diagnostic> {
        let pairs = &self.lineup.pairs;
        let fits = |outcome: &Outcome| matches!(outcome.verdict, Verdict::Compatible(_));
        let fitting =
            Vec::from_iter(pairs.iter().zip(&outcomes).filter(|(_, one)| fits(one)).map(|(pair, _)| *pair));
        let is_open = |outcome: &Outcome| matches!(outcome.verdict, Verdict::Unknown(_));
        let has_open_pair = self.entrants.len() > 2 && outcomes.iter().any(is_open);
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
                let bout = self.bout(&within)?;
                outcomes.retain(|outcome| outcome.subjects != bout.names());
                let doubt = Doubt::new(format!("they fit in pairs, but a part of them may fail: {obstacle}"));
                outcomes.push(Outcome::new(bout.names(), &bout.machines[0].span, Verdict::Unknown(doubt)));
            } else {
                notes.push(format!("Other sets may fail too: {obstacle}."));
            }
        }
        outcomes.last_mut().into_iter().for_each(|last| last.notes.append(&mut notes));
        Ok(outcomes)
    }

    /// The features with these indices, in one context.
    pub(super) fn bout(&self, set: &[usize]) -> Result<Bout<'_>, Diagnostic> {
        let mut bout = Bout::new(set.iter().map(|&index| &self.entrants[index]).collect(), self.options)?;
        bout.known = self.crowds.iter().find_map(|crowd| crowd.of_part(set, &bout));
        Ok(bout)
    }

    fn compare(&self, group: &[usize]) -> Result<Outcome, Diagnostic> {
        let mut outcome = judged(&self.bout(group)?);
        if matches!(outcome.verdict, Verdict::Conflict(_)) {
            let members = group.iter().map(|&index| &self.lineup.specs[index]);
            outcome.notes.extend(groups::integration(self.lineup.given, members));
        }
        self.options.journal.record(&outcome);
        Ok(outcome)
    }
}

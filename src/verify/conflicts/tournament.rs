//! The comparisons of `conflicts`: any of the pairs, and once all are known, the larger sets.

use std::sync::Arc;

use rayon::prelude::*;

use super::bout::{Bout, Entrant};
use super::crowds::{self, Crowd};
use super::{entrants, groups, judged};
use crate::model::Spec;
use crate::syntax::Diagnostic;
use crate::verify::{Options, Outcome, Verdict};

/// The specs that take part, and the pairs of them to compare.
pub struct Lineup<'a> {
    given: &'a [Arc<Spec>],
    specs: Vec<Arc<Spec>>,
    pairs: Vec<[usize; 2]>,
}

/// A lineup, with what is known of its features before any two are compared.
pub struct Tournament<'a> {
    lineup: &'a Lineup<'a>,
    entrants: Vec<Entrant<'a>>,
    crowds: Vec<Crowd>,
    options: &'a Options,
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
        let pairs: Vec<[usize; 2]> = positions.map(|at| self.lineup.pairs[at]).collect();
        self.options.budget.expect(pairs.len());
        for pair in &pairs {
            self.options.journal.expect(&pair.map(|index| &*self.lineup.specs[index]));
        }
        let outcomes = pairs.par_iter().with_max_len(1).map(|pair| self.compare(pair));
        outcomes.inspect(|_| self.options.budget.advance()).collect()
    }

    /// The `outcomes` of all the pairs, and then those of the larger sets of features that fit in pairs.
    pub fn with_larger(&self, mut outcomes: Vec<Outcome>) -> Result<Vec<Outcome>, Diagnostic> {
        let Lineup { specs, pairs, .. } = self.lineup;
        let fitting = pairs
            .iter()
            .zip(&outcomes)
            .filter(|(_, outcome)| matches!(outcome.verdict, Verdict::Compatible(_)));
        let fitting: Vec<[usize; 2]> = fitting.map(|(pair, _)| *pair).collect();
        let (larger, note) =
            groups::larger(specs, pairs.len(), &fitting, &|group: &[usize]| self.compare(group))?;
        outcomes.extend(larger);
        if let Some(last) = outcomes.last_mut() {
            last.notes.extend(note);
        }
        Ok(outcomes)
    }

    fn compare(&self, group: &[usize]) -> Result<Outcome, Diagnostic> {
        let mut bout = Bout::new(group.iter().map(|&index| &self.entrants[index]).collect(), self.options)?;
        bout.known = self.crowds.iter().find_map(|crowd| crowd.of_part(group, &bout));
        let mut outcome = judged(&bout);
        if matches!(outcome.verdict, Verdict::Conflict(_)) {
            let members = group.iter().map(|&index| &self.lineup.specs[index]);
            outcome.notes.extend(groups::integration(self.lineup.given, members));
        }
        self.options.journal.record(&outcome);
        Ok(outcome)
    }
}

//! `conflicts` and `merge`.

pub(super) mod bout;
mod by_listing;
mod by_solver;
mod groups;
pub(super) mod interaction;
mod merging;
mod tournament;
mod ways_out;

use std::sync::Arc;

use rayon::prelude::*;

use super::inquiry::Inquiry;
use super::options::Pass;
use super::{Options, Outcome, Verdict};
use crate::model::{Machine, Spec};
use crate::syntax::Diagnostic;
use bout::{Bout, Entrant};
pub(super) use tournament::{Lineup, Tournament};

/// Compares every pair of independent features, and then the larger sets of those that fit in pairs.
pub fn conflicts(specs: &[Arc<Spec>], options: &Options) -> Result<Vec<Outcome>, Diagnostic> {
    let (given, (specs, pairs)) = (specs, groups::pairs(specs));
    options.budget.expect(pairs.len());
    pairs.iter().for_each(|pair| options.journal.expect(&pair.map(|index| &*specs[index])));
    let entrants = entrants(&specs, options);
    let compare = |group: &[usize]| -> Result<Outcome, Diagnostic> {
        let bout = Bout::new(group.iter().map(|&index| &entrants[index]).collect(), options)?;
        let judge = || {
            let mut outcome = bout.outcome();
            if let Verdict::Conflict(conflict) = &mut outcome.verdict {
                conflict.refutation.remedies = ways_out::of(&bout, conflict);
                outcome.notes.extend(groups::integration(given, group.iter().map(|&index| &specs[index])));
            }
            outcome
        };
        // Its many small questions share one solver, as starting one costs more than most of them.
        let needs_solver = matches!(options.passes(&bout.machines())[0], Pass::Solver(_));
        let unknown = |doubt| Outcome::new(bout.names(), &bout.machines[0].span, Verdict::Unknown(doubt));
        let outcome = if needs_solver { options.with_solver(|_| judge()).unwrap_or_else(unknown) } else { judge() };
        options.journal.record(&outcome);
        Ok(outcome)
    };
    let mut outcomes = pairs
        .par_iter()
        .with_max_len(1)
        .map(|pair| compare(pair))
        .inspect(|_| options.budget.advance())
        .collect::<Result<Vec<_>, _>>()?;
    let fitting =
        pairs.iter().zip(&outcomes).filter(|(_, outcome)| matches!(outcome.verdict, Verdict::Compatible(_)));
    let fitting: Vec<[usize; 2]> = fitting.map(|(pair, _)| *pair).collect();
    outcomes.extend(groups::larger(&specs, pairs.len(), &fitting, &compare)?);
    Ok(outcomes)
}

/// The verdict on all of `specs` together, and if they fit, their most general common refinement.
pub fn merge(specs: &[Arc<Spec>], options: &Options) -> Result<(Outcome, Option<Machine>), Diagnostic> {
    let entrants = entrants(specs, options);
    let bout = Bout::new(entrants.iter().collect(), options)?;
    let mut outcome = bout.outcome();
    let merged = match &mut outcome.verdict {
        Verdict::Compatible(compatibility) => Some(merging::merged(&bout, compatibility, &mut outcome.notes)),
        Verdict::Conflict(conflict) => {
            conflict.refutation.remedies = ways_out::of(&bout, conflict);
            None
        }
        _ => None,
    };
    Ok(match merged {
        Some(Err(doubt)) => (Outcome { verdict: Verdict::Unknown(doubt), ..outcome }, None),
        merged => (outcome, merged.and_then(Result::ok)),
    })
}

fn entrants<'a>(specs: &'a [Arc<Spec>], options: &Options) -> Vec<Entrant<'a>> {
    let options = &Options { common_inputs: false, ..options.clone() };
    let entrant = |spec: &'a Arc<Spec>| {
        let inquiry =
            Inquiry::about(spec, options).unwrap_or_else(|_| Inquiry::alone(&spec.machine, options));
        let inquiry = Inquiry {
            parents: inquiry.parents.iter().filter(|parent| !parent.is_revised).cloned().collect(),
            ..inquiry
        }
        .briefly();
        Entrant::new(spec, &inquiry.findings())
    };
    specs.par_iter().with_max_len(1).map(entrant).collect()
}

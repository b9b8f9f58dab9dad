//! `conflicts` and `merge`.

pub(super) mod bout;
mod by_listing;
mod by_solver;
mod crowds;
mod groups;
pub(super) mod interaction;
mod merging;
mod parts;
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
    let lineup = Lineup::of(specs);
    lineup.pairs().for_each(|pair| options.journal.expect(&pair.map(|spec| &**spec)));
    let tournament = Tournament::new(&lineup, options);
    tournament.with_larger(tournament.compare_pairs(0..lineup.pairs().len())?)
}

/// The verdict on all of `specs` together.
#[cfg(test)]
pub fn together(specs: &[Arc<Spec>], options: &Options) -> Result<Outcome, Diagnostic> {
    let entrants = entrants(specs, options);
    Ok(Bout { is_explained: false, ..Bout::new(entrants.iter().collect(), options)? }.outcome())
}

/// A common refinement.
pub struct Merged {
    pub machine: Machine,
    /// Whether it is the one that was proposed.
    pub was_proposed: bool,
}

/// The verdict on all of `specs` together, and if they fit, a common refinement. That is what `propose` gives
/// for the states that were taken as renamed, if it is proved, and else the most general one.
pub fn merge(
    specs: &[Arc<Spec>],
    propose: impl FnOnce(&[[&str; 2]]) -> Option<Arc<Spec>>,
    options: &Options,
) -> Result<(Outcome, Option<Merged>), Diagnostic> {
    let entrants = entrants(specs, options);
    let bout = Bout::new(entrants.iter().collect(), options)?;
    let mut outcome = judged(&bout);
    let Verdict::Compatible(compatibility) = &outcome.verdict else { return Ok((outcome, None)) };
    let renamed =
        Vec::from_iter(bout.renamings.states.iter().map(|one| one.states.each_ref().map(|name| &**name)));
    if let Some(machine) = propose(&renamed).and_then(|proposal| merging::accepted(&bout, &proposal)) {
        return Ok((outcome, Some(Merged { machine, was_proposed: true })));
    }
    Ok(match merging::merged(&bout, compatibility, &mut outcome.notes) {
        Ok(machine) => (outcome, Some(Merged { machine, was_proposed: false })),
        Err(doubt) => (Outcome { verdict: Verdict::Unknown(doubt), ..outcome }, None),
    })
}

/// The verdict, with the ways out of a conflict.
fn judged(bout: &Bout) -> Outcome {
    let judge = || {
        let mut outcome = bout.outcome();
        if let Verdict::Conflict(conflict) = &mut outcome.verdict {
            conflict.refutation.remedies = ways_out::of(bout, conflict);
        }
        outcome
    };
    // Its many small questions share one solver, as starting one costs more than most of them.
    let needs_solver = bout.known.is_none() && matches!(bout.passes().first(), Some(Pass::Solver(_)));
    let unknown = |doubt| Outcome::new(bout.names(), &bout.machines[0].span, Verdict::Unknown(doubt));
    if needs_solver { bout.options.with_solver(|_| judge()).unwrap_or_else(unknown) } else { judge() }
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

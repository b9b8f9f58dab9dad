//! All that a report shows: each spec's verdict, the conflicts, and each counterexample in every machine.

use std::sync::Arc;

use rayon::prelude::*;

use super::lasting::{FOLLOWED, LAPSES};
use super::retrace::retrace_following;
use super::{
    Counterexample, Options, Outcome, Retraced, TracedRun, Verdict, Warning, WrittenAssignment, check,
    conflicts, retrace,
};
use crate::answer::{Inconclusive, Reason};
use crate::interp::Event;
use crate::model::{Machine, Spec, covering, integrate, lineage, with_ancestors};
use crate::syntax::Diagnostic;

/// Of the runs of one counterexample, no more than this are retraced.
const MOST_RUNS: usize = 12;

/// The results about some specs.
pub struct Survey {
    /// Those that were given and their ancestors, each after its parents.
    pub specs: Vec<Arc<Spec>>,
    /// One for each spec.
    pub checks: Vec<Finding>,
    /// What `conflicts` says of those that were given.
    pub comparisons: Result<Vec<Finding>, Diagnostic>,
}

/// An outcome, with what it takes to picture it.
pub struct Finding {
    pub outcome: Outcome,
    /// Indices into `Survey::specs`.
    pub subjects: Vec<usize>,
    /// For the counterexample of the verdict.
    pub replay: Option<Replay>,
    /// One for each warning.
    pub warnings: Vec<Option<Replay>>,
    /// That of a `compatible` which was taken over from an earlier command.
    pub assignment: Option<WrittenAssignment>,
}

/// The first runs of a counterexample, in each machine that it is about.
pub struct Replay {
    pub machines: Vec<Arc<Machine>>,
    /// For each run, the way of each machine.
    pub runs: Vec<Vec<Result<Retraced, Inconclusive>>>,
}

/// Checks the specs and their ancestors, and compares the specs.
pub fn survey(given: &[Arc<Spec>], options: &Options) -> Survey {
    survey_by(given, options, |specs| check(specs, options), || conflicts(given, options))
}

/// The survey with the outcomes that `check` gives for the specs and their ancestors, and those of `compare`.
pub(super) fn survey_by(
    given: &[Arc<Spec>],
    options: &Options,
    check: impl FnOnce(&[Arc<Spec>]) -> Vec<Outcome>,
    compare: impl FnOnce() -> Result<Vec<Outcome>, Diagnostic>,
) -> Survey {
    let specs: Vec<Arc<Spec>> = with_ancestors(given).into_iter().cloned().collect();
    // The checks go first, so that a hard comparison cannot use up their time.
    let checks = check(&specs).into_par_iter().enumerate();
    let checks = checks.map(|(index, outcome)| checked(&specs[index], index, outcome, options)).collect();
    let comparisons = compare()
        .map(|outcomes| outcomes.into_par_iter().map(|outcome| compared(&specs, outcome, options)).collect());
    Survey { specs, checks, comparisons }
}

fn checked(spec: &Spec, index: usize, outcome: Outcome, options: &Options) -> Finding {
    let beside = |example: &Counterexample, parents: &[&Arc<Spec>], follows: bool| {
        let is_named = |parent: &&&Arc<Spec>| {
            example.instead.first().is_none_or(|offer| offer.machine == parent.machine.name)
        };
        let parents = parents.iter().filter(is_named).map(|parent| parent.machine.clone());
        replay(example, [spec.machine.clone()].into_iter().chain(parents).collect(), follows, options)
    };
    let replay = outcome.verdict.refutation().and_then(|refutation| {
        let follows = outcome.notes.iter().any(|note| note == FOLLOWED);
        let mut parents = if follows { with_ancestors(&spec.refines) } else { Vec::from_iter(&spec.refines) };
        parents.retain(|_| refutation.reason == Reason::Behaviour);
        Some(beside(refutation.counterexample.as_ref()?, &parents, follows))
    });
    let warnings = outcome.warnings.iter().map(|warning| {
        let parents = if warning.kind == "revised" { &spec.revises } else { &spec.refines };
        Some(beside(warning.counterexample.as_ref()?, &Vec::from_iter(parents), warning.kind == LAPSES))
    });
    Finding { subjects: vec![index], replay, warnings: warnings.collect(), outcome, assignment: None }
}

fn compared(specs: &[Arc<Spec>], outcome: Outcome, options: &Options) -> Finding {
    let subjects = subjects(specs, &outcome);
    let members: Vec<Arc<Spec>> = subjects.iter().map(|&index| specs[index].clone()).collect();
    let machines = match &outcome.verdict {
        Verdict::Interaction(_) => {
            let name = outcome.subjects.join(" + ").into();
            Vec::from_iter(integrate(&members).map(|together| Arc::new(Machine { name, ..together })))
        }
        _ => members.iter().map(|spec| spec.machine.clone()).collect(),
    };
    let example = outcome.verdict.refutation().and_then(|refutation| refutation.counterexample.as_ref());
    let all = Vec::from_iter(members.iter().map(|spec| &**spec));
    let followers = || Vec::from_iter(all.iter().filter_map(|spec| covering(spec, &all).ok()));
    let lapse =
        |warning: &Warning| Some(replay(warning.counterexample.as_ref()?, followers(), true, options));
    let warnings =
        outcome.warnings.iter().map(|warning| lapse(warning).filter(|_| warning.kind == LAPSES)).collect();
    let follows = matches!(&outcome.verdict, Verdict::Conflict(conflict) if conflict.is_lasting);
    let replay = example
        .map(|example| replay(example, if follows { followers() } else { machines }, follows, options));
    Finding { subjects, replay, warnings, outcome, assignment: None }
}

/// The specs of an outcome, which has their names and the place of the first. Of several with one name,
/// that is taken which shares an ancestor with the first.
fn subjects(specs: &[Arc<Spec>], outcome: &Outcome) -> Vec<usize> {
    let mut chosen = Vec::from_iter(specs.iter().position(|spec| spec.machine.span == outcome.span));
    let kin = chosen.first().map(|&first| lineage(&specs[first])).unwrap_or_default();
    for name in outcome.subjects.iter().skip(chosen.len()) {
        let named =
            (0..specs.len()).filter(|index| specs[*index].machine.name == *name && !chosen.contains(index));
        let best = named.min_by_key(|&index| lineage(&specs[index]).is_disjoint(&kin));
        chosen.extend(best);
    }
    chosen
}

/// A run that has a start is the first machine's own. With `follows`, the machines follow each other on it.
fn replay(example: &Counterexample, machines: Vec<Arc<Machine>>, follows: bool, options: &Options) -> Replay {
    let ways = |run: &TracedRun| {
        let events: Vec<Event> = run.events().cloned().collect();
        let followed = follows.then(|| retrace_following(&machines, &example.world, run)).flatten();
        let way = |(index, machine): (usize, &Arc<Machine>)| match (index, &run.start, &followed) {
            (0, Some(_), _) => Ok(Retraced { run: run.clone(), ..Retraced::default() }),
            (_, _, Some(ways)) => Ok(ways[index].clone()),
            _ => retrace(machine, &machines, &example.world, &events, options),
        };
        machines.iter().enumerate().map(way).collect()
    };
    let runs = example.runs.iter().filter(|run| run.start.is_some() || !run.steps.is_empty());
    Replay { runs: runs.take(MOST_RUNS).map(ways).collect(), machines }
}

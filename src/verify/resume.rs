//! A survey that takes over the results of earlier commands, and asks only what they leave to ask.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::conflicts::{Pairing, Plan, conflicts};
use super::explain::warnings::{UNUSED_ASSUMPTION, unused_assumptions};
use super::survey::survey_by;
use super::{Options, Outcome, Survey, Verdict, check};
use crate::answer::Inconclusive;
use crate::model::{Spec, joined};
use crate::syntax::Diagnostic;

/// The result of an earlier command. It has no runs and no witnesses, so it is fit only to be shown.
pub struct Earlier {
    pub outcome: Outcome,
    pub assignment: WrittenAssignment,
    /// Whether the question is asked again, so that its runs can be replayed and pictured.
    pub is_asked_again: bool,
}

/// A joint guard assignment, as the keys and values of a spec.
#[derive(Clone, Default)]
pub struct WrittenAssignment {
    pub open: Vec<(String, String)>,
    pub define: Vec<(String, String)>,
}

/// What a survey does about the pairs.
pub enum Pairs {
    /// It takes over these results, one for each pair, and goes on to the larger sets.
    Earlier(Vec<Earlier>),
    Asked,
    Left,
}

/// As `survey`, with earlier results about the same specs. `checks` has one for each of `given`.
pub fn resume(
    given: &[Arc<Spec>],
    checks: Option<Vec<Earlier>>,
    pairs: Pairs,
    options: &Options,
) -> Result<Survey, Diagnostic> {
    let checks = checks.map(|checks| fitted(checks, given.iter().map(|spec| [spec]))).transpose()?;
    let checks = |specs: &[Arc<Spec>]| checked(specs, given.iter().zip(checks.iter().flatten()), options);
    match pairs {
        Pairs::Asked => Ok(survey_by(given, options, checks, || conflicts(given, options))),
        Pairs::Left => Ok(survey_by(given, options, checks, || Ok(Vec::new()))),
        Pairs::Earlier(pairs) => {
            let pairing = Pairing::of(given);
            let pairs = fitted(pairs, pairing.pairs())?;
            let mut survey = survey_by(given, options, checks, || compared(&pairing, &pairs, options));
            for (found, earlier) in survey.comparisons.iter_mut().flatten().zip(pairs) {
                let fit =
                    if let Verdict::Compatible(fit) = &found.outcome.verdict { Some(fit) } else { None };
                found.assignment = fit.filter(|fit| fit.assignment.is_empty()).map(|_| earlier.assignment);
            }
            Ok(survey)
        }
    }
}

/// The results with the places of their subjects, if they answer just these questions.
fn fitted<'a, const N: usize>(
    mut results: Vec<Earlier>,
    questions: impl ExactSizeIterator<Item = [&'a Arc<Spec>; N]>,
) -> Result<Vec<Earlier>, Diagnostic> {
    let foreign = |how| Diagnostic::error(format!("the results are not about these specs: {how}"));
    if results.len() != questions.len() {
        return Err(foreign(format!("they answer {} questions, not {}", results.len(), questions.len())));
    }
    for (Earlier { outcome, .. }, subjects) in results.iter_mut().zip(questions) {
        let names = subjects.map(|spec| spec.machine.name.clone());
        if outcome.subjects != names {
            let (found, due) = (joined(&outcome.subjects, " + "), joined(&names, " + "));
            return Err(foreign(format!("one on `{found}` stands where that on `{due}` should")));
        }
        outcome.span = subjects[0].machine.span.clone();
    }
    Ok(results)
}

fn checked<'a>(
    specs: &[Arc<Spec>],
    earlier: impl Iterator<Item = (&'a Arc<Spec>, &'a Earlier)>,
    options: &Options,
) -> Vec<Outcome> {
    let known: FxHashMap<_, _> = earlier.map(|(spec, earlier)| (Arc::as_ptr(spec), earlier)).collect();
    let earlier = |spec: &Arc<Spec>| known.get(&Arc::as_ptr(spec)).copied();
    let is_asked = |spec: &&Arc<Spec>| earlier(spec).is_none_or(|earlier| earlier.is_asked_again);
    let asked: Vec<Arc<Spec>> = specs.iter().filter(is_asked).cloned().collect();
    let mut answers = check(&asked, options).into_iter();
    let outcome = |spec| match earlier(spec) {
        Some(earlier) => Some(earlier.settled(&mut answers)),
        None => answers.next(),
    };
    let mut outcomes: Vec<Outcome> = specs.iter().filter_map(outcome).collect();
    // Only now are all the proofs in one place.
    outcomes.iter_mut().for_each(|found| found.warnings.retain(|warning| warning.kind != UNUSED_ASSUMPTION));
    unused_assumptions(specs, &mut outcomes);
    outcomes
}

fn compared(pairing: &Pairing, pairs: &[Earlier], options: &Options) -> Result<Vec<Outcome>, Diagnostic> {
    let plan = Plan::new(pairing, options);
    let asked = (0..pairs.len()).filter(|&at| pairs[at].is_asked_again);
    let mut answers = plan.compare_pairs(asked)?.into_iter();
    plan.with_larger(pairs.iter().map(|earlier| earlier.settled(&mut answers)).collect())
}

impl Earlier {
    /// The outcome to show. If the question was asked again, the next of `answers` is its answer.
    fn settled(&self, answers: &mut impl Iterator<Item = Outcome>) -> Outcome {
        let mut earlier = self.outcome.clone();
        let Some(again) = self.is_asked_again.then(|| answers.next()).flatten() else { return earlier };
        match &again.verdict {
            Verdict::Unknown(doubt) => {
                let cause = &doubt.obstacle;
                earlier.notes.push(format!("Its runs are in the JSON, but were not found again: {cause}."));
                earlier
            }
            now if now.refutation().is_none() && earlier.verdict.refutation().is_some() => {
                let (before, now) = (earlier.verdict.name(), now.name());
                let doubt =
                    Inconclusive::new(format!("the JSON says `{before}`, but asking again gives `{now}`"));
                Outcome { verdict: Verdict::Unknown(doubt), ..again }
            }
            _ => again,
        }
    }
}

//! `check` and `refines`.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::diagrams::{aligned, announcing};
use super::explain::{repairs, warnings};
use super::pairing::{agree, common_inputs_note, joint_scope, settled_by, within};
use super::task::{Findings, Parent, Task};
use super::{Options, Outcome, Verdict, descent};
use crate::answer::{Inconclusive, Reason};
use crate::explicit::Scope;
use crate::interp::Event;
use crate::model::{Machine, Spec, joined};
use crate::syntax::Diagnostic;

/// Checks each spec, and every refinement that it claims.
pub fn check(specs: &[Arc<Spec>], options: &Options) -> Vec<Outcome> {
    let options = &Options { common_inputs: false, ..options.clone() };
    options.budget.expect(specs.len());
    specs.iter().for_each(|spec| options.journal.expect(&[spec]));
    let mut outcomes: Vec<Outcome> = specs
        .par_iter()
        .zip(descent::findings(specs, options))
        .with_max_len(1)
        .map(|(spec, known)| check_one(spec, known, options))
        .inspect(|outcome| options.journal.record(outcome))
        .inspect(|_| options.budget.advance())
        .collect();
    warnings::unused_assumptions(specs, &mut outcomes);
    examine_parents(specs, &mut outcomes, options);
    outcomes
}

/// Each parent is looked at once, and not again if it was among the specs.
fn examine_parents(specs: &[Arc<Spec>], outcomes: &mut [Outcome], options: &Options) {
    let address = |spec: &Arc<Spec>| Arc::as_ptr(spec).addr();
    let checked: FxHashMap<usize, &Outcome> = specs.iter().map(address).zip(&*outcomes).collect();
    let parents: FxHashMap<_, _> =
        specs.iter().flat_map(|spec| &spec.refines).map(|one| (address(one), one)).collect();
    let examine = |(address, parent): (usize, &Arc<Spec>)| match checked.get(&address) {
        Some(outcome) => (address, outcome.verdict.clone()),
        None => (address, well_formedness(parent, options)),
    };
    let verdicts: FxHashMap<usize, Verdict> = parents.into_par_iter().map(examine).collect();
    for (spec, outcome) in specs.iter().zip(outcomes) {
        for parent in &spec.refines {
            warnings::faulty_parent(outcome, &parent.machine, &verdicts[&address(parent)], options);
        }
    }
}

fn well_formedness(spec: &Spec, options: &Options) -> Verdict {
    let options = &Options { common_inputs: false, ..options.clone() };
    let task = Task::alone(&spec.machine, options).briefly();
    task.verdict(&task.findings())
}

fn check_one(spec: &Arc<Spec>, known: Option<Findings>, options: &Options) -> Outcome {
    let _span = tracing::info_span!("check", spec = &*spec.machine.name).entered();
    let subjects = vec![spec.machine.name.clone()];
    match Task::about(spec, options) {
        Ok(task) => {
            let findings = task.completed(known.unwrap_or_else(|| task.no_findings()));
            let mut outcome = task.outcome(subjects, findings);
            if let Verdict::Refuted(refutation) = &mut outcome.verdict {
                refutation.remedies = repairs::for_refutation(spec, &task, refutation);
            }
            outcome
        }
        Err(error) => {
            Outcome::new(subjects, &spec.machine.span, Verdict::Unknown(Inconclusive::new(error.to_string())))
        }
    }
}

/// What it takes for `concrete` to be well formed and to refine `abstract_`.
pub(super) fn refinement<'a>(
    concrete: &'a Arc<Spec>,
    abstract_: &Arc<Spec>,
    options: &'a Options,
) -> Result<Task<'a>, Diagnostic> {
    let (paired, renamings) =
        aligned(&[concrete.machine.clone(), settled_by(&abstract_.machine, &concrete.machine)?]);
    let paired = announcing(&paired, true);
    let (machine, parent) = (&paired[0], &paired[1]);
    let both = [&**machine, &**parent];
    agree(&both)?;
    let scope = joint_scope(&both, options);
    let is_claimed = concrete.refines.iter().any(|claimed| Arc::ptr_eq(claimed, abstract_));
    let is_only_parent = is_claimed && concrete.refines.len() + concrete.revises.len() == 1;
    Ok(Task {
        machine: within(machine, &scope),
        parents: vec![Parent {
            machine: parent.clone(),
            glue: concrete.glue.clone().filter(|_| is_claimed),
            is_revised: false,
        }],
        feature: concrete.feature.as_ref().filter(|_| is_only_parent),
        scope,
        renamings,
        ..Task::alone(&concrete.machine, options)
    })
}

/// Whether `concrete` is well formed and refines `abstract_`.
pub fn refines(
    concrete: &Arc<Spec>,
    abstract_: &Arc<Spec>,
    options: &Options,
) -> Result<Outcome, Diagnostic> {
    let task = refinement(concrete, abstract_, options)?;
    let subjects = vec![concrete.machine.name.clone(), abstract_.machine.name.clone()];
    let mut outcome = task.outcome(subjects, task.findings());
    note_inputs(&mut outcome, &task.machine, &task.parents[0].machine, &task.scope);
    options.journal.record(&outcome);
    warnings::faulty_parent(&mut outcome, &abstract_.machine, &well_formedness(abstract_, options), options);
    Ok(outcome)
}

/// Adds the notes about inputs that only one of the two machines declares.
pub(super) fn note_inputs(outcome: &mut Outcome, concrete: &Machine, parent: &Machine, scope: &Scope) {
    outcome.notes.extend(common_inputs_note(&[concrete, parent], scope));
    let refutation = outcome.verdict.refutation().filter(|refutation| refutation.reason == Reason::Behaviour);
    let events = refutation
        .into_iter()
        .flat_map(|r| &r.counterexample)
        .flat_map(|c| &c.runs)
        .flat_map(|run| run.events());
    let is_undeclared =
        |event: &&Event| matches!(event, Event::In(input) if !concrete.inputs.contains_key(&input.name));
    if events.filter(is_undeclared).count() > 0 {
        let missing = parent.inputs.keys().filter(|name| !concrete.inputs.contains_key(*name));
        outcome.notes.push(format!(
            "`{}` is unspecified on inputs that only `{}` declares: {}. --common-inputs leaves them out.",
            concrete.name,
            parent.name,
            joined(missing, ", ")
        ));
    }
}

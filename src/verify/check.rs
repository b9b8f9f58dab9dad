//! `check` and `refines`.

use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::diagrams::{aligned, announcing};
use super::driver::{in_batches, in_shares, settle};
use super::explain::{repairs, warnings};
use super::lasting::{Inquiry, Links, unshared};
use super::pairing::{agree, common_inputs_note, in_time, joint_scope, settled_by, within};
use super::task::{Parent, Task};
use super::{Options, Outcome, Verdict};
use crate::answer::{Answer, Budget, Inconclusive, Reason};
use crate::engine::schedule::TIME_FOR_VERDICTS;
use crate::explicit::Scope;
use crate::interp::Event;
use crate::model::{Machine, Name, Spec, joined};
use crate::syntax::Diagnostic;

/// Checks each spec, and every refinement that it claims. All verdicts come before any warning or repair.
pub fn check(specs: &[Arc<Spec>], options: &Options) -> Vec<Outcome> {
    let options = &Options { common_inputs: false, ..options.clone() };
    options.budget.expect(specs.len());
    specs.iter().for_each(|spec| options.journal.expect(&[spec]));
    let tasks: Vec<_> = specs.par_iter().map(|spec| Task::about(spec, options)).collect();
    let asked =
        Vec::from_iter(specs.iter().zip(&tasks).filter_map(|(spec, task)| Some((spec, task.as_ref().ok()?))));
    let names = |spec: &Spec| vec![spec.machine.name.clone()];
    let mut found = decided(&Vec::from_iter(asked.iter().map(|(spec, task)| (*task, names(spec)))), options);
    found.par_iter_mut().zip(&asked).with_max_len(1).for_each(|(outcome, (spec, task))| {
        if let Verdict::Refuted(refutation) = &mut outcome.verdict {
            refutation.remedies.extend(repairs::for_refutation(spec, task, refutation));
        } else if matches!(outcome.verdict, Verdict::Proved(_))
            && task.promises_last()
            && spec.machine.drawing.is_none()
        {
            let parents = task.parents.iter().filter(|parent| !parent.is_revised);
            outcome.warnings.extend(
                parents.filter_map(|parent| unshared(&task.machine, &parent.machine, &task.scope, options)),
            );
        }
    });
    let mut found = found.into_iter();
    let outcome = |(spec, task): (&Arc<Spec>, &Result<Task, Diagnostic>)| match task {
        Ok(_) => found.next(),
        Err(error) => Some(Outcome::new(
            names(spec),
            &spec.machine.span,
            Verdict::Unknown(Inconclusive::new(error.to_string())),
        )),
    };
    let mut outcomes = Vec::from_iter(specs.iter().zip(&tasks).filter_map(outcome));
    outcomes.iter().for_each(|outcome| options.journal.record(outcome));
    warnings::unused_assumptions(specs, &mut outcomes);
    examine_parents(specs, &mut outcomes, options);
    outcomes
}

/// The outcome of each task, under these names.
fn decided(tasks: &[(&Task, Vec<Name>)], options: &Options) -> Vec<Outcome> {
    let budget = &options.budget;
    let outcome = |index: usize, agenda: &Agenda| tasks[index].0.outcome(tasks[index].1.clone(), agenda);
    let mut agendas: Vec<Agenda> = tasks.par_iter().map(|(task, _)| task.agenda()).collect();
    settle(&mut agendas, &budget.share(TIME_FOR_VERDICTS), |index, agenda| {
        // No proof stands before its promises are known to last.
        if !tasks[index].0.promises_last() || !matches!(agenda.answer(|_| true), Answer::Holds(_)) {
            options.journal.record_early(|| outcome(index, agenda));
        }
        budget.advance();
    });
    let mut outcomes: Vec<Outcome> =
        agendas.par_iter().enumerate().map(|(index, own)| outcome(index, own)).collect();
    let links = Links::default();
    tasks.iter().zip(&agendas).for_each(|((task, _), agenda)| links.learn(task, agenda));
    inquire(tasks, &mut outcomes, &links, true, &budget.share(TIME_FOR_VERDICTS));
    let all = outcomes
        .iter_mut()
        .zip(&agendas)
        .zip(tasks)
        .map(|((outcome, agenda), (task, _))| (*task, outcome, agenda));
    let (mut far, mut near): (Vec<_>, Vec<_>) = all.partition(|(task, ..)| task.is_far_down());
    in_batches(&mut far, budget, |(task, outcome, agenda), budget| task.explain(outcome, agenda, budget));
    in_shares(&mut near, budget, |(task, outcome, agenda), budget| task.explain(outcome, agenda, budget));
    outcomes.par_iter_mut().zip(tasks).for_each(|(outcome, (task, _))| {
        task.examine_revised(outcome);
        task.advise(outcome);
    });
    inquire(tasks, &mut outcomes, &links, false, budget);
    outcomes
}

/// Asks whether promises last, of the proved tasks in which they must, or else of those in which they need not.
fn inquire(
    tasks: &[(&Task, Vec<Name>)],
    outcomes: &mut [Outcome],
    links: &Links,
    must: bool,
    budget: &Budget,
) {
    let is_due = |(task, outcome): &(&Task, &mut Outcome)| {
        let Verdict::Proved(proof) = &outcome.verdict else { return false };
        // No promise lapses where no parent is ever unspecified.
        task.promises_last() == must && (must || proof.theorem.listed().bound_parents < task.parents.len())
    };
    let due = Vec::from_iter(tasks.iter().map(|(task, _)| *task).zip(outcomes).filter(is_due));
    let mut inquiries: Vec<_> =
        due.into_par_iter().map(|(task, outcome)| (Inquiry::new(task, links), task, outcome)).collect();
    let agendas = inquiries.iter_mut().filter_map(|(own, ..)| own.agenda.as_mut().ok()?.as_mut());
    settle(&mut Vec::from_iter(agendas), budget, |_, _| {});
    for (inquiry, task, outcome) in inquiries {
        inquiry.conclude(outcome);
        task.options.journal.record_early(|| outcome.clone());
    }
}

/// Each parent is looked at once, and not again if it was among the specs.
fn examine_parents(specs: &[Arc<Spec>], outcomes: &mut [Outcome], options: &Options) {
    let address = |spec: &Arc<Spec>| Arc::as_ptr(spec).addr();
    let checked: FxHashMap<usize, &Outcome> = specs.iter().map(address).zip(&*outcomes).collect();
    let parents: IndexMap<_, _> =
        specs.iter().flat_map(|spec| &spec.refines).map(|one| (address(one), one)).collect();
    let unchecked = Vec::from_iter(parents.iter().filter(|(address, _)| !checked.contains_key(address)));
    let examined = well_formedness(&Vec::from_iter(unchecked.iter().map(|(_, parent)| **parent)), options);
    let mut verdicts: FxHashMap<_, _> =
        unchecked.iter().map(|(address, _)| **address).zip(examined).collect();
    verdicts
        .extend(parents.keys().filter_map(|address| Some((*address, checked.get(address)?.verdict.clone()))));
    for (spec, outcome) in specs.iter().zip(outcomes) {
        for parent in &spec.refines {
            warnings::faulty_parent(outcome, &parent.machine, &verdicts[&address(parent)], options);
        }
    }
}

fn well_formedness(specs: &[&Arc<Spec>], options: &Options) -> Vec<Verdict> {
    let options = &Options { common_inputs: false, ..options.clone() };
    let tasks = Vec::from_iter(specs.iter().map(|spec| Task::alone(&spec.machine, options).briefly()));
    let mut agendas = Vec::from_iter(tasks.iter().map(Task::agenda));
    settle(&mut agendas, &options.budget, |_, _| {});
    tasks.iter().zip(&agendas).map(|(task, agenda)| task.verdict(agenda)).collect()
}

/// What it takes for `concrete` to be well formed and to refine `abstract_`.
pub(super) fn refinement<'a>(
    concrete: &Arc<Spec>,
    abstract_: &Arc<Spec>,
    options: &'a Options,
) -> Result<Task<'a>, Diagnostic> {
    let (paired, renamings) =
        aligned(&[concrete.machine.clone(), settled_by(&abstract_.machine, &concrete.machine)?]);
    let paired = announcing(&in_time(&paired), true);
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
        feature: (is_only_parent && concrete.feature.is_some() && !machine.is_timed())
            .then(|| concrete.clone()),
        required: Some(concrete.machine.clone()),
        scope,
        renamings,
        ..Task::alone(&concrete.machine, options)
    })
}

/// For each pair, whether the first is well formed and refines the second.
pub fn refines_all(pairs: &[[&Arc<Spec>; 2]], options: &Options) -> Result<Vec<Outcome>, Diagnostic> {
    options.budget.expect(pairs.len());
    pairs.iter().for_each(|pair| options.journal.expect(&pair.map(|spec| &**spec)));
    let tasks: Vec<_> =
        pairs.par_iter().map(|[concrete, abstract_]| refinement(concrete, abstract_, options)).collect();
    let tasks = tasks.into_iter().collect::<Result<Vec<_>, _>>()?;
    let names = pairs.iter().map(|pair| pair.map(|spec| spec.machine.name.clone()).into());
    let mut outcomes = decided(&Vec::from_iter(tasks.iter().zip(names)), options);
    for (outcome, task) in outcomes.iter_mut().zip(&tasks) {
        note_inputs(outcome, &task.machine, &task.parents[0].machine, &task.scope, options);
        if matches!(outcome.verdict, Verdict::Proved(_)) {
            outcome.warnings.extend(task.unmet_of_parent());
        }
        options.journal.record(outcome);
    }
    let parents = Vec::from_iter(pairs.iter().map(|[_, abstract_]| *abstract_));
    for ((outcome, verdict), parent) in
        outcomes.iter_mut().zip(well_formedness(&parents, options)).zip(parents)
    {
        warnings::faulty_parent(outcome, &parent.machine, &verdict, options);
    }
    Ok(outcomes)
}

/// Whether `concrete` is well formed and refines `abstract_`.
pub fn refines(
    concrete: &Arc<Spec>,
    abstract_: &Arc<Spec>,
    options: &Options,
) -> Result<Outcome, Diagnostic> {
    Ok(refines_all(&[[concrete, abstract_]], options)?.remove(0))
}

/// Adds what is to be said about inputs that only one of the two machines declares.
pub(super) fn note_inputs(
    outcome: &mut Outcome,
    concrete: &Machine,
    parent: &Machine,
    scope: &Scope,
    options: &Options,
) {
    outcome.notes.extend(common_inputs_note(&[concrete, parent], scope));
    if matches!(outcome.verdict, Verdict::Proved(_)) {
        outcome.warnings.extend(unshared(concrete, parent, scope, options));
    }
    let refutation = outcome.verdict.refutation().filter(|refutation| refutation.reason == Reason::Behaviour);
    let events = refutation
        .into_iter()
        .flat_map(|r| &r.counterexample)
        .flat_map(|c| &c.runs)
        .flat_map(|run| run.events());
    let is_undeclared = |event: &&Event| matches!(event, Event::In(input) if !concrete.inputs.contains_key(&input.name) && parent.inputs.contains_key(&input.name) && !concrete.promises.is_view);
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

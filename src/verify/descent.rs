//! Long lines of features, in which each is checked only for what it changes.
//!
//! If every transition keeps the invariants and lemmas, and has no fault where they hold, the machine is
//! well formed. A transition that the parent has too, under the same claims, need not be looked at again.

use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::task::{FAULTS, Findings, Task};
use super::witness::Safety;
use super::{Engine, Options, rules};
use crate::answer::{Answer, Reason};
use crate::engine::faults::{Examination, claimed};
use crate::engine::invariant::is_inductive;
use crate::engine::premises::premise_fault;
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::cycles::has_internal_cycle;
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::system::{System, Table, location_of};
use crate::logic::Fresh;
use crate::model::{Machine, Spec, State, StateId, Term};
use crate::smt::{Session, Solver};

/// So many features share one solver, as starting one costs more than checking a feature.
const BATCH: usize = 32;

/// What was shown of one feature, given that the transitions which it inherits were shown before.
struct Increment {
    findings: Findings,
    /// Whether it left any transitions to its parent.
    inherits: bool,
    /// The transitions that are enabled nowhere within the claims, by their identity.
    dead: FxHashSet<usize>,
}

/// For each spec, what this method shows of it. What it leaves open is still open in the findings.
pub fn findings(specs: &[Arc<Spec>], options: &Options) -> Vec<Option<Findings>> {
    let mut line: IndexMap<usize, &Arc<Spec>> = IndexMap::new();
    for spec in specs.iter().filter(|_| options.engine != Some(Engine::Finite)) {
        let ancestry = std::iter::successors(Some(spec), |spec| spec.refines.first());
        let unseen =
            ancestry.take_while(|spec| is_far_down(spec, options) && !line.contains_key(&identity(spec)));
        line.extend(unseen.collect::<Vec<_>>().into_iter().rev().map(|spec| (identity(spec), spec)));
    }
    let line: Vec<&Arc<Spec>> = line.into_values().collect();
    let in_batch = |batch: &[&Arc<Spec>]| {
        let all = options
            .with_solver(|session| batch.iter().map(|spec| increment(session, spec, options)).collect());
        all.unwrap_or_else(|_| batch.iter().map(|_| None).collect::<Vec<_>>())
    };
    let increments: Vec<Option<Increment>> =
        line.par_chunks(BATCH).with_max_len(1).flat_map_iter(in_batch).collect();

    let mut shown: FxHashMap<usize, Increment> = FxHashMap::default();
    for (spec, mut own) in line.into_iter().zip(increments).filter_map(|(spec, own)| Some((spec, own?))) {
        if own.inherits {
            let Some(parent) = shown.get(&identity(&spec.refines[0])) else { continue };
            own.dead.extend(&parent.dead);
            own.findings.assumes.extend(parent.findings.assumes.iter().cloned());
        }
        shown.insert(identity(spec), own);
    }
    let finish = |spec: &Arc<Spec>| {
        let Increment { findings, dead, .. } = shown.remove(&identity(spec))?;
        Some(Findings { unused: Some(unused(&spec.machine, &dead)), ..findings })
    };
    specs.iter().map(finish).collect()
}

fn identity(spec: &Arc<Spec>) -> usize {
    Arc::as_ptr(spec).addr()
}

fn is_far_down(spec: &Spec, options: &Options) -> bool {
    let has_one_parent = spec.refines.len() == 1 && spec.revises.is_empty();
    spec.feature.is_some() && has_one_parent && spec.history.generation >= options.thresholds.ancestors
}

fn increment<'s>(session: &'s Session<'s>, spec: &Spec, options: &Options) -> Option<Increment> {
    let (machine, parent) = (&spec.machine, &spec.refines[0]);
    let inherits = is_far_down(parent, options) && has_same_setting(machine, &parent.machine);
    let known: FxHashSet<usize> =
        parent.machine.transitions.iter().filter(|_| inherits).map(|old| old.identity()).collect();
    let changes = Machine {
        transitions: machine
            .transitions
            .iter()
            .filter(|new| !known.contains(&new.identity()))
            .cloned()
            .collect(),
        // Whether a transient state reads depends on the transitions that are left out, so all states may.
        states: machine.states.iter().map(|state| State { transient: false, ..state.clone() }).collect(),
        ..Machine::clone(machine)
    };
    let (solver, fresh) = (session.solver(&machine.context), Fresh::default());
    let dead = keeps_claims(session, &solver, &changes, &fresh)?;

    let task = Task::about(spec, options).ok()?;
    let mut findings = Findings { has_used_solver: true, ..task.no_findings() };
    findings.assumes.extend(solver.take_used());
    for (reason, slot) in FAULTS.iter().zip(&mut findings.soundness) {
        if *reason != Reason::Loop || !has_internal_cycle(machine) {
            *slot = Answer::Holds(());
            findings.witnesses.soundness.insert(reason.name().into(), Safety::Claims);
        }
    }
    let outright = |obligation: rules::Obligation| {
        let holds = obligation
            .conditions
            .iter()
            .all(|condition| is_never(&solver, std::slice::from_ref(&condition.is_broken)));
        holds.then(|| (obligation.proof(None, solver.take_used()), Some(Table::new())))
    };
    if let Some(steps) = rules::obligations(&task, &fresh).into_iter().map(outright).collect() {
        findings.note_steps(steps);
        task.by_the_rules(&mut findings);
    }
    Some(Increment { findings, inherits, dead })
}

/// Whether what was shown of a transition of `parent` holds of the same transition in `machine`.
fn has_same_setting(machine: &Machine, parent: &Machine) -> bool {
    machine.claims().map(|claim| &claim.formula).eq(parent.claims().map(|claim| &claim.formula))
        && machine.context.assumes_all_of(&parent.context)
        && parent.states.len() <= machine.states.len()
        && parent
            .states
            .iter()
            .zip(&machine.states)
            .all(|(old, own)| old.name == own.name && old.part_of == own.part_of)
}

/// Proves that the machine starts within its claims, keeps them, and has no fault there but perhaps a loop.
/// Gives the transitions that are enabled nowhere within them.
fn keeps_claims<'s>(
    session: &'s Session<'s>,
    solver: &Solver,
    machine: &Machine,
    fresh: &Fresh,
) -> Option<FxHashSet<usize>> {
    let player = Player::new(Program::new(machine, fresh), &[]);
    let (program, alphabet) = (&player.program, Alphabet::of(&[machine], &[machine], None).ok()?);
    let invariant = claimed(program);
    let faults = [Reason::Undefined, Reason::Infeasible]
        .map(|reason| Examination::obligations(&player, &alphabet, reason));
    let faults: indexmap::IndexSet<[Term; 2]> =
        faults.into_iter().flatten().map(|(_, (location, goal))| [invariant.at(location), goal]).collect();
    let holds = matches!(premise_fault(session, solver, program), Answer::Holds(()))
        && faults.iter().all(|facts| is_never(solver, facts))
        && is_inductive(solver, &System::of(program, &[]), &invariant);
    let is_dead = |(index, _): &(usize, _)| {
        let goal = Goal::taking(program, *index);
        solver.rules_out(&[invariant.at(location_of(goal.state)), goal.condition])
    };
    holds.then(|| {
        machine.transitions.iter().enumerate().filter(is_dead).map(|(_, dead)| dead.identity()).collect()
    })
}

/// A proof that gives up early, as the whole check will follow.
fn is_never(solver: &Solver, facts: &[Term]) -> bool {
    solver.rules_out(facts) && solver.refute(facts)
}

/// The transitions and states to which no path of transitions leads that avoids the `dead` ones.
fn unused(machine: &Machine, dead: &FxHashSet<usize>) -> (Vec<usize>, Vec<StateId>) {
    let outgoing = machine.outgoing();
    let (mut is_taken, mut is_entered) =
        (vec![false; machine.transitions.len()], vec![false; outgoing.len()]);
    let mut pending: Vec<StateId> = machine.initial.iter().map(|(state, _)| *state).collect();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_entered[state.index()], true) {
            for &index in &outgoing[state.index()] {
                let transition = &machine.transitions[index];
                is_taken[index] = !dead.contains(&transition.identity());
                pending
                    .extend(transition.targets.iter().filter(|_| is_taken[index]).map(|(target, _)| *target));
            }
        }
    }
    let untaken = (0..is_taken.len()).filter(|&index| !is_taken[index]).collect();
    (untaken, machine.state_ids().filter(|state| !is_entered[state.index()]).collect())
}

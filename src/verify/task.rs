//! One machine's obligations, and the verdict that they add up to.

use std::sync::Arc;

use super::agenda::{Agenda, Detail, Entry, Standing, engine_of};
use super::diagrams::{Renamings, announcing, delay_note, unguarded};
use super::driver::settled;
use super::explain::{steps, unused, warnings};
use super::pairing::{in_time, joint_scope, settled_by};
use super::{Engine, Options, Outcome, Proof, RefinementProof, Verdict, requirements};
use crate::answer::{Answer, Budget, Reason};
use crate::engine::schedule::{SCREENING, SHORT_LISTING};
use crate::explicit::{Scope, is_finite};
use crate::kernel::following::with_inputs_of;
use crate::kernel::rules::side_conditions;
use crate::kernel::semantics::cycles::has_internal_cycle;
use crate::kernel::witness::Witness;
use crate::kernel::{Demand, Obligation, Theorem, with_solver};
use crate::logic::Fresh;
use crate::model::{Machine, Name, Spec, Term};
use crate::syntax::Diagnostic;

/// A machine that must be well formed and refine its parents.
#[derive(Clone)]
pub struct Task<'a> {
    /// Its context is that of `scope`.
    pub machine: Arc<Machine>,
    pub parents: Vec<Parent>,
    /// The feature whose steps made it, if they are to be explained.
    pub feature: Option<Arc<Spec>>,
    /// The spec of which it is all that it claims, and whose ancestors count.
    pub spec: Option<Arc<Spec>>,
    /// The machine whose requirements are to hold, if any are.
    pub required: Option<Arc<Machine>>,
    pub scope: Scope,
    pub options: &'a Options,
    pub detail: Detail,
    /// The faults to look for.
    pub faults: &'static [Reason],
    pub renamings: Renamings,
}

/// A machine to be refined.
#[derive(Clone)]
pub struct Parent {
    pub machine: Arc<Machine>,
    pub glue: Option<Term>,
    /// Whether a failure is only a warning.
    pub is_revised: bool,
}

impl<'a> Task<'a> {
    /// All that a document claims.
    pub fn about(spec: &Arc<Spec>, options: &'a Options) -> Result<Task<'a>, Diagnostic> {
        let settled = spec.parents().map(|parent| settled_by(&parent.machine, &spec.machine));
        let machines: Vec<_> =
            [Ok(spec.machine.clone())].into_iter().chain(settled).collect::<Result<_, _>>()?;
        let machines = announcing(&in_time(&machines), true);
        let parent = |(index, machine): (usize, &Arc<Machine>)| Parent {
            machine: machine.clone(),
            glue: spec.glue.clone(),
            is_revised: index >= spec.refines.len(),
        };
        let parents = machines[1..].iter().enumerate().map(parent).collect();
        Ok(Task {
            parents,
            // The rules know nothing of timers.
            feature: (spec.feature.is_some() && !machines[0].is_timed()).then(|| spec.clone()),
            required: Some(spec.machine.clone()),
            spec: Some(spec.clone()),
            ..Task::alone(&machines[0], options)
        })
    }

    /// Only that a machine is well formed.
    pub fn alone(machine: &Arc<Machine>, options: &'a Options) -> Task<'a> {
        let scope = Scope { context: machine.context.clone(), ..joint_scope(&[machine], options) };
        Task {
            machine: machine.clone(),
            parents: Vec::new(),
            feature: None,
            spec: None,
            required: None,
            scope,
            options,
            detail: Detail::Full,
            faults: &Reason::FAULTS,
            renamings: Renamings::default(),
        }
    }

    /// The same task, for its verdict alone.
    pub fn briefly(self) -> Task<'a> {
        Task { detail: Detail::Verdict, ..self }
    }

    /// That the steps of some features together have none of the faults by which those interact.
    pub fn of_integration(machine: &Arc<Machine>, options: &'a Options) -> Task<'a> {
        let may_loop = options.promises_last(&[machine]) && has_internal_cycle(machine);
        let faults: &[Reason] =
            if may_loop { &[Reason::Loop, Reason::Invariant] } else { &[Reason::Invariant] };
        Task { faults, required: Some(machine.clone()), ..Task::alone(machine, options).briefly() }
    }

    /// Whether it is of a feature at the end of a long line.
    pub fn is_far_down(&self) -> bool {
        let is_far = |spec: &Arc<Spec>| spec.history.generation >= self.options.thresholds.ancestors;
        self.options.engine != Some(Engine::Finite)
            && self.parents.len() == 1
            && self.feature.iter().any(is_far)
    }

    /// Its obligations: one for each fault, those of the requirements, and then one for each parent.
    pub fn entries(&self) -> Vec<Entry> {
        let scope = &Arc::new(self.scope.clone());
        let asked = self.faults.iter().copied();
        let no_fault =
            |reason| Entry::new(Obligation::new(Demand::NoFault(reason), vec![self.machine.clone()], scope));
        let refines = |parent: &Parent| {
            let steps = self.feature.clone().filter(|spec| spec.parents().count() == 1 && !parent.is_revised);
            let overlooks = parent.machine.inputs.keys().any(|input| self.machine.overlooks_input(input));
            let own = if overlooks {
                Arc::new(with_inputs_of(&self.machine, &parent.machine))
            } else {
                self.machine.clone()
            };
            let machines = vec![own, parent.machine.clone()];
            let standing = if parent.is_revised { Standing::Revised } else { Standing::Required };
            Entry {
                standing,
                glue: parent.glue.clone(),
                ..Entry::new(Obligation::new(Demand::Refines(steps), machines, scope))
            }
        };
        asked
            .map(no_fault)
            .chain(self.required.iter().flat_map(requirements::entries))
            .chain(self.parents.iter().map(refines))
            .collect()
    }

    /// Its agenda, before any pass.
    pub fn agenda(&self) -> Agenda {
        let entries = self.entries();
        let watched = Vec::from_iter(
            entries.iter().filter(|own| own.serves.is_some()).map(|own| own.obligation.machines[0].clone()),
        );
        // The schedule suits the largest of the machines with a monitor.
        let largest = watched.iter().max_by_key(|own| {
            own.attributes
                .iter()
                .map(|var| var.ty.size().unwrap_or(u64::MAX))
                .filter(|&size| size > 2)
                .fold(0, u64::saturating_add)
        });
        let machines = Vec::from_iter(self.machines().into_iter().chain(largest.map(|own| &**own)));
        let mut agenda = Agenda::new(entries, &machines, self.detail, self.options);
        if self.is_far_down() && agenda.passes.front() != Some(&SCREENING) {
            agenda.passes.push_front(SCREENING);
        }
        agenda
    }

    /// Its agenda, once the passes are through.
    pub fn settled(&self) -> Agenda {
        settled(self.agenda(), &self.options.budget)
    }

    /// Whether the passes prove it.
    pub fn is_proved(&self) -> bool {
        matches!(self.whole_verdict(), Verdict::Proved(_))
    }

    /// The verdict that `agenda` adds up to.
    pub fn verdict(&self, agenda: &Agenda) -> Verdict {
        if let Some(verdict) = self.verdict_of_requirements(agenda) {
            return verdict;
        }
        let theorem = match agenda.answer(|_| true) {
            Answer::Holds(theorem) => theorem,
            Answer::Fails(refutation) => return Verdict::Refuted(refutation),
            Answer::Open(open) => return Verdict::Unknown(open),
        };
        let proved = || agenda.entries.iter().filter(|entry| entry.theorem().is_some());
        let refinement = |entry: &Entry| {
            let (method, relation) = entry.method.clone();
            Some(RefinementProof { parent: entry.obligation.machines.get(1)?.name.clone(), method, relation })
        };
        // What is shown of a revised parent counts among the grounds too.
        let all = Theorem::of_all(proved().map(|entry| (&entry.obligation, entry.theorem())));
        let all = all.as_ref().unwrap_or(&theorem);
        Verdict::Proved(Proof {
            engine: engine_of(all),
            assumes: agenda.assumes(all, &self.scope.context),
            steps: agenda.account.steps.clone().unwrap_or_default(),
            refinements: proved().filter_map(refinement).collect(),
            termination: agenda.account.termination.clone(),
            invariants: self.machine.invariants.iter().map(|claim| claim.name.clone()).collect(),
            theorem,
            lasting: None,
        })
    }

    /// The verdict, with the warnings that take no further search.
    pub fn outcome(&self, subjects: Vec<Name>, agenda: &Agenda) -> Outcome {
        let mut outcome = Outcome::new(subjects, &self.machine.span, self.verdict(agenda));
        let has_fault = agenda
            .entries
            .iter()
            .any(|entry| entry.is_premise() && entry.failure().is_some() || entry.breaks_a_requirement());
        for entry in agenda.entries.iter().filter(|entry| entry.standing == Standing::Revised && !has_fault) {
            if entry.theorem().is_none() {
                outcome.warnings.push(warnings::revised(&entry.obligation.machines[1], entry.failure()));
            }
        }
        outcome.unguarded =
            unguarded(self.parents.iter().map(|parent| &parent.machine).chain([&self.machine]));
        outcome.requirements = self.requirements(agenda);
        outcome.notes = self
            .renamings
            .notes()
            .chain(agenda.notes())
            .chain(self.waivers())
            .chain(delay_note(&self.machines()))
            .collect();
        let has_requirements =
            matches!(outcome.verdict, Verdict::Proved(_)) && !outcome.requirements.is_empty();
        outcome.notes.extend(has_requirements.then(|| requirements::WHILE_SPECIFIED.into()));
        if agenda.upcoming().is_some() {
            outcome.cut_short();
        }
        outcome
    }

    /// Adds to a proof what takes a search of its own: the steps, and the parts that are never used.
    pub fn explain(&self, outcome: &mut Outcome, agenda: &Agenda, budget: &Budget) {
        let Verdict::Proved(proof) = &mut outcome.verdict else { return };
        if let (None, Some(feature)) =
            (&agenda.account.steps, self.feature.as_ref().and_then(|spec| spec.feature.as_ref()))
        {
            let sides = |fresh: &Fresh| side_conditions(feature, &self.machines()[1..], fresh).into_iter();
            let is_listed = |entry: &Entry| {
                !entry.is_premise()
                    && entry.serves.is_none()
                    && matches!(entry.witness(), Some(Witness::Listing))
            };
            if agenda.entries.iter().any(is_listed) {
                let limit = if is_finite(&self.machine) { Scope::LIMIT } else { SHORT_LISTING };
                let scope = Scope { limit, ..self.scope.clone() };
                proof.steps =
                    sides(&Fresh::default()).map(|side| steps::by_listing(&side, &scope, budget)).collect();
            } else if proof.engine == Engine::Smt {
                let by_solver = with_solver(budget, |session| {
                    let (solver, fresh) = (session.solver(&self.scope.context), Fresh::default());
                    sides(&fresh).map(|side| steps::by_solver(&side, &solver, &fresh).0).collect()
                });
                proof.steps = by_solver.unwrap_or_default();
            }
        }
        tracing::info!("{}: looking for dead transitions", self.machine.name);
        let unused = unused::of(self, agenda, budget);
        let empty =
            self.parents.iter().filter_map(|parent| warnings::empty_parent(&parent.machine, self.options));
        let dead = warnings::unused_parts(&self.machine, &unused.transitions, &unused.states);
        outcome.warnings.splice(..0, self.renamings.misfits().chain(dead).chain(empty));
        if !unused.is_complete || budget.is_spent() {
            outcome.cut_short();
        }
    }

    /// The machine, and then its parents.
    pub fn machines(&self) -> Vec<&Machine> {
        [&*self.machine].into_iter().chain(self.parents.iter().map(|parent| &*parent.machine)).collect()
    }
}

#[cfg(test)]
mod tests;

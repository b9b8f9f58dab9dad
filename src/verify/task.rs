//! One machine's obligations, and the verdict that they add up to.

use std::sync::Arc;

use indexmap::IndexSet;

use super::diagrams::{Renamings, announcing, unguarded};
use super::explain::warnings;
use super::options::Pass;
use super::pairing::{joint_scope, settled_by};
use super::witness::{Refinement, Witnesses};
use super::{Engine, Options, Outcome, Proof, RefinementProof, Refutation, StepProof, Verdict, Warning};
use crate::answer::{Answer, Inconclusive, Reason};
use crate::explicit::Scope;
use crate::kernel::semantics::system::Table;
use crate::memory::OUT_OF_MEMORY;
use crate::model::{Feature, Machine, Name, Spec, StateId, Term};
use crate::syntax::Diagnostic;

/// What is asked of every machine, in the order in which faults are reported.
pub const FAULTS: [Reason; 5] =
    [Reason::Assumptions, Reason::Undefined, Reason::Infeasible, Reason::Loop, Reason::Invariant];

/// A machine that must be well formed and refine its parents.
#[derive(Clone)]
pub struct Task<'a> {
    /// Its context is that of `scope`.
    pub machine: Arc<Machine>,
    pub parents: Vec<Parent>,
    /// The steps that made it, if they are to be explained.
    pub feature: Option<&'a Feature>,
    pub scope: Scope,
    pub options: &'a Options,
    /// Whether only the verdict is wanted, with no warnings and no account of the proof.
    pub is_brief: bool,
    /// Whether a proof by listing names the assumptions that it needs, which takes a listing for each.
    pub names_assumptions: bool,
    /// The one fault to look for, if not all.
    pub only: Option<Reason>,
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

/// What the passes have found so far.
pub struct Findings {
    /// One for each of `FAULTS`.
    pub soundness: Vec<Answer<(), Refutation>>,
    /// One for each parent.
    pub refinements: Vec<Answer<RefinementProof, Refutation>>,
    pub steps: Option<Vec<StepProof>>,
    pub termination: Vec<String>,
    pub assumes: IndexSet<Name>,
    /// The transitions that are never taken, and the states that are never entered.
    pub unused: Option<(Vec<usize>, Vec<StateId>)>,
    /// Whether the search for those ended early.
    pub is_cut_short: bool,
    pub notes: Vec<String>,
    pub has_used_solver: bool,
    /// Whether a query that a verdict may turn on has had no answer.
    pub has_lost_patience: bool,
    pub witnesses: Witnesses,
    /// The proof by the rules, if the solver has shown every side condition.
    pub by_rules: Option<Refinement>,
}

/// Stores an answer. Of two doubts it keeps the one that says more.
pub fn update<P>(slot: &mut Answer<P, Refutation>, answer: Answer<P, Refutation>) {
    let says_less =
        |new: &Inconclusive, old: &Inconclusive| new.obligation.is_none() && old.obligation.is_some();
    match (&mut *slot, answer) {
        (Answer::Open(old), Answer::Open(new)) if says_less(&new, old) => {
            old.depth = old.depth.max(new.depth);
            if new.obstacle == OUT_OF_MEMORY {
                old.obstacle = new.obstacle;
            }
        }
        (_, answer) => *slot = answer,
    }
}

/// Whether an answer is still to be found.
pub fn is_open<P, F>(answer: &Answer<P, F>) -> bool {
    matches!(answer, Answer::Open(_))
}

fn failure<P>(answer: &Answer<P, Refutation>) -> Option<&Refutation> {
    if let Answer::Fails(refutation) = answer { Some(refutation) } else { None }
}

fn doubt<P, F>(answer: &Answer<P, F>) -> Option<&Inconclusive> {
    if let Answer::Open(doubt) = answer { Some(doubt) } else { None }
}

impl Findings {
    /// Whether the machine is known not to be well formed.
    pub fn has_fault(&self) -> bool {
        self.soundness.iter().any(|answer| failure(answer).is_some())
    }

    /// Keeps the steps, each with the invariant that shows its side conditions if one was found.
    pub fn note_steps(&mut self, steps: Vec<(StepProof, Option<Table>)>) {
        let (steps, invariants): (_, Vec<_>) = steps.into_iter().unzip();
        let invariants: Option<_> = invariants.into_iter().collect();
        self.by_rules = invariants.map(|invariants| Refinement::Rules { invariants });
        self.steps = Some(steps);
    }

    /// Whether no further pass could change the verdict.
    fn is_complete(&self) -> bool {
        match self.soundness.iter().find(|answer| !matches!(answer, Answer::Holds(()))) {
            Some(answer) => !is_open(answer),
            None => !self.refinements.iter().any(is_open),
        }
    }
}

impl<'a> Task<'a> {
    /// All that a document claims.
    pub fn about(spec: &'a Spec, options: &'a Options) -> Result<Task<'a>, Diagnostic> {
        let settled = spec.parents().map(|parent| settled_by(&parent.machine, &spec.machine));
        let machines: Vec<_> =
            [Ok(spec.machine.clone())].into_iter().chain(settled).collect::<Result<_, _>>()?;
        let machines = announcing(&machines, true);
        let parent = |(index, machine): (usize, &Arc<Machine>)| Parent {
            machine: machine.clone(),
            glue: spec.glue.clone(),
            is_revised: index >= spec.refines.len(),
        };
        let parents = machines[1..].iter().enumerate().map(parent).collect();
        Ok(Task { parents, feature: spec.feature.as_ref(), ..Task::alone(&machines[0], options) })
    }

    /// Only that a machine is well formed.
    pub fn alone(machine: &Arc<Machine>, options: &'a Options) -> Task<'a> {
        let scope = Scope { context: machine.context.clone(), ..joint_scope(&[machine], options) };
        Task {
            machine: machine.clone(),
            parents: Vec::new(),
            feature: None,
            scope,
            options,
            is_brief: false,
            names_assumptions: true,
            only: None,
            renamings: Renamings::default(),
        }
    }

    /// The same inquiry, for its verdict alone.
    pub fn briefly(self) -> Task<'a> {
        Task { is_brief: true, names_assumptions: false, ..self }
    }

    /// The same inquiry, about one fault alone.
    pub fn only(self, reason: Reason) -> Task<'a> {
        Task { only: Some(reason), ..self.briefly() }
    }

    /// The findings before anything has been looked at.
    pub fn no_findings(&self) -> Findings {
        let unasked = |reason: &Reason| match self.only {
            Some(only) if only != *reason => Answer::Holds(()),
            _ => Answer::Open(self.options.doubt("it was not looked at")),
        };
        Findings {
            soundness: FAULTS.iter().map(unasked).collect(),
            refinements: self
                .parents
                .iter()
                .map(|_| Answer::Open(self.options.doubt("it was not looked at")))
                .collect(),
            steps: None,
            termination: Vec::new(),
            assumes: IndexSet::new(),
            unused: None,
            is_cut_short: false,
            notes: self.renamings.notes().collect(),
            has_used_solver: false,
            has_lost_patience: false,
            witnesses: Witnesses::by_listing(self.parents.len()),
            by_rules: None,
        }
    }

    /// Runs the passes until the verdict is settled.
    pub fn findings(&self) -> Findings {
        self.completed(self.no_findings())
    }

    /// Runs the passes on what is still open in `findings`.
    pub fn completed(&self, mut findings: Findings) -> Findings {
        let machines: Vec<&Machine> =
            [&*self.machine].into_iter().chain(self.parents.iter().map(|parent| &*parent.machine)).collect();
        for pass in self.options.passes(&machines) {
            if findings.is_complete() || self.options.budget.is_spent() {
                break;
            }
            tracing::info!(?pass, "starting");
            match pass {
                Pass::Solver(stage) => self.by_solver(stage, &mut findings),
                Pass::ListingBySolver => self.by_listed_steps(&mut findings),
                listing => self.by_listing(&listing.scope(&self.scope), &mut findings),
            }
        }
        findings
    }

    /// The verdict that `findings` add up to, with its warnings.
    pub fn outcome(&self, subjects: Vec<Name>, findings: Findings) -> Outcome {
        let mut outcome = Outcome::new(subjects, &self.machine.span, self.verdict(&findings));
        if let (Verdict::Proved(_), Some((dead, unreached))) = (&outcome.verdict, &findings.unused) {
            outcome.warnings.extend(self.renamings.misfits());
            outcome.warnings.extend(warnings::unused_parts(&self.machine, dead, unreached));
            outcome.warnings.extend(
                self.parents
                    .iter()
                    .filter_map(|parent| warnings::empty_parent(&parent.machine, self.options)),
            );
        }
        for (parent, answer) in
            self.parents.iter().zip(&findings.refinements).filter(|(parent, _)| parent.is_revised)
        {
            let name = &parent.machine.name;
            let (message, counterexample) = match answer {
                Answer::Fails(lost) => {
                    (format!("`{name}` loses a guarantee: {}", lost.message), lost.counterexample.clone())
                }
                Answer::Open(_) if !findings.has_fault() => {
                    (format!("`{name}` may lose a guarantee, though no run shows it"), None)
                }
                _ => continue,
            };
            outcome
                .warnings
                .push(Warning { counterexample, ..Warning::new("revised", message, &parent.machine.span) });
        }
        outcome.unguarded =
            unguarded(self.parents.iter().map(|parent| &parent.machine).chain([&self.machine]));
        outcome.notes = findings.notes;
        if findings.is_cut_short || self.options.budget.is_spent() {
            outcome.cut_short();
        }
        outcome
    }

    /// It is `proved` only if every obligation holds.
    pub fn verdict(&self, findings: &Findings) -> Verdict {
        let required = || {
            findings
                .refinements
                .iter()
                .zip(&self.parents)
                .filter(|(_, parent)| !parent.is_revised)
                .map(|(answer, _)| answer)
        };
        let length = |refutation: &&Refutation| {
            refutation.counterexample.as_ref().map(|c| (c.runs.len() > 1, c.inputs()))
        };
        if let Some(refutation) = findings
            .soundness
            .iter()
            .find_map(failure)
            .or_else(|| required().filter_map(failure).min_by_key(length))
        {
            return Verdict::Refuted(refutation.clone());
        }
        if let Some(doubt) = findings.soundness.iter().find_map(doubt).or_else(|| required().find_map(doubt))
        {
            return Verdict::Unknown(Inconclusive {
                obstacle: self.options.doubt(&doubt.obstacle).obstacle,
                ..doubt.clone()
            });
        }
        let proved = findings
            .refinements
            .iter()
            .filter_map(|answer| if let Answer::Holds(proof) = answer { Some(proof.clone()) } else { None });
        let assumptions = self.scope.context.assumptions.iter().map(|assumption| assumption.name.clone());
        Verdict::Proved(Proof {
            engine: if findings.has_used_solver { Engine::Smt } else { Engine::Finite },
            assumes: assumptions.filter(|name| findings.assumes.contains(name)).collect(),
            steps: findings.steps.clone().unwrap_or_default(),
            refinements: proved.collect(),
            termination: findings.termination.clone(),
            invariants: self.machine.invariants.iter().map(|claim| claim.name.clone()).collect(),
            witnesses: findings.witnesses.clone(),
        })
    }
}

#[cfg(test)]
mod tests;

//! An inquiry's obligations, put to the symbolic engine.

use super::explain::relation::relation;
use super::explain::wording;
use super::replay::{self, Solved};
use super::rules::{self, Obligation};
use super::task::{FAULTS, Findings, Parent, Task, is_open, update};
use super::witness::{Refinement, Safety};
use super::{RefinementProof, Refutation, StepProof};
use crate::answer::{Answer, Inconclusive, Reason};
use crate::engine::faults::Examination;
use crate::engine::game::refinement::Comparison;
use crate::engine::invariant::{Inference, Reach, Stage};
use crate::engine::premises::premise_fault;
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::system::{System, Table, location_of};
use crate::logic::{Fresh, terms_of};
use crate::model::{Context, Machine, Term};
use crate::smt::{Patience, Session, Solver};

/// The note on a counterexample that is not known to be the shortest.
pub const NOT_SHORTEST: &str =
    "A run with fewer inputs may exist, if it goes round a loop of internal transitions many times.";

impl Task<'_> {
    /// Decides what it can of the open obligations, with effort up to `last`.
    pub(super) fn by_solver(&self, last: Stage, findings: &mut Findings) {
        findings.has_used_solver = true;
        let done = self.options.with_solver(|session| {
            if findings.has_lost_patience {
                session.patience().set(Patience::Spent);
            }
            let done = self.in_session(session, last, findings);
            findings.has_lost_patience = session.patience().get() == Patience::Spent;
            done
        });
        if let Err(doubt) = done.and_then(|done| done) {
            findings
                .soundness
                .iter_mut()
                .filter(|slot| is_open(slot))
                .for_each(|slot| update(slot, Answer::Open(doubt.clone())));
            findings
                .refinements
                .iter_mut()
                .filter(|slot| is_open(slot))
                .for_each(|slot| update(slot, Answer::Open(doubt.clone())));
        }
    }

    fn in_session<'s>(
        &self,
        session: &'s Session<'s>,
        last: Stage,
        findings: &mut Findings,
    ) -> Result<(), Inconclusive> {
        let (solver, fresh) = (session.solver(&self.scope.context), Fresh::default());
        self.soundness_by_solver(session, &solver, &fresh, last, findings)?;
        if findings.has_fault() {
            return Ok(());
        }
        if findings.steps.is_none() {
            findings.note_steps(self.steps_by_solver(&solver, &fresh));
        }
        self.by_the_rules(findings);
        for index in 0..self.parents.len() {
            if is_open(&findings.refinements[index]) {
                let answer = self.refinement_by_solver(session, &solver, index, last, findings)?;
                let used = solver.take_used();
                findings.assumes.extend(used.into_iter().filter(|_| matches!(answer, Answer::Holds(_))));
                update(&mut findings.refinements[index], answer);
            }
        }
        Ok(())
    }

    /// Takes the refinement as proved if the side conditions of all the steps were shown.
    pub(super) fn by_the_rules(&self, findings: &mut Findings) {
        let (Some(steps), [parent]) = (&findings.steps, &self.parents[..]) else { return };
        if self.has_rules() && !parent.is_revised && steps.iter().all(|step| step.failed_condition.is_none())
        {
            findings.refinements[0] = Answer::Holds(RefinementProof {
                parent: parent.machine.name.clone(),
                method: "by the rules".into(),
                relation: Vec::new(),
            });
            findings.assumes.extend(steps.iter().flat_map(|step| step.assumes.clone()));
            if let Some(witness) = &findings.by_rules {
                findings.witnesses.refinements[0] = witness.clone();
            }
        }
    }

    /// Whether the side conditions of the steps would prove the refinement.
    pub(super) fn has_rules(&self) -> bool {
        self.feature.is_some() && self.parents.len() == 1
    }

    fn soundness_by_solver<'s>(
        &self,
        session: &'s Session<'s>,
        solver: &Solver,
        fresh: &Fresh,
        last: Stage,
        findings: &mut Findings,
    ) -> Result<(), Inconclusive> {
        let machine = &*self.machine;
        let player = Player::new(Program::new(machine, fresh), &terms_of(&machine.attributes));
        let alphabet = Alphabet::of(&[machine], &[machine], self.scope.inputs.as_deref())?;
        let mut examination = Examination::new(solver, &player, &alphabet, &self.options.budget);
        for (slot, &reason) in FAULTS.iter().enumerate() {
            if matches!(findings.soundness[slot], Answer::Fails(_)) {
                return Ok(());
            } else if !is_open(&findings.soundness[slot]) {
                continue;
            }
            let mut witness = Safety::Solver { invariant: Table::new(), ranking: Vec::new() };
            let answer = match reason {
                Reason::Assumptions => premise_fault(session, solver, &player.program)
                    .map_failure(|fault| wording::assumption_fault(machine, fault)),
                _ => match examination.decide(reason, last) {
                    Answer::Holds(grounds) => {
                        findings
                            .termination
                            .extend(grounds.endings.iter().map(|ending| wording::ending(machine, ending)));
                        witness = Safety::of(machine, grounds);
                        Answer::Holds(())
                    }
                    Answer::Fails(faulty) => {
                        findings.notes.extend((!faulty.is_shortest).then(|| NOT_SHORTEST.into()));
                        let mut source =
                            Solved { example: faulty.example, solver, context: &machine.context };
                        replay::of_fault(machine, &faulty.run, &faulty.fault, &mut source).into()
                    }
                    Answer::Open(doubt) => Answer::Open(doubt),
                },
            };
            tracing::debug!(?reason, queries = solver.counts().0, "looked at");
            let used = solver.take_used();
            findings.assumes.extend(used.into_iter().filter(|_| matches!(answer, Answer::Holds(()))));
            if matches!(answer, Answer::Holds(())) {
                findings.witnesses.soundness.insert(reason.name().into(), witness);
            }
            update(&mut findings.soundness[slot], answer);
        }
        if findings.unused.is_none() && !findings.has_fault() && !self.is_brief {
            tracing::debug!("looking for dead transitions");
            // Being interrupted may end the session at once.
            findings.is_cut_short = true;
            findings.unused = Some(examination.unused());
            findings.is_cut_short = session.is_over();
            tracing::debug!(queries = solver.counts().0, "looked for dead transitions");
        }
        Ok(())
    }

    /// Each step, with the invariant that shows its side conditions if one was found.
    fn steps_by_solver(&self, solver: &Solver, fresh: &Fresh) -> Vec<(StepProof, Option<Table>)> {
        let decide = |obligation: Obligation| {
            let goals: Vec<_> =
                obligation.conditions.iter().map(|c| (location_of(c.state), c.is_broken.clone())).collect();
            if goals.is_empty() {
                return (obligation.proof(None, Vec::new()), Some(Table::new()));
            }
            let program = Program::new(&obligation.machine, fresh);
            let mut inference = Inference::new(solver, System::of(&program, &obligation.havoc), Vec::new());
            let is_excluded = inference.exclude(&goals, Stage::Quick) == Reach::Never;
            let proof = is_excluded.then(|| inference.proof(&goals)).flatten();
            let used = solver.take_used();
            let is_broken =
                |goal: &_| inference.exclude(std::slice::from_ref(goal), Stage::Quick) != Reach::Never;
            match proof {
                Some(invariant) => {
                    (obligation.proof(None, used), Some(invariant.by_state(&obligation.machine)))
                }
                None => (obligation.proof(goals.iter().position(is_broken).or(Some(0)), Vec::new()), None),
            }
        };
        let steps = rules::obligations(self, fresh).into_iter().map(decide).collect();
        tracing::debug!(queries = solver.counts().0, "looked at the side conditions");
        steps
    }

    /// Sets up the comparison with `parent`, and hands it to `work`.
    pub(super) fn comparing<'s, R>(
        &self,
        session: &'s Session<'s>,
        solver: &Solver,
        parent: &Parent,
        work: impl FnOnce(&Comparison) -> Result<R, Inconclusive>,
    ) -> Result<R, Inconclusive> {
        let (own, other, fresh) = (&*self.machine, &*parent.machine, Fresh::default());
        // A shared attribute is kept even where it is dead, so that the parent can mirror it.
        let shared: Vec<Term> = own
            .attributes
            .iter()
            .filter(|var| other.attributes.contains(var))
            .map(|var| var.term())
            .collect();
        let concrete = Player::new(Program::new(own, &fresh), &shared);
        let abstract_ = Player::new(Program::new(other, &fresh), &[]);
        let alphabet = Alphabet::of(&[other], &[own, other], self.scope.inputs.as_deref())?;
        let (context, budget, plain) =
            (&self.scope.context, &self.options.budget, session.solver(&Context::default()));
        work(&Comparison {
            solver,
            plain: &plain,
            context,
            concrete: &concrete,
            abstract_: &abstract_,
            alphabet: &alphabet,
            glue: parent.glue.as_ref(),
            budget,
        })
    }

    fn refinement_by_solver<'s>(
        &self,
        session: &'s Session<'s>,
        solver: &Solver,
        index: usize,
        last: Stage,
        findings: &mut Findings,
    ) -> Result<Answer<RefinementProof, Refutation>, Inconclusive> {
        let parent = &self.parents[index];
        let (own, other, context) = (&*self.machine, &*parent.machine, &self.scope.context);
        self.comparing(session, solver, parent, |comparison| {
            let answer = comparison.decide(last);
            tracing::debug!(parent = &*other.name, queries = solver.counts().0, "compared");
            Ok(match answer {
                Answer::Holds(simulation) => {
                    let ends = simulation.needs_termination.then(|| self.terminates(solver, other, last));
                    let ends = ends.transpose()?;
                    if matches!(ends, Some(None)) {
                        let obstacle =
                            format!("the internal transitions of `{}` may go on for ever", other.name);
                        return Ok(Answer::Open(Inconclusive::new(obstacle)));
                    }
                    let relation = relation(own, other, &simulation);
                    let (region, parent_loops) = (simulation.region, ends.flatten());
                    let (method, witness) = match simulation.shared {
                        Some(_) => ("in step with it", Refinement::Mirror { region }),
                        None => ("by simulation", Refinement::Simulation { region, parent_loops }),
                    };
                    findings.witnesses.refinements[index] = witness;
                    Answer::Holds(RefinementProof {
                        parent: other.name.clone(),
                        method: method.into(),
                        relation: relation.iter().map(ToString::to_string).collect(),
                    })
                }
                Answer::Fails(found) => {
                    findings.notes.extend((!found.is_shortest).then(|| NOT_SHORTEST.into()));
                    replay::of_refusal(
                        own,
                        other,
                        &[vec![found.run], found.others].concat(),
                        &mut Solved { example: found.example, solver: comparison.solver, context },
                    )
                    .into()
                }
                Answer::Open(doubt) => Answer::Open(doubt),
            })
        })
    }

    fn terminates(
        &self,
        solver: &Solver,
        machine: &Machine,
        last: Stage,
    ) -> Result<Option<Safety>, Inconclusive> {
        let (machine, fresh) =
            (Machine { context: self.scope.context.clone(), ..machine.clone() }, Fresh::default());
        let player = Player::new(Program::new(&machine, &fresh), &[]);
        let alphabet = Alphabet::of(&[&machine], &[&machine], None)?;
        let mut examination = Examination::new(solver, &player, &alphabet, &self.options.budget);
        Ok(match examination.decide(Reason::Loop, last) {
            Answer::Holds(grounds) => Some(Safety::of(&machine, grounds)),
            _ => None,
        })
    }
}

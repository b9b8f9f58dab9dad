//! Fans over unbounded data: two runs with a common start, each of which some configuration of the
//! abstract machine at the fork can follow, but none both.

use std::rc::Rc;

use super::act::SymbolicAct;
use super::node::{History, Node};
use super::unroll::{Candidate, Unrolling};
use super::{Bmc, FIRST_ROUNDS};
use crate::engine::example::Example;
use crate::interp::{Run, World};
use crate::kernel::semantics::state::{SymbolicSignal, SymbolicState};
use crate::logic::{all_equal, and, eq, forall, implies, not, or, substitute};
use crate::model::{Term, Type};
use crate::smt::{Effort, Sat};

/// The most inputs in a run of a fan that is looked for.
const DEEPEST: usize = 4;

/// The runs from a fork that start with one input.
struct Branch {
    input: SymbolicSignal,
    /// Each with the variable that picks it.
    candidates: Vec<(Term, Candidate)>,
    /// That the one that is picked is refused.
    is_refused: Term,
}

impl<'a: 'q, 'q> Bmc<'a, 'q> {
    /// The fan of two runs with the fewest inputs, found within about `work`.
    pub fn fan(&self, depth: usize, work: u64) -> Option<(Example<'a>, Vec<Run>)> {
        let limit = self.solver.work().saturating_add(work);
        let mut stem = self.patient_unrolling();
        let mut forks: Vec<Vec<Node>> = Vec::new();
        for inputs in 1..=depth.min(DEEPEST) {
            stem.next_layer();
            forks.push(stem.resting());
            for (before, fork) in forks
                .iter()
                .enumerate()
                .rev()
                .flat_map(|(before, nodes)| nodes.iter().map(move |node| (before, node)))
            {
                (self.solver.work() <= limit).then_some(())?;
                if let Some(fan) = self.fan_from(fork, inputs - before) {
                    return Some(fan);
                }
            }
        }
        None
    }

    fn patient_unrolling(&self) -> Unrolling<'q> {
        Unrolling::new(self.solver, self.leader, self.alphabet, self.target, FIRST_ROUNDS).waiting_for_rests()
    }

    fn fan_from(&self, fork: &Node, inputs: usize) -> Option<(Example<'a>, Vec<Run>)> {
        (fork.followers.len() > 1 || fork.followers.iter().any(|path| !path.locals.is_empty()))
            .then_some(())?;
        // Both branches must speak of the same configuration at the fork, so its choices are left free.
        let which = self.leader.program.fresh.var("which", &Type::Int);
        let pinned = |(index, path): (usize, &SymbolicState)| SymbolicState {
            guard: eq(&which.term(), &Term::int(index)),
            ..SymbolicState::at(path.config.clone())
        };
        let history = Rc::new(History::Start(fork.config.clone()));
        let from = Node {
            reach: Term::bool(true),
            followers: fork.followers.iter().enumerate().map(pinned).collect(),
            history,
            ..fork.clone()
        };
        let [left, right] = [(); 2].map(|()| self.branches(&from, inputs));
        for (index, first) in left.iter().enumerate() {
            for second in &right[index..] {
                let is_same_input = and([
                    Term::bool(first.input.message == second.input.message),
                    all_equal(&first.input.arguments, &second.input.arguments),
                ]);
                let either = or([first.is_refused.clone(), second.is_refused.clone()]);
                let fails = |(index, path): (usize, &SymbolicState)| {
                    forall(
                        &path.locals,
                        &implies(&path.guard, &substitute(&either, &[(which.clone(), Term::int(index))])),
                    )
                };
                let condition = and([not(&is_same_input), fork.reach.clone()]
                    .into_iter()
                    .chain(fork.followers.iter().enumerate().map(fails)));
                if let Some(fan) = self.fan_where(condition, fork, [first, second]) {
                    return Some(fan);
                }
            }
        }
        None
    }

    fn branches(&self, from: &Node, inputs: usize) -> Vec<Branch> {
        let fresh = self.leader.program.fresh;
        let branch = |message| {
            let input = SymbolicSignal::any(message, fresh).0;
            let mut unrolling = self.patient_unrolling().resuming(from.clone(), input.clone());
            let found =
                std::iter::from_fn(|| unrolling.next_layer()).take(inputs).flat_map(|layer| layer.candidates);
            let pick = fresh.var("run", &Type::Int).term();
            let candidates: Vec<_> = found
                .enumerate()
                .map(|(index, candidate)| (eq(&pick, &Term::int(index)), candidate))
                .collect();
            let is_refused = or(candidates
                .iter()
                .map(|(is_picked, candidate)| and([is_picked.clone(), candidate.condition.clone()])));
            Branch { input, candidates, is_refused }
        };
        self.alphabet.inputs.iter().map(branch).collect()
    }

    fn fan_where(
        &self,
        condition: Term,
        fork: &Node,
        branches: [&Branch; 2],
    ) -> Option<(Example<'a>, Vec<Run>)> {
        let Sat::Yes(model) = self.solver.check(std::slice::from_ref(&condition), Effort::Light) else {
            return None;
        };
        let (start, stem, mut facts) = fork.history.in_model(&model);
        let mut runs = Vec::new();
        for branch in branches {
            let (is_picked, candidate) =
                branch.candidates.iter().find(|(is_picked, _)| model.holds(is_picked))?;
            let (_, acts, decisions) = candidate.history.in_model(&model);
            facts.extend(decisions.into_iter().chain([is_picked.clone()]));
            runs.push([stem.clone(), acts].concat());
        }
        facts.push(condition);
        let shown = start.values.iter().cloned().chain(runs.iter().flatten().flat_map(SymbolicAct::terms));
        let about: Vec<Term> = shown.flat_map(|term| term.free_vars()).map(|var| var.term()).collect();
        let example = Example::find(self.solver, self.context, &facts, &about, &World::default())?;
        let run = |acts: &Vec<SymbolicAct>| {
            Some(Run {
                start: example.configuration(&start)?,
                acts: acts.iter().map(|act| act.in_example(&example)).collect::<Option<_>>()?,
            })
        };
        let runs = runs.iter().map(run).collect::<Option<_>>()?;
        Some((example, runs))
    }
}

//! Bounded model checking by symbolic execution, for the counterexample with the fewest inputs.

pub mod act;
mod fan;
mod node;
mod subsets;
pub mod trace;
mod unroll;

use indexmap::IndexSet;

use self::act::SymbolicAct;
use super::example::Example;
use super::invariant::NO_INVARIANT;
use super::schedule::Bound;
use crate::answer::Inconclusive;
use crate::interp::{Run, World};
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::firing::SymbolicFiring;
use crate::kernel::semantics::goal::Goal;
use crate::logic::{not, or};
use crate::model::{Context, Term, Var};
use crate::smt::{Effort, Sat, Solver};

pub use unroll::{Candidate, Unrolling};

/// How often a loop is unrolled at first, and at most.
pub const FIRST_ROUNDS: usize = 2;
const MOST_ROUNDS: usize = 200;
/// The inputs after which a search looks at whether it cuts loops off.
const NEAR: usize = 6;
/// A node costs about as much as this many units of the solver's work.
const WORK_OF_NODE: u64 = 300;

/// What a search looks for.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    Goals(&'a [Goal]),
    /// A run that this machine does not allow.
    RefusedBy(&'a Player<'a>),
}

/// A counterexample that is yet to be replayed.
pub struct Found<'a> {
    pub example: Example<'a>,
    pub run: Run,
    pub goal: Option<usize>,
    pub inputs: usize,
    /// Whether no run with fewer inputs was passed over within a long loop.
    pub is_shortest: bool,
}

/// A search that can be taken up again.
pub struct Bmc<'a, 'q> {
    solver: &'a Solver<'a>,
    context: &'a Context,
    leader: &'a Player<'a>,
    alphabet: &'a Alphabet,
    target: Target<'q>,
    unrolling: Unrolling<'q>,
    rounds: usize,
    /// The number of layers that hold no counterexample.
    cleared: usize,
    /// The first layer in which a loop was really cut off.
    first_cut: Option<usize>,
    is_over: bool,
}

impl<'a: 'q, 'q> Bmc<'a, 'q> {
    /// Starts before any run.
    pub fn new(
        solver: &'a Solver<'a>,
        context: &'a Context,
        leader: &'a Player<'a>,
        alphabet: &'a Alphabet,
        target: Target<'q>,
    ) -> Self {
        let unrolling = Unrolling::new(solver, leader, alphabet, target, FIRST_ROUNDS);
        Bmc {
            solver,
            context,
            leader,
            alphabet,
            target,
            unrolling,
            rounds: FIRST_ROUNDS,
            cleared: 0,
            first_cut: None,
            is_over: false,
        }
    }

    fn was_cut_off(&self) -> bool {
        self.first_cut.is_some()
    }

    /// Searches within `bound`, for a run of at most `most` inputs.
    pub fn run(&mut self, bound: Bound, most: usize) -> Result<Found<'a>, Inconclusive> {
        let (depth, work, with_loops) = bound.limits();
        let mut found = self.deepen(depth.min(most).min(NEAR), work);
        // Where loops are cut off, a longer loop is as likely to be the way in as more inputs.
        if found.is_none() && depth > NEAR && !(self.was_cut_off() && bound == Bound::Deep) {
            found = self.deepen(most, work);
        }
        if let Some(reach) = with_loops.filter(|_| found.is_none() && self.was_cut_off()) {
            let reach = reach.min(most).min(self.cleared.saturating_sub(1));
            found = self.with_longer_loops(reach, work.min(10_000_000)).0;
        }
        let depth = self.first_cut.unwrap_or(self.cleared).checked_sub(1).map(|depth| depth.min(most));
        let loops =
            if self.was_cut_off() { ", and the search did not follow every loop to its end" } else { "" };
        found.ok_or_else(|| Inconclusive { depth, ..Inconclusive::new(format!("{NO_INVARIANT}{loops}")) })
    }

    /// Goes on to runs of `depth` inputs, or until about `work` is done.
    pub fn deepen(&mut self, depth: usize, work: u64) -> Option<Found<'a>> {
        let found = self.layers(depth, work)?;
        if found.is_shortest {
            return Some(found);
        }
        let (shorter, is_complete) = self.with_longer_loops(found.inputs - 1, work.max(10_000_000));
        Some(shorter.unwrap_or(Found { is_shortest: is_complete, ..found }))
    }

    /// Searches the first layers again with ever more rounds of each loop. Also says whether that
    /// came to the end of all loops.
    pub fn with_longer_loops(&self, depth: usize, work: u64) -> (Option<Found<'a>>, bool) {
        let (mut rounds, limit) = (self.rounds, self.solver.work().saturating_add(work));
        while rounds < MOST_ROUNDS && self.solver.work() < limit {
            rounds *= 3;
            let unrolling = Unrolling::new(self.solver, self.leader, self.alphabet, self.target, rounds);
            let mut again = Bmc { unrolling, rounds, cleared: 0, first_cut: None, is_over: false, ..*self };
            let found = again.deepen(depth, limit - self.solver.work().min(limit));
            if found.is_some() || !again.was_cut_off() {
                return (found, again.cleared > depth);
            }
        }
        (None, false)
    }

    /// As `deepen`, but it takes the first run that it finds, though a long loop may hide a shorter one.
    pub fn layers(&mut self, depth: usize, work: u64) -> Option<Found<'a>> {
        let spent = |search: &Self| search.solver.work() + search.unrolling.size as u64 * WORK_OF_NODE;
        let limit = spent(self).saturating_add(work);
        while !self.is_over && self.cleared <= depth && spent(self) <= limit {
            let Some(layer) = self.unrolling.next_layer() else {
                self.cleared = usize::MAX;
                break;
            };
            match self.solver.check(&[any(&layer.candidates)], Effort::Full) {
                Sat::No(_) if !self.solver.is_spent() => {}
                answer => {
                    self.is_over = true;
                    return matches!(answer, Sat::Yes(_)).then(|| self.earliest(&layer.candidates)).flatten();
                }
            }
            if self.first_cut.is_none() && !self.solver.rules_out(&[or(layer.cut_off)]) {
                self.first_cut = Some(self.cleared);
            }
            self.cleared += 1;
        }
        None
    }

    /// The first candidate that is a counterexample, as it has the fewest steps.
    fn earliest(&self, mut candidates: &[Candidate]) -> Option<Found<'a>> {
        while candidates.len() > 1 {
            let (front, back) = candidates.split_at(candidates.len() / 2);
            candidates = if matches!(self.solver.check(&[any(front)], Effort::Full), Sat::Yes(_)) {
                front
            } else {
                back
            };
        }
        let candidate = candidates.first()?;
        let Sat::Yes(model) = self.solver.check(std::slice::from_ref(&candidate.condition), Effort::Full)
        else {
            return None;
        };
        let (start, mut acts, mut facts) = candidate.history.in_model(&model);
        let program = &self.leader.program;
        facts.push(candidate.condition.clone());
        let mut shown = start.values.clone();
        if let (Target::Goals(goals), Some(goal)) = (self.target, candidate.goal) {
            let here = |taken: &SymbolicFiring| {
                SymbolicAct::Fire(taken.map(&mut |term| program.at(term, &candidate.end)))
            };
            acts.extend(goals[goal].sequel.iter().map(here));
            shown.extend(goals[goal].input.iter().flat_map(|signal| signal.arguments.clone()));
            let is_busy = program.any_enabled(&candidate.end, None);
            if goals[goal].input.is_some() && model.holds(&not(&is_busy)) {
                acts.push(SymbolicAct::Rest);
                facts.push(not(&is_busy));
            }
        }
        shown.extend(acts.iter().flat_map(SymbolicAct::terms));
        let unknowns: IndexSet<Var> = shown.iter().flat_map(Term::free_vars).collect();
        let about: Vec<Term> = unknowns
            .iter()
            .map(Var::term)
            .chain(shown.into_iter().filter(|term| !term.ty().is_integer()))
            .collect();
        let example = Example::find(self.solver, self.context, &facts, &about, &World::default())?;
        let run = Run {
            start: example.configuration(&start)?,
            acts: acts.iter().map(|act| act.in_example(&example)).collect::<Option<_>>()?,
        };
        Some(Found {
            example,
            run,
            goal: candidate.goal,
            inputs: self.cleared,
            is_shortest: self.first_cut.is_none(),
        })
    }
}

fn any(candidates: &[Candidate]) -> Term {
    or(candidates.iter().map(|candidate| candidate.condition.clone()))
}

/// For each goal that a run of up to `depth` inputs reaches where `given` hold: a condition, over
/// the functions and the values in the run, under which one does.
pub fn conditions_for(
    solver: &Solver,
    player: &Player,
    alphabet: &Alphabet,
    goals: &[Goal],
    depth: usize,
    given: &[Term],
) -> Vec<Option<Term>> {
    let mut conditions: Vec<Option<Term>> = vec![None; goals.len()];
    let mut unrolling = Unrolling::new(solver, player, alphabet, Target::Goals(goals), 1);
    for _ in 0..=depth {
        let Some(layer) = conditions.contains(&None).then(|| unrolling.next_layer()).flatten() else { break };
        let here =
            |goal| or(layer.candidates.iter().filter(|c| c.goal == Some(goal)).map(|c| c.condition.clone()));
        let mut open: Vec<(usize, Term)> = (0..goals.len())
            .filter(|&goal| conditions[goal].is_none())
            .map(|goal| (goal, here(goal)))
            .collect();
        while let Some((goal, condition)) = open.pop() {
            if let Sat::Yes(model) =
                solver.check(&[given, std::slice::from_ref(&condition)].concat(), Effort::Light)
            {
                conditions[goal] = Some(condition);
                open.extract_if(.., |(_, other)| model.holds(other))
                    .for_each(|(goal, other)| conditions[goal] = Some(other));
            }
        }
    }
    conditions
}

//! The opponent's attractor: the positions that the prover loses, by the number of inputs that it takes.

use crate::engine::invariant::{Inference, Reach};
use crate::engine::projection::{eliminate, tidy, union};
use crate::engine::schedule::Stage;
use crate::kernel::game::{Game, Manner, Move};
use crate::kernel::semantics::system::{Invariant, Located, START};
use crate::logic::{and, conjuncts, exists, not, or};
use crate::model::{Kind, Term, Type};
use crate::smt::{Effort, Sat, Solver};

/// Every reply is as good as any other.
pub const ANY_REPLY: &[&[Manner]] = &[&[Manner::Aligned, Manner::InStep, Manner::Least, Manner::Other]];

/// What one more level showed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Grew,
    /// The level adds nothing.
    Stable,
    /// The solver could not work the level out.
    Stuck,
}

/// The losing positions, as a least fixed point that is computed level by level.
pub struct Attractor<'a> {
    game: &'a Game,
    solver: &'a Solver<'a>,
    /// What holds in every play. The levels are only right there.
    pub bounds: Invariant,
    /// By level and location: the positions that are lost within that many inputs.
    pub lost: Vec<Vec<Term>>,
    /// The first level that may lack positions, because a loop had to be cut off.
    pub first_inexact: Option<usize>,
    /// Whether the levels can be kept as short unions of cubes. Functions of the input do not allow it.
    is_plain: bool,
    /// How often a loop within one reaction is unrolled.
    rounds: usize,
    effort: Effort,
}

impl<'a> Attractor<'a> {
    /// Starts with no level.
    pub fn new(solver: &'a Solver<'a>, game: &'a Game, hints: Vec<Located>, stage: Stage) -> Attractor<'a> {
        let (system, goals) = game.played(ANY_REPLY, &|_| Term::bool(true));
        let is_opaque = |term: &Term| {
            matches!(term.kind(), Kind::Apply(_) | Kind::Defined(_) | Kind::Call(_))
                && term.args().iter().any(|arg| arg.ty().size().is_none())
                || matches!(term.ty(), Type::Opaque(_) | Type::List(_) | Type::Set(_) | Type::Map(..))
        };
        let guards = system.edges.iter().map(|edge| &edge.guard).chain(goals.iter().map(|(_, goal)| goal));
        let is_plain = !Term::all(guards.cloned()).subterms().iter().any(is_opaque);
        let mut inference = Inference::new(solver, system, hints);
        let counts = inference.system.vars.iter().flatten().any(|var| !matches!(var.ty, Type::Opaque(_)));
        if (counts && stage == Stage::Quick || stage == Stage::Thorough) && !inference.open(&goals).is_empty()
        {
            inference.summarise(Stage::Quick, &goals);
        }
        let rounds = match (is_plain, stage == Stage::Thorough) {
            (true, true) => 48,
            (true, false) => 4,
            (false, true) => 3,
            (false, false) => 1,
        };
        Attractor {
            game,
            solver,
            bounds: inference.known,
            lost: Vec::new(),
            first_inexact: None,
            is_plain,
            rounds,
            effort: if stage == Stage::Thorough { Effort::Full } else { Effort::Light },
        }
    }

    /// What is known to be lost at `location`.
    pub fn lost_at(&self, location: usize) -> Term {
        self.lost.last().map_or(Term::bool(false), |level| level[location].clone())
    }

    /// The most inputs within which all that is lost is known.
    pub fn exact_depth(&self) -> Option<usize> {
        let targets = self.game.locations[START]
            .moves
            .iter()
            .flat_map(|made| &made.replies)
            .filter_map(|reply| reply.target);
        // A loop that comes after an input has no bearing on the start until the next level.
        let delay = usize::from(targets.into_iter().all(|target| self.game.locations[target].rests()));
        self.first_inexact.map_or(self.lost.len(), |level| self.lost.len().min(level + delay)).checked_sub(1)
    }

    /// Computes the next level.
    pub fn advance(&mut self) -> Progress {
        let size = self.game.locations.len();
        let earlier: Vec<Term> = (0..size).map(|location| self.lost_at(location)).collect();
        let mut lost = earlier.clone();
        // Only a move whose targets have grown since it was last looked at can add anything.
        let mut has_grown: Vec<bool> = match &self.lost[..] {
            [] | [_] => vec![true; size],
            [.., before, last] => before.iter().zip(last).map(|(before, last)| before != last).collect(),
        };
        let is_first = self.lost.len() < 2;
        let (mut growths, mut is_closed) = (vec![0; size], vec![false; size]);
        let is_loop = self.game.silent_cycles();
        for round in 0.. {
            let targets = if round == 0 { earlier.clone() } else { lost.clone() };
            let was_grown = std::mem::replace(&mut has_grown, vec![self.lost.is_empty() && round == 0; size]);
            for (source, made) in self.game.moves() {
                let is_due =
                    made.replies.iter().filter_map(|reply| reply.target).any(|target| was_grown[target]);
                let is_new = if round == 0 { is_first } else { round == 1 && self.lost.is_empty() };
                if made.reads() != (round == 0) || (round == 0 && self.lost.is_empty()) || !(is_due || is_new)
                {
                    continue;
                }
                if is_closed[source] && is_loop[source] {
                    self.first_inexact.get_or_insert(self.lost.len());
                    continue;
                }
                let Some(grown) = self.with_losses(source, made, &targets, &lost[source]) else {
                    return Progress::Stuck;
                };
                has_grown[source] |= grown != lost[source];
                lost[source] = grown;
            }
            (0..size)
                .filter(|&location| has_grown[location] && round > 0)
                .for_each(|location| growths[location] += 1);
            if round > 0 && !has_grown.contains(&true) {
                break;
            }
            is_closed
                .iter_mut()
                .zip(&growths)
                .for_each(|(is_closed, &growths)| *is_closed = growths >= self.rounds);
        }
        let progress =
            if lost == earlier && !self.lost.is_empty() { Progress::Stable } else { Progress::Grew };
        self.lost.push(lost);
        progress
    }

    /// `known`, and the positions from which every reply to `made` ends in `lost`.
    fn with_losses(&self, source: usize, made: &Move, lost: &[Term], known: &Term) -> Option<Term> {
        let care = [self.bounds.at(source), not(known)];
        let is_lost = self.is_lost_by(made, lost, &care[..1]);
        match self.solver.check(&[&care[..], std::slice::from_ref(&is_lost)].concat(), self.effort) {
            Sat::No(_) => return Some(known.clone()),
            Sat::Unknown => return None,
            Sat::Yes(_) => {}
        }
        Some(match self.is_plain.then(|| eliminate(self.solver, &made.locals, &is_lost, &care)).flatten() {
            Some(cubes) => tidy(self.solver, &or([known.clone(), union(&cubes)]), &care[..1]),
            None => or([known.clone(), exists(&made.locals, &is_lost)]),
        })
    }

    /// That every reply to `made` ends in `lost`, with as few quantifiers as can be had within `care`.
    pub fn is_lost_by(&self, made: &Move, lost: &[Term], care: &[Term]) -> Term {
        let answers = made.replies.iter().map(|reply| {
            let leads = self.game.leads_to(reply, &|target| not(&lost[target]));
            let quantified = exists(&reply.locals, &leads);
            match !self.is_plain
                || !quantified.subterms().iter().any(|term| matches!(term.kind(), Kind::Exists(_)))
            {
                true => quantified,
                false => eliminate(self.solver, &reply.locals, &leads, care)
                    .map_or(quantified, |cubes| union(&cubes)),
            }
        });
        and([made.guard.clone(), not(&or(answers))])
    }

    /// The positions that are not known to be lost. Once the levels are stable, the prover wins there.
    pub fn rest(&self) -> Invariant {
        let at = |(location, bounds): (usize, &Vec<Term>)| {
            [conjuncts(&not(&self.lost_at(location))), bounds.clone()].concat()
        };
        Invariant(self.bounds.0.iter().enumerate().map(at).collect())
    }

    /// A region within which the prover wins, if one follows from avoiding what is known to be lost.
    pub fn winning_region(&self, progress: Progress, stage: Stage) -> Option<Invariant> {
        let rest = self.rest();
        let good = |location| not(&self.lost_at(location));
        let (system, goals) = self.game.played(ANY_REPLY, &good);
        let hints = rest
            .0
            .iter()
            .enumerate()
            .flat_map(|(at, all)| all.iter().map(move |formula| (at, formula.clone())));
        let mut inference = Inference::new(self.solver, system, hints.collect());
        if progress == Progress::Stable && self.first_inexact.is_none() {
            inference.known = rest.clone();
        } else if inference.exclude(&goals, stage) != Reach::Never {
            return None;
        }
        let is_won = |region: &Invariant| self.game.is_won_within(self.solver, region);
        // The slice is shorter, but may lack what keeps the prover away from a lost position.
        let regions = [inference.slice(&goals, true), inference.known];
        let unstarted = |mut region: Invariant| {
            region.0[START].clear();
            region
        };
        regions.into_iter().map(unstarted).find(is_won)
    }
}

//! Finding a simulation between two machines, with no mapping between them.

use super::attractor::{Attractor, Progress};
use crate::answer::Inconclusive;
use crate::engine::cti;
use crate::engine::invariant::{Inference, NO_INVARIANT, Reach};
use crate::engine::schedule::Stage;
use crate::kernel::game::arena::{Arena, Player};
use crate::kernel::game::{Game, Location, Manner, Move, can_stall, simulation};
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::state::{Status, SymbolicConfig};
use crate::kernel::semantics::system::{Invariant, Located, START, Table};
use crate::logic::{and, bind, substitute, terms_of};
use crate::model::{StateId, Term, Var};
use crate::smt::Solver;

/// The policies that the abstract machine tries: to mirror the concrete one, to go round loops with
/// it, and to do no more than it must.
const MIRRORING: &[&[Manner]] = &[&[Manner::Aligned]];
const IN_STEP: &[&[Manner]] = &[&[Manner::InStep], &[Manner::Least]];
const LAZY: &[&[Manner]] = &[&[Manner::Least]];

/// Two machines, and what may help to compare them.
pub struct Comparison<'a> {
    pub solver: &'a Solver<'a>,
    pub concrete: &'a Player<'a>,
    pub abstract_: &'a Player<'a>,
    pub alphabet: &'a Alphabet,
    pub glue: Option<&'a Term>,
}

/// A simulation that was found.
#[derive(Clone, Debug)]
pub struct Simulation {
    /// For each pair of states in which the machines rest together: how their attributes relate.
    pub relation: Vec<(StateId, StateId, Term)>,
    /// If the abstract machine stays in the concrete one's state: the attributes that stay equal.
    pub shared: Option<Vec<Var>>,
    /// Whether the proof needs the abstract machine's internal transitions to come to an end.
    pub needs_termination: bool,
    /// The region of the game within which the abstract machine wins.
    pub region: Table,
}

impl<'a> Comparison<'a> {
    /// A simulation in which the abstract machine stays in the same state, with the same attributes.
    pub fn mirror(&self, stage: Stage) -> Option<Simulation> {
        let game = self.game(true).ok()?;
        let region = self.by_policy(&game, MIRRORING, stage).ok()?;
        Some(self.within(&game, &region, Some(self.abstract_.program.machine.attributes.clone())))
    }

    /// Any simulation, or else where the search for one is stuck.
    pub fn simulation(&self, stage: Stage) -> Result<Simulation, Inconclusive> {
        let game = self.game(false)?;
        let loops_together =
            game.moves().flat_map(|(_, made)| &made.replies).any(|own| own.manner == Manner::InStep);
        let in_step = loops_together.then(|| self.by_policy(&game, IN_STEP, stage).ok()).flatten();
        let region = in_step.map_or_else(|| self.by_policy(&game, LAZY, stage), Ok).or_else(|inference| {
            let mut has_no_simulation = false;
            let region = self.by_levels(&game, stage, &mut has_no_simulation);
            region.ok_or_else(|| self.explained(&game, &inference, has_no_simulation))
        })?;
        Ok(self.within(&game, &region, None))
    }

    fn game(&self, is_mirror: bool) -> Result<Game, Inconclusive> {
        simulation::game(
            &self.solver.plain(),
            [self.concrete, self.abstract_],
            self.alphabet,
            is_mirror,
            Arena::new(),
        )
    }

    fn within(&self, game: &Game, region: &Invariant, shared: Option<Vec<Var>>) -> Simulation {
        let needs_termination = shared.is_none() && can_stall(game);
        Simulation {
            relation: self.relation(game, region),
            shared,
            needs_termination,
            region: game.by_label(region),
        }
    }

    /// A region within which `policy` wins, or else what is known of its plays.
    fn by_policy(&self, game: &Game, policy: &[&[Manner]], stage: Stage) -> Result<Invariant, Inference<'a>> {
        let (system, goals) = game.played(policy, &|_| Term::bool(true));
        let mut inference = Inference::new(self.solver, system, self.hints(game));
        let mut reach = inference.exclude(&goals, Stage::Quick);
        if reach == Reach::Unknown && stage == Stage::Thorough {
            reach = inference.exclude(&goals, stage);
        }
        if reach == Reach::Never { Ok(inference.slice(&goals, true)) } else { Err(inference) }
    }

    /// Where the abstract machine must choose well, the choices that lose are worked out first.
    fn by_levels(&self, game: &Game, stage: Stage, has_no_simulation: &mut bool) -> Option<Invariant> {
        let has_choice = game.moves().any(|(_, made)| {
            let replies = || made.replies.iter().filter(|reply| reply.target.is_some());
            replies().any(|reply| !reply.locals.is_empty()) || replies().count() > 1
        });
        if !has_choice {
            return None;
        }
        let mut levels = Attractor::new(self.solver, game, self.hints(game), stage);
        let (most_levels, work) = stage.attractor_of_refinement();
        let limit = self.solver.work() + work;
        for level in 0..most_levels {
            let progress = levels.advance();
            *has_no_simulation =
                progress != Progress::Stuck && levels.lost_at(START).as_bool() != Some(false);
            if progress == Progress::Stuck || *has_no_simulation || self.solver.work() > limit {
                break;
            }
            if progress == Progress::Stable {
                return levels.winning_region(progress, stage);
            }
            if let Some(region) =
                (1..=3).contains(&level).then(|| levels.winning_region(progress, stage)).flatten()
            {
                return Some(region);
            }
        }
        None
    }

    fn hints(&self, game: &Game) -> Vec<Located> {
        let glue = |(index, location): (usize, &Location)| match &location.configs[..] {
            [own, other] if own.status != Status::Unspecified => {
                Some((index, self.glue_at(self.glue?, own, other)))
            }
            _ => None,
        };
        game.claims(&[self.concrete, self.abstract_])
            .into_iter()
            .chain(game.locations.iter().enumerate().filter_map(glue))
            .collect()
    }

    fn glue_at(&self, glue: &Term, own: &SymbolicConfig, other: &SymbolicConfig) -> Term {
        let abstract_ = self.abstract_.program.machine;
        let attributes: Vec<Var> =
            abstract_.attributes.iter().map(|var| var.in_copy(Var::ABSTRACT)).collect();
        let glue = self.concrete.program.at(&abstract_.state(other.state).decide_at(glue, true), own);
        if other.values == terms_of(&attributes) {
            glue
        } else {
            substitute(&glue, &bind(&attributes, &other.values))
        }
    }

    fn relation(&self, game: &Game, region: &Invariant) -> Vec<(StateId, StateId, Term)> {
        let at = |(index, location): (usize, &Location)| match &location.configs[..] {
            [own, other] if other.status == Status::Resting && region.at(index).as_bool() != Some(false) => {
                let mut parts = region.0[index].clone();
                for position in (0..parts.len()).rev() {
                    let part = parts.remove(position);
                    if !self.solver.plain().rules_out(&[and(parts.iter().cloned()), part.negated()]) {
                        parts.insert(position, part);
                    }
                }
                Some((own.state, other.state, and(parts)))
            }
            _ => None,
        };
        game.locations.iter().enumerate().filter_map(at).collect()
    }

    fn explained(&self, game: &Game, inference: &Inference, has_no_simulation: bool) -> Inconclusive {
        let open = Inconclusive::new(if has_no_simulation {
            "no simulation exists, yet no run was found that the abstract machine refuses"
        } else {
            NO_INVARIANT
        });
        let is_stuck = |(source, made): (usize, &Move)| {
            let goal = (source, game.is_unanswered(made, &|_| Term::bool(true)));
            inference.open(std::slice::from_ref(&goal)).pop().map(|goal| (goal, made.transition))
        };
        let Some(((source, goal), transition)) = game.moves().find_map(is_stuck) else { return open };
        let (own, other) = (self.concrete.program.machine, self.abstract_.program.machine);
        let step = transition.map_or("what comes next".into(), |index| own.transitions[index].described());
        let configs: Vec<_> =
            [self.concrete, self.abstract_].into_iter().zip(&game.locations[source].configs).collect();
        Inconclusive {
            obligation: Some(format!("`{}` can match {step}", other.name)),
            configurations: cti::configurations(self.solver, &[inference.known.at(source), goal], &configs),
            hint: Some(
                "a `glue` that rules out this pair of configurations, or a `lemmas` entry that rules out one"
                    .into(),
            ),
            ..open
        }
    }
}

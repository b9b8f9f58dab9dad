//! Deciding whether one machine refines another, with no mapping between them.

use super::attractor::{Attractor, Progress};
use crate::answer::{Answer, Budget, Inconclusive};
use crate::engine::bmc::{Bmc, Found, Target};
use crate::engine::cti;
use crate::engine::invariant::{Inference, Reach, Stage};
use crate::engine::race::race;
use crate::kernel::game::arena::{Arena, Player};
use crate::kernel::game::simulation::Builder;
use crate::kernel::game::{Game, Location, Manner, Move, can_stall};
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::state::{Status, SymbolicConfig};
use crate::kernel::semantics::system::{Invariant, Located, START, Table};
use crate::logic::{and, bind, substitute, terms_of};
use crate::model::{Context, StateId, Term, Var};
use crate::smt::Solver;

/// The policies that the abstract machine tries: to mirror the concrete one, to go round loops with
/// it, and to do no more than it must.
const MIRRORING: &[&[Manner]] = &[&[Manner::Aligned]];
const IN_STEP: &[&[Manner]] = &[&[Manner::InStep], &[Manner::Least]];
const LAZY: &[&[Manner]] = &[&[Manner::Least]];

/// Two machines, and what may help to compare them.
pub struct Comparison<'a> {
    pub solver: &'a Solver<'a>,
    /// A solver with no assumptions.
    pub plain: &'a Solver<'a>,
    pub context: &'a Context,
    pub concrete: &'a Player<'a>,
    pub abstract_: &'a Player<'a>,
    pub alphabet: &'a Alphabet,
    pub glue: Option<&'a Term>,
    pub budget: &'a Budget,
}

/// A simulation that was checked.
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

/// One policy, and what is known of the plays that follow it.
struct Attempt<'a> {
    inference: Inference<'a>,
    goals: Vec<Located>,
    is_hopeless: bool,
}

impl<'a> Comparison<'a> {
    /// Finds a simulation, or a run of the concrete machine that the abstract one does not allow.
    pub fn decide(&self, last: Stage) -> Answer<Simulation, Found<'a>> {
        let mut search = Bmc::new(
            self.solver,
            self.context,
            self.concrete,
            self.alphabet,
            Target::RefusedBy(self.abstract_),
        );
        let shared = self.shared();
        let build = |is_mirror| self.game(is_mirror, Arena::new());
        let mut mirrored = build(true).ok().map(|game| (self.attempt(&game, MIRRORING), game));
        let mut general: Option<Result<(Vec<Attempt>, Game), Inconclusive>> = None;
        let mut has_no_simulation = false;
        let prove = |stage: Stage| {
            if let Some((attempt, game)) = &mut mirrored
                && let Some(region) = self.by_policy(game, attempt, stage.max(Stage::Quick))
            {
                return Some(Simulation {
                    relation: self.relation(game, &region),
                    shared: Some(shared.clone()),
                    needs_termination: false,
                    region: game.by_label(&region),
                });
            }
            (stage > Stage::Plain).then_some(())?;
            let (attempts, game) = general
                .get_or_insert_with(|| build(false).map(|game| (self.attempts(&game), game)))
                .as_mut()
                .ok()?;
            let by_policy = attempts.iter_mut().find_map(|attempt| self.by_policy(game, attempt, stage));
            let region = by_policy.or_else(|| self.by_levels(game, stage, &mut has_no_simulation))?;
            Some(Simulation {
                relation: self.relation(game, &region),
                shared: None,
                needs_termination: can_stall(game),
                region: game.by_label(&region),
            })
        };
        let mut answer = race(self.budget, &mut search, last, prove);
        // A single run of any length goes before a fan, so the search for one comes last.
        if matches!(answer, Answer::Open(_))
            && last == Stage::Thorough
            && let Some((example, mut runs)) = search.fan(self.budget.depth, 10_000_000)
        {
            let run = runs.remove(0);
            answer = Answer::Fails(Found {
                example,
                inputs: run.inputs(),
                run,
                others: runs,
                goal: None,
                is_shortest: true,
            });
        }
        match (answer, general) {
            (Answer::Open(open), Some(Ok((attempts, game)))) => {
                Answer::Open(self.explained(open, &game, attempts.last(), has_no_simulation))
            }
            (Answer::Open(open), Some(Err(too_large))) => {
                Answer::Open(Inconclusive { depth: open.depth, ..too_large })
            }
            (answer, _) => answer,
        }
    }

    /// The game in which the abstract machine must mirror the concrete one, or else the general one.
    pub fn game(&self, is_mirror: bool, arena: Arena) -> Result<Game, Inconclusive> {
        if is_mirror && !self.can_mirror() {
            return Err(Inconclusive::new("the abstract machine cannot mirror the concrete one"));
        }
        let bare = is_mirror.then(|| self.abstract_.without(&self.shared()));
        let Comparison { plain: solver, concrete, abstract_, alphabet, .. } = *self;
        Builder { solver, concrete, abstract_, alphabet, mirror: bare.as_ref() }.game(arena)
    }

    fn shared(&self) -> Vec<Var> {
        let own = &self.concrete.program.machine.attributes;
        self.abstract_.program.machine.attributes.iter().filter(|var| own.contains(var)).cloned().collect()
    }

    /// Whether the concrete machine starts in a state of the abstract one, and has all its attributes.
    fn can_mirror(&self) -> bool {
        let (own, other) = (self.concrete.program.machine, self.abstract_.program.machine);
        let is_shared =
            |state: StateId| other.states.iter().any(|whole| own.state(state).is_within(&whole.name));
        self.shared().len() == other.attributes.len()
            && own.initial.iter().all(|(state, _)| is_shared(*state))
    }

    fn attempt(&self, game: &Game, policy: &[&[Manner]]) -> Attempt<'a> {
        let (system, goals) = game.played(policy, &|_| Term::bool(true));
        Attempt {
            inference: Inference::new(self.solver, system, self.hints(game)),
            goals,
            is_hopeless: false,
        }
    }

    fn attempts(&self, game: &Game) -> Vec<Attempt<'a>> {
        let loops_together =
            game.moves().flat_map(|(_, made)| &made.replies).any(|reply| reply.manner == Manner::InStep);
        loops_together
            .then_some(IN_STEP)
            .into_iter()
            .chain([LAZY])
            .map(|policy| self.attempt(game, policy))
            .collect()
    }

    fn by_policy(&self, game: &Game, attempt: &mut Attempt, stage: Stage) -> Option<Invariant> {
        let reach = if attempt.is_hopeless {
            Reach::Surely
        } else {
            attempt.inference.exclude(&attempt.goals, stage)
        };
        attempt.is_hopeless = reach == Reach::Surely;
        (reach == Reach::Never)
            .then(|| attempt.inference.slice(&attempt.goals, true))
            .filter(|region| game.is_won_within(self.solver, region))
    }

    /// Where the abstract machine must choose well, the choices that lose are worked out first.
    fn by_levels(&self, game: &Game, stage: Stage, has_no_simulation: &mut bool) -> Option<Invariant> {
        let has_choice = game.moves().any(|(_, made)| {
            let replies = || made.replies.iter().filter(|reply| reply.target.is_some());
            replies().any(|reply| !reply.locals.is_empty()) || replies().count() > 1
        });
        if stage == Stage::Plain || !has_choice || *has_no_simulation {
            return None;
        }
        let mut levels = Attractor::new(self.solver, game, self.hints(game), stage);
        let limit = self.solver.work() + if stage == Stage::Quick { 3_000_000 } else { 15_000_000 };
        for level in 0..if stage == Stage::Quick { 8 } else { 32 } {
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
                    if !self.plain.rules_out(&[and(parts.iter().cloned()), part.negated()]) {
                        parts.insert(position, part);
                    }
                }
                Some((own.state, other.state, and(parts)))
            }
            _ => None,
        };
        game.locations.iter().enumerate().filter_map(at).collect()
    }

    fn explained(
        &self,
        mut open: Inconclusive,
        game: &Game,
        attempt: Option<&Attempt>,
        has_no_simulation: bool,
    ) -> Inconclusive {
        if has_no_simulation && !self.budget.is_spent() {
            open.obstacle =
                "no simulation exists, yet no run was found that the abstract machine refuses".into();
        }
        let Some(Attempt { inference, .. }) = attempt else { return open };
        let is_stuck = |(source, made): (usize, &Move)| {
            let goal = (source, game.is_unanswered(made, &|_| Term::bool(true)));
            inference.open(std::slice::from_ref(&goal)).pop().map(|goal| (goal, made.transition))
        };
        let Some(((source, goal), transition)) = game.moves().find_map(is_stuck) else { return open };
        let (own, other) = (self.concrete.program.machine, self.abstract_.program.machine);
        let step =
            transition.map_or("what comes next".into(), |index| cti::transition(&own.transitions[index]));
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

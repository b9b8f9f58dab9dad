//! The safety game that decides whether machines have a common refinement.

mod clashes;
mod counter_strategy;
mod merge;
mod policy;
pub mod synthesis;
mod writer;

use std::sync::Arc;

use self::clashes::Clash;
use self::synthesis::Need;
use super::example::Example;
use super::game::attractor::{Attractor, Progress};
use super::schedule::Stage;
use crate::answer::{Answer, Budget, Inconclusive, Reason};
use crate::interp::Event;
use crate::kernel::game::Game;
use crate::kernel::game::arena::{Arena, Player};
use crate::kernel::game::joint::{self, Extent};
use crate::kernel::opens::{Assignment, has_opens, open_predicates};
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::system::{Invariant, START, Table};
use crate::kernel::{Obligation, with_solver};
use crate::logic::{Fresh, and, simplify};
use crate::model::{Context, Machine, Name, Term};
use crate::smt::{Session, Solver};

/// Machines that are to have a common refinement.
pub struct ConflictGame<'a> {
    session: &'a Session<'a>,
    /// It assumes all that the machines do.
    solver: &'a Solver<'a>,
    context: &'a Context,
    players: &'a [&'a Player<'a>],
    inputs: &'a Option<Vec<Name>>,
    alphabet: &'a Alphabet,
    budget: &'a Budget,
    last: Stage,
    /// Whether a loss is to be shown. If not, it is only reported.
    is_explained: bool,
}

/// Why the system wins.
pub struct WinningRegion {
    pub assignment: Assignment,
    /// Whether no predicate could be true in more places.
    pub is_maximal: bool,
    /// The region within which the system wins, once the assignment is substituted.
    pub region: Table,
    /// The game that the region is of.
    pub extent: Extent,
}

/// Why there is no common refinement.
pub struct CounterStrategy<'a> {
    pub reason: Reason,
    /// A machine and a transition of it that every assignment that is otherwise right leaves dead.
    pub dead: Option<(usize, usize)>,
    /// A world, and plays of the environment's strategy in it.
    pub plays: Option<(Example<'a>, Vec<Vec<Event>>)>,
    pub is_shortest: bool,
    pub clashes: Vec<Clash>,
    /// The values of the functions for which the game is lost, as far as that was worked out.
    pub losing: Term,
}

/// Sets up the game between the machines of `obligation`, with effort up to `last`, and hands it to `work`.
pub fn play<R: Send + Sync>(
    obligation: &Obligation,
    last: Stage,
    is_explained: bool,
    budget: &Budget,
    work: impl FnOnce(&ConflictGame) -> R + Send + Sync,
) -> Result<R, Inconclusive> {
    let (alphabet, context) = (&obligation.alphabet()?, &obligation.scope.context);
    with_solver(budget, |session| {
        let (fresh, solver) = (Fresh::default(), &session.solver(context));
        let players = obligation.players(&fresh);
        let players = &Vec::from_iter(&players);
        work(&ConflictGame {
            session,
            solver,
            context,
            players,
            inputs: &obligation.scope.inputs,
            alphabet,
            budget,
            last,
            is_explained,
        })
    })
}

impl<'a> ConflictGame<'a> {
    /// The solver, with all that the machines assume.
    pub fn solver(&self) -> &'a Solver<'a> {
        self.solver
    }

    fn fresh(&self) -> &'a Fresh {
        self.players[0].program.fresh
    }

    fn game(&self, extent: Extent) -> Result<Game, Inconclusive> {
        let (solver, players, alphabet) = (&self.solver.plain(), self.players, self.alphabet);
        joint::Builder { solver, players, alphabet, extent }.game(Arena::new())
    }

    fn about_opens(&self) -> Term {
        and(self.context.assumptions.iter().map(|assumption| simplify(&assumption.formula)).filter(has_opens))
    }

    /// Solves the game, and chooses the open predicates.
    pub fn decide(&self) -> Answer<WinningRegion, CounterStrategy<'a>> {
        let decided =
            self.game(Extent::Contested).map(|game| match open_predicates(self.context).is_empty() {
                true => self.for_all_values(&game),
                false => self.with_assignment(&game),
            });
        decided.unwrap_or_else(Answer::Open)
    }

    /// Advances the levels one by one, until `look` has an answer or they get no further.
    fn by_levels<'g, P>(
        &self,
        levels: &mut Attractor<'g>,
        mut look: impl FnMut(&Attractor<'g>, Progress) -> Option<Answer<P, CounterStrategy<'a>>>,
    ) -> Answer<P, CounterStrategy<'a>> {
        let limit = self.solver.work().saturating_add(self.last.attractor_of_conflict(self.budget));
        let obstacle = loop {
            let progress = levels.advance();
            if let Some(answer) = (progress != Progress::Stuck).then(|| look(levels, progress)).flatten() {
                return answer;
            }
            match progress {
                Progress::Stuck => break "the solver could not work out the positions that are lost",
                Progress::Stable if levels.first_inexact.is_some() => {
                    break "no conflict was found, but a loop was not followed to its end, and no invariant shows that there is none";
                }
                Progress::Stable => {
                    break "no conflict was found, but no invariant either that shows that there is none";
                }
                Progress::Grew if levels.lost.len() > self.budget.depth || self.solver.work() > limit => {
                    break "the set of losing positions kept growing, and no invariant keeps the game away from it";
                }
                Progress::Grew => {}
            }
        };
        Answer::Open(Inconclusive {
            depth: levels.exact_depth(),
            obligation: Some("every input has a joint reaction, for ever".into()),
            hint: Some("`lemmas` that bound the attributes, or a higher --depth".into()),
            ..Inconclusive::new(obstacle)
        })
    }

    fn levels<'g>(&self, game: &'g Game) -> Attractor<'g>
    where
        'a: 'g,
    {
        Attractor::new(self.solver, game, game.claims(self.players), self.last)
    }

    /// Solves the game for every value of the functions, and of any predicates that are open.
    fn for_all_values(&self, game: &Game) -> Answer<WinningRegion, CounterStrategy<'a>> {
        let won = |region: Invariant| Answer::Holds(self.won_within(game, &region));
        // A glance looks only for a short loss, with no invariant.
        let is_glance = self.last == Stage::Plain;
        if !is_glance && let Some(region) = self.region_by_policy(game, Stage::Quick) {
            return won(region);
        }
        let mut levels = self.levels(game);
        let answer = self.by_levels(&mut levels, |levels, progress| {
            if levels.lost_at(START).as_bool() != Some(false) {
                return Some(self.lost(game, levels, &[], None));
            }
            let is_due = !is_glance && (progress == Progress::Stable || matches!(levels.lost.len(), 3 | 6));
            is_due.then(|| levels.winning_region(progress, Stage::Quick)).flatten().map(won)
        });
        let by_more_effort = || {
            self.region_by_policy(game, Stage::Thorough)
                .or_else(|| levels.winning_region(Progress::Grew, Stage::Thorough))
        };
        if matches!(answer, Answer::Open(_))
            && self.last == Stage::Thorough
            && let Some(region) = by_more_effort()
        {
            won(region)
        } else {
            answer
        }
    }

    fn lost<P>(
        &self,
        game: &Game,
        levels: &Attractor,
        given: &[Term],
        dead: Option<Need>,
    ) -> Answer<P, CounterStrategy<'a>> {
        if !self.is_explained {
            return Answer::Fails(CounterStrategy::unexplained(Reason::Behaviour));
        }
        let reader = counter_strategy::Reader {
            solver: self.solver,
            context: self.context,
            game,
            levels,
            fresh: self.fresh(),
        };
        let keeping_alive =
            dead.as_ref().and_then(|need| reader.strategy(std::slice::from_ref(&need.condition)));
        let Some(plays) = keeping_alive.or_else(|| reader.strategy(given)) else {
            return Answer::Open(Inconclusive::new(
                "the game is lost, but the solver gave no run that shows it",
            ));
        };
        Answer::Fails(CounterStrategy {
            reason: Reason::Behaviour,
            plays: Some(plays),
            is_shortest: levels.lost.len() <= levels.exact_depth().map_or(1, |depth| depth + 2),
            clashes: if self.last == Stage::Plain {
                Vec::new()
            } else {
                self.clashes(game, levels, dead.is_none())
            },
            dead: dead.map(|need| (need.player, need.transition)),
            losing: levels.lost_at(START),
        })
    }
}

impl CounterStrategy<'_> {
    fn unexplained(reason: Reason) -> Self {
        CounterStrategy {
            reason,
            dead: None,
            plays: None,
            is_shortest: true,
            clashes: Vec::new(),
            losing: Term::bool(false),
        }
    }
}

/// The machine with an assignment substituted, and its new predicates declared.
pub fn assigned(machine: &Machine, assignment: &Assignment) -> Machine {
    let mut machine = machine.settled(&assignment.definitions);
    machine.context.functions.extend(
        assignment.new_predicates.iter().map(|predicate| (predicate.name.clone(), Arc::clone(predicate))),
    );
    machine
}

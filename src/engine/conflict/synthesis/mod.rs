//! Guard synthesis. Each level of the attractor adds to what the open predicates must avoid, and an
//! assignment that avoids it is then tried.

pub mod assignment;
mod deferring;
pub mod instances;
mod needs;
mod widening;

pub use needs::Need;

use std::cell::OnceCell;
use std::sync::Arc;

use self::assignment::Assigner;
use self::instances::{no_choice, points};
use self::needs::Unmet;
use super::{ConflictGame, CounterStrategy, WinningRegion, play};
use crate::answer::{Answer, Inconclusive, Reason};
use crate::engine::game::attractor::Attractor;
use crate::engine::schedule::Stage;
use crate::explicit::Scope;
use crate::kernel::game::Game;
use crate::kernel::game::arena::Player;
use crate::kernel::game::joint::Extent;
use crate::kernel::opens::{Assignment, open_predicates};
use crate::kernel::pointwise::Pointwise;
use crate::kernel::semantics::system::START;
use crate::kernel::{Demand, Obligation};
use crate::logic::{and, not};
use crate::model::{Function, Term};
use crate::smt::{Effort, Sat};

impl<'a> ConflictGame<'a> {
    /// Finds a joint guard assignment, or shows that there is none.
    pub(super) fn with_assignment(&self, game: &Game) -> Answer<WinningRegion, CounterStrategy<'a>> {
        let predicates = self.predicates();
        let needs = OnceCell::new();
        let needs = || needs.get_or_init(|| self.live_needs());
        let dead_by_assumptions = || match needs() {
            Err(Unmet::Dead(need)) => Some(Answer::Fails(CounterStrategy {
                dead: Some((need.player, need.transition)),
                ..CounterStrategy::unexplained(Reason::Assumptions)
            })),
            _ => None,
        };
        if let Some(conflict) =
            predicates.iter().any(|predicate| self.is_constant(predicate)).then(dead_by_assumptions).flatten()
        {
            return conflict;
        }
        // The levels are dear in a large game with loops, and not needed if any assignment wins.
        if game.is_large()
            && game.silent_cycles().contains(&true)
            && self.region_by_policy(game, Stage::Quick).is_some()
            && let Ok(needs) = needs()
            && let Some(won) = self.assigned(
                needs,
                &Pointwise::of(&self.about_opens(), &predicates, self.fresh()),
                &Term::bool(true),
            )
        {
            return Answer::Holds(won);
        }
        let mut tried: Option<Term> = None;
        // The needs and the constraints for which the last attempt found no assignment.
        let mut unmet: Option<(Vec<Term>, Pointwise, Term)> = None;
        let look = |levels: &Attractor, _| {
            let avoids = not(&levels.lost_at(START));
            let is_too_early = levels.lost.len() == 1 && avoids.as_bool() == Some(true);
            (!is_too_early && tried.replace(avoids.clone()).as_ref() != Some(&avoids)).then_some(())?;
            let pointwise = match self.constraints(&avoids, &predicates) {
                Ok(pointwise) => pointwise,
                Err(forced) => return Some(self.lost(game, levels, &[forced], None)),
            };
            let Ok(mut needs) = needs().clone() else { return dead_by_assumptions() };
            match self.narrow(&mut needs, &avoids) {
                Ok(()) => {
                    let all = and([self.about_opens(), avoids.clone()]);
                    let other_way = || {
                        (!pointwise.is_complete)
                            .then(|| Pointwise::under(self.solver, &all, &predicates, self.fresh(), true))
                    };
                    let won = self
                        .assigned(&needs, &pointwise, &avoids)
                        .or_else(|| self.assigned(&needs, &other_way()?, &avoids));
                    if won.is_none() && !(pointwise.is_complete && pointwise.is_sound) {
                        unmet = Some((conditions(&needs), pointwise, all));
                    }
                    won.map(Answer::Holds)
                }
                Err(Unmet::Dead(need)) => Some(self.lost(game, levels, &[], Some(need))),
                Err(Unmet::Unknown) => None,
            }
        };
        match (self.by_levels(&mut self.levels(game), look), unmet) {
            (Answer::Open(open), Some((needs, pointwise, all))) => {
                let assigner = Assigner { solver: self.solver, context: self.context, needs: &needs };
                let won = assigner.deferring(&predicates, &pointwise, &all).and_then(|assignment| {
                    let won = self.proves(&assignment)?;
                    Some(Answer::Holds(WinningRegion { assignment, is_maximal: false, ..won }))
                });
                won.unwrap_or(Answer::Open(Inconclusive {
                    obligation: Some("a joint guard assignment exists".into()),
                    hint: Some("a `define` for each open predicate".into()),
                    depth: open.depth,
                    ..Inconclusive::new(
                        "the open predicates must meet constraints that relate several arguments, and no definition was found that does",
                    )
                }))
            }
            (answer, _) => answer,
        }
    }

    /// The needs, each with a condition that the joint assumptions let be met.
    fn live_needs(&self) -> Result<Vec<Need>, Unmet> {
        let mut needs = self.needs();
        self.narrow(&mut needs, &Term::bool(true)).map(|()| needs)
    }

    /// Whether the assumptions leave a predicate no choice anywhere.
    fn is_constant(&self, predicate: &Arc<Function>) -> bool {
        let anywhere =
            predicate.at(predicate.parameters.iter().map(|ty| self.fresh().var("x", ty).term()).collect());
        [not(&anywhere), anywhere].chunks(1).any(|literal| self.solver.rules_out(literal))
    }

    /// The assumptions and `avoids` in pointwise form. Or else a condition on the functions, which
    /// some allowed value meets, under which no value of the predicates satisfies them.
    fn constraints(&self, avoids: &Term, predicates: &[Arc<Function>]) -> Result<Pointwise, Term> {
        let all = and([self.about_opens(), avoids.clone()]);
        if avoids.as_bool() == Some(true) {
            return Ok(Pointwise::under(self.solver, &all, predicates, self.fresh(), false));
        }
        let is_possible =
            |bad: &Term| matches!(self.solver.check(std::slice::from_ref(bad), Effort::Full), Sat::Yes(_));
        let no_choice_at =
            |count| no_choice(&all, &points(&all, count, self.fresh()), self.fresh(), &mut Vec::new());
        if let Some(forced) = Some(no_choice_at(1)).filter(is_possible) {
            return Err(forced);
        }
        let pointwise = Pointwise::under(self.solver, &all, predicates, self.fresh(), false);
        let no_pointwise_choice = not(&pointwise.is_satisfiable());
        // Constraints that allow too little still show that a choice exists, if they leave one.
        if pointwise.is_sound && self.solver.rules_out(std::slice::from_ref(&no_pointwise_choice)) {
            return Ok(pointwise);
        }
        let mut attempts =
            pointwise.is_complete.then_some(no_pointwise_choice).into_iter().chain((2..=3).map(no_choice_at));
        attempts.find(is_possible).map_or(Ok(pointwise), Err)
    }

    fn assigned(&self, needs: &[Need], constraints: &Pointwise, avoids: &Term) -> Option<WinningRegion> {
        let needs = conditions(needs);
        let assigner = Assigner { solver: self.solver, context: self.context, needs: &needs };
        let assignment = assigner.assign(constraints, avoids)?;
        let won = self.proves(&assignment)?;
        let wider = || {
            assignment.new_predicates.is_empty().then_some(())?;
            let all = and([self.about_opens(), avoids.clone()]);
            let (definitions, is_maximal) =
                assigner.widened(&self.predicates(), assignment.definitions.clone(), &all)?;
            let assignment = Assignment { definitions, new_predicates: Vec::new() };
            let won = self.proves(&assignment)?;
            Some(WinningRegion { assignment, is_maximal, ..won })
        };
        let wider = (!constraints.is_complete).then(wider).flatten();
        let is_maximal =
            constraints.is_complete && !assigner.holds_back(constraints, &assignment.definitions);
        Some(wider.unwrap_or(WinningRegion { assignment, is_maximal, ..won }))
    }

    /// The open predicates, in the order of their names.
    fn predicates(&self) -> Vec<Arc<Function>> {
        let mut predicates = open_predicates(self.context);
        predicates.sort_by(|a, b| a.name.cmp(&b.name));
        predicates
    }

    /// Substitutes the assignment, and proves the assumptions and the game.
    fn proves(&self, assignment: &Assignment) -> Option<WinningRegion> {
        let (context, breaches) = assignment.applied_to(self.context);
        breaches.into_iter().all(|(_, is_broken)| self.solver.is_unsat(&[is_broken])).then_some(())?;
        let settled = |player: &&Player| Arc::new(player.program.machine.settled(&assignment.definitions));
        let scope = Arc::new(Scope { context, inputs: self.inputs.clone(), ..Scope::of(&[]) });
        let fit = Obligation::new(Demand::Fit, self.players.iter().map(settled).collect(), &scope);
        let won = |game: &ConflictGame| match game.for_all_values(&game.game(Extent::Contested).ok()?) {
            Answer::Holds(won) => Some(won),
            _ => None,
        };
        play(&fit, self.last, false, self.budget, won).ok()?
    }
}

fn conditions(needs: &[Need]) -> Vec<Term> {
    needs.iter().map(|need| need.condition.clone()).collect()
}

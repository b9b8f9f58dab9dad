//! A bout, put to the symbolic engine.

use super::feature_set::{Decided, FeatureSet};
use crate::answer::{Answer, Inconclusive, Reason};
use crate::engine::conflict::{ConflictGame, CounterStrategy, Field, WinningRegion};
use crate::engine::cti::transition as named;
use crate::engine::invariant::Stage;
use crate::kernel::game::joint::Extent;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::model::{Context, Machine};
use crate::verify::by_solver::NOT_SHORTEST;
use crate::verify::replay::Solved;
use crate::verify::witness::Fit;
use crate::verify::{Clash, Compatibility, Conflict, Engine, Offer, Refutation, offers};

impl FeatureSet<'_> {
    /// Runs `work` on the contest between `machines`.
    pub(in crate::verify) fn contest<R: Send + Sync>(
        &self,
        machines: &[&Machine],
        context: &Context,
        last: Stage,
        work: impl FnOnce(&ConflictGame) -> R + Send + Sync,
    ) -> Result<R, Inconclusive> {
        let alphabet = Alphabet::of(machines, machines, self.scope.inputs.as_deref())?;
        let field = Field {
            machines,
            context,
            alphabet: &alphabet,
            budget: &self.options.budget,
            last,
            is_explained: self.is_explained,
        };
        self.options.with_solver(|session| field.contest(session, work))
    }

    /// Solves the game over terms, with effort up to `last`.
    pub(super) fn by_solver(&self, last: Stage, notes: &mut Vec<String>) -> Decided {
        let decided =
            self.contest(&self.machines(), &self.scope.context, last, |contest| {
                let answer = contest.decide();
                tracing::debug!(queries = contest.solver().counts().0, "played");
                match answer {
                    Answer::Holds(won) => {
                        notes.extend((!won.is_maximal).then(|| {
                            "The assignment may leave a predicate false where the assumptions and the game let it be true.".into()
                        }));
                        Answer::Holds(self.compatibility(won))
                    }
                    Answer::Fails(lost) => {
                        notes.extend((!lost.is_shortest).then(|| NOT_SHORTEST.into()));
                        self.conflict(contest, lost).into()
                    }
                    Answer::Open(doubt) => Answer::Open(doubt),
                }
            });
        decided.unwrap_or_else(Answer::Open)
    }

    /// The verdict that a win of their game gives.
    pub(super) fn compatibility(&self, won: WinningRegion) -> Compatibility {
        Compatibility {
            engine: Engine::Smt,
            assumes: won.assumes,
            assignment: won.assignment.definitions,
            new_predicates: won.assignment.new_predicates,
            witness: Box::new(Fit {
                is_lockstep: won.extent == Extent::Lockstep,
                ..*self.fit(Some(won.region))
            }),
        }
    }

    fn conflict<'c>(
        &self,
        contest: &ConflictGame<'c>,
        lost: CounterStrategy<'c>,
    ) -> Result<Conflict, Inconclusive> {
        let dead = lost.dead.map(|(machine, transition)| {
            (&self.machines[machine], &self.machines[machine].transitions[transition])
        });
        let (mut refutation, demands) = match lost.plays {
            Some((example, runs)) => self.confirmed(
                &runs,
                &mut Solved { example, solver: contest.solver(), context: &self.scope.context },
            )?,
            None => (
                Refutation::new(lost.reason, "they conflict".into(), &self.machines[0].span, None),
                Vec::new(),
            ),
        };
        if let Some((machine, transition)) = dead {
            let which = if lost.reason == Reason::Assumptions {
                "satisfies the assumptions of all"
            } else {
                "avoids the clash"
            };
            refutation.message = format!(
                "every guard assignment that {which} leaves {} of `{}` dead",
                named(transition),
                machine.name
            );
            refutation.span = Some(transition.span.clone());
        }
        let cubes = lost.clashes.iter().flat_map(|clash| clash.cubes.clone()).collect();
        let demand = |(index, transition, what): (usize, Option<usize>, String)| {
            offers(&self.machines[index], vec![(what, transition)])
        };
        let clashes = lost.clashes.into_iter().map(|clash| Clash {
            demands: clash.demands.into_iter().flat_map(demand).collect(),
            when: Some(clash.when),
        });
        Ok(Conflict { refutation, when: None, clashes: clashes.collect(), cubes, losing: Some(lost.losing) }
            .led_by(demands))
    }
}

impl Conflict {
    /// Puts the clash of the first run first, with its `demands` as the replay found them.
    pub(super) fn led_by(mut self, demands: Vec<Offer>) -> Conflict {
        let place =
            |offer: &Offer| (offer.machine.clone(), offer.transition.as_ref().map(|t| t.span.clone()));
        let is_same = |clash: &Clash| {
            clash.demands.iter().all(|demand| demands.iter().any(|other| place(other) == place(demand)))
        };
        if !demands.is_empty() {
            let when =
                self.clashes.iter().position(is_same).and_then(|index| self.clashes.remove(index).when);
            self.clashes.insert(0, Clash { demands, when });
        }
        Conflict { when: self.clashes.first().and_then(|clash| clash.when.clone()), ..self }
    }
}

//! The faults of one machine, on the configurations that it can reach.

use super::bmc::{Found, conditions_for};
use super::cti;
use super::invariant::{Inference, NO_INVARIANT, Reach};
use super::schedule::{Stage, WORK_FOR_WARNINGS};
use crate::answer::{Fault, Inconclusive, Reason};
use crate::kernel::Obligation;
use crate::kernel::faults::{Hazard, Origin, hazards};
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::system::{System, location_of};
use crate::kernel::witness::Witness;
use crate::logic::Fresh;
use crate::smt::Solver;

/// Answers questions about one machine, and keeps the invariants that it finds on the way.
pub struct Examination<'a> {
    pub solver: &'a Solver<'a>,
    pub player: &'a Player<'a>,
    pub alphabet: &'a Alphabet,
    pub inference: Inference<'a>,
}

impl<'a> Examination<'a> {
    /// Starts with nothing known. The invariants and lemmas are its first guesses.
    pub fn new(solver: &'a Solver<'a>, player: &'a Player<'a>, alphabet: &'a Alphabet) -> Self {
        let (program, machine) = (&player.program, player.program.machine);
        let claims_in = |state| {
            let here = program.anywhere_in(state);
            machine.claims().map(move |claim| (location_of(state), program.at(&claim.formula, &here)))
        };
        let hints = machine.state_ids().flat_map(claims_in).collect();
        Examination {
            solver,
            player,
            alphabet,
            inference: Inference::new(solver, System::of(program, &[]), hints),
        }
    }

    /// An invariant that rules out one of `Undefined`, `Infeasible` and `Invariant`.
    pub fn against(&mut self, reason: Reason, stage: Stage) -> Result<Witness, Inconclusive> {
        let (hazards, machine) =
            (hazards(&self.player.program, self.alphabet, reason), self.player.program.machine);
        let goals = Vec::from_iter(hazards.iter().map(|hazard| hazard.goal.located()));
        if let Some(invariant) = self.inference.against(&goals, stage) {
            return Ok(Witness::Solver { invariant: invariant.by_state(machine), ranking: Vec::new() });
        }
        let is_open = |hazard: &&Hazard| !self.inference.open(&[hazard.goal.located()]).is_empty();
        let (open, hint) =
            (Inconclusive::new(NO_INVARIANT), "a `lemmas` entry that rules this configuration out");
        Err(match hazards.iter().filter(|_| stage > Stage::Plain).find(is_open) {
            Some(hazard) => self.explained(open, hazard.promise(machine), Some(&hazard.goal), hint),
            None => open,
        })
    }

    pub(super) fn explained(
        &self,
        open: Inconclusive,
        obligation: String,
        goal: Option<&Goal>,
        hint: &str,
    ) -> Inconclusive {
        let configurations = goal.map_or(Vec::new(), |goal| {
            let facts = [self.inference.known.at(location_of(goal.state)), goal.condition.clone()];
            cti::configurations(
                self.solver,
                &facts,
                &[(self.player, &self.player.program.anywhere_in(goal.state))],
            )
        });
        Inconclusive { obligation: Some(obligation), configurations, hint: Some(hint.into()), ..open }
    }

    /// Those of the transitions that are proved never to be taken, and whether the work was enough for all.
    pub fn dead(&mut self, suspects: &[usize]) -> (Vec<usize>, bool) {
        let goals = Vec::from_iter(suspects.iter().map(|&index| Goal::taking(&self.player.program, index)));
        let reached = conditions_for(self.solver, self.player, self.alphabet, &goals, 6, &[]);
        let (limit, mut dead) = (self.solver.work() + WORK_FOR_WARNINGS, Vec::new());
        for ((&index, goal), _) in suspects.iter().zip(&goals).zip(reached).filter(|(_, run)| run.is_none()) {
            if self.solver.work() > limit {
                return (dead, false);
            }
            dead.extend(
                (self.inference.exclude(&[goal.located()], Stage::Quick) == Reach::Never).then_some(index),
            );
        }
        (dead, !self.solver.is_spent())
    }
}

/// What is wrong at the end of a run that has reached one of `hazards`.
pub fn fault_at(found: &Found, hazards: &[Hazard]) -> Fault {
    let hazard = &hazards[found.goal.unwrap_or(0)];
    let input = hazard.goal.input.as_ref().and_then(|signal| found.example.signal(signal));
    match (hazard.origin, hazard.reason) {
        (Origin::Transition(transition), Reason::Undefined) => Fault::UndefinedIn { transition, input },
        (Origin::Transition(transition), _) => Fault::Infeasible { transition, input },
        (Origin::Claim(claim), Reason::Undefined) => Fault::UndefinedClaim(claim),
        (Origin::Claim(claim), _) => Fault::FalseClaim(claim),
    }
}

/// Sets up the examination of the first machine of `obligation`, and hands it to `work`.
pub fn examining<R>(
    obligation: &Obligation,
    solver: &Solver,
    work: impl FnOnce(&mut Examination) -> Result<R, Inconclusive>,
) -> Result<R, Inconclusive> {
    let fresh = Fresh::default();
    work(&mut Examination::new(solver, &obligation.players(&fresh)[0], &obligation.alphabet()?))
}

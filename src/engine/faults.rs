//! What every machine must satisfy on the configurations that it can reach.

use super::bmc::{Bmc, Found, Target, conditions_for};
use super::cti;
use super::example::Example;
use super::invariant::{Inference, Reach, Stage};
use super::race::race;
use super::termination::measures::Ending;
use crate::answer::{Answer, Budget, Fault, Inconclusive, Reason};
use crate::interp::Run;
use crate::kernel::game::arena::Player;
use crate::kernel::ranking::Reduction;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::state::{Pending, SymbolicState};
use crate::kernel::semantics::system::{Invariant, Located, System, location_of};
use crate::logic::{and, defined, implies, not, or, simplify, substitute};
use crate::model::{Machine, Output, StateId, Term, Transition};
use crate::smt::Solver;

/// Answers questions about one machine, and keeps the invariants that it finds on the way.
pub struct Examination<'a> {
    pub(super) solver: &'a Solver<'a>,
    pub(super) player: &'a Player<'a>,
    pub(super) alphabet: &'a Alphabet,
    pub(super) budget: &'a Budget,
    pub inference: Inference<'a>,
}

/// A run, and what is wrong at its end.
pub struct Faulty<'a> {
    pub fault: Fault,
    pub run: Run,
    pub example: Example<'a>,
    pub is_shortest: bool,
}

/// Why a fault cannot happen.
pub struct Grounds {
    pub invariant: Invariant,
    /// For loops: the ranking, and its account for a reader.
    pub ranking: Vec<Reduction>,
    pub endings: Vec<Ending>,
}

/// Where a goal comes from.
#[derive(Clone, Copy)]
enum Origin {
    Transition(usize),
    Claim(usize),
}

/// What the invariants and lemmas say of each state, which may be false.
pub fn claimed(program: &Program) -> Invariant {
    let machine = program.machine;
    let at = |state| {
        machine.claims().map(|claim| program.at(&claim.formula, &program.anywhere_in(state))).collect()
    };
    Invariant([Vec::new()].into_iter().chain(machine.state_ids().map(at)).collect())
}

impl<'a> Examination<'a> {
    /// Starts with nothing known.
    pub fn new(
        solver: &'a Solver<'a>,
        player: &'a Player<'a>,
        alphabet: &'a Alphabet,
        budget: &'a Budget,
    ) -> Self {
        let program = &player.program;
        let located =
            |(location, all): (usize, Vec<Term>)| all.into_iter().map(move |claim| (location, claim));
        let hints = claimed(program).0.into_iter().enumerate().flat_map(located).collect();
        Examination {
            solver,
            player,
            alphabet,
            budget,
            inference: Inference::new(solver, System::of(program, &[]), hints),
        }
    }

    /// Decides one of `Undefined`, `Infeasible`, `Loop` and `Invariant`, with effort up to `last`.
    pub fn decide(&mut self, reason: Reason, last: Stage) -> Answer<Grounds, Faulty<'a>> {
        if reason == Reason::Loop {
            return self.loops(last);
        }
        let (mut goals, mut origins) = (Vec::new(), Vec::new());
        for (goal, origin) in Self::goals(self.player, self.alphabet, reason)
            .into_iter()
            .filter(|(goal, _)| goal.condition.as_bool() != Some(false))
        {
            goals.push(goal);
            origins.push(origin);
        }
        let located: Vec<Located> =
            goals.iter().map(|goal| (location_of(goal.state), goal.condition.clone())).collect();
        let machine = self.player.program.machine;
        let mut search =
            Bmc::new(self.solver, &machine.context, self.player, self.alphabet, Target::Goals(&goals));
        let prove = |stage| {
            (self.inference.exclude(&located, stage) == Reach::Never).then_some(())?;
            let invariant = self.inference.proof(&located)?;
            Some(Grounds { invariant, ranking: Vec::new(), endings: Vec::new() })
        };
        match race(self.budget, &mut search, last, prove) {
            Answer::Holds(proof) => Answer::Holds(proof),
            Answer::Fails(found) => {
                let index = found.goal.unwrap_or(0);
                let input = goals[index].input.as_ref().and_then(|signal| found.example.signal(signal));
                let fault = match (origins[index], reason) {
                    (Origin::Transition(transition), Reason::Undefined) => {
                        Fault::UndefinedIn { transition, input }
                    }
                    (Origin::Transition(transition), _) => Fault::Infeasible { transition, input },
                    (Origin::Claim(claim), Reason::Undefined) => Fault::UndefinedClaim(claim),
                    (Origin::Claim(claim), _) => Fault::FalseClaim(claim),
                };
                Answer::Fails(faulty(fault, found))
            }
            Answer::Open(open) => {
                let index = located
                    .iter()
                    .position(|goal| !self.inference.open(std::slice::from_ref(goal)).is_empty())
                    .unwrap_or(0);
                let obligation = Self::obligation(machine, reason, origins.get(index).copied());
                Answer::Open(self.explained(
                    open,
                    obligation,
                    goals.get(index),
                    "a `lemmas` entry that rules this configuration out",
                ))
            }
        }
    }

    /// What must never be reached if there is to be no such fault, each with the promise that that keeps.
    pub fn obligations(player: &Player, alphabet: &Alphabet, reason: Reason) -> Vec<(String, Located)> {
        let named = |(goal, origin): (Goal, Origin)| {
            (
                Self::obligation(player.program.machine, reason, Some(origin)),
                (location_of(goal.state), goal.condition),
            )
        };
        let goals = Self::goals(player, alphabet, reason).into_iter();
        goals.filter(|(goal, _)| goal.condition.as_bool() != Some(false)).map(named).collect()
    }

    fn obligation(machine: &Machine, reason: Reason, origin: Option<Origin>) -> String {
        let subject = match origin {
            Some(Origin::Transition(transition)) => cti::transition(&machine.transitions[transition]),
            Some(Origin::Claim(claim)) => {
                machine.claims().nth(claim).map_or(String::new(), |claim| format!("`{}`", claim.name))
            }
            None => String::new(),
        };
        match reason {
            Reason::Undefined => format!("{subject} evaluates nothing undefined"),
            Reason::Infeasible => format!("{subject} has a result wherever it is enabled"),
            _ => format!("{subject} always holds"),
        }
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

    fn goals(player: &Player, alphabet: &Alphabet, reason: Reason) -> Vec<(Goal, Origin)> {
        let program = &player.program;
        let mut goals = Vec::new();
        for (index, transition) in
            program.machine.transitions.iter().enumerate().filter(|_| reason != Reason::Invariant)
        {
            let mut goal = Goal::taking(program, index);
            let arguments = goal.input.as_ref().map_or(&[][..], |signal| &signal.arguments);
            goal.condition = match reason {
                Reason::Undefined => {
                    let is_read =
                        goal.input.as_ref().map(|_| program.is_specified(&program.anywhere_in(goal.state)));
                    and(is_read.into_iter().chain([not(&is_defined(transition, arguments))]))
                }
                _ => {
                    let results =
                        program.take(index, &SymbolicState::at(program.anywhere_in(goal.state)), arguments);
                    let exists = |output: &Pending| !alphabet.instances(output, program.fresh).is_empty();
                    let possible = results
                        .iter()
                        .filter(|result| result.config.pending.iter().all(exists))
                        .map(SymbolicState::is_possible);
                    and([goal.condition, not(&or(possible))])
                }
            };
            goals.push((goal, Origin::Transition(index)));
        }
        for (index, claim) in program.machine.claims().enumerate().filter(|_| reason != Reason::Infeasible) {
            for state in program.machine.state_ids() {
                let formula = program.machine.state(state).decide_at(&claim.formula, false);
                let condition =
                    not(&if reason == Reason::Undefined { defined(&formula) } else { simplify(&formula) });
                goals
                    .push((Goal { state, condition, input: None, sequel: Vec::new() }, Origin::Claim(index)));
            }
        }
        goals
    }

    /// The transitions that are proved never to be taken, and the states never to be entered.
    pub fn unused(&mut self) -> (Vec<usize>, Vec<StateId>) {
        let machine = self.player.program.machine;
        let goals: Vec<Goal> =
            (0..machine.transitions.len()).map(|index| Goal::taking(&self.player.program, index)).collect();
        let reached = conditions_for(self.solver, self.player, self.alphabet, &goals, 6, &[]);
        let mut is_never = |goal: Located| self.inference.exclude(&[goal], Stage::Quick) == Reach::Never;
        let dead: Vec<usize> = (0..goals.len())
            .filter(|&index| {
                reached[index].is_none()
                    && is_never((location_of(goals[index].state), goals[index].condition.clone()))
            })
            .collect();
        let is_entered = |state| {
            let enters = |(index, t): (usize, &Transition)| {
                !dead.contains(&index) && t.targets.iter().any(|target| target.0 == state)
            };
            machine.initial.iter().any(|initial| initial.0 == state)
                || machine.transitions.iter().enumerate().any(enters)
        };
        let unreached = machine.state_ids().filter(|&state| !is_entered(state)).collect();
        (dead, unreached)
    }
}

pub(super) fn faulty<'a>(fault: Fault, found: Found<'a>) -> Faulty<'a> {
    Faulty { fault, run: found.run, example: found.example, is_shortest: found.is_shortest }
}

/// That a transition evaluates nothing undefined on these arguments, with its next values and choices free.
fn is_defined(transition: &Transition, arguments: &[Term]) -> Term {
    let written = transition.outputs.iter().flat_map(|output| match output {
        Output::Message(_, arguments) => arguments.as_slice(),
        Output::Any(_) => &[],
    });
    let results =
        and(written.flatten().chain(transition.targets.iter().map(|(_, condition)| condition)).map(defined));
    let effect = and([defined(&transition.post), implies(&simplify(&transition.post), &results)]);
    let guard = transition.guard(arguments);
    and([defined(&guard), implies(&simplify(&guard), &substitute(&effect, &transition.bindings(arguments)))])
}

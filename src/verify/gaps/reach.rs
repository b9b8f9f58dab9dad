//! Deciding which suspects can be reached, with the engines in their usual order.

use std::cell::Cell;
use std::slice::from_ref;

use indexmap::IndexSet;
use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};

use super::suspects::{self, Suspect};
use super::{Gap, start};
use crate::answer::{Answer, Inconclusive};
use crate::engine::bmc::{Bmc, Found, Target};
use crate::engine::faults::Examination;
use crate::engine::invariant::{Inference, is_inductive};
use crate::engine::schedule::{Bound, Stage, Strategy, passes};
use crate::explicit;
use crate::interp::{Interpreter, World};
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::system::{Invariant, Located, START, location_of};
use crate::logic::{Fresh, exists, mentions, or, total};
use crate::model::{Machine, StateId, Term};
use crate::smt::{Effort, Sat, Session, Solver};
use crate::verify::agenda::NOT_SHORTEST;
use crate::verify::task::Task;
use crate::verify::{Counterexample, Options};

/// It holds if the suspect is proved to be out of reach.
pub type Finding = Answer<(), Counterexample>;

/// What the search for one machine's gaps works with.
pub struct Survey<'a> {
    pub machine: &'a Machine,
    pub solver: &'a Solver<'a>,
    pub player: &'a Player<'a>,
    /// For replays that read no function. Making one for each would take quadratic time.
    pub interpreter: Interpreter<'a>,
    alphabet: &'a Alphabet,
    options: &'a Options,
    /// Whether some run is not known to be a shortest one.
    may_be_shorter: Cell<bool>,
}

impl<'a> Survey<'a> {
    /// Every gap that is not proved to be out of reach, and the notes on them.
    pub fn gaps<'s>(task: &Task, session: &'s Session<'s>) -> Result<(Vec<Gap>, Vec<String>), Inconclusive> {
        let (machine, options) = (&*task.machine, task.options);
        let (solver, fresh, world) = (session.solver(&machine.context), Fresh::default(), World::default());
        let survey = Survey {
            machine,
            solver: &solver,
            player: &Player::new(Program::new(machine, &fresh), &[]),
            interpreter: Interpreter::new(machine, &world),
            alphabet: &Alphabet::of(&[machine], &[machine], None)?,
            options,
            may_be_shorter: Cell::new(false),
        };
        let suspects = survey.suspects()?;
        let mut findings =
            vec![Answer::Open(options.budget.inconclusive("it was not looked at")); suspects.len()];
        let mut inference = None;
        for strategy in passes(&[machine], options.engine, &options.budget).concat() {
            let mut open: Vec<_> =
                suspects.iter().zip(&mut findings).filter(|(_, slot)| slot.is_open()).collect();
            match strategy {
                _ if open.is_empty() || options.budget.is_spent() => break,
                Strategy::Explicit(limit) => {
                    survey.by_listing(&explicit::Scope { limit, ..task.scope.clone() }, &mut open)
                }
                Strategy::Invariants(stage) => {
                    let inference = inference.get_or_insert_with(|| survey.inference());
                    open.retain(|(suspect, _)| inference.rules_out(&located(suspect), stage));
                    open.into_iter().for_each(|(_, slot)| *slot = Answer::Holds(()));
                }
                Strategy::Bmc(bound) => {
                    open.into_iter().for_each(|(suspect, slot)| *slot = survey.search(suspect, bound))
                }
                // A run among samples need not be a shortest one.
                _ => {}
            }
        }
        let example = |(suspect, finding): (Suspect, Finding)| match finding {
            Answer::Holds(()) => None,
            Answer::Fails(example) => Some((suspect, Ok(example))),
            Answer::Open(doubt) => Some((
                suspect,
                Err(Inconclusive {
                    obstacle: options.budget.inconclusive(&doubt.obstacle).obstacle,
                    ..doubt
                }),
            )),
        };
        let left: Vec<_> = suspects.into_iter().zip(findings).filter_map(example).collect();
        let known = survey.invariant(inference, left.iter().map(|(suspect, _)| suspect));
        let described =
            left.into_iter().map(|(suspect, example)| survey.gap(&suspect, known.as_ref(), example));
        let notes = survey.may_be_shorter.get().then(|| NOT_SHORTEST.to_owned());
        Ok((start::choice(&survey).into_iter().chain(described).collect(), notes.into_iter().collect()))
    }

    fn suspects(&self) -> Result<Vec<Suspect>, Inconclusive> {
        let alphabet = suspects::wide_alphabet(self.machine)?;
        let mut all = Vec::new();
        for state in self.machine.state_ids() {
            if self.options.budget.is_spent() {
                return Err(self.options.budget.inconclusive("it was not looked at"));
            }
            for mut suspect in suspects::in_state(self.player, &alphabet, state) {
                suspect.goals.retain(|goal| {
                    goal.condition.as_bool() == Some(true)
                        || !self.solver.rules_out(from_ref(&goal.condition))
                });
                all.extend((!suspect.goals.is_empty()).then_some(suspect));
            }
        }
        Ok(all)
    }

    fn inference(&self) -> Inference<'a> {
        Examination::new(self.solver, self.player, self.alphabet).inference
    }

    fn search(&self, suspect: &Suspect, bound: Bound) -> Finding {
        let target = Target::Goals(&suspect.goals);
        let mut search = Bmc::new(self.solver, &self.machine.context, self.player, self.alphabet, target);
        let ((inputs, work, with_loops), most) = (bound.limits(), self.options.budget.depth);
        // There are many suspects, and most are near the start, so long loops get little effort.
        let near = with_loops.is_none().then(|| search.layers(inputs.min(most), work)).flatten();
        match near.map_or_else(|| search.run(bound, most), Ok) {
            Ok(found) => self.witness_of_search(suspect, self.shortest(suspect, &search, found)).into(),
            Err(open) => Answer::Open(open),
        }
    }

    /// Looks for a shorter run through long loops, unless the diagram has no path with fewer inputs.
    fn shortest(&self, suspect: &Suspect, search: &Bmc<'a, '_>, found: Found<'a>) -> Found<'a> {
        if found.is_shortest
            || found.inputs <= self.distance(suspect.state) + usize::from(suspect.input.is_some())
        {
            return found;
        }
        let (shorter, is_complete) = search.with_longer_loops(found.inputs - 1, Bound::Shallow.limits().1);
        let found = shorter.unwrap_or(Found { is_shortest: is_complete, ..found });
        self.may_be_shorter.set(self.may_be_shorter.get() || !found.is_shortest);
        found
    }

    /// The fewest inputs on a path to a state, whatever the guards say.
    fn distance(&self, state: StateId) -> usize {
        let starts = self.machine.initial.iter().map(|(initial, _)| (START, location_of(*initial), 0));
        let steps = self.machine.transitions.iter().flat_map(|transition| {
            let (source, inputs) = (location_of(transition.source), usize::from(transition.input.is_some()));
            transition.targets.iter().map(move |(target, _)| (source, location_of(*target), inputs))
        });
        let graph = DiGraph::<(), usize, usize>::from_edges(starts.chain(steps));
        let distances = dijkstra(&graph, START.into(), None, |edge| *edge.weight());
        distances.get(&NodeIndex::new(location_of(state))).copied().unwrap_or(0)
    }

    fn by_listing(&self, scope: &explicit::Scope, open: &mut [(&Suspect, &mut Finding)]) {
        let mut conditions = IndexSet::new();
        let mut config =
            |suspect: &Suspect| conditions.insert_full((suspect.state, self.on_attributes(suspect))).0;
        let configs: Vec<usize> = open.iter().map(|(suspect, _)| config(suspect)).collect();
        let conditions: Vec<_> = conditions.into_iter().collect();
        let arrivals = explicit::arrivals(self.machine, &conditions, scope, &self.options.budget);
        for ((suspect, slot), config) in open.iter_mut().zip(configs) {
            **slot = match arrivals.as_ref().map(|arrivals| &arrivals[config]) {
                Ok(None) => Answer::Holds(()),
                Ok(Some(arrival)) => self.witness_of_arrival(suspect, arrival).into(),
                Err(doubt) => Answer::Open(doubt.clone()),
            };
        }
    }

    /// That some arguments and some picks of the machine meet one of the goals.
    fn on_attributes(&self, suspect: &Suspect) -> Term {
        let (any, attributes) =
            (or(suspect.goals.iter().map(|goal| goal.condition.clone())), &self.machine.attributes);
        // Wide inputs are not listed where the configuration has no say.
        let is_absolute =
            any.as_bool().is_none() && !mentions(&any, attributes) && any.functions().is_empty();
        if is_absolute && matches!(self.solver.check(from_ref(&any), Effort::Light), Sat::Yes(_)) {
            return Term::bool(true);
        }
        total(&or(suspect.goals.iter().map(|goal| {
            let others: Vec<_> =
                goal.condition.free_vars().into_iter().filter(|var| !attributes.contains(var)).collect();
            exists(&others, &goal.condition)
        })))
    }

    /// What is proved to hold in each state, if that can make a condition shorter.
    fn invariant<'s>(
        &self,
        inference: Option<Inference<'a>>,
        suspects: impl Iterator<Item = &'s Suspect>,
    ) -> Option<Invariant> {
        let is_open = |(_, condition): &Located| {
            mentions(condition, &self.machine.attributes) || !condition.functions().is_empty()
        };
        let goals: Vec<Located> = suspects.flat_map(located).filter(is_open).collect();
        let mut inference = (!goals.is_empty()).then(|| inference.unwrap_or_else(|| self.inference()))?;
        inference.summarise(Stage::Quick, &goals);
        is_inductive(self.solver, &inference.system, &inference.known).then_some(inference.known)
    }
}

fn located(suspect: &Suspect) -> Vec<Located> {
    suspect.goals.iter().map(|goal| (location_of(goal.state), goal.condition.clone())).collect()
}

//! What every machine must satisfy, checked on each configuration that it can reach.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::alphabet::Alphabet;
use super::graph::{Graph, INTERNAL, Id, Move, UNDEFINED};
use super::path::Step;
use super::scope::{Meter, Scope};
use super::source::Interpreted;
use super::worlds::{Worlds, empty_worlds};
use crate::answer::{Answer, Budget, Coverage, Fault, Inconclusive, Reason};
use crate::interp::{Evidence, Run, Stop, World};
use crate::model::{Machine, Term};

/// A fault with its reason and its number of inputs, by which the first is chosen.
type Finding = ((Reason, usize), Fault, Run, World);

/// The first fault in the order of `Reason`, with the fewest inputs. Early reads count.
pub fn faults(machine: &Machine, scope: &Scope, budget: &Budget) -> Answer<Coverage, (Fault, Evidence)> {
    let meter = Meter::new(scope.limit, budget);
    let worlds = Worlds::of(scope, &meter);
    let claims: Vec<Term> = machine.claims().map(|c| c.formula.clone()).collect();
    let mut coverage = Coverage {
        taken: vec![false; machine.transitions.len()],
        reached: vec![false; machine.states.len()],
    };
    let (mut best, mut depth) = (None, None);
    let mut visit = |world: &World| {
        let source =
            Interpreted::new(machine, world, budget).also_reading(claims.clone()).guessing(scope.sampled);
        let mut alphabet = Alphabet::new(&[machine], scope, world);
        let graph = Graph::new(&source, &mut alphabet, &meter)?;
        let (coverage, best) = (&mut coverage, &mut best);
        let mut search = Search {
            source: &source,
            claims: &claims,
            alphabet,
            graph,
            by_novelty: scope.by_novelty,
            causes: Vec::new(),
            inputs: 0,
            reached_internally: 0,
            coverage,
            best,
        };
        let explored = search.explore();
        // What was searched of the only world stands, unless a loop that never repeats may have ended it.
        let stands = world.functions.is_empty() && search.reached_internally < scope.limit / 4;
        depth = (stands && matches!(explored, Err(Stop::Limit(_)))).then_some(search.inputs);
        explored.map(|()| ControlFlow::Continue(()))
    };
    let searched = empty_worlds(scope).into_iter().try_for_each(|start| worlds.each(start, &mut visit));
    let is_first =
        |inputs: usize| scope.sampled || searched.is_ok() || depth.is_some_and(|depth| inputs <= depth);
    match (best, searched.clone()) {
        (Some(((_, inputs), fault, run, world)), _) if is_first(inputs) && !budget.is_spent() => {
            let fresh = Meter::new(scope.limit, budget);
            match Worlds::of(scope, &fresh).witness(&world, scope, 1) {
                Ok(world) => Answer::Fails((fault, Evidence { world, runs: vec![run] })),
                Err(stop) => Answer::Open(stop.into()),
            }
        }
        (None, Ok(())) if !scope.sampled => Answer::Holds(coverage),
        (None, Ok(())) => Answer::Open(Inconclusive::new("only samples were tried")),
        (Some(_), Ok(())) => Answer::Open(Inconclusive::new("the time is up")),
        (_, Err(stop)) => Answer::Open(stop.into()),
    }
}

/// How a configuration was first reached.
#[derive(Clone, Copy, PartialEq)]
enum Cause {
    Unreached,
    Start,
    /// From this configuration, by the move with this index.
    Move(Id, u32),
}

/// A search of one world, by the number of inputs.
struct Search<'a> {
    source: &'a Interpreted<'a>,
    claims: &'a [Term],
    alphabet: Alphabet<'a>,
    graph: Graph<'a>,
    by_novelty: bool,
    causes: Vec<Cause>,
    /// The number of inputs that lead to the present layer.
    inputs: usize,
    /// How many of its configurations took an internal move to reach.
    reached_internally: usize,
    coverage: &'a mut Coverage,
    best: &'a mut Option<Finding>,
}

impl Search<'_> {
    fn explore(&mut self) -> Result<(), Stop> {
        let mut layer = Vec::new();
        self.graph.starts()?.into_iter().for_each(|start| self.reach(start, Cause::Start, &mut layer));
        while !layer.is_empty() && self.would_be_first(Reason::Undefined, self.inputs) {
            let mut next = 0;
            let (entered, mut has_internal) = (layer.len(), false);
            while let Some(&at) = layer.get(next) {
                self.check_claims(at)?;
                for index in self.graph.node(at, &mut self.alphabet)?.internal() {
                    self.take(at, index, &mut layer)?;
                    has_internal = true;
                }
                self.reached_internally = layer.len() - entered;
                next += 1;
            }
            if has_internal && self.would_be_first(Reason::Loop, self.inputs) {
                self.check_loops(&layer)?;
            }
            let mut following = Vec::new();
            for &at in &layer {
                for index in self.graph.node(at, &mut self.alphabet)?.external() {
                    self.take(at, index, &mut following)?;
                }
            }
            layer = following;
            self.inputs += 1;
        }
        Ok(())
    }

    fn reach(&mut self, id: Id, cause: Cause, layer: &mut Vec<Id>) {
        self.causes.resize(self.graph.store.len(), Cause::Unreached);
        if self.causes[id as usize] == Cause::Unreached && (!self.by_novelty || self.graph.store.is_novel(id))
        {
            self.causes[id as usize] = cause;
            self.coverage.reached[self.graph.store.state(id).index()] = true;
            layer.push(id);
        }
    }

    fn take(&mut self, at: Id, index: usize, layer: &mut Vec<Id>) -> Result<(), Stop> {
        let taken = self.graph.moves[index];
        let transition = taken.transition as usize;
        if !taken.is_fault() {
            self.coverage.taken[transition] = true;
            self.reach(taken.next, Cause::Move(at, index as u32), layer);
            return Ok(());
        }
        let reason = if taken.next == UNDEFINED { Reason::Undefined } else { Reason::Infeasible };
        let inputs = self.inputs + usize::from(taken.input != INTERNAL);
        // Samples that give no result do not show that there is none.
        if self.would_be_first(reason, inputs) && !(self.source.guess && reason == Reason::Infeasible) {
            let input = (taken.input != INTERNAL).then(|| self.alphabet.example(taken.input)).transpose()?;
            let mut run = self.run_to(at)?;
            self.graph.rest(&mut run, &mut self.alphabet)?;
            let fault = match reason {
                Reason::Undefined => Fault::UndefinedIn { transition, input },
                _ => Fault::Infeasible { transition, input },
            };
            self.record((reason, inputs), fault, run);
        }
        Ok(())
    }

    fn check_claims(&mut self, at: Id) -> Result<(), Stop> {
        if self.claims.is_empty() {
            return Ok(());
        }
        let configuration = self.graph.store.configuration(at);
        for (index, claim) in self.claims.iter().enumerate() {
            let (reason, fault) = match self.source.interpreter.evaluate(claim, &configuration) {
                Ok(value) if value.is_true() => continue,
                Ok(_) => (Reason::Invariant, Fault::FalseClaim(index)),
                Err(Stop::Undefined(_)) => (Reason::Undefined, Fault::UndefinedClaim(index)),
                Err(stop) => return Err(stop),
            };
            if self.would_be_first(reason, self.inputs) {
                let run = self.run_to(at)?;
                self.record((reason, self.inputs), fault, run);
            }
        }
        Ok(())
    }

    /// Looks for a cycle of internal moves. All its configurations are in one layer.
    fn check_loops(&mut self, layer: &[Id]) -> Result<(), Stop> {
        // For each configuration of the layer that is not done with, its place in `path` if it has one.
        let mut open: FxHashMap<Id, Option<usize>> = layer.iter().map(|&id| (id, None)).collect();
        for &root in layer {
            let mut path = Vec::new();
            let mut entering = Some(root);
            loop {
                match entering.take().and_then(|id| Some((id, open.get_mut(&id)?))) {
                    Some((id, &mut Some(place))) => {
                        let taken =
                            |(_, left): &(Id, std::ops::Range<usize>)| self.graph.moves[left.start - 1];
                        return self.record_loop(id, path[place..].iter().map(taken).collect());
                    }
                    Some((id, place)) => {
                        *place = Some(path.len());
                        path.push((id, self.graph.node(id, &mut self.alphabet)?.internal()));
                    }
                    None => {}
                }
                let Some((id, left)) = path.last_mut() else { break };
                entering = left.next().map(|index| self.graph.moves[index].next);
                if entering.is_none() {
                    open.remove(id);
                    path.pop();
                }
            }
        }
        Ok(())
    }

    fn record_loop(&mut self, at: Id, cycle: Vec<Move>) -> Result<(), Stop> {
        let mut run = self.run_to(at)?;
        let mut from_act = run.acts.len();
        // The first round may still overwrite dead attributes.
        for _ in 0..2 {
            from_act = run.acts.len();
            cycle
                .iter()
                .try_for_each(|&taken| self.graph.extend(&mut run, &Step::of(taken), &mut self.alphabet))?;
            if run.configuration_after(from_act) == run.end() {
                break;
            }
        }
        self.record((Reason::Loop, self.inputs), Fault::Loop { from_act, repeats: true }, run);
        Ok(())
    }

    fn would_be_first(&self, reason: Reason, inputs: usize) -> bool {
        self.best.as_ref().is_none_or(|(rank, ..)| (reason, inputs) < *rank)
    }

    fn record(&mut self, rank: (Reason, usize), fault: Fault, run: Run) {
        *self.best = Some((rank, fault, run, self.alphabet.world.clone()));
    }

    fn run_to(&mut self, mut at: Id) -> Result<Run, Stop> {
        let mut steps = Vec::new();
        while let Cause::Move(before, index) = self.causes[at as usize] {
            steps.push(Step::of(self.graph.moves[index as usize]));
            at = before;
        }
        steps.reverse();
        self.graph.run(at, &steps, &mut self.alphabet)
    }
}

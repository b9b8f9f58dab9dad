//! Refinement: first the runs, then the stream functions, over all worlds.

use std::ops::ControlFlow;

use super::graph::Id;
use super::inclusion::Inclusion;
use super::pair::Pair;
use super::scope::{Meter, Scope};
use super::simulation::Simulation;
use super::source::Interpreted;
use super::worlds::{Worlds, empty_worlds};
use super::{fans, lockstep};
use crate::answer::{Answer, Budget, Inconclusive};
use crate::interp::{Configuration, Evidence, Followed, Interpreter, Run, Stop, World};
use crate::model::Machine;

/// The most pairs that a `Relation` keeps.
const MOST_PAIRS: usize = 100_000;

/// Why one machine refines another.
#[derive(Clone, Debug, Default)]
pub struct Relation {
    /// Partial worlds, each with the concrete and abstract configurations that rest together in it.
    pub pairs: Vec<(World, Vec<(Configuration, Configuration)>)>,
    /// The number of pairs over all worlds. Where they are very many, `pairs` holds only the first.
    pub size: usize,
    /// Whether the pairs are no simulation, so that the proof is that no fan exists.
    pub needs_fans: bool,
    /// Whether the concrete machine may go on where the abstract one is unspecified.
    pub may_free: bool,
}

/// A counterexample in a partial world.
struct Found {
    inputs: usize,
    runs: Vec<Run>,
    world: World,
    /// How many elements of an opaque type it may hold.
    elements: u32,
}

/// What is known of a refinement after some of the worlds.
struct Question<'a> {
    scope: &'a Scope,
    budget: &'a Budget,
    relation: Relation,
    found: Option<Found>,
    /// No run with this many inputs or fewer refutes it.
    depth: Option<usize>,
}

/// Whether `concrete` refines `abstract_`. A single run goes before a fan, and has the fewest inputs.
pub fn refines(
    concrete: &Machine,
    abstract_: &Machine,
    scope: &Scope,
    budget: &Budget,
) -> Answer<Relation, Evidence> {
    let mut question = Question { scope, budget, relation: Relation::default(), found: None, depth: None };
    let mut undecided = Vec::new();
    let mut searched =
        question.in_worlds([concrete, abstract_], empty_worlds(scope), &mut |question, pair| {
            let is_decided = question.runs(pair);
            if is_decided == Ok(false) || scope.sampled && matches!(is_decided, Err(Stop::Limit(_))) {
                undecided.push(pair.alphabet.world.clone());
            }
            is_decided.map(drop)
        });
    if question.found.is_none()
        && abstract_.following().is_none()
        && (searched.is_ok() || scope.sampled)
        && !scope.by_novelty
    {
        searched = question.in_worlds([concrete, abstract_], undecided, &mut Question::fans);
    }
    let meter = Meter::new(scope.limit, budget);
    question.answer(searched, |found| Worlds::of(scope, &meter).witness(&found.world, scope, found.elements))
}

impl Pair<'_> {
    fn abstract_has_fault(&self) -> bool {
        self.abstract_.graph.has_undefined || self.abstract_.graph.has_infeasible
    }
}

fn faulty_abstract() -> Stop {
    Stop::Limit("the abstract machine meets an undefined term or an infeasible transition".into())
}

impl Question<'_> {
    fn in_worlds(
        &mut self,
        [concrete, abstract_]: [&Machine; 2],
        starts: Vec<World>,
        ask: &mut dyn FnMut(&mut Self, &mut Pair) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (scope, budget) = (self.scope, self.budget);
        let meter = Meter::new(scope.limit, budget);
        let worlds = Worlds::of(scope, &meter);
        let mut visit = |world: &World| {
            let concrete = Interpreted::new(concrete, world, budget).guessing(scope.sampled);
            let abstract_ = Interpreted::new(abstract_, world, budget);
            // One sampled world that never closes must leave some of the limit to the others.
            let share = Meter::new(scope.limit / if *world == World::default() { 2 } else { 8 }, budget);
            let pair =
                Pair::new(&concrete, &abstract_, scope, world, if scope.sampled { &share } else { &meter });
            let asked = pair.and_then(|mut pair| ask(self, &mut pair));
            meter.absorb(&share);
            match asked {
                Err(stop) if !scope.sampled || matches!(stop, Stop::Missing { .. }) => Err(stop),
                _ if self.bound() == 0 => Ok(ControlFlow::Break(())),
                _ => Ok(ControlFlow::Continue(())),
            }
        };
        starts.into_iter().try_for_each(|start| worlds.each(start, &mut visit))
    }

    fn bound(&self) -> usize {
        self.found.as_ref().map_or(usize::MAX, |found| found.inputs)
    }

    fn record(&mut self, inputs: usize, runs: Vec<Run>, pair: &Pair) {
        let (world, elements) = (pair.alphabet.world.clone(), pair.alphabet.most_examples.get());
        self.found = Some(Found { inputs, runs, world, elements });
    }

    fn relate(&mut self, pair: &Pair, related: Vec<(Id, Id)>) {
        let kept = related.iter().take(MOST_PAIRS.saturating_sub(self.relation.size));
        let kept: Vec<_> = kept
            .map(|&(at, other)| {
                (pair.concrete.store.configuration(at), pair.abstract_.graph.store.configuration(other))
            })
            .collect();
        self.relation.size += related.len();
        self.relation.pairs.extend((!kept.is_empty()).then(|| (pair.alphabet.world.clone(), kept)));
    }

    /// Looks for a single run. Gives whether that leaves no need to look for a fan.
    fn runs(&mut self, pair: &mut Pair) -> Result<bool, Stop> {
        let is_only_world = pair.alphabet.world.functions.is_empty() && !self.scope.sampled;
        self.depth = None;
        let mut inclusion = Inclusion::new(pair, self.bound())?;
        // Lasting promises are about runs alone.
        let is_lasting = inclusion.pair.abstract_.graph.machine.following().is_some();
        let mut may_simulate = self.found.is_none() && !self.scope.sampled && !is_lasting;
        let mut simulation = None;
        while inclusion.goes_on() && simulation.is_none() {
            inclusion.deepen()?;
            self.depth =
                is_only_world.then_some(inclusion.inputs - 1).filter(|_| inclusion.bound == usize::MAX);
            if !inclusion.is_determined && std::mem::take(&mut may_simulate) && inclusion.bound == usize::MAX
            {
                simulation = match lockstep::simulate(
                    inclusion.pair,
                    &Meter::new(self.scope.limit / 4, self.budget),
                ) {
                    Err(missing @ Stop::Missing { .. }) => return Err(missing),
                    simulated => simulated.ok().flatten(),
                };
            }
        }
        self.relation.may_free |= simulation.is_some() || inclusion.pair.has_freed;
        let related =
            simulation.or_else(|| (inclusion.is_determined || is_lasting).then(|| inclusion.resting_pairs()));
        let (inputs, is_decided) = (inclusion.bound, related.is_some());
        if let Some(run) = inclusion.counterexample()? {
            if pair.abstract_has_fault() {
                let interpreter = Interpreter::new(pair.abstract_.graph.machine, pair.alphabet.world);
                match interpreter.follow_behind(pair.concrete.machine, &run, &run.events()) {
                    Ok(Followed::Refused { met_fault: false, .. }) => {}
                    Err(missing @ Stop::Missing { .. }) => return Err(missing),
                    _ => return Err(faulty_abstract()),
                }
            }
            self.record(inputs, vec![run], pair);
        } else if self.found.is_none() {
            if pair.concrete.has_undefined {
                return Err(Stop::Undefined("a term that the concrete machine evaluates".into()));
            }
            self.relate(pair, related.unwrap_or_default());
        }
        Ok(is_decided)
    }

    fn fans(&mut self, pair: &mut Pair) -> Result<(), Stop> {
        // A sampled machine may reach without end, so it is searched to growing depths.
        let doubling =
            (0..).map(|power| 1 << power).take_while(|depth| depth / 2 < self.budget.depth.min(1 << 20));
        let depths: Vec<usize> = if self.scope.sampled { doubling.collect() } else { vec![usize::MAX] };
        for depth in depths {
            let bound = self.bound().min(depth.saturating_add(1));
            let simulation = Simulation::new(pair, bound.saturating_sub(1))?;
            let fan = if simulation.holds { None } else { fans::find(pair, &simulation, bound)? };
            if let Some((inputs, runs)) = fan {
                if pair.abstract_has_fault() {
                    return Err(faulty_abstract());
                }
                self.record(inputs, runs, pair);
                break;
            }
            self.relation.needs_fans |= !simulation.holds;
            let related = simulation
                .pairs
                .iter()
                .zip(&simulation.fails)
                .filter(|(_, fails)| !(simulation.holds && **fails));
            self.relate(pair, related.map(|(&related, _)| related).collect());
        }
        Ok(())
    }

    fn answer(
        self,
        searched: Result<(), Stop>,
        complete: impl Fn(&Found) -> Result<World, Stop>,
    ) -> Answer<Relation, Evidence> {
        match (self.found, searched) {
            (Some(found), searched) if searched.is_ok() || self.scope.sampled => match complete(&found) {
                Ok(world) => Answer::Fails(Evidence { world, runs: found.runs }),
                Err(stop) => Answer::Open(stop.into()),
            },
            (_, Err(stop)) => Answer::Open(Inconclusive { depth: self.depth, ..stop.into() }),
            _ if self.scope.sampled => Answer::Open(Inconclusive::new("only samples were tried")),
            _ => Answer::Holds(self.relation),
        }
    }
}

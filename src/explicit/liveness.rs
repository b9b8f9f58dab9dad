//! The requirements that no finite run breaks by itself: fair cycles, and points of no return.

use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::alphabet::{Alphabet, Direction, Shape, Slot};
use super::graph::{Graph, INTERNAL, Id, Move};
use super::path::Step;
use super::scope::{Meter, Scope};
use super::source::Interpreted;
use super::worlds::{Worlds, empty_worlds};
use crate::answer::{Answer, Budget, Inconclusive};
use crate::interp::{Evidence, Item, Mode, Run, Stop, Value, World};
use crate::model::{Flag, Machine, Term, WAIT};

/// The configurations after which it first looks for a cycle.
const FIRST_LOOK: usize = 1000;

/// The configurations that a machine with a monitor reaches in one world.
struct Reached<'a> {
    graph: Graph<'a>,
    alphabet: Alphabet<'a>,
    /// By the number of inputs that lead there.
    order: Vec<Id>,
    /// By id, once its moves are listed.
    nodes: Vec<Option<Visited>>,
    /// Those that are yet to be visited, with as many inputs and with one more.
    pending: [VecDeque<(Id, Cause)>; 2],
}

/// The configuration before, and the index of the move from there.
type Cause = Option<(Id, u32)>;

#[derive(Clone)]
struct Visited {
    cause: Cause,
    moves: Range<u32>,
    rests: bool,
}

/// A run, with the act from which it goes round a cycle if it does.
type Found = (Run, usize);

/// A run on which the monitor waits for ever, though time passes and the environment is fair.
pub fn fair_cycle(machine: &Machine, scope: &Scope, budget: &Budget) -> Answer<(), (Evidence, usize)> {
    search(machine, &[Flag::Waiting], scope, budget, |reached| {
        // A cycle in a part of the graph is one in the whole, so it looks early and at ever longer intervals.
        let mut most = FIRST_LOOK;
        loop {
            let is_whole = reached.explore(most);
            match (reached.fair_cycle()?, is_whole) {
                (None, Ok(false)) => most *= 16,
                (None, is_whole) => return is_whole.map(|_| None),
                (found, _) => return Ok(found),
            }
        }
    })
}

/// A run with the fewest inputs after which what was to stay possible no longer is.
pub fn point_of_no_return(
    machine: &Machine,
    scope: &Scope,
    budget: &Budget,
) -> Answer<(), (Evidence, usize)> {
    let flags = [Flag::Armed, Flag::Asked, Flag::Served, Flag::Answered];
    search(machine, &flags, scope, budget, |reached| {
        reached.explore(usize::MAX).and_then(|_| reached.point_of_no_return())
    })
}

fn search(
    machine: &Machine,
    flags: &[Flag],
    scope: &Scope,
    budget: &Budget,
    find: impl Fn(&mut Reached) -> Result<Option<Found>, Stop>,
) -> Answer<(), (Evidence, usize)> {
    let meter = Meter::new(scope.limit, budget);
    let (worlds, mut best) = (Worlds::of(scope, &meter), None::<(Found, World)>);
    let guards = machine.transitions.iter().filter(|_| scope.sampled).flat_map(|own| own.pre.subterms());
    let near = |bound: Term| bound.as_int().map(|n| [n - 1, n.clone(), n + 1, n + 2].map(Value::Int));
    let integers = Vec::from_iter(guards.filter_map(near).flatten());
    let mut visit = |world: &World| {
        let read = flags.iter().map(|flag| flag.var().term()).collect();
        let source = Interpreted::new(machine, world, budget).also_reading(read).guessing(scope.sampled);
        let mut alphabet = Alphabet::with_samples(&[machine], scope, world, &integers);
        let graph = Graph::new(&source, &mut alphabet, &meter)?;
        let mut reached =
            Reached { graph, alphabet, order: Vec::new(), nodes: Vec::new(), pending: Default::default() };
        reached.pending[0] = reached.graph.starts()?.into_iter().map(|id| (id, None)).collect();
        let Some(found) = find(&mut reached)? else { return Ok(ControlFlow::Continue(())) };
        if best.as_ref().is_none_or(|((run, _), _)| found.0.inputs() < run.inputs()) {
            best = Some((found, world.clone()));
        }
        Ok(if flags == [Flag::Waiting] { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    };
    let searched = empty_worlds(scope).into_iter().try_for_each(|start| worlds.each(start, &mut visit));
    match (best, searched) {
        (Some(((run, from_act), world)), _) => {
            let world = Worlds::of(scope, &Meter::new(scope.limit, budget)).witness(&world, scope, 1);
            world
                .map(|world| (Evidence { world, runs: vec![run] }, from_act))
                .map_err(Inconclusive::from)
                .into()
        }
        (None, Err(stop)) => Answer::Open(stop.into()),
        (None, _) if scope.sampled => Answer::Open(Inconclusive::new("only samples were tried")),
        (None, _) => Answer::Holds(()),
    }
}

impl Reached<'_> {
    /// Goes on until so many are visited. Says whether those are all.
    fn explore(&mut self, most: usize) -> Result<bool, Stop> {
        while self.order.len() < most {
            if self.pending[0].is_empty() {
                self.pending.swap(0, 1);
            }
            let Some((id, cause)) = self.pending[0].pop_front() else { return Ok(true) };
            if self.node(id).is_some() {
                continue;
            }
            let node = self.graph.node(id, &mut self.alphabet)?;
            let moves = node.internal().start as u32..node.external().end as u32;
            self.nodes.resize(self.graph.store.len(), None);
            self.nodes[id as usize] = Some(Visited { cause, moves, rests: node.mode == Mode::Rests });
            self.order.push(id);
            let mut pending = std::mem::take(&mut self.pending);
            for (index, own) in self.moves(id).filter(|(_, own)| self.node(own.next).is_none()) {
                pending[usize::from(own.input != INTERNAL && !self.is_wait(&own))]
                    .push_back((own.next, Some((id, index))));
            }
            self.pending = pending;
        }
        Ok(false)
    }

    fn node(&self, id: Id) -> Option<&Visited> {
        self.nodes.get(id as usize)?.as_ref()
    }

    /// The moves that have a result, with their indices. A fault is another obligation's to report.
    fn moves(&self, id: Id) -> impl Iterator<Item = (u32, Move)> {
        let all = self.node(id).map_or(0..0, |node| node.moves.clone());
        all.map(|index| (index, self.graph.moves[index as usize])).filter(|(_, own)| !own.is_fault())
    }

    fn is_wait(&self, own: &Move) -> bool {
        own.input != INTERNAL && *self.alphabet.message(self.alphabet.message_of(own.input)).name == *WAIT
    }

    /// By id, whether a flag of the monitor is set.
    fn flagged(&mut self, flag: Flag) -> Vec<bool> {
        let (var, store) = (flag.var(), &mut self.graph.store);
        let (position, set) = (
            self.graph.machine.attributes.iter().position(|own| *own == var),
            store.number(Value::Bool(true)),
        );
        (0..store.len() as Id).map(|id| position.is_some_and(|at| store.numbers(id)[at] == set)).collect()
    }

    fn run_to(&mut self, mut at: Id, then: &[Step]) -> Result<Run, Stop> {
        let mut steps = Vec::new();
        while let Some((before, index)) = self.node(at).and_then(|node| node.cause) {
            steps.push(Step::of(self.graph.moves[index as usize]));
            at = before;
        }
        steps.reverse();
        self.graph.run(at, &[&steps, then].concat(), &mut self.alphabet)
    }

    /// The inputs of a move that serve an item, if there are any.
    fn serving(&self, own: &Move, item: &Item) -> Option<Shape> {
        let Shape::Cube(message, slots) = (own.input != INTERNAL).then(|| self.alphabet.shape(own.input))?
        else {
            return None;
        };
        let narrowed = |(slot, wanted): (&Slot, &Option<Value>)| match wanted {
            Some(value) => slot.admits(value).then(|| Slot::Is(value.clone())),
            None => Some(slot.clone()),
        };
        let is_its_message = self.alphabet.number(Direction::In, &item.message) == Some(*message);
        let slots = is_its_message
            .then(|| slots.iter().zip(&item.arguments).map(narrowed).collect::<Option<_>>())??;
        Some(Shape::Cube(*message, slots))
    }

    fn is_enabled(&self, id: Id, item: &Item) -> bool {
        self.node(id).is_some_and(|node| node.rests)
            && self.moves(id).any(|(_, own)| self.serving(&own, item).is_some())
    }

    /// The first move within `part` that passes `test`, with its source.
    fn within(&self, part: &Part, test: impl Fn(&Move) -> bool) -> Option<(Id, Move)> {
        let mut moves = part.iter().flat_map(|&id| self.moves(id).map(move |(_, own)| (id, own)));
        moves.find(|(_, own)| part.contains(&own.next) && test(own))
    }

    /// The strongly connected parts of `among`, each in its order.
    fn parts(&self, among: &Part) -> Vec<Part> {
        let mut graph = DiGraph::<(), ()>::with_capacity(among.len(), 0);
        among.iter().for_each(|_| _ = graph.add_node(()));
        for (from, &id) in among.iter().enumerate() {
            let targets = self.moves(id).filter_map(|(_, own)| among.get_index_of(&own.next));
            graph.extend_with_edges(targets.map(|to| (from as u32, to as u32)));
        }
        let mut parts = kosaraju_scc(&graph);
        parts.iter_mut().for_each(|part| part.sort_unstable());
        parts.sort_unstable_by_key(|part| std::cmp::Reverse(part[0]));
        parts.into_iter().map(|part| part.into_iter().map(|node| among[node.index()]).collect()).collect()
    }

    /// Streett emptiness: a part that never reads an item loses the rests at which that is enabled.
    fn fair_cycle(&mut self) -> Result<Option<Found>, Stop> {
        let (waiting, items) = (self.flagged(Flag::Waiting), self.graph.source.interpreter.fair_items()?);
        let items = Vec::from_iter(items.into_iter().map(|(item, _)| item));
        let mut pending =
            self.parts(&self.order.iter().copied().filter(|&id| waiting[id as usize]).collect());
        while let Some(part) = pending.pop() {
            let Some(wait) = self.within(&part, |own| self.is_wait(own)) else { continue };
            let is_unread =
                |item: &&Item| self.within(&part, |own| self.serving(own, item).is_some()).is_none();
            let unread = Vec::from_iter(items.iter().filter(is_unread));
            let kept: Part = part
                .iter()
                .copied()
                .filter(|&id| !unread.iter().any(|item| self.is_enabled(id, item)))
                .collect();
            if kept.len() == part.len() {
                return self.lasso(&part, wait, &items).map(Some);
            }
            pending.extend(self.parts(&kept));
        }
        Ok(None)
    }

    /// A cycle through a wait, with a round added for each item that it would be unfair to.
    fn lasso(&mut self, part: &Part, (start, wait): (Id, Move), items: &[Item]) -> Result<Found, Stop> {
        let mut cycle = [vec![Step::of(wait)], self.way(part, wait.next, start)].concat();
        let mut unread = Vec::from_iter(items);
        while let Some(next) =
            unread.iter().position(|item| cycle.iter().any(|step| self.is_enabled(step.taken.next, item)))
        {
            let item = unread.remove(next);
            let Some((source, taken)) = self.within(part, |own| self.serving(own, item).is_some()) else {
                continue;
            };
            let cells = Vec::from_iter(self.serving(&taken, item).map(|shape| self.alphabet.label(shape)));
            let step = Step { taken, input: None, cells };
            cycle.extend(
                [self.way(part, start, source), vec![step], self.way(part, taken.next, start)].concat(),
            );
        }
        let mut run = self.run_to(start, &[])?;
        self.graph.rest(&mut run, &mut self.alphabet)?;
        let from_act = run.acts.len();
        cycle.iter().try_for_each(|step| self.graph.extend(&mut run, step, &mut self.alphabet))?;
        self.graph.rest(&mut run, &mut self.alphabet)?;
        Ok((run, from_act))
    }

    /// A shortest way within a strongly connected part.
    fn way(&self, part: &Part, from: Id, mut to: Id) -> Vec<Step> {
        let (mut causes, mut pending) = (FxHashMap::from_iter([(from, None)]), VecDeque::from([from]));
        while let Some(id) = pending.pop_front().filter(|_| !causes.contains_key(&to)) {
            for (_, own) in self.moves(id).filter(|(_, own)| part.contains(&own.next)) {
                causes.entry(own.next).or_insert_with(|| {
                    pending.push_back(own.next);
                    Some((id, own))
                });
            }
        }
        let mut steps = Vec::new();
        while let Some(&Some((before, own))) = causes.get(&to) {
            steps.push(Step::of(own));
            to = before;
        }
        steps.reverse();
        steps
    }

    fn point_of_no_return(&mut self) -> Result<Option<Found>, Stop> {
        let [armed, asked, served, answered] =
            [Flag::Armed, Flag::Asked, Flag::Served, Flag::Answered].map(|flag| self.flagged(flag));
        let mut sources = vec![Vec::new(); served.len()];
        self.order
            .iter()
            .for_each(|&id| self.moves(id).for_each(|(_, own)| sources[own.next as usize].push(id)));
        let (mut pending, mut hopeful) = (
            Vec::from_iter(self.order.iter().copied().filter(|&id| served[id as usize])),
            FxHashSet::default(),
        );
        while let Some(id) = pending.pop() {
            pending.extend(sources[id as usize].iter().filter(|source| hopeful.insert(**source)));
        }
        let doomed = self.order.iter().copied().find(|&id| armed[id as usize] && !hopeful.contains(&id));
        let mut best = doomed.map(|id| self.run_to(id, &[])).transpose()?;
        // After an input, the machine may still pick any transition that reads it.
        let is_open = |own: &Move| answered[own.next as usize] || hopeful.contains(&own.next);
        'search: for id in self.order.clone() {
            let moves =
                Vec::from_iter(self.moves(id).map(|(_, own)| own).filter(|own| own.input != INTERNAL));
            for &taken in moves.iter().filter(|own| asked[own.next as usize] && !is_open(own)) {
                let is_rival = |own: &&Move| {
                    is_open(own)
                        && self.alphabet.message_of(own.input) == self.alphabet.message_of(taken.input)
                };
                let open = Vec::from_iter(moves.iter().filter(is_rival).map(|own| own.input));
                if let Some((cell, _)) =
                    self.alphabet.cut(taken.input, &open)?.into_iter().find(|(_, inside)| inside.is_empty())
                {
                    let run = self.run_to(id, &[Step { taken, input: None, cells: vec![cell] }])?;
                    best = best.into_iter().chain([run]).min_by_key(Run::inputs);
                    break 'search;
                }
            }
        }
        Ok(best.map(|run| (run, 0)))
    }
}

/// Some configurations, in the order in which they were reached.
type Part = super::alphabet::FastSet<Id>;

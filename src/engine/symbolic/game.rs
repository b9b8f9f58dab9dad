//! Games over terms. In each round an opponent makes a move, and the prover must find a reply.
//!
//! In a refinement the moves are the concrete machine's and the replies the abstract one's. In a
//! conflict the moves are inputs and the replies joint reactions.

use super::arena::Player;
use super::cycles::cyclic_parts;
use super::system::{Edge, Invariant, Located, START, System, Table};
use super::thread::{Pending, Place, Seen, Status};
use crate::logic::{and, bind, eq, exists, not, or, substitute};
use crate::model::{Role, Term, Var};
use crate::smt::Solver;

/// A game that starts at location `START`. The prover wins by never being without a reply.
#[derive(Debug, Default)]
pub struct Game {
    pub locations: Vec<Location>,
}

/// The positions that share their control states.
#[derive(Debug, Default)]
pub struct Location {
    /// What tells it from the other locations, in words.
    pub label: String,
    pub vars: Vec<Var>,
    /// Where each machine is, in terms of `vars`.
    pub places: Vec<Place>,
    pub moves: Vec<Move>,
}

/// What the opponent can do, for any values of `locals` that satisfy `guard`.
#[derive(Debug)]
pub struct Move {
    pub guard: Term,
    pub locals: Vec<Var>,
    pub events: Vec<Seen>,
    /// The first transition that it takes, if it is one machine's move.
    pub transition: Option<usize>,
    pub replies: Vec<Reply>,
    /// Joint reactions that break off.
    pub dead_ends: Vec<DeadEnd>,
}

/// What the prover can answer, with values of its choice for `locals` that satisfy `guard`.
#[derive(Clone, Debug)]
pub struct Reply {
    pub guard: Term,
    pub locals: Vec<Var>,
    pub events: Vec<Seen>,
    /// `None` if nothing more can go wrong.
    pub target: Option<usize>,
    pub updates: Vec<Term>,
    pub manner: Manner,
}

/// How a reply relates to the move. Policies choose by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    /// It ends in the same state as the move, with the same attributes.
    Aligned,
    /// It goes round a loop as the move does.
    InStep,
    /// It does no more than it must.
    Least,
    Other,
}

/// Where the machines' next events cannot be the same.
#[derive(Debug)]
pub struct DeadEnd {
    pub guard: Term,
    pub locals: Vec<Var>,
    /// For each machine that is specified: its index, its last transition, and its next output or else a rest.
    pub demands: Vec<(usize, Option<usize>, Option<Pending>)>,
}

impl Location {
    /// Whether every machine rests here, or is unspecified.
    pub fn rests(&self) -> bool {
        !self.places.is_empty() && self.places.iter().all(|place| place.status != Status::Running)
    }
}

impl Move {
    /// Whether it reads an input.
    pub fn reads(&self) -> bool {
        matches!(self.events.first(), Some(Seen::In(_)))
    }
}

impl Game {
    /// That `reply` is open to the prover, and ends where `good` says of its target.
    pub fn leads_to(&self, reply: &Reply, good: &impl Fn(usize) -> Term) -> Term {
        let after = |target| substitute(&good(target), &bind(&self.locations[target].vars, &reply.updates));
        and([reply.guard.clone()].into_iter().chain(reply.target.map(after)))
    }

    /// That the opponent can make the move, and no reply ends where `good` says.
    pub fn is_unanswered(&self, made: &Move, good: &impl Fn(usize) -> Term) -> Term {
        let answers = made.replies.iter().map(|reply| exists(&reply.locals, &self.leads_to(reply, good)));
        and([made.guard.clone(), not(&or(answers))])
    }

    /// The plays in which the prover stays within `good`, and picks any reply whose manner is the
    /// earliest in `policy` that is open. With them, the positions in which it has no such reply.
    pub fn played(&self, policy: &[&[Manner]], good: &impl Fn(usize) -> Term) -> (System, Vec<Located>) {
        let mut system = System {
            vars: self.locations.iter().map(|location| location.vars.clone()).collect(),
            edges: Vec::new(),
        };
        let mut goals = Vec::new();
        for (source, made) in self.moves() {
            let rank = |reply: &Reply| match reply.target {
                None => Some(0),
                Some(_) => {
                    policy.iter().position(|manners| manners.contains(&reply.manner)).map(|rank| rank + 1)
                }
            };
            let mut unanswered = made.guard.clone();
            for wanted in 0..=policy.len() {
                let mut open = Vec::new();
                for reply in made.replies.iter().filter(|reply| rank(reply) == Some(wanted)) {
                    let leads = self.leads_to(reply, good);
                    let guard = and([unanswered.clone(), leads.clone()]);
                    let target = reply.target.filter(|_| guard.as_bool() != Some(false));
                    system.edges.extend(target.map(|target| Edge {
                        source,
                        target,
                        guard,
                        updates: reply.updates.clone(),
                    }));
                    open.push(exists(&reply.locals, &leads));
                }
                unanswered = and([unanswered, not(&or(open))]);
            }
            goals.extend((unanswered.as_bool() != Some(false)).then_some((source, unanswered)));
        }
        let connected = system.connectivity();
        system.edges.retain(|edge| connected.0[edge.source].is_empty());
        (system, goals)
    }

    /// Proves that the prover can stay within `region` for ever. A won game rests on this alone.
    pub fn is_won_within(&self, solver: &Solver, region: &Invariant) -> bool {
        self.escapes(region).all(|(_, facts)| solver.refute(&facts))
    }

    /// The ways in which a play could get out of `region`: by starting outside it, or by a move.
    pub fn escapes(&self, region: &Invariant) -> impl Iterator<Item = (Option<(usize, &Move)>, Vec<Term>)> {
        let inside: Vec<Term> = (0..self.locations.len()).map(|location| region.at(location)).collect();
        let start = (None, vec![not(&inside[START])]);
        let is_inside: Vec<bool> = inside.iter().map(|inside| inside.as_bool() != Some(false)).collect();
        let by_moves =
            self.moves().filter(move |(source, _)| is_inside[*source]).map(move |(source, made)| {
                let is_unanswered = self.is_unanswered(made, &|target| inside[target].clone());
                (Some((source, made)), vec![inside[source].clone(), is_unanswered])
            });
        [start].into_iter().chain(by_moves)
    }

    /// A region by the labels of its locations, without those at which it is empty.
    pub fn by_label(&self, region: &Invariant) -> Table {
        let kept = (0..self.locations.len()).filter(|&at| region.at(at).as_bool() != Some(false));
        kept.map(|at| (self.locations[at].label.clone(), region.0[at].clone())).collect()
    }

    /// The invariants and lemmas of the machines, at each location.
    pub fn claims(&self, players: &[&Player]) -> Vec<Located> {
        let mut all = Vec::new();
        for (index, location) in self.locations.iter().enumerate() {
            for (player, place) in
                players.iter().zip(&location.places).filter(|(_, place)| place.status != Status::Unspecified)
            {
                all.extend(
                    player
                        .program
                        .machine
                        .claims()
                        .map(|claim| (index, player.program.at(&claim.formula, place))),
                );
            }
        }
        all
    }

    /// For each location, whether it lies on a cycle of moves that read nothing.
    pub fn silent_cycles(&self) -> Vec<bool> {
        let silent = self.moves().filter(|(_, made)| !made.reads());
        let edges: Vec<_> = silent
            .flat_map(|(source, made)| {
                made.replies.iter().filter_map(move |reply| Some((source, reply.target?)))
            })
            .collect();
        let mut is_on_cycle = vec![false; self.locations.len()];
        cyclic_parts(self.locations.len(), &edges)
            .into_iter()
            .flatten()
            .for_each(|location| is_on_cycle[location] = true);
        is_on_cycle
    }

    /// For each location: each attribute that an earlier machine has too, with that one's.
    pub fn namesakes(&self) -> Vec<Vec<(Var, Term)>> {
        let pairs = |vars: &[Var]| {
            let earlier = |(position, var): (usize, &Var)| {
                Some((
                    var.clone(),
                    vars[..position].iter().find(|other| other.in_copy(var.copy) == *var)?.term(),
                ))
            };
            vars.iter()
                .enumerate()
                .filter(|(_, var)| var.role == Role::Attribute)
                .filter_map(earlier)
                .collect()
        };
        self.locations.iter().map(|location| pairs(&location.vars)).collect()
    }

    /// Whether it has so many replies that a cheap attempt is worth making first.
    pub fn is_large(&self) -> bool {
        self.moves().map(|(_, made)| made.replies.len()).sum::<usize>() > 300
    }

    /// Every move, with its location.
    pub fn moves(&self) -> impl Iterator<Item = (usize, &Move)> {
        let locations = self.locations.iter().enumerate();
        locations.flat_map(|(source, location)| location.moves.iter().map(move |made| (source, made)))
    }
}

/// That the `namesakes` of one location are equal.
pub fn equalities(namesakes: &[(Var, Term)]) -> Term {
    and(namesakes.iter().map(|(var, first)| eq(&var.term(), first)))
}

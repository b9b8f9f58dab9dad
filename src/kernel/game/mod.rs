//! Safety games over terms. In each round an opponent makes a move, and the prover must find a reply.
//!
//! In a refinement the moves are the concrete machine's and the replies the abstract one's. In a
//! conflict the moves are inputs and the replies joint reactions.

pub mod arena;
pub mod joint;
mod lockstep;
pub mod simulation;

use super::semantics::cycles::cyclic_parts;
use super::semantics::state::{Pending, Status, SymbolicConfig, SymbolicEvent};
use super::semantics::system::{Invariant, START};
use crate::logic::{and, bind, exists, not, or, substitute};
use crate::model::{Term, Var};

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
    pub configs: Vec<SymbolicConfig>,
    pub moves: Vec<Move>,
}

/// What the opponent can do, for any values of `locals` that satisfy `guard`.
#[derive(Debug)]
pub struct Move {
    pub guard: Term,
    pub locals: Vec<Var>,
    pub events: Vec<SymbolicEvent>,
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
    pub events: Vec<SymbolicEvent>,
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
        !self.configs.is_empty() && self.configs.iter().all(|config| config.status != Status::Running)
    }
}

impl Move {
    /// Whether it reads an input.
    pub fn reads(&self) -> bool {
        matches!(self.events.first(), Some(SymbolicEvent::In(_)))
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

    /// Every move, with its location.
    pub fn moves(&self) -> impl Iterator<Item = (usize, &Move)> {
        let locations = self.locations.iter().enumerate();
        locations.flat_map(|(source, location)| location.moves.iter().map(move |made| (source, made)))
    }
}

/// Whether the abstract machine could put off matching an event for ever.
pub fn can_stall(game: &Game) -> bool {
    let waits = game
        .moves()
        .filter(|(source, made)| *source != START && made.events.is_empty() && made.transition.is_none());
    let edges: Vec<_> = waits
        .flat_map(|(source, made)| made.replies.iter().filter_map(move |reply| Some((source, reply.target?))))
        .collect();
    !cyclic_parts(game.locations.len(), &edges).is_empty()
}

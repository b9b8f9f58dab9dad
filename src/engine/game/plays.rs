//! What the searches read off a game: its plays under a policy, and guesses at its invariants.

use crate::kernel::game::arena::Player;
use crate::kernel::game::{Game, Manner, Reply};
use crate::kernel::semantics::cycles::cyclic_parts;
use crate::kernel::semantics::state::Status;
use crate::kernel::semantics::system::{Edge, Invariant, Located, System, Table};
use crate::logic::{and, eq, exists, not, or};
use crate::model::{Role, Term, Var};
use crate::smt::Solver;

impl Game {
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

    /// A region by the labels of its locations, without those at which it is empty.
    pub fn by_label(&self, region: &Invariant) -> Table {
        let kept = (0..self.locations.len()).filter(|&at| region.at(at).as_bool() != Some(false));
        kept.map(|at| (self.locations[at].label.clone(), region.0[at].clone())).collect()
    }

    /// The invariants and lemmas of the machines, at each location.
    pub fn claims(&self, players: &[&Player]) -> Vec<Located> {
        let mut all = Vec::new();
        for (index, location) in self.locations.iter().enumerate() {
            for (player, config) in players
                .iter()
                .zip(&location.configs)
                .filter(|(_, config)| config.status != Status::Unspecified)
            {
                all.extend(
                    player
                        .program
                        .machine
                        .claims()
                        .map(|claim| (index, player.program.at(&claim.formula, config))),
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

    /// Whether the prover can stay within `region` for ever.
    pub fn is_won_within(&self, solver: &Solver, region: &Invariant) -> bool {
        self.escapes(region).all(|(_, facts)| solver.is_unsat(&facts))
    }
}

/// That the `namesakes` of one location are equal.
pub fn equalities(namesakes: &[(Var, Term)]) -> Term {
    and(namesakes.iter().map(|(var, first)| eq(&var.term(), first)))
}

//! The subset construction over terms: every configuration in which a machine may be after some events.

use indexmap::IndexMap;

use crate::kernel::game::arena::Player;
use crate::kernel::semantics::state::{
    Status, SymbolicConfig, SymbolicEvent, SymbolicState, any_possible, either, shape,
};
use crate::logic::{and, conjuncts, ite, le, not, or};
use crate::model::{Kind, Op, Term, Type};
use crate::smt::Solver;

/// A hidden choice with at most this many values becomes that many paths.
const FEW: usize = 8;
/// Silent steps whose guards need no solver are followed this far.
const MOST_PLAIN_STEPS: usize = 20_000;

/// Follows one machine along the events of another.
pub struct Subsets<'a> {
    pub player: &'a Player<'a>,
    solver: &'a Solver<'a>,
    /// How often it goes round a silent loop whose guard is not known.
    rounds: usize,
}

/// What is left after an event.
#[derive(Clone)]
pub struct Observed {
    pub paths: Vec<SymbolicState>,
    /// Where the machine is unspecified.
    pub is_free: Term,
    /// Where it was still in a silent loop when it was left.
    pub is_lost: Term,
}

/// Whether all the values of a configuration are known, or do not matter.
pub fn is_concrete(config: &SymbolicConfig) -> bool {
    fn is_literal(term: &Term) -> bool {
        match term.kind() {
            Kind::Bool(_) | Kind::Int(_) | Kind::Element(_) => true,
            Kind::Var(var) => var.copy == 0,
            Kind::Op(
                Op::List | Op::Construct(_) | Op::Empty | Op::Insert | Op::Remove | Op::Constant | Op::Put,
            ) => term.args().iter().all(is_literal),
            _ => false,
        }
    }
    config.terms().all(is_literal)
}

impl<'a> Subsets<'a> {
    /// A follower that unrolls a silent loop about `rounds` times.
    pub fn new(player: &'a Player<'a>, solver: &'a Solver<'a>, rounds: usize) -> Subsets<'a> {
        Subsets { player, solver, rounds }
    }

    /// What is possible before any event.
    pub fn start(&self) -> Observed {
        self.settled(self.player.program.starts(), &Term::bool(true))
    }

    /// Follows one event from the paths of the last. The results are right wherever `given` holds.
    pub fn observe(&self, paths: &[SymbolicState], event: &SymbolicEvent, given: &Term) -> Observed {
        let mut next = Vec::new();
        for path in paths {
            match event {
                SymbolicEvent::In(signal) => next.extend(self.player.program.read(path, signal)),
                SymbolicEvent::Out(signal) => next.extend(self.player.program.writing(path, signal)),
                SymbolicEvent::Rest => {
                    next.extend((path.config.status == Status::Resting).then(|| path.clone()))
                }
                SymbolicEvent::Unspecified if self.player.program.machine.is_absent(path.config.state) => {
                    next.push(SymbolicState { config: SymbolicConfig::UNSPECIFIED, ..path.clone() });
                }
                SymbolicEvent::Unspecified => {}
            }
        }
        self.settled(next, given)
    }

    /// Takes all silent steps, and keeps the paths that an event can come from.
    fn settled(&self, paths: Vec<SymbolicState>, given: &Term) -> Observed {
        let (mut reached, lost) = self.after_silent_steps(&self.tidied(paths, given), given);
        let reads_early = |config: &SymbolicConfig| {
            self.player.program.inputs_of(config.state).next().is_some()
                && self.player.program.leaving(config.state, None).next().is_some()
        };
        reached.retain(|SymbolicState { config, .. }| {
            config.status != Status::Running || !config.pending.is_empty() || reads_early(config)
        });
        let (free, paths): (Vec<_>, Vec<_>) =
            self.tidied(reached, given).into_iter().partition(|t| t.config.status == Status::Unspecified);
        Observed { paths, is_free: any_possible(&free), is_lost: any_possible(&lost) }
    }

    /// Every path that silent steps lead to, and those that were left in a loop.
    fn after_silent_steps(
        &self,
        paths: &[SymbolicState],
        given: &Term,
    ) -> (Vec<SymbolicState>, Vec<SymbolicState>) {
        let program = &self.player.program;
        let mut reached: Vec<SymbolicState> = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut frontier = paths.to_vec();
        let mut rounds = 0;
        for _ in 0..MOST_PLAIN_STEPS {
            frontier.retain(|path| seen.insert((path.config.clone(), path.guard.clone())));
            reached.extend(frontier.iter().cloned());
            frontier.retain(|path| path.config.status == Status::Running && path.config.pending.is_empty());
            let is_looping = |path: &SymbolicState| {
                self.player.cuts.is_loop_head[path.config.state.index()] && !is_concrete(&path.config)
            };
            rounds += usize::from(frontier.iter().any(is_looping));
            if rounds > 2
                && self.solver.rules_out(&[given.clone(), or(frontier.iter().map(|path| path.guard.clone()))])
            {
                frontier.clear();
            }
            if frontier.is_empty() || rounds > self.rounds || self.solver.is_spent() {
                break;
            }
            let steps = |path| program.internal_steps(path).into_iter().chain(program.stopped(path));
            frontier = self.tidied(frontier.iter().flat_map(steps).collect(), given);
        }
        (reached, frontier)
    }

    /// The same possibilities within `given`, as few paths with few locals.
    pub fn tidied(&self, paths: Vec<SymbolicState>, given: &Term) -> Vec<SymbolicState> {
        let known = conjuncts(given);
        let mut by_shape: IndexMap<_, Vec<SymbolicState>> = IndexMap::new();
        for mut path in paths {
            path.config = self.player.forgetting(path.config);
            for mut path in path.narrowed_in_cases(FEW) {
                if and([given.clone(), path.guard.clone()]).as_bool() == Some(false) {
                    continue;
                }
                path.guard = and(conjuncts(&path.guard).into_iter().filter(|part| !known.contains(part)));
                let alike = by_shape.entry(shape(&path.config)).or_default();
                match alike.iter_mut().find(|other| other.config == path.config) {
                    Some(other) => {
                        *other = joined(
                            other,
                            &path,
                            other.config.clone(),
                            or([other.guard.clone(), path.guard.clone()]),
                        )
                    }
                    None => alike.push(path),
                }
            }
        }
        by_shape.into_values().flat_map(|alike| self.merged(alike, given)).collect()
    }

    /// Paths that exclude each other become one. Others do too once there are many, by a hidden choice.
    fn merged(&self, paths: Vec<SymbolicState>, given: &Term) -> Vec<SymbolicState> {
        let room = if paths.iter().all(|path| is_concrete(&path.config)) { 256 } else { 4 };
        if paths.len() <= room {
            return paths;
        }
        let mut merged: Vec<SymbolicState> = Vec::new();
        for path in paths {
            let excludes = |other: &SymbolicState| {
                let is_plain = other.locals.is_empty() && path.locals.is_empty();
                is_plain
                    && self
                        .solver
                        .plain()
                        .rules_out(&[given.clone(), and([other.guard.clone(), path.guard.clone()])])
            };
            if let Some(other) = merged.iter().take(4).position(excludes).map(|index| &mut merged[index]) {
                let config = either(&path.guard, &path.config, &other.config);
                *other = joined(other, &path, config, or([other.guard.clone(), path.guard.clone()]));
            } else if let Some(other) = merged.get_mut(15) {
                let choice = self.player.program.fresh.var("which", &Type::Int);
                let test = le(&choice.term(), &Term::int(0));
                *other = chosen(&test, other, &path);
                other.locals.push(choice);
            } else {
                merged.push(path);
            }
        }
        merged
    }
}

fn joined(
    first: &SymbolicState,
    second: &SymbolicState,
    config: SymbolicConfig,
    guard: Term,
) -> SymbolicState {
    let locals = first
        .locals
        .iter()
        .chain(second.locals.iter().filter(|var| !first.locals.contains(var)))
        .cloned()
        .collect();
    SymbolicState { config, guard, locals, last: None }
}

fn chosen(test: &Term, first: &SymbolicState, second: &SymbolicState) -> SymbolicState {
    joined(first, second, either(test, &first.config, &second.config), ite(test, &first.guard, &second.guard))
}

/// The paths that are `first` where `test` holds, and else `second`.
pub fn either_paths(test: &Term, first: &[SymbolicState], second: &[SymbolicState]) -> Vec<SymbolicState> {
    let mut others = second.to_vec();
    let mut paths = Vec::new();
    for path in first {
        let is_alike = |other: &SymbolicState| shape(&other.config) == shape(&path.config);
        match others
            .iter()
            .position(|other| other.config == path.config)
            .or_else(|| others.iter().position(is_alike))
        {
            Some(index) => paths.push(chosen(test, path, &others.remove(index))),
            None => paths.extend(path.given(test.clone())),
        }
    }
    paths.extend(others.iter().filter_map(|other| other.given(not(test))));
    paths
}

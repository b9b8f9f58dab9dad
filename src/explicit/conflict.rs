//! Whether some machine refines several others, over all worlds.

use std::ops::ControlFlow;

use indexmap::IndexSet;

use super::game::{Game, START, Solution, WON};
use super::scope::{Meter, Scope};
use super::source::Interpreted;
use super::worlds::{Worlds, empty_worlds};
use crate::answer::{Answer, Budget, Inconclusive, Plays};
use crate::interp::{Event, Stop, World};
use crate::model::Machine;

/// The most plays of a strategy that are listed.
const MOST_PLAYS: usize = 64;

/// Whether the system can answer every input for ever. If not, how the environment wins with the
/// fewest inputs. The machines must have no faults.
pub fn conflict(machines: &[&Machine], scope: &Scope, budget: &Budget) -> Answer<(), Plays> {
    play(machines, scope, budget, &mut |_, _| Ok(()))
}

/// Calls `visit` with the game of each partial world, listed up to the first rests.
pub(super) fn each_game(
    machines: &[&Machine],
    scope: &Scope,
    budget: &Budget,
    visit: &mut dyn FnMut(&mut Game) -> Result<ControlFlow<()>, Stop>,
) -> Result<(), Stop> {
    let meter = Meter::new(scope.limit, budget);
    let mut in_world = |world: &World| {
        // Sampled choices would take replies from the system, and so make up a conflict.
        let sources: Vec<_> =
            machines.iter().map(|machine| Interpreted::new(machine, world, budget)).collect();
        let share = Meter::new(scope.limit / 8, budget);
        let game = Game::new(&sources, scope, world, if scope.sampled { &share } else { &meter });
        let visited = game.and_then(|mut game| visit(&mut game));
        meter.absorb(&share);
        match visited {
            Err(Stop::Limit(_) | Stop::Unbounded(_)) if scope.sampled => Ok(ControlFlow::Continue(())),
            visited => visited,
        }
    };
    empty_worlds(scope).into_iter().try_for_each(|start| Worlds::of(scope, &meter).each(start, &mut in_world))
}

/// An allowed world that extends that of a game.
pub(super) fn whole_world(game: &Game, scope: &Scope, budget: &Budget) -> Result<World, Stop> {
    let elements = game.alphabet.most_examples.get();
    Worlds::of(scope, &Meter::new(scope.limit, budget)).witness(game.alphabet.world, scope, elements)
}

/// As `conflict`. Until one is lost, it also shows each game that the system wins to `won`.
pub(super) fn play(
    machines: &[&Machine],
    scope: &Scope,
    budget: &Budget,
    won: &mut dyn FnMut(&mut Game, &Solution) -> Result<(), Stop>,
) -> Answer<(), Plays> {
    let mut best: Option<(u32, Plays)> = None;
    let mut depth = None;
    let played = each_game(machines, scope, budget, &mut |game| {
        let bound = best.as_ref().map_or(WON, |(inputs, _)| *inputs);
        let is_only_world = game.alphabet.world.functions.is_empty() && !scope.sampled;
        depth = None;
        let (mut inputs, mut solve_at) = (0, 0);
        // A win within the inputs that are listed is the quickest, so there is no need to list them all.
        let solution = loop {
            let is_last = game.is_complete() || inputs + 1 >= bound;
            if is_last || inputs == solve_at {
                let solution = game.solve();
                if is_last || solution.ranks[START as usize] <= inputs {
                    break solution;
                }
                depth = is_only_world.then_some(inputs as usize);
                solve_at += 1 + inputs / 4;
            }
            game.deepen()?;
            inputs += 1;
        };
        match solution.ranks[START as usize] {
            rank if rank < bound => {
                let runs = plays(game, &solution)?;
                best = Some((rank, Plays { world: whole_world(game, scope, budget)?, runs }));
            }
            _ if best.is_none() => won(game, &solution)?,
            _ => {}
        }
        Ok(if matches!(best, Some((0, _))) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    });
    match (best, played) {
        (Some((_, strategy)), played) if played.is_ok() || scope.sampled => Answer::Fails(strategy),
        (_, Err(stop)) => Answer::Open(Inconclusive { depth, ..stop.into() }),
        _ if scope.sampled => Answer::Open(Inconclusive::new("only samples were tried")),
        _ => Answer::Holds(()),
    }
}

/// The runs of the environment's strategy, a longest one first.
fn plays(game: &mut Game, solution: &Solution) -> Result<Vec<Vec<Event>>, Stop> {
    let rank = |position: &u32| solution.ranks[*position as usize];
    let mut runs = IndexSet::new();
    let mut pending = vec![(START, 0, Vec::new())];
    let (mut run, mut played) = (Vec::new(), 0);
    while let Some((position, length, seen)) = pending.pop().filter(|_| played < MOST_PLAYS) {
        run.truncate(length);
        run.extend(seen);
        // A reply that is lost with no further input does not even get to a rest.
        let replies = game.replies(solution.attacks[position as usize]).iter().copied();
        let mut replies: Vec<u32> = replies.filter(|reply| rank(reply) > 0).collect();
        if replies.is_empty() {
            runs.insert(run.clone());
            played += 1;
        }
        replies.reverse();
        replies.sort_by_key(rank);
        for reply in replies {
            let ways = game.events(solution.attacks[reply as usize], MOST_PLAYS)?;
            pending.extend(ways.into_iter().rev().map(|seen| (reply, run.len(), seen)));
        }
    }
    Ok(runs.into_iter().collect())
}

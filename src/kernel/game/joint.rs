//! A conflict as a game: to each input, the system must find a reaction that every machine allows.

use rustc_hash::FxHashSet;

use super::arena::{Arena, Player, Position};
use super::lockstep::{folded, rests_apart, unanimous, without_gaps};
use super::{DeadEnd, Game, Manner, Move, Reply};
use crate::answer::Inconclusive;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::state::{
    Pending, Status, SymbolicConfig, SymbolicEvent, SymbolicSignal, SymbolicState,
};
use crate::logic::{and, cases, pinned_by, substitute};
use crate::model::{StateId, Term, Var};
use crate::smt::Solver;

/// A joint choice with at most this many values becomes that many replies.
const FEW: usize = 4;
/// With more joint reactions to one input than this, the game is too large.
const MOST_REACTIONS: usize = 4000;

/// Among more machines than this, not every clash is kept to be shown.
const FEW_MACHINES: usize = 4;

/// Which plays a game has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Extent {
    /// All, for as long as any machine is specified.
    #[default]
    Whole,
    /// All, for as long as two are. They cannot be lost after that.
    Contested,
    /// Only some in which the machines rest in one state. A win counts, and a loss says nothing.
    Lockstep,
}

/// Builds the game.
pub struct Builder<'a> {
    /// It only prunes, and must assume nothing.
    pub solver: &'a Solver<'a>,
    pub players: &'a [&'a Player<'a>],
    pub alphabet: &'a Alphabet,
    pub extent: Extent,
}

/// Part of a joint reaction.
#[derive(Clone)]
struct Reaction {
    configs: Vec<SymbolicConfig>,
    guard: Term,
    /// Values that the guard gives to variables.
    pinned: Vec<(Var, Term)>,
    locals: Vec<Var>,
    outputs: Vec<SymbolicSignal>,
    /// For each machine, the last transition that it took and the states that it has left.
    transitions: Vec<Option<usize>>,
    left: Vec<Vec<StateId>>,
}

/// Where reactions have got to.
#[derive(Default)]
struct Ends {
    reactions: Vec<Reaction>,
    dead_ends: Vec<DeadEnd>,
}

impl Builder<'_> {
    /// The game, built in `arena`.
    pub fn game(&self, arena: Arena) -> Result<Game, Inconclusive> {
        let is_too_large = std::cell::Cell::new(false);
        let states: usize = self.players.iter().map(|player| player.program.machine.states.len()).sum();
        let mut room = if self.extent == Extent::Lockstep { 32 + 2 * states } else { usize::MAX };
        let moves = |arena: &mut Arena, position: &Position| {
            room = room.saturating_sub(1);
            (room > 0).then(|| self.moves(arena, position)).flatten().unwrap_or_else(|| {
                is_too_large.set(true);
                Vec::new()
            })
        };
        let game = arena.explore(|| self.solver.is_spent() || is_too_large.get(), moves);
        if is_too_large.get() {
            Err(Inconclusive::new(format!("one input has more than {MOST_REACTIONS} joint reactions")))
        } else {
            game
        }
    }

    fn moves(&self, arena: &mut Arena, position: &Position) -> Option<Vec<Move>> {
        let count = self.players.len();
        let mut begun = Reaction {
            configs: position.configs.clone(),
            guard: Term::bool(true),
            pinned: Vec::new(),
            locals: Vec::new(),
            outputs: Vec::new(),
            transitions: position.transitions.clone(),
            left: vec![Vec::new(); count],
        };
        begun.configs.resize(count, SymbolicConfig::UNSPECIFIED);
        begun.transitions.resize(count, None);
        if position.configs.is_empty() {
            let starts = self.each(begun, |index, _| self.players[index].program.starts())?;
            return Some(vec![self.answered(arena, starts, None)?]);
        }
        if position.configs.iter().any(|config| config.status == Status::Running) {
            return Some(vec![self.answered(arena, vec![begun], None)?]);
        }
        let read = |message| {
            let (signal, vars) = SymbolicSignal::any(message, self.players[0].program.fresh);
            let steps = |index: usize, config: &SymbolicConfig| {
                self.players[index].program.read(&SymbolicState::at(config.clone()), &signal)
            };
            let read = self.each(begun.clone(), steps).or_else(|| {
                (self.extent == Extent::Lockstep).then_some(())?;
                self.each(begun.clone(), |index, config| without_gaps(config, steps(index, config)))
            })?;
            self.answered(arena, read, Some((signal, vars)))
        };
        self.alphabet.inputs.iter().map(read).collect()
    }

    /// Lets every machine make one step.
    fn each(
        &self,
        begun: Reaction,
        steps: impl Fn(usize, &SymbolicConfig) -> Vec<SymbolicState>,
    ) -> Option<Vec<Reaction>> {
        let is_lockstep = self.extent == Extent::Lockstep;
        let most = if is_lockstep { 32 + 4 * self.players.len() } else { MOST_REACTIONS };
        (0..self.players.len()).try_fold(vec![begun.clone()], |reactions, index| {
            let steps = steps(index, &begun.configs[index]);
            let steps = if is_lockstep { folded(self.solver, steps) } else { steps };
            let mut next: Vec<_> =
                reactions.into_iter().flat_map(|reaction| self.after(reaction, index, &steps)).collect();
            next.retain(|reaction| !is_lockstep || !rests_apart(self.players, &reaction.configs[..=index]));
            (next.len() <= most && !self.solver.is_spent()).then_some(next)
        })
    }

    /// The reaction after each of the steps of one machine.
    fn after(&self, reaction: Reaction, index: usize, steps: &[SymbolicState]) -> Vec<Reaction> {
        let are_many = self.players.len() > FEW_MACHINES;
        let guard = |step: &SymbolicState| match reaction.pinned.is_empty() {
            true => step.guard.clone(),
            false => substitute(&step.guard, &reaction.pinned),
        };
        let steps: Vec<(&SymbolicState, Term)> = steps
            .iter()
            .map(|step| (step, guard(step)))
            .filter(|(_, guard)| guard.as_bool() != Some(false))
            .collect();
        // Few machines have few paths, which are cheaper to keep than to ask about.
        let prunes = self.players.len() > 2 && steps.len() > 1;
        let after = |(mut next, (step, guard)): (Reaction, (&SymbolicState, Term))| {
            next.locals.extend(step.locals.iter().cloned());
            next.transitions[index] = step.last.as_ref().map(|last| last.0).or(next.transitions[index]);
            next.configs[index] = step.config.clone();
            // Among many machines, reactions that are bound to break off are too many to keep.
            (!are_many || self.has_views() || !parts_from_another(&next.configs[..=index])).then_some(())?;
            if guard.as_bool().is_some() {
                return Some(next);
            }
            next.pinned.extend(if are_many { pinned_by(&guard) } else { Vec::new() });
            next.guard = and([next.guard, guard]);
            next.guard
                .as_bool()
                .unwrap_or_else(|| !prunes || !self.solver.rules_out(&[next.guard.clone()]))
                .then_some(next)
        };
        std::iter::repeat_n(reaction, steps.len()).zip(steps).filter_map(after).collect()
    }

    fn answered(
        &self,
        arena: &mut Arena,
        mut pending: Vec<Reaction>,
        input: Option<(SymbolicSignal, Vec<Var>)>,
    ) -> Option<Move> {
        let mut ends = Ends::default();
        pending.reverse();
        while let Some(reaction) = pending.pop() {
            pending.extend(self.advance(reaction, &mut ends).into_iter().rev());
            (ends.reactions.len() + ends.dead_ends.len() <= MOST_REACTIONS && !self.solver.is_spent())
                .then_some(())?;
        }
        let replies = ends.reactions.iter().flat_map(|reaction| self.replies(arena, reaction)).collect();
        let (events, locals) =
            input.map_or_else(Default::default, |(signal, vars)| (vec![SymbolicEvent::In(signal)], vars));
        Some(Move {
            guard: Term::bool(true),
            locals,
            events,
            transition: None,
            replies,
            dead_ends: ends.dead_ends,
        })
    }

    /// Takes one silent step of one machine, or else one output of all.
    fn advance(&self, mut reaction: Reaction, ends: &mut Ends) -> Vec<Reaction> {
        let specified: Vec<usize> = (0..self.players.len())
            .filter(|&index| reaction.configs[index].status != Status::Unspecified)
            .collect();
        if specified.len() < 2 && self.extent != Extent::Whole {
            reaction.configs.fill(SymbolicConfig::UNSPECIFIED);
            ends.reactions.push(reaction);
            return Vec::new();
        }
        let is_running = |&index: &usize| {
            reaction.configs[index].status == Status::Running && reaction.configs[index].pending.is_empty()
        };
        let (running, mut waiting): (Vec<usize>, Vec<usize>) =
            specified.iter().partition(|index| is_running(index));
        if let Some(&index) = running.iter().find(|&&index| !self.is_cut_off(&reaction, index)) {
            let (program, here) =
                (&self.players[index].program, SymbolicState::at(reaction.configs[index].clone()));
            reaction.left[index].push(here.config.state);
            let steps: Vec<SymbolicState> =
                program.internal_steps(&here).into_iter().chain(program.stopped(&here)).collect();
            return self.after(reaction, index, &steps);
        }
        let machine = |index: usize| self.players[index].program.machine;
        waiting.retain(|&index| !machine(index).is_absent(reaction.configs[index].state));
        let first = |index: &usize| reaction.configs[*index].pending.first();
        let mut outputs: Vec<&Pending> = waiting.iter().filter_map(first).collect();
        if !running.is_empty() {
            ends.reactions.push(reaction);
            return Vec::new();
        } else if outputs.is_empty() {
            ends.reactions.extend(self.followed(reaction, &waiting));
            return Vec::new();
        }
        // All write the same message next, but for the views that overlook it.
        outputs.sort_by_key(|output| matches!(output, Pending::Any(_)));
        outputs.truncate(if self.has_views() { usize::MAX } else { 1 });
        let (mut next, mut tried) = (Vec::new(), FxHashSet::default());
        for (signal, vars) in
            outputs.iter().flat_map(|own| self.alphabet.instances(own, self.players[0].program.fresh))
        {
            let heeds = |index: &usize| {
                !machine(*index).overlooks_output(reaction.configs[*index].state, &signal.message.name)
            };
            let writers = Vec::from_iter(waiting.iter().copied().filter(heeds));
            let agrees = |index| first(index).map_or(Term::bool(false), |own| own.matches(&signal));
            let guard = and([reaction.guard.clone()].into_iter().chain(writers.iter().map(agrees)));
            if tried.insert(signal.message.name.clone())
                && !writers.is_empty()
                && guard.as_bool() != Some(false)
            {
                let mut written = Reaction { guard, ..reaction.clone() };
                writers.iter().for_each(|&index| drop(written.configs[index].pending.remove(0)));
                written.locals.extend(vars);
                written.outputs.push(signal);
                next.push(written);
            }
        }
        if !next.iter().any(|written| written.guard == reaction.guard) {
            let demands = waiting.iter().map(|&index| {
                (index, reaction.transitions[index], reaction.configs[index].pending.first().cloned())
            });
            ends.dead_ends.push(DeadEnd {
                guard: reaction.guard.clone(),
                locals: reaction.locals.clone(),
                demands: demands.collect(),
            });
        }
        next
    }

    fn has_views(&self) -> bool {
        self.players.iter().any(|player| player.program.machine.promises.is_view)
    }

    /// A reaction that is over, once each silent machine has followed one of the `leaders`.
    fn followed(&self, mut reaction: Reaction, leaders: &[usize]) -> Vec<Reaction> {
        if leaders.is_empty() {
            reaction.configs.fill(SymbolicConfig::UNSPECIFIED);
        }
        let (configs, mut all) = (reaction.configs.clone(), vec![reaction]);
        for (index, player) in
            self.players.iter().enumerate().filter(|(at, own)| own.program.is_silent(&configs[*at]))
        {
            let (program, here) = (&player.program, SymbolicState::at(configs[index].clone()));
            let mut leaders =
                Vec::from_iter(leaders.iter().map(|&at| (self.players[at].program.machine, &configs[at])));
            let mut from = Some(here.clone());
            if self.extent == Extent::Lockstep {
                from = here.given(unanimous(program, &here.config, &leaders));
                leaders.truncate(1);
            }
            let steps = from
                .iter()
                .flat_map(|from| leaders.iter().flat_map(|(own, at)| program.following(from, own, at)));
            let mut seen = FxHashSet::default();
            let steps =
                Vec::from_iter(steps.filter(|step| seen.insert((step.config.clone(), step.guard.clone()))));
            all = all.into_iter().flat_map(|own| self.after(own, index, &steps)).collect();
            // The caller gives up on so many.
            if all.len() > MOST_REACTIONS {
                break;
            }
        }
        all
    }

    /// Whether a machine has gone round a loop in this reaction, or has come to where it would fork too much.
    fn is_cut_off(&self, reaction: &Reaction, index: usize) -> bool {
        let (state, cuts, left) =
            (reaction.configs[index].state, &self.players[index].cuts, &reaction.left[index]);
        (cuts.is_loop_head[state.index()] && left.contains(&state))
            || (cuts.is_fork[state.index()] && !left.is_empty())
    }

    fn replies(&self, arena: &mut Arena, reaction: &Reaction) -> Vec<Reply> {
        let aligned = self
            .alignment(&reaction.configs)
            .map(|same| (and([reaction.guard.clone(), same]), Manner::Aligned));
        let is_anyway = aligned.as_ref().is_some_and(|(guard, _)| *guard == reaction.guard);
        let variants =
            aligned.into_iter().chain((!is_anyway).then(|| (reaction.guard.clone(), Manner::Least)));
        let is_running = reaction.configs.iter().any(|config| config.status == Status::Running);
        let transitions = |(config, transition): (&SymbolicConfig, &Option<usize>)| {
            transition.filter(|_| is_running && !config.pending.is_empty())
        };
        let transitions: Vec<Option<usize>> = reaction
            .configs
            .iter()
            .zip(&reaction.transitions)
            .map(transitions)
            .filter(|_| is_running)
            .collect();
        let mut replies = Vec::new();
        for (guard, manner) in variants {
            for case in cases(&reaction.locals, &guard, if self.extent == Extent::Whole { 0 } else { FEW }) {
                let configs: Vec<SymbolicConfig> =
                    reaction.configs.iter().map(|config| config.map(&mut |term| case.value(term))).collect();
                let is_possible = || {
                    case.condition
                        .as_bool()
                        .unwrap_or_else(|| !self.solver.rules_out(std::slice::from_ref(&case.condition)))
                };
                let located = match configs.iter().all(|config| config.status == Status::Unspecified) {
                    true => Some((None, Vec::new())),
                    false => arena
                        .locate(
                            self.players,
                            &configs.iter().collect::<Vec<_>>(),
                            &[],
                            &transitions,
                            is_possible,
                        )
                        .map(|(to, values)| (Some(to), values)),
                };
                let events = reaction
                    .outputs
                    .iter()
                    .map(|signal| SymbolicEvent::Out(signal.map(&mut |term| case.value(term))))
                    .collect();
                replies.extend(located.map(|(target, updates)| Reply {
                    guard: case.condition,
                    locals: case.free,
                    events,
                    target,
                    updates,
                    manner,
                }));
            }
        }
        replies
    }

    /// That all machines that are specified are in one state, with equal attributes of one name.
    fn alignment(&self, configs: &[SymbolicConfig]) -> Option<Term> {
        let specified: Vec<_> = self
            .players
            .iter()
            .zip(configs)
            .filter(|(_, config)| config.status != Status::Unspecified)
            .collect();
        let pair = |pair: &[(&&Player, &SymbolicConfig)]| {
            let ((a, at_a), (b, at_b)) = (pair[0], pair[1]);
            a.alignment(at_a, b, at_b).or_else(|| b.alignment(at_b, a, at_a))
        };
        specified.windows(2).map(pair).collect::<Option<Vec<_>>>().map(and)
    }
}

/// Whether the last of the machines is about to write other messages than one before it.
fn parts_from_another(configs: &[SymbolicConfig]) -> bool {
    let Some((last, others)) = configs.split_last() else { return false };
    let differ = |(a, b): (&Pending, &Pending)| matches!((a, b), (Pending::Message(a), Pending::Message(b)) if a.message.name != b.message.name);
    others.iter().any(|other| other.pending.iter().zip(&last.pending).any(differ))
}

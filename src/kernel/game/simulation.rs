//! Refinement as a game: the abstract machine must match each stretch of the concrete one.
//!
//! A stretch ends where the concrete machine rests, could read early, or is about to go round a
//! loop. The abstract machine replies knowing the whole stretch, but no input that is still to
//! come, so a won game covers the stream functions as well as the runs.

use super::arena::{Arena, Player, Position};
use super::{Game, Manner, Move, Reply};
use crate::answer::Inconclusive;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::state::{Status, SymbolicConfig, SymbolicEvent, SymbolicSignal, SymbolicState};
use crate::logic::and;
use crate::model::{Machine, StateId, Term, Var};
use crate::smt::Solver;

/// A hidden choice with at most this many values becomes that many replies.
const FEW: usize = 4;

/// The game that the second player wins if it simulates the first, built in `arena`. With `is_mirror`, it
/// must stay in the same state with the same attributes. `solver` only prunes, and must assume nothing.
pub fn game(
    solver: &Solver,
    [concrete, abstract_]: [&Player; 2],
    alphabet: &Alphabet,
    is_mirror: bool,
    arena: Arena,
) -> Result<Game, Inconclusive> {
    let (own, other) = (concrete.program.machine, abstract_.program.machine);
    let is_shared = |state: StateId| other.states.iter().any(|whole| own.state(state).is_within(&whole.name));
    let has_all = shared_attributes(own, other).len() == other.attributes.len();
    if is_mirror && !(has_all && own.initial.iter().all(|(state, _)| is_shared(*state))) {
        return Err(Inconclusive::new("the abstract machine cannot mirror the concrete one"));
    }
    let bare = is_mirror.then(|| abstract_.without(&other.attributes));
    Builder { solver, concrete, abstract_, alphabet, mirror: bare.as_ref() }.game(arena)
}

/// The attributes of `abstract_` that `concrete` has too.
pub fn shared_attributes(concrete: &Machine, abstract_: &Machine) -> Vec<Var> {
    abstract_.attributes.iter().filter(|var| concrete.attributes.contains(var)).cloned().collect()
}

struct Builder<'a> {
    solver: &'a Solver<'a>,
    concrete: &'a Player<'a>,
    abstract_: &'a Player<'a>,
    alphabet: &'a Alphabet,
    /// For a small game in which the abstract machine must stay in the same state as the concrete
    /// one, with the same attributes: the abstract machine without the attributes that they share.
    mirror: Option<&'a Player<'a>>,
}

/// Part of a run of the concrete machine.
#[derive(Clone)]
struct Stretch {
    path: SymbolicState,
    events: Vec<SymbolicEvent>,
    transition: Option<usize>,
}

/// Part of a reply.
#[derive(Clone)]
struct Attempt<'e> {
    path: SymbolicState,
    /// The events that are still to be matched.
    queue: &'e [SymbolicEvent],
    /// Where the concrete machine is after them.
    leader: &'e SymbolicConfig,
    /// The states that it has entered.
    entered: Vec<StateId>,
    /// Whether it has taken a step that no event called for.
    is_ahead: bool,
}

impl Builder<'_> {
    fn game(&self, arena: Arena) -> Result<Game, Inconclusive> {
        arena.explore(|| self.solver.is_spent(), |arena, position| self.moves(arena, position))
    }

    fn moves(&self, arena: &mut Arena, Position { configs, queue, .. }: &Position) -> Vec<Move> {
        let program = &self.concrete.program;
        let mut stretches = Vec::new();
        let begin = |path, events| Stretch { transition: None, path, events };
        let from = match &configs[..] {
            [own, other] if !queue.is_empty() => {
                // The abstract machine was cut off in a loop, and goes on while the concrete one waits.
                let waiting = begin(SymbolicState::at(own.clone()), Vec::new());
                return vec![self.answered(arena, waiting, &[SymbolicState::at(other.clone())], queue)];
            }
            [own, other] => {
                let here = SymbolicState::at(own.clone());
                if own.status == Status::Running {
                    self.go_on(begin(here.clone(), Vec::new()), &mut stretches);
                }
                for message in &self.alphabet.inputs {
                    let (signal, vars) = SymbolicSignal::any(message, program.fresh);
                    for path in
                        program.read_as_leader(&SymbolicState { locals: vars, ..here.clone() }, &signal)
                    {
                        self.arrive(begin(path, vec![SymbolicEvent::In(signal.clone())]), &mut stretches);
                    }
                }
                let mut other = other.clone();
                for (value, var) in other.values.iter_mut().zip(&self.abstract_.program.machine.attributes) {
                    if self.mirror.is_some() && program.machine.attributes.contains(var) {
                        *value = var.term();
                    }
                }
                vec![SymbolicState::at(other)]
            }
            _ => {
                program
                    .starts()
                    .into_iter()
                    .for_each(|start| self.arrive(begin(start, Vec::new()), &mut stretches));
                self.abstract_.program.starts()
            }
        };
        let interrupted: Vec<Stretch> =
            stretches.iter().flat_map(|stretch| self.interruptions(stretch)).collect();
        let answered = |stretch: Stretch| {
            let queue = stretch.events.clone();
            self.answered(arena, stretch, &from, &queue)
        };
        stretches.into_iter().chain(interrupted).map(answered).collect()
    }

    /// Continues a stretch whose last step has just been taken.
    fn arrive(&self, mut stretch: Stretch, done: &mut Vec<Stretch>) {
        stretch.transition =
            stretch.transition.or(stretch.path.last.as_ref().map(|(transition, _)| *transition));
        let config = &stretch.path.config;
        if let Some(output) = config.pending.first() {
            for (signal, vars) in self.alphabet.instances(output, self.concrete.program.fresh) {
                let mut next = stretch.clone();
                next.path.config.pending.remove(0);
                next.path.locals.extend(vars);
                next.events.push(SymbolicEvent::Out(signal));
                self.arrive(next, done);
            }
            return;
        }
        let program = &self.concrete.program;
        let reads_early = || {
            program.leaving(config.state, None).next().is_some()
                && program.inputs_of(config.state).next().is_some()
        };
        match config.status {
            Status::Running if !self.concrete.cuts.is_cut(config.state.index()) && !reads_early() => {
                return self.go_on(stretch, done);
            }
            Status::Running => {}
            Status::Resting => stretch.events.push(SymbolicEvent::Rest),
            Status::Unspecified => stretch.events.push(SymbolicEvent::Unspecified),
        }
        done.push(stretch);
    }

    fn go_on(&self, stretch: Stretch, done: &mut Vec<Stretch>) {
        let program = &self.concrete.program;
        for path in program.internal_steps(&stretch.path).into_iter().chain(program.stopped(&stretch.path)) {
            self.arrive(Stretch { path, ..stretch.clone() }, done);
        }
    }

    /// The stretch broken off, at each point, by an input that only the abstract machine declares.
    fn interruptions(&self, stretch: &Stretch) -> Vec<Stretch> {
        let program = &self.concrete.program;
        let is_open_ended = stretch.path.config.status == Status::Running;
        let first = usize::from(matches!(stretch.events.first(), Some(SymbolicEvent::In(_))));
        let mut all = Vec::new();
        for message in self.alphabet.inputs.iter().filter(|message| !program.declares(message)) {
            for length in
                (0..stretch.events.len()).chain(is_open_ended.then_some(stretch.events.len())).skip(first)
            {
                let (signal, vars) = SymbolicSignal::any(message, program.fresh);
                let path = SymbolicState {
                    config: SymbolicConfig::UNSPECIFIED,
                    locals: [&stretch.path.locals[..], &vars].concat(),
                    ..stretch.path.clone()
                };
                let events =
                    [&stretch.events[..length], &[SymbolicEvent::In(signal), SymbolicEvent::Unspecified]]
                        .concat();
                all.push(Stretch { path, events, transition: stretch.transition });
            }
        }
        all
    }

    fn is_possible(&self, given: &Term, path: &SymbolicState) -> bool {
        let both = and([given.clone(), path.guard.clone()]);
        both.as_bool().unwrap_or_else(|| !self.solver.rules_out(&[both]))
    }

    fn answered(
        &self,
        arena: &mut Arena,
        stretch: Stretch,
        from: &[SymbolicState],
        queue: &[SymbolicEvent],
    ) -> Move {
        let own = &stretch.path;
        let mut ends = Vec::new();
        for path in from {
            self.follow(
                Attempt {
                    path: path.clone(),
                    queue,
                    leader: &own.config,
                    entered: Vec::new(),
                    is_ahead: false,
                },
                &mut ends,
            );
        }
        let mut replies = Vec::new();
        for end in ends {
            let is_settled = end.queue.is_empty() && end.path.config.pending.is_empty();
            let (path, manner) = match self.mirror {
                Some(_) if end.path.config.status != Status::Unspecified => {
                    let same = self
                        .concrete
                        .alignment(&own.config, self.abstract_, &end.path.config)
                        .filter(|_| is_settled);
                    (same.and_then(|same| end.path.given(same)), Manner::Aligned)
                }
                _ => (Some(end.path.clone()), self.manner(&own.config, &end)),
            };
            let kept = self.mirror.unwrap_or(self.abstract_);
            let forgetting = |path: SymbolicState| {
                SymbolicState { config: kept.forgetting(path.config), ..path }.narrowed_in_cases(FEW)
            };
            for path in
                path.into_iter().flat_map(forgetting).filter(|path| path.given(own.guard.clone()).is_some())
            {
                let is_possible = || self.is_possible(&own.guard, &path);
                let located = match path.config.status {
                    Status::Unspecified => Some((None, Vec::new())),
                    _ => arena
                        .locate(
                            &[self.concrete, kept],
                            &[&own.config, &path.config],
                            end.queue,
                            &[],
                            is_possible,
                        )
                        .map(|(target, updates)| (Some(target), updates)),
                };
                let SymbolicState { guard, locals, .. } = path;
                replies.extend(located.map(|(target, updates)| Reply {
                    guard,
                    locals,
                    events: Vec::new(),
                    target,
                    updates,
                    manner,
                }));
            }
        }
        let Stretch { path, events, transition } = stretch;
        Move { guard: path.guard, locals: path.locals, events, transition, replies, dead_ends: Vec::new() }
    }

    /// Collects the points at which a reply may end.
    fn follow<'e>(&self, attempt: Attempt<'e>, ends: &mut Vec<Attempt<'e>>) {
        let program = &self.abstract_.program;
        let (path, config) = (&attempt.path, &attempt.path.config);
        let (front, later) =
            attempt.queue.split_first().map_or((None, attempt.queue), |(front, later)| (Some(front), later));
        let step = |path: SymbolicState,
                    queue: &'e [SymbolicEvent],
                    is_transition: bool,
                    ends: &mut Vec<Attempt<'e>>| {
            let entered =
                attempt.entered.iter().copied().chain(is_transition.then_some(path.config.state)).collect();
            self.follow(Attempt { path, queue, entered, is_ahead: front.is_none(), ..attempt }, ends);
        };
        match (front, config.status) {
            (_, Status::Unspecified) => ends.push(attempt.clone()),
            (Some(SymbolicEvent::In(signal)), _) if program.machine.overlooks_input(&signal.message.name) => {
                step(path.clone(), later, false, ends);
            }
            (Some(SymbolicEvent::Unspecified), _) if program.machine.is_absent(config.state) => {
                step(
                    SymbolicState { config: SymbolicConfig::UNSPECIFIED, ..path.clone() },
                    later,
                    false,
                    ends,
                );
            }
            (Some(SymbolicEvent::In(signal)), status)
                if status == Status::Resting || !program.declares(&signal.message) =>
            {
                program.read(path, signal).into_iter().for_each(|next| step(next, later, true, ends));
            }
            (Some(SymbolicEvent::Out(signal)), _)
                if !config.pending.is_empty()
                    || program.machine.overlooks_output(config.state, &signal.message.name) =>
            {
                program.writing(path, signal).into_iter().for_each(|next| step(next, later, false, ends));
            }
            (Some(SymbolicEvent::Rest), Status::Resting) => {
                let arrived = program.following(path, self.concrete.program.machine, attempt.leader);
                arrived.into_iter().for_each(|next| step(next, later, false, ends));
            }
            (None, Status::Resting) => ends.push(attempt.clone()),
            (None, _) if !config.pending.is_empty() => ends.push(attempt.clone()),
            (Some(_), status) if status == Status::Resting || !config.pending.is_empty() => {}
            _ => {
                let is_cut_off = self.is_cut_off(&attempt);
                if front.is_none() || is_cut_off {
                    ends.push(attempt.clone());
                }
                if is_cut_off {
                    return;
                }
                // Ahead of the concrete machine it only takes silent steps, and does not come to rest.
                let is_quiet = |next: &SymbolicState| {
                    front.is_some()
                        || (next.config.pending.is_empty() && next.config.status != Status::Resting)
                };
                program
                    .internal_steps(path)
                    .into_iter()
                    .filter(is_quiet)
                    .for_each(|next| step(next, attempt.queue, true, ends));
                program
                    .stopped(path)
                    .into_iter()
                    .filter(is_quiet)
                    .for_each(|next| step(next, attempt.queue, false, ends));
                if let Some(SymbolicEvent::In(signal)) = front {
                    program.read(path, signal).into_iter().for_each(|next| step(next, later, true, ends));
                }
            }
        }
    }

    /// Whether a reply has gone round a loop, or has come to where it would fork too much.
    fn is_cut_off(&self, attempt: &Attempt) -> bool {
        let (state, cuts) = (attempt.path.config.state, &self.abstract_.cuts);
        let visits = attempt.entered.iter().filter(|&&entered| entered == state).count();
        let room = usize::from(!attempt.is_ahead);
        (cuts.is_loop_head[state.index()] && visits > room) || (cuts.is_fork[state.index()] && visits > 0)
    }

    fn manner(&self, own: &SymbolicConfig, end: &Attempt) -> Manner {
        let loops = |player: &Player, config: &SymbolicConfig| {
            config.status == Status::Running && player.cuts.is_loop_head[config.state.index()]
        };
        let heads =
            end.entered.iter().filter(|state| self.abstract_.cuts.is_loop_head[state.index()]).count();
        match end.is_ahead {
            _ if end.queue.is_empty()
                && heads == 1
                && loops(self.concrete, own)
                && loops(self.abstract_, &end.path.config) =>
            {
                Manner::InStep
            }
            true => Manner::Other,
            false => Manner::Least,
        }
    }
}

//! All runs of a machine, one more input at a time, and where they go wrong.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Target;
use super::act::SymbolicAct;
use super::node::{History, Key, Node, merged};
use super::subsets::{Observed, Subsets};
use crate::kernel::game::arena::Player;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::firing::SymbolicFiring;
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::state::{
    Status, SymbolicConfig, SymbolicEvent, SymbolicSignal, SymbolicState, any_possible,
};
use crate::logic::{and, conjuncts, not, or};
use crate::model::Term;
use crate::smt::Solver;

/// A reaction is followed for this many steps at most, even if no guard needs the solver.
const MOST_STEPS: usize = 5_000;
/// The solver's work for the reactions to one input, past which they are cut off.
const MOST_WORK: u64 = 8_000_000;

/// Runs that are counterexamples where `condition` holds.
#[derive(Clone)]
pub struct Candidate {
    pub condition: Term,
    pub history: Rc<History>,
    pub end: SymbolicConfig,
    /// An index into the goals, if that is what is searched for.
    pub goal: Option<usize>,
}

/// What the runs with one number of inputs came to.
#[derive(Default)]
pub struct Layer {
    pub candidates: Vec<Candidate>,
    /// Where a loop was not followed to its end.
    pub cut_off: Vec<Term>,
}

/// The runs so far.
pub struct Unrolling<'a> {
    solver: &'a Solver<'a>,
    leader: &'a Player<'a>,
    alphabet: &'a Alphabet,
    goals: &'a [Goal],
    follower: Option<Subsets<'a>>,
    rounds: usize,
    /// The nodes that can read the next input. `None` before the start.
    readers: Option<Vec<Node>>,
    /// The conditions under which each resting node was met before.
    met: FxHashMap<Key, Vec<Vec<Term>>>,
    layer: Layer,
    /// Candidates that read one more input than the present layer.
    ahead: Vec<Candidate>,
    /// Whether the environment sends an input only at a rest.
    is_patient: bool,
    /// The only input that comes next, if there is one.
    next_input: Option<SymbolicSignal>,
    /// The number of nodes made.
    pub size: usize,
}

impl<'a> Unrolling<'a> {
    /// Starts before any run. A loop whose guard is not known is unrolled `rounds` times.
    pub fn new(
        solver: &'a Solver<'a>,
        leader: &'a Player<'a>,
        alphabet: &'a Alphabet,
        target: Target<'a>,
        rounds: usize,
    ) -> Self {
        let (goals, follower) = match target {
            Target::Goals(goals) => (goals, None),
            Target::RefusedBy(player) => (&[][..], Some(Subsets::new(player, solver, rounds + 1))),
        };
        let (met, layer, ahead) = Default::default();
        Unrolling {
            solver,
            leader,
            alphabet,
            goals,
            follower,
            rounds,
            readers: None,
            met,
            layer,
            ahead,
            is_patient: false,
            next_input: None,
            size: 0,
        }
    }

    /// Only the runs in which each input comes at a rest.
    pub fn waiting_for_rests(self) -> Self {
        Unrolling { is_patient: true, ..self }
    }

    /// Only the runs that go on from `node` with `input`.
    pub fn resuming(self, node: Node, input: SymbolicSignal) -> Self {
        Unrolling { readers: Some(vec![node]), next_input: Some(input), ..self }
    }

    /// The nodes that can read the next input.
    pub fn resting(&self) -> Vec<Node> {
        self.readers.clone().unwrap_or_default()
    }

    /// The runs with one more input. `None` if there are no more.
    pub fn next_layer(&mut self) -> Option<Layer> {
        let behind = std::mem::take(&mut self.ahead);
        let mut running = match self.readers.replace(Vec::new()) {
            None => self.starts(),
            Some(readers) if readers.is_empty() && behind.is_empty() => return None,
            Some(readers) => self.read(readers),
        };
        let (limit, mut passed) = (self.solver.work() + MOST_WORK, FxHashSet::default());
        for step in 0.. {
            running = merged(running, self.leader.program.fresh);
            running.retain(|node| passed.insert((node.key(), node.reach.clone())));
            let reach = or(running.iter().map(|node| node.reach.clone()));
            if running.is_empty()
                || (running.iter().any(|node| node.rounds > 0)
                    && self.solver.rules_out(std::slice::from_ref(&reach)))
            {
                break;
            }
            let is_sure = self
                .layer
                .candidates
                .iter()
                .rev()
                .take(64)
                .any(|found| found.condition.as_bool() == Some(true));
            if is_sure
                || step > MOST_STEPS
                || self.solver.is_spent()
                || (step % 16 == 4 && self.solver.work() > limit)
            {
                self.layer.cut_off.push(reach);
                break;
            }
            self.size += running.len();
            running = running.iter().flat_map(|node| self.step(node)).collect();
        }
        self.layer.candidates.extend(behind);
        Some(std::mem::take(&mut self.layer))
    }

    fn starts(&mut self) -> Vec<Node> {
        let followers = self.follower.as_ref().map(Subsets::start);
        let mut starts = Vec::new();
        for SymbolicState { config, guard, .. } in self.leader.program.starts() {
            let history = Rc::new(History::Start(config.clone()));
            let mut node = Node { config, reach: guard, followers: Vec::new(), rounds: 0, history };
            followers.iter().for_each(|observed| self.apply(&mut node, observed.clone()));
            starts.extend((node.reach.as_bool() != Some(false)).then_some(node));
        }
        starts.iter().for_each(|start| self.interrupt(start, SymbolicAct::Unhandled));
        starts
    }

    fn read(&mut self, readers: Vec<Node>) -> Vec<Node> {
        let program = &self.leader.program;
        let (readers, mut next) = (merged(readers, program.fresh), Vec::new());
        let any = || {
            self.alphabet.inputs.iter().map(|message| SymbolicSignal::any(message, program.fresh).0).collect()
        };
        for signal in self.next_input.take().map_or_else(any, |signal| vec![signal]) {
            for reader in &readers {
                let results = program.read_as_leader(
                    &SymbolicState {
                        guard: reader.reach.clone(),
                        ..SymbolicState::at(reader.config.clone())
                    },
                    &signal,
                );
                let mut reader = Node { rounds: 0, ..reader.clone() };
                if results.is_empty() || !self.observe(&mut reader, &SymbolicEvent::In(signal.clone())) {
                    continue;
                }
                for result in results {
                    match result.config.status {
                        Status::Unspecified => self.end_unspecified(
                            &reader.then(SymbolicAct::Unhandled(signal.clone())),
                            &result.guard,
                        ),
                        _ => next.extend(self.fire(&reader, &result, Some(&signal))),
                    }
                }
            }
        }
        next
    }

    /// Handles a node that may have an internal step, and gives the nodes after one.
    fn step(&mut self, node: &Node) -> Vec<Node> {
        let program = &self.leader.program;
        for (index, goal) in self.goals.iter().enumerate().filter(|(_, goal)| goal.state == node.config.state)
        {
            let condition = and([node.reach.clone(), program.at(&goal.condition, &node.config)]);
            let candidate = Candidate {
                condition,
                history: node.history.clone(),
                end: node.config.clone(),
                goal: Some(index),
            };
            if candidate.condition.as_bool() != Some(false) {
                if goal.input.is_some() {
                    self.ahead.push(candidate)
                } else {
                    self.layer.candidates.push(candidate)
                }
            }
        }
        let here = SymbolicState { guard: node.reach.clone(), ..SymbolicState::at(node.config.clone()) };
        match program.stopped(&here) {
            Some(end) if end.config.status == Status::Unspecified => self.end_unspecified(node, &end.guard),
            Some(end) => {
                self.rest(Node { config: end.config, reach: end.guard, ..node.then(SymbolicAct::Rest) })
            }
            None => {}
        }
        let results = program.internal_steps(&here);
        if !self.is_patient && !results.is_empty() && program.inputs_of(node.config.state).next().is_some() {
            self.readers.get_or_insert_default().push(node.clone());
        }
        let mut next = Vec::new();
        for result in results {
            let is_guess =
                self.leader.cuts.is_loop_head[node.config.state.index()] && result.guard != node.reach;
            match node.rounds + usize::from(is_guess) {
                rounds if rounds > self.rounds => self.layer.cut_off.push(result.guard),
                rounds => next.extend(self.fire(&Node { rounds, ..node.clone() }, &result, None)),
            }
        }
        next
    }

    fn fire(&mut self, from: &Node, result: &SymbolicState, input: Option<&SymbolicSignal>) -> Vec<Node> {
        let mut next = Vec::new();
        for (taken, after) in SymbolicFiring::all(result, input, self.alphabet, self.leader.program.fresh) {
            let mut node =
                Node { config: after.config, reach: and([from.reach.clone(), after.guard]), ..from.clone() };
            let mut is_open = node.reach.as_bool() != Some(false);
            for written in 0..=taken.outputs.len() {
                if let Some(signal) = written.checked_sub(1).map(|last| &taken.outputs[last]) {
                    is_open = is_open && self.observe(&mut node, &SymbolicEvent::Out(signal.clone()));
                }
                if is_open && (written > 0 || input.is_some()) {
                    self.interrupt(&node, |signal| SymbolicAct::Interrupted(taken.clone(), written, signal));
                }
            }
            let is_seen = input.is_some() || !taken.outputs.is_empty();
            let node = node.then(SymbolicAct::Fire(taken));
            if is_open && (!is_seen || self.judge(&node)) {
                next.push(node);
            }
        }
        next
    }

    fn rest(&mut self, mut node: Node) {
        if !self.observe(&mut node, &SymbolicEvent::Rest) || !self.judge(&node) {
            return;
        }
        if let Some(follower) =
            self.follower.as_ref().filter(|own| own.player.program.machine.following().is_some())
        {
            let follow =
                |path| follower.player.program.following(path, self.leader.program.machine, &node.config);
            node.followers = follower.tidied(node.followers.iter().flat_map(follow).collect(), &node.reach);
        }
        let parts = conjuncts(&node.reach);
        let met = self.met.entry(node.key()).or_default();
        if !met.iter().any(|earlier| earlier.iter().all(|part| parts.contains(part))) {
            met.push(parts);
            self.readers.get_or_insert_default().push(node);
        }
    }

    fn end_unspecified(&mut self, node: &Node, guard: &Term) {
        let mut node =
            Node { reach: and([node.reach.clone(), guard.clone()]), ..node.then(SymbolicAct::Unspecified) };
        if self.observe(&mut node, &SymbolicEvent::Unspecified) {
            self.judge(&node);
        }
    }

    /// The runs that read, at this point, an input that only the abstract machine declares.
    fn interrupt(&mut self, node: &Node, act: impl Fn(SymbolicSignal) -> SymbolicAct) {
        let is_patient = self.is_patient;
        let program = &self.leader.program;
        for message in self.alphabet.inputs.iter().filter(|message| !is_patient && !program.declares(message))
        {
            let (signal, _) = SymbolicSignal::any(message, program.fresh);
            let mut node = node.then(act(signal.clone()));
            let count = self.layer.candidates.len();
            if self.observe(&mut node, &SymbolicEvent::In(signal)) {
                self.end_unspecified(&node, &Term::bool(true));
            }
            self.ahead.extend(self.layer.candidates.split_off(count));
        }
    }

    /// Lets the abstract machine follow. Says whether there are runs left on which it is specified.
    fn observe(&mut self, node: &mut Node, event: &SymbolicEvent) -> bool {
        if let Some(follower) = &self.follower {
            let observed = follower.observe(&node.followers, event, &node.reach);
            self.apply(node, observed);
        }
        node.reach.as_bool() != Some(false)
    }

    fn apply(&mut self, node: &mut Node, observed: Observed) {
        let is_bound = and([node.reach.clone(), not(&observed.is_free)]);
        self.layer.cut_off.push(and([is_bound.clone(), observed.is_lost.clone()]));
        (node.followers, node.reach) = (observed.paths, and([is_bound, not(&observed.is_lost)]));
    }

    /// Notes where the abstract machine cannot have followed. Says whether it can have anywhere.
    fn judge(&mut self, node: &Node) -> bool {
        if self.follower.is_none() {
            return true;
        }
        let condition = and([node.reach.clone(), not(&any_possible(&node.followers))]);
        if condition.as_bool() != Some(false) {
            self.layer.candidates.push(Candidate {
                condition,
                history: node.history.clone(),
                end: node.config.clone(),
                goal: None,
            });
        }
        !node.followers.is_empty()
    }
}

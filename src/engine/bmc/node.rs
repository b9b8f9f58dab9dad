//! The runs of one length, as few symbolic states.

use std::rc::Rc;

use indexmap::IndexMap;

use super::act::SymbolicAct;
use super::subsets::{either_paths, is_concrete};
use crate::kernel::semantics::state::{Status, SymbolicConfig, SymbolicState, either, shape};
use crate::logic::{Fresh, ite};
use crate::model::{StateId, Term, Type};
use crate::smt::Model;

/// Nodes of one shape are kept apart up to these numbers, as their guards may then need no solver.
const MOST_CONCRETE: usize = 2000;
const MOST_SYMBOLIC: usize = 2;

/// Some runs that end in one control state.
#[derive(Clone)]
pub struct Node {
    pub config: SymbolicConfig,
    /// Where the runs exist.
    pub reach: Term,
    /// Where the abstract machine may be after them.
    pub followers: Vec<SymbolicState>,
    /// How often the present reaction has gone round a loop whose guard was not known.
    pub rounds: usize,
    pub history: Rc<History>,
}

/// How runs came about, the last act first.
pub enum History {
    Start(SymbolicConfig),
    Then(Rc<History>, SymbolicAct),
    Either(Term, Rc<History>, Rc<History>),
}

impl History {
    /// The run that `model` picks: its start, its acts, and the formulas that pick it.
    pub fn in_model(&self, model: &Model) -> (SymbolicConfig, Vec<SymbolicAct>, Vec<Term>) {
        let (mut history, mut acts, mut decisions) = (self, Vec::new(), Vec::new());
        loop {
            history = match history {
                History::Start(start) => {
                    return (start.clone(), acts.into_iter().rev().collect(), decisions);
                }
                History::Then(earlier, act) => {
                    acts.push(act.clone());
                    earlier
                }
                History::Either(test, first, second) => {
                    let (decision, earlier) =
                        if model.holds(test) { (test.clone(), first) } else { (test.negated(), second) };
                    decisions.push(decision);
                    earlier
                }
            };
        }
    }

    /// Moves all that came before to `earlier`.
    fn cut_off(&mut self, earlier: &mut Vec<Rc<History>>) {
        let links = match self {
            History::Start(_) => return,
            History::Then(only, _) => [Some(only), None],
            History::Either(_, first, second) => [Some(first), Some(second)],
        };
        let stump = STUMP.with(Rc::clone);
        earlier.extend(links.into_iter().flatten().map(|link| std::mem::replace(link, stump.clone())));
    }
}

/// A history is as long as a run, so dropping it must not recurse.
impl Drop for History {
    fn drop(&mut self) {
        let mut pending = Vec::new();
        self.cut_off(&mut pending);
        while let Some(mut earlier) = pending.pop() {
            if let Some(unshared) = Rc::get_mut(&mut earlier) {
                unshared.cut_off(&mut pending);
            }
        }
    }
}

thread_local! {
    /// What a history points to while it is dropped.
    static STUMP: Rc<History> = Rc::new(History::Start(SymbolicConfig {
        status: Status::Unspecified,
        state: StateId(0),
        values: Vec::new(),
        pending: Vec::new(),
    }));
}

/// All that a node's future depends on.
pub type Key = (SymbolicConfig, Vec<(SymbolicConfig, Term)>);

impl Node {
    /// The node after one more act.
    pub fn then(&self, act: SymbolicAct) -> Node {
        Node { history: Rc::new(History::Then(self.history.clone(), act)), ..self.clone() }
    }

    /// All that its future depends on.
    pub fn key(&self) -> Key {
        (
            self.config.clone(),
            self.followers.iter().map(|path| (path.config.clone(), path.guard.clone())).collect(),
        )
    }

    fn is_concrete(&self) -> bool {
        is_concrete(&self.config) && self.followers.iter().all(|path| is_concrete(&path.config))
    }

    fn or(&self, other: &Node, fresh: &Fresh) -> Node {
        let test = fresh.var("path", &Type::Bool).term();
        Node {
            config: either(&test, &self.config, &other.config),
            reach: ite(&test, &self.reach, &other.reach),
            followers: either_paths(&test, &self.followers, &other.followers),
            rounds: self.rounds.min(other.rounds),
            history: Rc::new(History::Either(test, self.history.clone(), other.history.clone())),
        }
    }
}

/// The same runs as fewer nodes.
pub fn merged(nodes: Vec<Node>, fresh: &Fresh) -> Vec<Node> {
    let mut distinct: IndexMap<Key, Node> = IndexMap::new();
    for node in nodes {
        let is_sure = |node: &Node| node.reach.as_bool() == Some(true);
        let keep = |known: &mut Node| match () {
            _ if is_sure(known) || known.reach == node.reach => {}
            _ if is_sure(&node) => *known = node.clone(),
            _ => *known = known.or(&node, fresh),
        };
        distinct.entry(node.key()).and_modify(keep).or_insert_with(|| node.clone());
    }
    let mut by_shape: IndexMap<_, Vec<Node>> = IndexMap::new();
    for node in distinct.into_values() {
        by_shape.entry((shape(&node.config), node.is_concrete())).or_default().push(node);
    }
    let fold = |((_, is_concrete), mut alike): ((_, bool), Vec<Node>)| {
        let is_unguarded = alike.iter().all(|node| node.reach.as_bool() == Some(true));
        let room = if is_concrete && is_unguarded {
            MOST_CONCRETE
        } else if is_concrete {
            64
        } else {
            MOST_SYMBOLIC
        };
        // Pairwise, so that the terms stay shallow.
        let goal = if alike.len() > room { 1 } else { room };
        while alike.len() > goal {
            alike = alike
                .chunks(2)
                .map(|pair| pair.get(1).map_or_else(|| pair[0].clone(), |b| pair[0].or(b, fresh)))
                .collect();
        }
        alike
    };
    by_shape.into_iter().flat_map(fold).collect()
}

#[test]
fn a_long_history_is_dropped_on_a_small_stack() {
    let specs = crate::model::elaborate_text("m", "{machine: m, states: s, initial: s}", &[]).unwrap();
    let (machine, fresh) = (&specs[0].machine, Fresh::default());
    let config = crate::kernel::semantics::program::Program::new(machine, &fresh).starts().remove(0).config;
    let start = Rc::new(History::Start(config));
    let mut history = start.clone();
    for _ in 0..200_000 {
        let branch = || Rc::new(History::Then(history.clone(), SymbolicAct::Rest));
        history = Rc::new(History::Either(Term::bool(true), branch(), branch()));
    }
    drop(history);
    assert_eq!(Rc::strong_count(&start), 1);
}

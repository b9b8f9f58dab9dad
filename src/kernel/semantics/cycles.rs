//! The shape of a machine's internal transitions, whatever their guards.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::model::{Machine, Transition};

/// Past this many paths from one state, it is cheaper to stop there than to list them.
const MOST_PATHS: usize = 24;

/// The strongly connected parts of a graph on `0..size` that hold a cycle, each sorted.
pub fn cyclic_parts(size: usize, edges: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), (), usize>::from_edges(edges);
    while graph.node_count() < size {
        graph.add_node(());
    }
    let parts = kosaraju_scc(&graph)
        .into_iter()
        .filter(|part| part.len() > 1 || graph.contains_edge(part[0], part[0]));
    let mut parts: Vec<Vec<usize>> =
        parts.map(|part| part.iter().map(|node| node.index()).collect()).collect();
    parts.iter_mut().for_each(|part| part.sort_unstable());
    parts.sort();
    parts
}

/// Whether some internal transitions form a cycle.
pub fn has_internal_cycle(machine: &Machine) -> bool {
    let internal = machine.transitions.iter().filter(|transition| transition.input.is_none());
    let edges: Vec<_> = internal
        .flat_map(|t| t.targets.iter().map(|(target, _)| (t.source.index(), target.index())))
        .collect();
    !edges.is_empty() && !cyclic_parts(machine.states.len(), &edges).is_empty()
}

/// The states at which paths of internal transitions are cut.
pub struct Cuts {
    /// By state. Every cycle of internal transitions passes one.
    pub is_loop_head: Vec<bool>,
    /// By state: so many paths leave it that they should not be appended to those that enter it.
    pub is_fork: Vec<bool>,
}

impl Cuts {
    /// Finds the cuts of `machine`.
    pub fn of(machine: &Machine) -> Cuts {
        let size = machine.states.len();
        let mut next = vec![Vec::new(); size];
        let mut roots: Vec<usize> = machine.initial.iter().map(|(state, _)| state.index()).collect();
        for transition in &machine.transitions {
            let targets = transition.targets.iter().map(|(target, _)| target.index());
            if transition.input.is_some() {
                roots.extend(targets)
            } else {
                next[transition.source.index()].extend(targets)
            }
        }
        let mut cuts = Cuts { is_loop_head: vec![false; size], is_fork: vec![false; size] };
        let mut paths = vec![None; size];
        for root in roots.into_iter().chain(0..size) {
            cuts.count_paths(root, &next, &mut paths);
        }
        cuts
    }

    /// A count of 0 marks a state on the present path.
    fn count_paths(&mut self, state: usize, next: &[Vec<usize>], paths: &mut [Option<usize>]) -> usize {
        match paths[state] {
            Some(0) => self.is_loop_head[state] = true,
            Some(_) => {}
            None => {
                paths[state] = Some(0);
                let count = 1 + next[state]
                    .iter()
                    .map(|&target| self.count_paths(target, next, paths))
                    .sum::<usize>();
                self.is_fork[state] = count > MOST_PATHS;
                paths[state] = Some(if self.is_fork[state] { 1 } else { count });
            }
        }
        paths[state].unwrap_or(1).max(1)
    }

    /// Whether paths stop at the state with this index.
    pub fn is_cut(&self, state: usize) -> bool {
        self.is_loop_head[state] || self.is_fork[state]
    }
}

/// A test of whether an internal transition of `machine` lies on a cycle of internal transitions.
pub fn on_internal_cycles(machine: &Machine) -> impl Fn(&Transition) -> bool + use<> {
    let ends = |t: &Transition| {
        t.targets.iter().map(|(target, _)| (t.source.index(), target.index())).collect::<Vec<_>>()
    };
    let edges: Vec<_> =
        machine.transitions.iter().filter(|transition| transition.input.is_none()).flat_map(ends).collect();
    let parts = cyclic_parts(machine.states.len(), &edges);
    move |transition| {
        ends(transition)
            .iter()
            .any(|(from, to)| parts.iter().any(|part| part.contains(from) && part.contains(to)))
    }
}

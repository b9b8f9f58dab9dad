//! Transition systems over terms: what invariants are inferred for.

use indexmap::IndexMap;

use super::program::Program;
use super::state::SymbolicState;
use crate::logic::{and, bind, not, substitute};
use crate::model::{Machine, StateId, Term, Var};

/// The location at which every system starts. It has no variables.
pub const START: usize = 0;

/// Locations with variables, and edges between them.
#[derive(Clone, Debug, Default)]
pub struct System {
    /// The variables of each location.
    pub vars: Vec<Vec<Var>>,
    pub edges: Vec<Edge>,
}

/// A step. Its free variables that are not the source's may take any value.
#[derive(Clone, Debug)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    pub guard: Term,
    /// The next value of each of the target's variables.
    pub updates: Vec<Term>,
}

/// A formula at a location. As a goal, it is what must never hold there, for any values of its
/// free variables that are not the location's.
pub type Located = (usize, Term);

/// For each location, formulas that all hold there.
#[derive(Clone, Debug, Default)]
pub struct Invariant(pub Vec<Vec<Term>>);

/// Formulas by the names of their locations, which do not depend on the order of a search.
pub type Table<Formula = Term> = IndexMap<String, Vec<Formula>>;

impl Invariant {
    /// An invariant of one machine by the names of its states, without those of which it says nothing.
    pub fn by_state(&self, machine: &Machine) -> Table {
        let entry = |state| (machine.state(state).name.to_string(), self.0[location_of(state)].clone());
        machine.state_ids().map(entry).filter(|(_, formulas)| !formulas.is_empty()).collect()
    }

    /// All that holds at `location`.
    pub fn at(&self, location: usize) -> Term {
        and(self.0[location].iter().cloned())
    }

    /// Adds a formula that holds at `location`.
    pub fn add(&mut self, location: usize, formula: Term) {
        if formula.as_bool() != Some(true) && !self.0[location].contains(&formula) {
            self.0[location].push(formula);
        }
    }
}

/// The location of a state in the system of one machine.
pub fn location_of(state: StateId) -> usize {
    state.index() + 1
}

impl System {
    /// One machine, early reads included, in which the attributes in `havoc` take any value at any time.
    pub fn of(program: &Program, havoc: &[Var]) -> System {
        let machine = program.machine;
        let edge = |source, result: SymbolicState| {
            let mut updates = result.config.values;
            for (update, var) in
                updates.iter_mut().zip(&machine.attributes).filter(|(_, var)| havoc.contains(var))
            {
                *update = program.fresh.var(var.name.clone(), &var.ty).term();
            }
            Edge { source, target: location_of(result.config.state), guard: result.guard, updates }
        };
        let mut edges: Vec<Edge> = program.starts().into_iter().map(|start| edge(START, start)).collect();
        for (index, transition) in machine.transitions.iter().enumerate() {
            let results = program.results_anywhere(index);
            edges.extend(results.into_iter().map(|result| edge(location_of(transition.source), result)));
        }
        let vars = [Vec::new()]
            .into_iter()
            .chain(machine.states.iter().map(|_| machine.attributes.clone()))
            .collect();
        System { vars, edges }
    }

    /// A formula about the target of `edge`, as one about its source.
    pub fn before(&self, edge: &Edge, formula: &Term) -> Term {
        substitute(formula, &bind(&self.vars[edge.target], &edge.updates))
    }

    /// What must not hold together if `edge` is to keep `invariant`.
    pub fn breaks(&self, edge: &Edge, invariant: &Invariant) -> [Term; 3] {
        [invariant.at(edge.source), edge.guard.clone(), not(&self.before(edge, &invariant.at(edge.target)))]
    }

    /// For each location, the edges that enter it.
    pub fn incoming(&self) -> Vec<Vec<&Edge>> {
        let mut incoming = vec![Vec::new(); self.vars.len()];
        self.edges.iter().for_each(|edge| incoming[edge.target].push(edge));
        incoming
    }

    /// What the edges alone show: `false` where none leads.
    pub fn connectivity(&self) -> Invariant {
        let mut next = vec![Vec::new(); self.vars.len()];
        self.edges.iter().for_each(|edge| next[edge.source].push(edge.target));
        let mut invariant = Invariant(vec![vec![Term::bool(false)]; self.vars.len()]);
        let mut pending = vec![START];
        while let Some(location) = pending.pop() {
            if invariant.0[location].pop().is_some() {
                pending.extend(&next[location]);
            }
        }
        invariant
    }
}

//! Satisfiability under a spec's assumptions.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::sync::Arc;

use super::backend::{Backend, Query};
use super::small::{self, NodeId, SmallModel};
use super::z3_model::Z3Model;
use super::{Effort, Model};
use crate::logic::{acyclic_axioms, simplify};
use crate::model::{Assumption, Function, Name, Role, Term, Var};

/// The answer to one query.
pub enum Sat<'a> {
    Yes(Model<'a>),
    /// With the indices of the optional facts that it took.
    No(Vec<usize>),
    Unknown,
}

struct Premise {
    name: Name,
    formula: Term,
    acyclic: Vec<Arc<Function>>,
    node: OnceCell<NodeId>,
}

/// Answers queries under the assumptions of one context.
pub struct Solver<'a> {
    backend: &'a Backend,
    premises: Vec<Premise>,
    /// The premises that proofs have needed so far.
    used: RefCell<BTreeSet<usize>>,
}

impl<'a> Solver<'a> {
    pub(super) fn new(backend: &'a Backend, assumptions: &[Assumption]) -> Solver<'a> {
        let premises = assumptions.iter().map(|assumption| Premise {
            name: assumption.name.clone(),
            formula: asserted(assumption),
            acyclic: assumption.acyclic.clone(),
            node: OnceCell::new(),
        });
        Solver { backend, premises: premises.collect(), used: RefCell::default() }
    }

    /// Whether `facts` can hold together.
    pub fn check(&self, facts: &[Term], effort: Effort) -> Sat<'a> {
        self.ask(&Query { facts, optional: &[], about: &[], effort, wants_model: true }, |_| true).0
    }

    /// Like `check`, for a model of Z3's own, in which `about` will be evaluated too.
    pub fn check_about(&self, facts: &[Term], about: &[Term], effort: Effort) -> Sat<'a> {
        self.ask_z3(&Query { facts, optional: &[], about, effort, wants_model: true }, |_| true).0
    }

    /// Like `check` of both lists, and says which of `optional` a contradiction took.
    pub fn check_with_core(&self, facts: &[Term], optional: &[Term], effort: Effort) -> Sat<'a> {
        self.ask(&Query { facts, optional, about: &[], effort, wants_model: true }, |_| true).0
    }

    /// Whether `facts` are quickly seen to contradict each other.
    pub fn rules_out(&self, facts: &[Term]) -> bool {
        self.core(facts, &[]).is_some()
    }

    /// Which of `optional` it takes to contradict `facts`, if that is quickly seen.
    pub fn core(&self, facts: &[Term], optional: &[Term]) -> Option<Vec<usize>> {
        let query = Query { facts, optional, about: &[], effort: Effort::Light, wants_model: false };
        if let (Sat::No(core), _) = self.ask(&query, |_| true) { Some(core) } else { None }
    }

    /// A solver of the same session that assumes nothing, and so answers sooner.
    pub fn plain(&self) -> Solver<'a> {
        Solver::new(self.backend, &[])
    }

    /// Whether `facts` contradict each other, as a step of a proof: it notes the assumptions that
    /// the step cannot do without.
    pub fn refute(&self, facts: &[Term]) -> bool {
        let mut query = Query { facts, optional: &[], about: &[], effort: Effort::Full, wants_model: false };
        let (Sat::No(_), mut needed) = self.ask(&query, |_| true) else { return false };
        query.effort = Effort::Light;
        let used = self.used.borrow().clone();
        for candidate in needed.clone().into_iter().rev().filter(|index| !used.contains(index)) {
            let others = |index| index != candidate && (needed.contains(&index) || used.contains(&index));
            if needed.contains(&candidate)
                && let (Sat::No(_), fewer) = self.ask(&query, others)
            {
                needed = fewer;
            }
        }
        self.used.borrow_mut().extend(needed);
        true
    }

    /// Whether `facts` contradict each other, with all the effort there is.
    pub fn is_unsat(&self, facts: &[Term]) -> bool {
        let query = Query { facts, optional: &[], about: &[], effort: Effort::Full, wants_model: false };
        matches!(self.ask(&query, |_| true).0, Sat::No(_))
    }

    /// The assumptions that proofs needed since this was last called.
    pub fn take_used(&self) -> Vec<Name> {
        self.used.take().into_iter().map(|index| self.premises[index].name.clone()).collect()
    }

    /// The number of queries that the session has made, and how many of them got no answer.
    pub fn counts(&self) -> (usize, usize) {
        self.backend.counts()
    }

    /// The work that the session has done, in Z3's units. A million take about a third of a second.
    pub fn work(&self) -> u64 {
        self.backend.work()
    }

    /// Whether the time is up.
    pub fn is_spent(&self) -> bool {
        self.backend.is_spent()
    }

    fn small_model(&self, query: &Query, is_active: impl Fn(usize) -> bool) -> Option<SmallModel<'a>> {
        let mut circuit = self.backend.circuit.borrow_mut();
        let mut formulas: Vec<NodeId> =
            query.facts.iter().chain(query.optional).map(|fact| circuit.add(fact)).collect();
        let active = self.premises.iter().enumerate().filter(|(index, _)| is_active(*index));
        formulas.extend(active.map(|(_, premise)| {
            *premise.node.get_or_init(|| match premise.acyclic.is_empty() {
                true => circuit.add(&premise.formula),
                false => circuit.ascending(&premise.acyclic),
            })
        }));
        // A model that is read goes on to meet other terms, and only Z3's can project integers.
        let will_do = !query.wants_model || !circuit.has_theories();
        drop(circuit);
        (will_do && !self.is_spent()).then(|| small::find(&self.backend.circuit, &formulas)).flatten()
    }

    fn ask(&self, query: &Query, is_active: impl Fn(usize) -> bool) -> (Sat<'a>, Vec<usize>) {
        let Some(model) = self.small_model(query, &is_active) else { return self.ask_z3(query, is_active) };
        self.backend.count_query();
        (Sat::Yes(Model::Small(model)), Vec::new())
    }

    fn ask_z3(&self, query: &Query, is_active: impl Fn(usize) -> bool) -> (Sat<'a>, Vec<usize>) {
        if query.facts.iter().any(|fact| fact.as_bool() == Some(false)) {
            return (Sat::No(Vec::new()), Vec::new());
        }
        let active = (0..self.premises.len()).filter(|&index| is_active(index));
        // `acyclic` is costly and seldom matters, so it is left out until a model breaks it.
        let (mut held_back, mut on): (Vec<usize>, Vec<usize>) =
            active.partition(|&i| !self.premises[i].acyclic.is_empty());
        while !self.is_spent() {
            let assumed: Vec<&Term> = on.iter().map(|&index| &self.premises[index].formula).collect();
            let Ok((answer, core)) = self
                .backend
                .run(&Query { wants_model: query.wants_model || !held_back.is_empty(), ..*query }, &assumed)
            else {
                break;
            };
            let broken = match &answer {
                Sat::Yes(Model::Z3(model)) => {
                    held_back.iter().position(|&index| !is_acyclic(model, &self.premises[index].acyclic))
                }
                _ => None,
            };
            match broken {
                Some(position) => on.push(held_back.remove(position)),
                None => return (answer, core.into_iter().map(|position| on[position]).collect()),
            }
        }
        (Sat::Unknown, Vec::new())
    }
}

/// What a solver is told of an assumption.
pub(super) fn asserted(assumption: &Assumption) -> Term {
    match assumption.acyclic.is_empty() {
        true => simplify(&assumption.formula),
        false => acyclic_axioms(&assumption.acyclic),
    }
}

fn is_acyclic(model: &Z3Model, functions: &[Arc<Function>]) -> bool {
    let steps = |function: &Arc<Function>| {
        let from = Var::new("from", Role::Bound, function.result.clone());
        model.graph(&from, &function.is_defined_at(vec![from.term()]), &function.at(vec![from.term()]))
    };
    let Some(edges) = functions.iter().map(steps).collect::<Option<Vec<_>>>() else { return false };
    let graph = petgraph::graph::DiGraph::<(), (), usize>::from_edges(edges.into_iter().flatten());
    !petgraph::algo::is_cyclic_directed(&graph)
}

//! The cone of influence of a transition among the invariants and lemmas. By the frame rule it keeps the others.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::model::{Kind, Machine, Term, Transition, Var};

/// The claims of a machine, in groups that share no attribute.
pub struct Claims<'m> {
    machine: &'m Machine,
    /// The group of each attribute that a claim reads.
    group_of: FxHashMap<Var, usize>,
    /// Group 0 bears on every transition: it has the claims that use `at`, or read no attribute.
    groups: Vec<Vec<&'m Term>>,
}

impl<'m> Claims<'m> {
    /// Groups the claims of `machine`.
    pub fn of(machine: &'m Machine) -> Claims<'m> {
        let formulas = Vec::from_iter(machine.claims().map(|claim| &claim.formula));
        let (mut joined, mut group_of) = (UnionFind::new(formulas.len() + 1), FxHashMap::default());
        for (formula, own) in formulas.iter().zip(1..) {
            let read = formula.free_vars();
            if read.is_empty() || uses_at(formula) {
                joined.union(0, own);
            }
            for var in read {
                joined.union(*group_of.entry(var).or_insert(own), own);
            }
        }
        let group = |own: usize| if joined.equiv(0, own) { 0 } else { joined.find(own) };
        let mut groups = vec![Vec::new(); formulas.len() + 1];
        formulas.iter().zip(1..).for_each(|(formula, own)| groups[group(own)].push(*formula));
        group_of.values_mut().for_each(|own| *own = group(*own));
        Claims { machine, group_of, groups }
    }

    /// What the claims that bear on `transition` say in its source, and then in each of its targets.
    pub fn around(&self, transition: &Transition) -> Vec<Term> {
        let touched = transition.attributes().into_iter().filter_map(|var| self.group_of.get(&var).copied());
        let groups: BTreeSet<usize> = touched.chain([0]).collect();
        let all = Term::all(groups.into_iter().flat_map(|group| &self.groups[group]).copied().cloned());
        let states = [transition.source].into_iter().chain(transition.targets.iter().map(|target| target.0));
        let is_anywhere = self.groups[0].is_empty();
        states
            .map(|at| if is_anywhere { all.clone() } else { self.machine.state(at).decide_at(&all, false) })
            .collect()
    }
}

/// Whether `formula` depends on the control state.
pub fn uses_at(formula: &Term) -> bool {
    formula.subterms().iter().any(|term| matches!(term.kind(), Kind::At(..)))
}

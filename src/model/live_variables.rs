//! Which attributes can still matter in each state.

use rustc_hash::FxHashMap;

use super::{Kind, Machine, Op, State, Term, Var};

impl Machine {
    /// By state and then by attribute: whether its value may be read before it is overwritten.
    /// `also_read` are evaluated in every configuration, as invariants are, and may use `at`.
    pub fn live_attributes(&self, also_read: &[Term]) -> Vec<Vec<bool>> {
        let mut live = vec![vec![false; self.attributes.len()]; self.states.len()];
        if self.attributes.is_empty() {
            return live;
        }
        live.iter_mut().for_each(|own| own[..self.shared_attributes().len()].fill(true));
        let positions: FxHashMap<&Var, usize> = self.attributes.iter().zip(0..).collect();
        let mut mark = |state: usize, term: &Term| {
            for var in term.free_vars() {
                if let Some(&attribute) = positions.get(&var) {
                    live[state][attribute] = true;
                }
            }
        };
        for (index, state) in self.states.iter().enumerate() {
            also_read.iter().for_each(|term| mark(index, &evaluated_in(state, term)));
        }

        let mut incoming = vec![Vec::new(); self.states.len()];
        for transition in &self.transitions {
            transition.terms().for_each(|term| mark(transition.source.index(), term));
            transition.targets.iter().for_each(|(target, _)| incoming[target.index()].push(transition));
        }
        for (index, attribute) in self.attributes.iter().enumerate() {
            let mut pending: Vec<usize> = (0..live.len()).filter(|&state| live[state][index]).collect();
            while let Some(state) = pending.pop() {
                for transition in incoming[state].iter().filter(|t| !t.changes.contains(attribute)) {
                    let source = transition.source.index();
                    if !std::mem::replace(&mut live[source][index], true) {
                        pending.push(source);
                    }
                }
            }
        }
        live
    }
}

/// `term` without the operands that `at` guards off in this state.
fn evaluated_in(state: &State, term: &Term) -> Term {
    state.decide_at(term, false).rewrite(&mut |term| {
        let Kind::Op(op) = *term.kind() else { return term };
        let args = term.args();
        match (op, args.first().and_then(Term::as_bool)) {
            (Op::Not, Some(value)) => Term::bool(!value),
            (Op::Implies, Some(false)) => Term::bool(true),
            (Op::If, Some(value)) => args[if value { 1 } else { 2 }].clone(),
            (Op::And | Op::Or, _) => {
                let last = args.iter().position(|arg| arg.as_bool() == Some(op == Op::Or));
                let evaluated = args.iter().take(last.map_or(args.len(), |last| last + 1)).cloned();
                if op == Op::And { Term::all(evaluated) } else { Term::any(evaluated) }
            }
            _ => term,
        }
    })
}

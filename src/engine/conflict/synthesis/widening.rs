//! Makes a guard assignment true at more arguments, one at a time, where the arguments can be listed.

use std::sync::Arc;

use super::assignment::Assigner;
use crate::kernel::pointwise::all_arguments;
use crate::logic::{all_equal, not, readable, simplify, terms_of, unfold};
use crate::model::{Definition, Function, Op, Term};

/// The most arguments of one predicate that are tried.
const MOST_ARGUMENTS: usize = 256;

impl Assigner<'_> {
    /// Wider `definitions` of `predicates` that still satisfy `all` and meet the needs, and whether they are
    /// shown to be maximal. `None` if a predicate has too many arguments.
    pub fn widened(
        &self,
        predicates: &[Arc<Function>],
        mut definitions: Vec<Arc<Definition>>,
        all: &Term,
    ) -> Option<(Vec<Arc<Definition>>, bool)> {
        let mut points = Vec::new();
        for predicate in predicates {
            let index = definitions.iter().position(|definition| definition.name == predicate.name)?;
            points.extend(all_arguments(predicate, MOST_ARGUMENTS)?.into_iter().map(|point| (index, point)));
        }
        // One more true value can allow another that was tried before.
        loop {
            let (mut has_grown, mut is_maximal) = (false, true);
            for (index, point) in &points {
                let old = &definitions[*index];
                let is_false = not(&unfold(old, point));
                if self.solver.rules_out(std::slice::from_ref(&is_false)) {
                    continue;
                }
                // `or` would lose the order that keeps the old body defined.
                let is_point = readable(&all_equal(&terms_of(&old.parameters), point));
                let body = Term::any(old.body.operands(Op::Or).iter().cloned().chain([is_point]));
                let mut wider = definitions.clone();
                wider[*index] =
                    Arc::new(Definition { name: old.name.clone(), parameters: old.parameters.clone(), body });
                let is_allowed = simplify(&all.settled(&wider));
                if !self.solver.rules_out(&[not(&is_allowed)]) {
                    is_maximal &= self.solver.rules_out(&[is_false, is_allowed]);
                } else if self.met(&wider).contains(&false) {
                    is_maximal &= self.context.functions.values().all(|function| function.open);
                } else {
                    (definitions, has_grown) = (wider, true);
                }
            }
            if !has_grown {
                return Some((definitions, is_maximal));
            }
        }
    }
}

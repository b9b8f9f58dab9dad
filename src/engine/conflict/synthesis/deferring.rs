//! The guard assignment of last resort, for constraints that cannot be met one argument at a time.
//!
//! Each predicate follows a new open one if the new ones meet the constraints, and else is a fixed value
//! that does. So every value that the constraints allow is still possible, and no transition is lost.

use std::sync::Arc;

use super::assignment::{Assigner, parameters_of};
use crate::kernel::opens::{Assignment, exposed};
use crate::kernel::pointwise::Pointwise;
use crate::logic::{bind, ite, not, readable, simplify, substitute, terms_of, total};
use crate::model::{Definition, Function, Term};

impl Assigner<'_> {
    /// An assignment of `predicates` that satisfies `all`, of which `constraints` is the pointwise form.
    pub fn deferring(
        &self,
        predicates: &[Arc<Function>],
        constraints: &Pointwise,
        all: &Term,
    ) -> Option<Assignment> {
        let define = |predicate: &Arc<Function>, body: &dyn Fn(Vec<Term>) -> Term| {
            let parameters = parameters_of(predicate, self.context);
            let body = body(terms_of(&parameters));
            Arc::new(Definition { name: predicate.name.clone(), parameters, body })
        };
        let constant = |value| predicates.iter().map(|p| define(p, &|_| Term::bool(value))).collect();
        let meets = |fixed: &Vec<_>| self.solver.is_unsat(&[not(&simplify(&all.settled(fixed)))]);
        let fixed = [constant(false), constant(true)].into_iter().find(meets);
        let fixed = fixed.or_else(|| self.definitions(constraints).filter(meets))?;

        let mut new_predicates: Vec<Arc<Function>> = Vec::new();
        for predicate in predicates {
            new_predicates.push(self.new_predicate(predicate.parameters.clone(), &new_predicates));
        }
        let pairs = || predicates.iter().zip(&new_predicates);
        let renamed: Vec<_> = pairs().map(|(old, new)| define(old, &|at| new.at(at))).collect();
        let are_allowed = exposed(&all.settled(&renamed));
        let deferred = |(old, new): (&Arc<Function>, &Arc<Function>)| {
            let otherwise = fixed.iter().find(|definition| definition.name == old.name)?;
            Some(define(old, &|at| {
                let otherwise = substitute(&otherwise.body, &bind(&otherwise.parameters, &at));
                readable(&total(&ite(&are_allowed, &new.at(at), &otherwise)))
            }))
        };
        let definitions: Vec<_> = pairs().map(deferred).collect::<Option<_>>()?;
        (!self.met(&definitions).contains(&false)).then_some(Assignment { definitions, new_predicates })
    }
}

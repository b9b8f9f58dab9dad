//! The conditions that are no `unsat` queries. Most are checked by explicit-state search, which is trusted.

use std::sync::Arc;

use super::{Demand, Obligation, Rejection, with_solver};
use crate::answer::{Answer, AssumptionFault, Budget, Coverage, Fault, Inconclusive, Plays, Reason};
use crate::explicit::{self, Related, Scope};
use crate::interp::Evidence;
use crate::model::Context;
use crate::smt::{Effort, Sat};

/// One such condition.
pub enum Direct {
    /// Some value of the functions satisfies the assumptions, so that no obligation is empty.
    Consistent(Box<Context>),
    /// A relation between the machines of a refinement is a simulation.
    Closed(Arc<Obligation>, Vec<Related>),
    /// Listing the configurations shows the obligation.
    Listing(Arc<Obligation>),
}

/// What a listing finds on its way to a proof.
#[derive(Debug, Default)]
pub struct Listed {
    /// For the faults of a machine.
    pub coverage: Option<Coverage>,
    /// For a refinement: the number of pairs of configurations, and whether they are no simulation.
    pub pairs: usize,
    pub needs_fans: bool,
    /// The number of refinements in which the parent specifies all that the machine does.
    pub bound_parents: usize,
}

/// What a listing finds against an obligation. It is yet to be replayed.
#[derive(Clone, Debug)]
pub enum Disproof {
    Premise(AssumptionFault),
    /// The first fault that takes a run, which need not be the one that was asked about.
    Fault(Fault, Evidence),
    Refusal(Evidence),
    Conflict(Plays),
    /// A run that goes round for ever from the act with this index.
    Cycle(Evidence, usize),
    NoReturn(Evidence),
}

impl Direct {
    /// How it is checked, in a few words.
    pub fn method(&self) -> &'static str {
        match self {
            Direct::Consistent(_) => "assumptions satisfiable",
            Direct::Closed(..) => "relation closed",
            Direct::Listing(obligation) => match obligation.demand {
                Demand::Refines(_) => "refinement listed again",
                Demand::Fit => "game listed again",
                Demand::Progress(_) | Demand::Recovery => "requirement listed again",
                _ => "faults listed again",
            },
        }
    }

    pub(super) fn check(&self, limit: usize, budget: &Budget, listed: &mut Listed) -> Result<(), Rejection> {
        let limited = |obligation: &Obligation| Scope { limit, ..Scope::clone(&obligation.scope) };
        match self {
            Direct::Consistent(context) => {
                with_solver(budget, |session| match session.solver(context).check(&[], Effort::Full) {
                    Sat::Yes(_) => Ok(()),
                    Sat::No(_) => Err(Rejection::Refused("the assumptions contradict each other".into())),
                    Sat::Unknown => {
                        Err(budget.inconclusive("no value was found that satisfies the assumptions").into())
                    }
                })?
            }
            Direct::Closed(obligation, relation) => {
                let [own, other] = [0, 1].map(|at| &*obligation.machines[at]);
                let is_closed = explicit::is_closed(relation, [own, other], &limited(obligation), budget)?;
                if is_closed {
                    Ok(())
                } else {
                    Err(format!("the relation to `{}` is not closed", other.name).into())
                }
            }
            Direct::Listing(obligation) => {
                list(obligation, &limited(obligation), budget).map(|new| *listed = new)
            }
        }
    }
}

/// Lists the configurations of the machines of `obligation`, within `scope` in place of its own.
pub fn list(obligation: &Obligation, scope: &Scope, budget: &Budget) -> Result<Listed, Rejection> {
    fn result<P, F>(answer: Answer<P, F>, disproof: impl FnOnce(F) -> Disproof) -> Result<P, Rejection> {
        match answer {
            Answer::Holds(proof) => Ok(proof),
            Answer::Fails(failure) => Err(Rejection::Disproved(Box::new(disproof(failure)))),
            Answer::Open(open) => Err(open.into()),
        }
    }
    let (machines, mut listed) = (obligation.machines(), Listed::default());
    match obligation.demand {
        Demand::NoFault(Reason::Assumptions) => {
            result(explicit::assumption_fault(machines[0], budget), Disproof::Premise)?;
        }
        Demand::NoFault(_) => {
            let answer = explicit::faults(machines[0], scope, budget);
            listed.coverage = Some(result(answer, |(fault, evidence)| Disproof::Fault(fault, evidence))?);
        }
        Demand::Refines(_) => {
            let relation =
                result(explicit::refines(machines[0], machines[1], scope, budget), Disproof::Refusal)?;
            (listed.pairs, listed.needs_fans) = (relation.size, relation.needs_fans);
            listed.bound_parents = usize::from(!relation.may_free);
        }
        Demand::Fit => result(explicit::conflict(&machines, scope, budget), Disproof::Conflict)?,
        Demand::Progress(_) => result(explicit::fair_cycle(machines[0], scope, budget), |(run, from)| {
            Disproof::Cycle(run, from)
        })?,
        Demand::Recovery => result(explicit::point_of_no_return(machines[0], scope, budget), |(run, _)| {
            Disproof::NoReturn(run)
        })?,
        Demand::SameDefinitions => return Err(Inconclusive::new("definitions are not listed").into()),
    }
    Ok(listed)
}

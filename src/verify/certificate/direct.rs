//! The parts of a proof that hone checks itself, since they are no `unsat` queries.

use std::sync::Arc;

use super::Rejection;
use crate::answer::Answer;
use crate::explicit::{self, Related, Scope};
use crate::model::{Context, Machine};
use crate::smt::{Effort, Sat};
use crate::verify::task::{Parent, Task};
use crate::verify::{Engine, Options};

/// One such part.
pub enum Direct {
    /// Some value of the functions satisfies the assumptions, so that no obligation is empty.
    Consistent(Context),
    /// A relation between a concrete machine and an abstract one is a simulation.
    Closed(Vec<Related>, [Arc<Machine>; 2], Scope),
    /// The rest have no witness: the finite engine lists them again.
    Premises(Arc<Machine>),
    Faults(Arc<Machine>, Scope),
    Refinement([Arc<Machine>; 2], Scope),
    Game(Vec<Arc<Machine>>, Scope),
}

impl Direct {
    /// How it is checked, in a few words.
    pub fn method(&self) -> &'static str {
        match self {
            Direct::Consistent(_) => "assumptions satisfiable",
            Direct::Closed(..) => "relation closed",
            Direct::Premises(_) | Direct::Faults(..) => "faults listed again",
            Direct::Refinement(..) => "refinement listed again",
            Direct::Game(..) => "game listed again",
        }
    }

    /// Checks it.
    pub fn check(&self, options: &Options) -> Result<(), Rejection> {
        let budget = &options.budget;
        match self {
            Direct::Consistent(context) => {
                options.with_solver(|session| match session.solver(context).check(&[], Effort::Full) {
                    Sat::Yes(_) => Ok(()),
                    Sat::No(_) => Err(Rejection::Refused("the assumptions contradict each other".into())),
                    Sat::Unknown => {
                        Err(options.doubt("no value was found that satisfies the assumptions").into())
                    }
                })?
            }
            Direct::Closed(relation, [own, other], scope) => {
                let is_closed =
                    explicit::is_closed(relation, [own, other], &limited(scope, &[own, other]), budget)?;
                is_closed
                    .then_some(())
                    .ok_or_else(|| format!("the relation to `{}` is not closed", other.name).into())
            }
            Direct::Premises(machine) => listed(explicit::assumption_fault(machine, budget), "a fault"),
            Direct::Faults(machine, scope) => {
                listed(explicit::faults(machine, &limited(scope, &[machine]), budget), "a fault")
            }
            Direct::Refinement([own, other], scope) => listed(
                explicit::refines(own, other, &limited(scope, &[own, other]), budget),
                "a counterexample",
            ),
            Direct::Game(machines, scope) => {
                let machines: Vec<&Machine> = machines.iter().map(|machine| &**machine).collect();
                listed(explicit::conflict(&machines, &limited(scope, &machines), budget), "a conflict")
            }
        }
    }
}

/// The relation by which the finite engine proves a refinement, if it is whole and a simulation.
pub fn simulation(task: &Task, parent: &Parent) -> Option<Vec<Related>> {
    let (machines, budget) = ([&*task.machine, &*parent.machine], &task.options.budget);
    let scope = limited(&task.scope, &machines);
    let Answer::Holds(relation) = explicit::refines(machines[0], machines[1], &scope, budget) else {
        return None;
    };
    let relation = explicit::related(&relation, machines);
    explicit::is_closed(&relation, machines, &scope, budget).ok()?.then_some(relation)
}

fn listed<P, F>(answer: Answer<P, F>, failure: &str) -> Result<(), Rejection> {
    match answer {
        Answer::Holds(_) => Ok(()),
        Answer::Fails(_) => {
            Err(Rejection::Refused(format!("listing the configurations again finds {failure}")))
        }
        Answer::Open(doubt) => Err(doubt.into()),
    }
}

/// The scope with the limit that the finite engine has for these machines.
fn limited(scope: &Scope, machines: &[&Machine]) -> Scope {
    let passes = Options { engine: Some(Engine::Finite), ..Options::default() }.passes(machines);
    passes.first().map_or_else(|| scope.clone(), |pass| pass.scope(scope))
}

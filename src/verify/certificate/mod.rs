//! Certificates: the witnesses of a proof as text, and the obligations that follow from them.
//!
//! Writing a certificate and rechecking one both get the conditions from the kernel, which searches for nothing.

mod agreement;
mod scripts;

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};

use super::agenda::{Entry, Standing};
use super::check::refinement;
use super::lasting::{Lasting, link};
use super::task::Task;
use super::{Compatibility, Options};
use crate::answer::{Answer, Inconclusive};
use crate::explicit::{self, Scope};
use crate::kernel::conditions::Conditions;
use crate::kernel::listing::Direct;
use crate::kernel::witness::{Witness, Written};
use crate::kernel::{Judge, Obligation, Step, Theorem, prove};
use crate::model::{Spec, joined};

pub use crate::kernel::Rejection;
pub use scripts::Script;

/// What can be certified of some specs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// One spec is well formed, and refines the parents that it names.
    Checks,
    /// The first of two is well formed, and refines the second.
    Refines,
    /// One spec is well formed.
    WellFormed,
    /// If they are all well formed, they are compatible and do not interact.
    Compatible,
}

/// A statement about some specs.
#[derive(Clone)]
pub struct Claim {
    pub kind: Kind,
    pub specs: Vec<Arc<Spec>>,
}

const NO_RUN: &str = "the run that a `possible` asks for is not found again";

/// The witness of the other kinds.
#[derive(Serialize, Deserialize)]
struct Witnesses<F> {
    /// By the name of each fault.
    soundness: IndexMap<String, Witness<F>>,
    /// One for each parent.
    refinements: Vec<Witness<F>>,
    /// Where promises last: how many features of its line have steps that hold in every configuration.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    links: Option<usize>,
    /// One for each obligation that is left beyond those.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    lasting: Vec<Witness<F>>,
    /// One for each obligation of the requirements.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    requirements: Vec<Witness<F>>,
}

impl Claim {
    /// The claim in words.
    pub fn title(&self) -> String {
        let names = |separator| joined(self.specs.iter().map(|spec| &spec.machine.name), separator);
        match self.kind {
            Kind::Checks => format!("{} is proved", names("")),
            Kind::Refines => names(" refines "),
            Kind::WellFormed => format!("{} is well formed", names("")),
            Kind::Compatible => format!("{} are compatible", names(" + ")),
        }
    }

    /// The text of the witnesses of a theorem that covers this claim.
    pub fn witness(
        &self,
        theorem: &Theorem,
        lasting: Option<&Lasting>,
        options: &Options,
    ) -> Result<String, Rejection> {
        // The theorem about two tables has no steps, as all of it is listed.
        let mut found = theorem.steps().iter().map(|(_, witness)| witness.clone());
        let mut witnesses = Witnesses {
            soundness: IndexMap::new(),
            refinements: Vec::new(),
            requirements: Vec::new(),
            links: lasting.map(|own| own.links.len()),
            lasting: lasting
                .iter()
                .flat_map(|own| &own.others)
                .flat_map(Theorem::steps)
                .map(|step| step.1.clone())
                .collect(),
        };
        for Entry { obligation, standing, serves, .. } in self.task(options)?.entries() {
            let witness = (standing == Standing::Required).then(|| found.next().unwrap_or(Witness::Listing));
            match (obligation.fault(), witness.unwrap_or(Witness::Waived)) {
                (_, witness) if serves.is_some() => {
                    witnesses.requirements.extend((standing == Standing::Required).then_some(witness))
                }
                (Some(reason), witness) => drop(witnesses.soundness.insert(reason.name().into(), witness)),
                (None, Witness::Listing) => {
                    witnesses.refinements.push(listed_simulation(&obligation, options))
                }
                (None, witness) => witnesses.refinements.push(witness),
            }
        }
        text(&witnesses)
    }

    /// The queries that must be `unsat` for the text of a witness to prove this claim.
    pub fn scripts(&self, witness: &str, options: &Options) -> Result<Vec<Script>, Rejection> {
        Script::all(
            &Conditions::of(&self.steps(witness, options)?, None, &options.budget)?,
            &self.title(),
            &options.budget,
        )
    }

    /// Proves the claim from the text of a witness. `answer` must show all the scripts to be `unsat`, and is
    /// told how the rest will be checked.
    pub fn recheck(
        &self,
        witness: &str,
        options: &Options,
        answer: impl Fn(&[Script], &[&'static str]) -> Result<(), Rejection>,
    ) -> Result<(), Rejection> {
        let judge = |conditions: &Conditions| {
            let methods: IndexSet<_> = conditions.direct.iter().map(Direct::method).collect();
            answer(&Script::all(conditions, &self.title(), &options.budget)?, &Vec::from_iter(methods))
        };
        prove(self.steps(witness, options)?, Judge::Scripts(&judge), Scope::LIMIT, &options.budget).map(drop)
    }

    /// The obligations of the claim, which the specs alone give, each with its witness.
    fn steps(&self, witness: &str, options: &Options) -> Result<Vec<Step<Written>>, Rejection> {
        let unreadable = |error| Rejection::Refused(format!("the witness cannot be read: {error}"));
        if self.kind == Kind::Compatible && self.specs.len() > 1 {
            return agreement::steps(
                &self.specs,
                serde_json::from_str(witness).map_err(unreadable)?,
                options,
            );
        }
        let Witnesses { mut soundness, refinements, links, lasting, requirements } =
            serde_json::from_str(witness).map_err(unreadable)?;
        let task = self.task(options)?;
        if refinements.len() != task.parents.len() {
            return Err("it does not have one refinement for each parent".to_owned().into());
        }
        let (mut refinements, mut steps) = (refinements.into_iter(), Vec::new());
        let mut requirements = requirements.into_iter();
        for Entry { obligation, standing, serves, .. } in task.entries() {
            let witness = match (obligation.fault(), serves) {
                _ if standing == Standing::Wanted => continue,
                (_, Some(_)) => requirements.next(),
                (Some(fault), _) => soundness.swap_remove(fault.name()),
                _ => refinements.next(),
            };
            let witness = witness.ok_or_else(|| format!("it does not say why {obligation}"))?;
            steps.extend((standing == Standing::Required).then_some((obligation, witness)));
        }
        if !task.has_its_runs() {
            return Err(NO_RUN.to_owned().into());
        }
        if task.promises_last() {
            let links =
                Vec::from_iter(task.line().take(links.unwrap_or(0)).map_while(|spec| link(spec, options)));
            let obligations = task.lasting_obligations(links.len())?;
            if obligations.len() != lasting.len() {
                return Err("it does not say why all promises last".to_owned().into());
            }
            steps.extend(links.into_iter().chain(obligations.into_iter().zip(lasting)));
        }
        Ok(steps)
    }

    fn task<'a>(&'a self, options: &'a Options) -> Result<Task<'a>, Rejection> {
        let task = match (self.kind, &self.specs[..]) {
            (Kind::Checks, [spec]) => Task::about(spec, options),
            (Kind::Refines, [concrete, abstract_]) => refinement(concrete, abstract_, options),
            (Kind::WellFormed, [spec]) => Ok(Task::alone(&spec.machine, options)),
            _ => return Err(Rejection::Refused("the claim has the wrong number of specs".into())),
        };
        let mut task = task.map_err(|error| Rejection::Refused(error.to_string()))?;
        if self.kind != Kind::Refines {
            task.scope.inputs = None;
        }
        Ok(task)
    }
}

/// What a `compatible` verdict claims, each with the text of its witness: that each feature is well
/// formed, and then that they fit.
pub fn claims_of(found: &Compatibility, options: &Options) -> Vec<(Claim, Result<String, Rejection>)> {
    let alone = found.members.iter().map(|(spec, theorem)| {
        let claim = Claim { kind: Kind::WellFormed, specs: vec![spec.clone()] };
        let witness = claim.witness(theorem, None, options);
        (claim, witness)
    });
    let specs = found.members.iter().map(|(spec, _)| spec.clone()).collect();
    let together = agreement::of(found, options).and_then(|agreement| text(&agreement));
    alone.chain([(Claim { kind: Kind::Compatible, specs }, together)]).collect()
}

/// The relation of a refinement that was listed, if it is whole and a simulation, so that no search need be repeated.
fn listed_simulation(refinement: &Obligation, options: &Options) -> Witness {
    let (machines, scope) = ([0, 1].map(|at| &*refinement.machines[at]), &refinement.scope);
    let Answer::Holds(relation) = explicit::refines(machines[0], machines[1], scope, &options.budget) else {
        return Witness::Listing;
    };
    let relation = explicit::related(&relation, machines);
    match explicit::is_closed(&relation, machines, scope, &options.budget) {
        Ok(true) => Witness::Relation { relation },
        _ => Witness::Listing,
    }
}

fn text(witness: &impl Serialize) -> Result<String, Rejection> {
    serde_json::to_string_pretty(witness)
        .map(|text| text + "\n")
        .map_err(|error| Inconclusive::new(error.to_string()).into())
}

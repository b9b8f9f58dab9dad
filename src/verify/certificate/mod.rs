//! Certificates: the witnesses of a proof as text, and the obligations that follow from them.
//!
//! Writing a certificate and rechecking one both get the obligations from `duties`, which searches for nothing.

mod direct;
mod duties;
mod games;
mod reading;
mod soundness;
mod writing;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::duties::Collector;
use self::reading::Written;
use self::writing::{Binder, Shape};
use super::check::refinement;
use super::conflicts::feature_set::{FeatureSet, Member};
use super::task::Task;
use super::witness::{Refinement, Safety, Witnesses};
use super::{Compatibility, Options, Proof, Verdict};
use crate::kernel::semantics::system::Table;
use crate::model::{Definition, Function, Spec, Term, joined};
use crate::smt::Keys;

pub use direct::Direct;
pub use duties::{Duties, Script};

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

/// Why a claim is not confirmed.
#[derive(Clone, Debug)]
pub enum Rejection {
    /// The certificate does not prove it.
    Refused(String),
    /// It could not be decided whether the certificate proves it.
    Unknown(String),
}

/// The witness of `Kind::Compatible`.
#[derive(Serialize, Deserialize)]
struct Agreement<Formula> {
    new_predicates: Vec<NewPredicate>,
    assignment: Vec<Defined<Formula>>,
    /// `None` if the game was listed.
    region: Option<Table<Formula>>,
    /// Whether the region is of the game in which the machines keep in step.
    lockstep: bool,
    interaction: Option<Safety<Formula>>,
}

#[derive(Serialize, Deserialize)]
struct NewPredicate {
    name: String,
    parameters: Vec<Shape>,
}

#[derive(Serialize, Deserialize)]
struct Defined<Formula> {
    name: String,
    parameters: Vec<Binder>,
    body: Formula,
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

    /// The text of the witnesses of a proof of this claim.
    pub fn witness(&self, proof: &Proof, options: &Options) -> Result<String, Rejection> {
        let (task, mut witnesses) = (self.task(options)?, proof.witnesses.clone());
        for (parent, witness) in task.parents.iter().zip(&mut witnesses.refinements) {
            if parent.is_revised {
                *witness = Refinement::Waived;
            } else if matches!(witness, Refinement::Listing)
                && let Some(relation) = direct::simulation(&task, parent)
            {
                *witness = Refinement::Relation { relation };
            }
        }
        text(&witnesses)
    }

    /// All that must hold for the text of a witness to prove this claim.
    pub fn duties(&self, witness: &str, keys: Keys, options: &Options) -> Result<Duties, Rejection> {
        let unreadable = |error| Rejection::Refused(format!("the witness cannot be read: {error}"));
        let mut collector = Collector::default();
        if self.kind == Kind::Compatible {
            collector.compatible(
                &self.specs,
                &serde_json::from_str(witness).map_err(unreadable)?,
                options,
            )?;
        } else {
            let witnesses: Witnesses<Written> = serde_json::from_str(witness).map_err(unreadable)?;
            let task = self.task(options)?;
            collector.well_formed(&task, &witnesses.soundness)?;
            collector.refinements(&task, &witnesses.refinements)?;
        }
        collector.finish(&self.title(), keys, options)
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
    let members = &found.witness.members;
    let alone = members.iter().map(|(spec, witnesses)| {
        (Claim { kind: Kind::WellFormed, specs: vec![spec.clone()] }, text(&**witnesses))
    });
    let specs: Vec<Arc<Spec>> = members.iter().map(|(spec, _)| spec.clone()).collect();
    let together = match found.witness.is_implied {
        true => on_their_own(&specs, options).and_then(|found| text(&agreement(&found))),
        false => text(&agreement(found)),
    };
    alone.chain([(Claim { kind: Kind::Compatible, specs }, together)]).collect()
}

/// A proof that these features fit which does not lean on a larger set.
fn on_their_own(specs: &[Arc<Spec>], options: &Options) -> Result<Compatibility, Rejection> {
    let members: Vec<Member> = specs.iter().map(Member::trusted).collect();
    match FeatureSet::new(members.iter().collect(), options).map(|features| features.outcome().verdict) {
        Ok(Verdict::Compatible(found)) => Ok(found),
        _ => Err(Rejection::Unknown(
            "they fit within a larger set, but no proof was found for them alone".into(),
        )),
    }
}

fn agreement(found: &Compatibility) -> Agreement<Term> {
    let new_predicate = |predicate: &Arc<Function>| NewPredicate {
        name: predicate.name.to_string(),
        parameters: predicate.parameters.iter().map(Shape::of).collect(),
    };
    let defined = |definition: &Arc<Definition>| Defined {
        name: definition.name.to_string(),
        parameters: definition.parameters.iter().map(Binder::of).collect(),
        body: definition.body.clone(),
    };
    Agreement {
        new_predicates: found.new_predicates.iter().map(new_predicate).collect(),
        assignment: found.assignment.iter().map(defined).collect(),
        region: found.witness.region.clone(),
        lockstep: found.witness.is_lockstep,
        interaction: found.witness.interaction.clone(),
    }
}

fn text(witness: &impl Serialize) -> Result<String, Rejection> {
    serde_json::to_string_pretty(witness)
        .map(|text| text + "\n")
        .map_err(|error| Rejection::Unknown(error.to_string()))
}

impl From<crate::answer::Inconclusive> for Rejection {
    fn from(doubt: crate::answer::Inconclusive) -> Rejection {
        Rejection::Unknown(doubt.obstacle)
    }
}

impl From<String> for Rejection {
    fn from(cause: String) -> Rejection {
        Rejection::Refused(format!("the witness is no proof: {cause}"))
    }
}

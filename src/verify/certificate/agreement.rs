//! The witness that some features are compatible.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::answer::{Inconclusive, Reason};
use crate::kernel::game::joint::Extent;
use crate::kernel::opens::Assignment;
use crate::kernel::semantics::system::Table;
use crate::kernel::witness::{Binder, Reader, Shape, Witness, Written};
use crate::kernel::{Obligation, Rejection, Step, Theorem};
use crate::model::{Context, Definition, Function, Spec, Term, Type};
use crate::verify::agenda::{Entry, Standing};
use crate::verify::conflicts::feature_set::{FeatureSet, Member};
use crate::verify::conflicts::question::{SetQuestion, together};
use crate::verify::driver::settled;
use crate::verify::task::Task;
use crate::verify::{Compatibility, Options, Verdict};

/// The witness of `Kind::Compatible`.
#[derive(Serialize, Deserialize)]
pub struct Agreement<F> {
    new_predicates: Vec<NewPredicate>,
    assignment: Vec<Defined<F>>,
    /// `None` if the game was listed.
    region: Option<Table<F>>,
    /// Whether the region is of the game in which the machines keep in step.
    lockstep: bool,
    interaction: Option<Witness<F>>,
    /// Where promises last: for the faults of each follower that has loops, and then for the loops of their steps together.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    lasting: Vec<Witness<F>>,
    /// For the requirements of their steps together.
    #[serde(default = "Vec::new", skip_serializing_if = "Vec::is_empty")]
    requirements: Vec<Witness<F>>,
}

#[derive(Serialize, Deserialize)]
struct NewPredicate {
    name: String,
    parameters: Vec<Shape>,
}

#[derive(Serialize, Deserialize)]
struct Defined<F> {
    name: String,
    parameters: Vec<Binder>,
    body: F,
}

/// The witness of `found`. Features that fit as part of a larger set are compared again on their own.
pub fn of(found: &Compatibility, options: &Options) -> Result<Agreement<Term>, Rejection> {
    let (region, lockstep) = match found.theorem.steps().last().map(|(_, witness)| witness) {
        Some(Witness::Joint { region, extent, .. }) => (region.clone(), *extent == Extent::Lockstep),
        Some(Witness::PartOf { .. }) => {
            let members =
                Vec::from_iter(found.members.iter().map(|(spec, theorem)| Member::proved(spec, theorem)));
            let question = FeatureSet::new(members.iter().collect(), options).map(SetQuestion::new);
            return match question.map(|own| settled(own, &options.budget).outcome().verdict) {
                Ok(Verdict::Compatible(alone)) => of(&alone, options),
                _ => Err(Inconclusive::new(
                    "they fit within a larger set, but no proof was found for them alone",
                )
                .into()),
            };
        }
        _ => (None, false),
    };
    let new_predicate = |predicate: &Arc<Function>| NewPredicate {
        name: predicate.name.to_string(),
        parameters: predicate.parameters.iter().map(Shape::of).collect(),
    };
    let defined = |definition: &Arc<Definition>| Defined {
        name: definition.name.to_string(),
        parameters: definition.parameters.iter().map(Binder::of).collect(),
        body: definition.body.clone(),
    };
    let together = found.interaction.as_ref().map_or(&[][..], Theorem::steps);
    let invariant = together.iter().position(|step| step.0.fault() == Some(Reason::Invariant));
    let (together, requirements) = together.split_at(invariant.map_or(0, |at| at + 1));
    let followers = found.theorem.steps().iter().filter(|(own, _)| own.is_lasting() && own.fault().is_some());
    Ok(Agreement {
        new_predicates: found.new_predicates.iter().map(new_predicate).collect(),
        assignment: found.assignment.iter().map(defined).collect(),
        region,
        lockstep,
        requirements: requirements.iter().map(|step| step.1.clone()).collect(),
        interaction: together.last().map(|step| step.1.clone()),
        lasting: followers
            .chain(together.iter().filter(|step| step.0.fault() == Some(Reason::Loop)))
            .map(|step| step.1.clone())
            .collect(),
    })
}

/// The obligations of well-formed features that are to be compatible, each with its witness.
pub fn steps(
    specs: &[Arc<Spec>],
    agreement: Agreement<Written>,
    options: &Options,
) -> Result<Vec<Step<Written>>, Rejection> {
    let members = Vec::from_iter(specs.iter().map(Member::unchecked));
    let features = FeatureSet::new(members.iter().collect(), options)
        .map_err(|error| Rejection::Refused(error.to_string()))?;
    let features = features.as_promised()?;
    let assignment = assignment(&agreement, &features.scope.context)?;
    assignment.fits(&features.scope.context)?;
    let (mut steps, mut lasting) = (Vec::new(), agreement.lasting.into_iter());
    let mut next =
        |obligation: &Obligation| lasting.next().ok_or_else(|| format!("it does not say why {obligation}"));
    for premise in features.premises() {
        let witness = if premise.is_lasting() { next(&premise)? } else { Witness::outright() };
        steps.push((premise, witness));
    }
    // Steps that cannot be applied together are not checked for an interaction, as the verdict notes.
    let together = together(&features, &assignment.definitions).ok().flatten();
    let extent = if agreement.lockstep { Extent::Lockstep } else { Extent::Contested };
    steps.push((features.fit(), Witness::Joint { assignment, region: agreement.region, extent }));
    let (task, mut requirements) =
        (together.map(|own| Task::of_integration(&own, options)), agreement.requirements.into_iter());
    if task.as_ref().is_some_and(|task| !task.has_its_runs()) {
        return Err(super::NO_RUN.to_owned().into());
    }
    for Entry { obligation, standing, serves, .. } in task.iter().flat_map(Task::entries) {
        let witness = match obligation.fault() {
            _ if standing == Standing::Wanted => continue,
            _ if serves.is_some() => {
                requirements.next().ok_or_else(|| format!("it does not say why {obligation}"))?
            }
            Some(Reason::Loop) => next(&obligation)?,
            _ => agreement.interaction.clone().ok_or_else(|| "it says nothing of interactions".to_owned())?,
        };
        steps.push((obligation, witness));
    }
    Ok(steps)
}

fn assignment(agreement: &Agreement<Written>, context: &Context) -> Result<Assignment, String> {
    let (mut assignment, mut reader) = (Assignment::default(), Reader::of([context]));
    for NewPredicate { name, parameters } in &agreement.new_predicates {
        let parameters = parameters.iter().map(|shape| reader.ty(shape)).collect::<Result<_, _>>()?;
        let new = Arc::new(Function {
            name: name.as_str().into(),
            parameters,
            result: Type::Bool,
            partial: false,
            open: true,
        });
        if reader.functions.insert(new.name.clone(), new.clone()).is_some() {
            return Err(format!("the predicate `{name}` is not new"));
        }
        assignment.new_predicates.push(new);
    }
    for Defined { name, parameters, body } in &agreement.assignment {
        let scope = reader.bound(parameters, &Vec::new())?;
        let (body, parameters) =
            (reader.term(body, &scope)?, scope.into_iter().map(|(_, var)| var).collect());
        assignment.definitions.push(Arc::new(Definition { name: name.as_str().into(), parameters, body }));
    }
    Ok(assignment)
}

//! The obligations that rest on a winning region: refinement, and compatibility.

use std::sync::Arc;

use super::duties::{Collector, Setting};
use super::reading::{Reader, Written, bindings};
use super::{Agreement, Direct, Rejection};
use crate::answer::Reason;
use crate::engine::invariant::Stage;
use crate::explicit::Scope;
use crate::kernel::game::arena::Arena;
use crate::kernel::game::joint::Extent;
use crate::kernel::game::{Game, Location, Move, can_stall};
use crate::kernel::opens::Assignment;
use crate::kernel::semantics::state::SymbolicEvent;
use crate::kernel::semantics::system::{Invariant, Table};
use crate::model::{Definition, Function, Machine, Role, Spec, Term, Type, joined};
use crate::verify::Options;
use crate::verify::conflicts::feature_set::{FeatureSet, Member};
use crate::verify::conflicts::interaction::together;
use crate::verify::task::{Parent, Task};
use crate::verify::witness::Refinement;

impl Collector {
    /// That the machine refines each parent that it does not revise.
    pub fn refinements(&mut self, task: &Task, witnesses: &[Refinement<Written>]) -> Result<(), Rejection> {
        if witnesses.len() != task.parents.len() {
            return Err("it does not have one refinement for each parent".to_owned().into());
        }
        for (parent, witness) in task.parents.iter().zip(witnesses).filter(|(parent, _)| !parent.is_revised) {
            let (name, scope) = (&parent.machine.name, task.scope.clone());
            let both = [task.machine.clone(), parent.machine.clone()];
            match witness {
                Refinement::Waived => {
                    return Err(format!("`{name}` is not revised, and must be refined").into());
                }
                Refinement::Listing => self.direct.push(Direct::Refinement(both, scope)),
                Refinement::Relation { relation } => {
                    self.direct.push(Direct::Closed(relation.clone(), both, scope))
                }
                Refinement::Rules { invariants } => self.side_conditions(task, invariants)?,
                Refinement::Mirror { region } => drop(self.simulation(task, parent, true, region)?),
                Refinement::Simulation { region, parent_loops } => {
                    if can_stall(&self.simulation(task, parent, false, region)?) {
                        let witness = parent_loops.as_ref();
                        let witness = witness
                            .ok_or_else(|| format!("it does not say why the loops of `{name}` end"))?;
                        let machine =
                            Arc::new(Machine { context: scope.context, ..Machine::clone(&parent.machine) });
                        let mut alone = Task::alone(&machine, task.options);
                        alone.scope.inputs = None;
                        self.never(Reason::Loop, &alone, witness)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn simulation(
        &mut self,
        task: &Task,
        parent: &Parent,
        is_mirror: bool,
        region: &Table<Written>,
    ) -> Result<Game, Rejection> {
        let context = &task.scope.context;
        let game = task.options.with_solver(|session| {
            task.comparing(session, &session.solver(context), parent, |comparison| {
                comparison.game(is_mirror, Arena::admitting(region.keys().cloned()))
            })
        })??;
        let reader = Reader::of([&parent.machine.context, &task.machine.context, context]);
        let reply = format!("`{}` can match", parent.machine.name);
        self.won(&Setting::new("refinement", context), &game, &read_region(region, &reader, &game)?, &reply);
        Ok(game)
    }

    /// That well-formed features have a common refinement, and do not interact.
    pub(super) fn compatible(
        &mut self,
        specs: &[Arc<Spec>],
        witness: &Agreement<Written>,
        options: &Options,
    ) -> Result<(), Rejection> {
        if specs.len() < 2 {
            return Err(Rejection::Refused("the claim has the wrong number of specs".into()));
        }
        let members: Vec<Member> = specs.iter().map(Member::trusted).collect();
        let features = FeatureSet::new(members.iter().collect(), options)
            .map_err(|e| Rejection::Refused(e.to_string()))?;
        let joint = Setting::new(Reason::Assumptions.name(), &features.scope.context);
        for (name, [first, second], differ) in features.rival_definitions() {
            let promise = format!("`{}` and `{}` mean the same by `{name}`", first.name, second.name);
            self.refute(&joint, promise, [("Their definitions differ.", differ)]);
        }
        features.under_joint_assumptions().inspect(|machine| self.premises(machine));

        let mut reader = Reader::of([&features.scope.context]);
        let assignment = read_assignment(witness, &mut reader)?;
        let (mut context, mut machines) = (features.scope.context.clone(), features.machines.clone());
        if !assignment.definitions.is_empty() {
            let (settled, breaches) = assignment.applied_to(&context);
            for (name, is_broken) in breaches {
                let promise = format!("the guard assignment satisfies `{name}`");
                self.refute(&Setting::new("assignment", &context), promise, [("It breaks it.", is_broken)]);
            }
            context = settled;
            machines
                .iter_mut()
                .for_each(|machine| *machine = Arc::new(machine.settled(&assignment.definitions)));
        }
        if let Some(region) = &witness.region {
            let machines: Vec<&Machine> = machines.iter().map(|machine| &**machine).collect();
            let extent = if witness.lockstep { Extent::Lockstep } else { Extent::Contested };
            let game = features.contest(&machines, &context, Stage::Plain, |contest| {
                contest.game_in(Arena::admitting(region.keys().cloned()), extent)
            })??;
            let region = read_region(region, &reader, &game)?;
            self.won(&Setting::new("game", &context), &game, &region, "a joint reaction answers");
        } else {
            self.direct.push(Direct::Game(machines, Scope { context, ..features.scope.clone() }));
        }

        // Steps that cannot be applied together are not checked for an interaction, as the verdict notes.
        let Ok(Some(together)) = together(&features, &assignment.definitions) else { return Ok(()) };
        let kept =
            witness.interaction.as_ref().ok_or_else(|| "it says nothing of interactions".to_owned())?;
        self.never(Reason::Invariant, &Task::alone(&together, options), kept)
    }

    /// That no play gets out of `region`.
    fn won(&mut self, setting: &Setting, game: &Game, region: &Invariant, reply: &str) {
        for (escape, facts) in game.escapes(region) {
            let (promise, notes) = match escape {
                None => ("the game starts within the region".into(), &["It starts outside."][..]),
                Some((source, made)) => (
                    format!(
                        "at [{}], {reply} {} within the region",
                        game.locations[source].label,
                        shown(made)
                    ),
                    &[
                        "The position is in the region.",
                        "The move is made, and no reply stays in the region.",
                    ][..],
                ),
            };
            self.refute(setting, promise, notes.iter().copied().zip(facts));
        }
    }
}

fn shown(made: &Move) -> String {
    let event = |event: &SymbolicEvent| match event {
        SymbolicEvent::In(signal) => format!("in {}", signal.message.name),
        SymbolicEvent::Out(signal) => format!("out {}", signal.message.name),
        SymbolicEvent::Rest => "rest".into(),
        SymbolicEvent::Unspecified => "unspecified".into(),
    };
    match made.events.is_empty() {
        true => "the next step".into(),
        false => format!("`{}`", joined(made.events.iter().map(event), ", ")),
    }
}

fn read_region(table: &Table<Written>, reader: &Reader, game: &Game) -> Result<Invariant, String> {
    let at = |location: &Location| {
        let Some(formulas) = table.get(&location.label) else { return Ok(vec![Term::bool(false)]) };
        // An attribute that no longer matters has a stand-in, which no move changes.
        let values = location.configs.iter().flat_map(|config| &config.values).filter_map(Term::as_var);
        let stand_ins = values.filter(|var| var.role == Role::Fresh && var.copy == 0);
        let scope = bindings(stand_ins.chain(&location.vars).cloned());
        formulas.iter().map(|formula| reader.formula(formula, &scope)).collect()
    };
    game.locations.iter().map(at).collect::<Result<_, _>>().map(Invariant)
}

/// The definitions may use the functions and the new predicates, which `reader` gains, but no other open one.
fn read_assignment(witness: &Agreement<Written>, reader: &mut Reader) -> Result<Assignment, String> {
    let (mut assignment, mut usable) = (Assignment::default(), reader.clone());
    usable.functions.retain(|_, function| !function.open);
    for new in &witness.new_predicates {
        let parameters = new.parameters.iter().map(|shape| reader.ty(shape)).collect::<Result<_, _>>()?;
        let name = new.name.as_str().into();
        let predicate =
            Arc::new(Function { name, parameters, result: Type::Bool, partial: false, open: true });
        if reader.functions.insert(predicate.name.clone(), predicate.clone()).is_some() {
            return Err(format!("the predicate `{}` is not new", new.name));
        }
        usable.functions.insert(predicate.name.clone(), predicate.clone());
        assignment.new_predicates.push(predicate);
    }
    for defined in &witness.assignment {
        let (name, scope) = (defined.name.as_str(), reader.bound(&defined.parameters, &Vec::new())?);
        let parameters: Vec<_> = scope.iter().map(|(_, var)| var.clone()).collect();
        let is_open = reader.functions.get(name).is_some_and(|predicate| {
            let types = predicate.parameters.iter().map(Type::widened);
            predicate.open && types.eq(parameters.iter().map(|var| var.ty.widened()))
        });
        if !is_open || usable.functions.contains_key(name) {
            return Err(format!("the features have no open predicate `{name}` with these parameters"));
        }
        let body = usable.formula(&defined.body, &scope)?;
        assignment.definitions.push(Arc::new(Definition { name: name.into(), parameters, body }));
    }
    Ok(assignment)
}

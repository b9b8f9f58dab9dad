//! The obligations that rest on an invariant of one machine: no faults, and the side conditions of steps.

use std::sync::Arc;

use indexmap::IndexMap;

use super::duties::{Collector, Setting};
use super::reading::{Reader, Written, bindings};
use super::{Direct, Rejection};
use crate::answer::Reason;
use crate::engine::faults::{Examination, claimed};
use crate::kernel::game::arena::Player;
use crate::kernel::opens::open_predicates;
use crate::kernel::pointwise::Pointwise;
use crate::kernel::premises::{bad_starts, before_settling, where_defined};
use crate::kernel::ranking::{self, Reduction};
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::segments::segments;
use crate::kernel::semantics::system::{Invariant, Located, START, System, Table, location_of};
use crate::logic::{Fresh, defined, not, terms_of};
use crate::model::{Machine, StateId, Var};
use crate::verify::rules;
use crate::verify::task::{FAULTS, Task};
use crate::verify::witness::Safety;

const BROKEN: &str = "The obligation is broken.";

impl Collector {
    /// That the machine has none of the faults.
    pub fn well_formed(
        &mut self,
        task: &Task,
        witnesses: &IndexMap<String, Safety<Written>>,
    ) -> Result<(), Rejection> {
        FAULTS.into_iter().try_for_each(|reason| {
            let witness = witnesses.get(reason.name());
            self.never(
                reason,
                task,
                witness.ok_or_else(|| format!("it says nothing of `{}`", reason.name()))?,
            )
        })
    }

    /// That the machine does not have one fault.
    pub fn never(&mut self, reason: Reason, task: &Task, witness: &Safety<Written>) -> Result<(), Rejection> {
        let (machine, scope) = (&task.machine, &task.scope);
        let is_listed = |done: &Direct| matches!(done, Direct::Faults(own, _) if Arc::ptr_eq(own, machine));
        match (witness, reason) {
            (Safety::Listing, Reason::Assumptions) => self.direct.push(Direct::Premises(machine.clone())),
            (Safety::Listing, _) if self.direct.iter().any(is_listed) => {}
            (Safety::Listing, _) => self.direct.push(Direct::Faults(machine.clone(), scope.clone())),
            (_, Reason::Assumptions) => self.premises(machine),
            _ => {
                let (fresh, reader) = (Fresh::default(), Reader::of([&machine.context, &scope.context]));
                let player = Player::new(Program::new(machine, &fresh), &terms_of(&machine.attributes));
                let alphabet = Alphabet::of(&[machine], &[machine], scope.inputs.as_deref())?;
                let (invariant, ranking) = match witness {
                    Safety::Solver { invariant, ranking } => (
                        read_invariant(invariant, &reader, machine)?,
                        read_ranking(ranking, &reader, machine)?,
                    ),
                    _ => (claimed(&player.program), Vec::new()),
                };
                let goals = match reason {
                    Reason::Loop => {
                        ranking::goals(&ranking, &machine.context, &player, &segments(&player, &alphabet))?
                    }
                    _ => Examination::obligations(&player, &alphabet, reason),
                };
                self.unreachable(
                    &Setting::new(reason.name(), &scope.context),
                    &player.program,
                    &[],
                    &invariant,
                    goals,
                );
            }
        }
        Ok(())
    }

    /// What must be right before any run starts.
    pub fn premises(&mut self, machine: &Machine) {
        let (context, fresh, topic) = (&machine.context, Fresh::default(), Reason::Assumptions.name());
        let lenient = Setting::new(topic, &where_defined(context));
        for assumption in &context.assumptions {
            let promise = format!("`{}` evaluates nothing undefined", assumption.name);
            self.refute(&lenient, promise, [(BROKEN, not(&defined(&assumption.formula)))]);
        }
        if let Some((before, all)) = before_settling(context) {
            let pointwise = Pointwise::of(&all, &open_predicates(context), &fresh);
            let no_choice = pointwise.is_sound.then(|| not(&pointwise.is_satisfiable()));
            let facts = [("With the definitions, an assumption fails.", not(&all))]
                .into_iter()
                .chain(no_choice.map(|fact| ("No other choice of the open predicates mends it.", fact)));
            let promise = "the definitions satisfy the assumptions for every allowed value of the functions";
            self.refute(&Setting::new(topic, &before), promise.into(), facts);
        }
        self.direct.extend((!context.assumptions.is_empty()).then(|| Direct::Consistent(context.clone())));
        let promises = ["an initial configuration exists", "`init` evaluates nothing undefined"];
        for (promise, fact) in promises.into_iter().zip(bad_starts(&Program::new(machine, &fresh))) {
            self.refute(&Setting::new(topic, context), promise.into(), [(BROKEN, fact)]);
        }
    }

    /// That every step of the feature meets its side conditions.
    pub fn side_conditions(&mut self, task: &Task, invariants: &[Table<Written>]) -> Result<(), Rejection> {
        let (fresh, setting) = (Fresh::default(), Setting::new("rule", &task.scope.context));
        let steps = rules::obligations(task, &fresh);
        if !task.has_rules() || steps.len() != invariants.len() {
            return Err("it does not have one invariant for each step of a feature".to_owned().into());
        }
        for (step, invariant) in steps.iter().zip(invariants) {
            let title = step.proof(None, Vec::new()).title;
            let goals = step.conditions.iter().map(|condition| {
                let promise = format!("in the step `{title}`, this never happens: {}", condition.complaint);
                (promise, (location_of(condition.state), condition.is_broken.clone()))
            });
            let reader = Reader::of([&step.machine.context, &task.scope.context]);
            let invariant = read_invariant(invariant, &reader, &step.machine)?;
            self.unreachable(
                &setting,
                &Program::new(&step.machine, &fresh),
                &step.havoc,
                &invariant,
                goals.collect(),
            );
        }
        Ok(())
    }

    /// That every transition keeps `invariant`, and that it rules out the goals.
    fn unreachable(
        &mut self,
        setting: &Setting,
        program: &Program,
        havoc: &[Var],
        invariant: &Invariant,
        goals: Vec<(String, Located)>,
    ) {
        let state = |location: usize| &program.machine.state(StateId(location as u32 - 1)).name;
        let system = System::of(program, havoc);
        for edge in &system.edges {
            let promise = match edge.source {
                START => format!("the invariant holds at the start, in `{}`", state(edge.target)),
                source => {
                    format!("a step from `{}` to `{}` keeps the invariant", state(source), state(edge.target))
                }
            };
            let notes =
                ["The invariant holds before.", "The step is taken.", "The invariant fails after it."];
            self.refute(setting, promise, notes.into_iter().zip(system.breaks(edge, invariant)));
        }
        for (promise, (location, goal)) in goals {
            let facts = [("The invariant holds.", invariant.at(location)), (BROKEN, goal)];
            self.refute(setting, format!("in `{}`, {promise}", state(location)), facts);
        }
    }
}

fn read_invariant(table: &Table<Written>, reader: &Reader, machine: &Machine) -> Result<Invariant, String> {
    let states: IndexMap<&str, StateId> =
        machine.state_ids().map(|id| (&*machine.state(id).name, id)).collect();
    let (scope, mut invariant) =
        (bindings(machine.attributes.clone()), Invariant(vec![Vec::new(); machine.states.len() + 1]));
    for (name, formulas) in table {
        let state = states.get(name.as_str()).ok_or_else(|| format!("there is no state `{name}`"))?;
        for formula in formulas {
            invariant.add(location_of(*state), reader.formula(formula, &scope)?);
        }
    }
    Ok(invariant)
}

fn read_ranking(
    ranking: &[Reduction<Written>],
    reader: &Reader,
    machine: &Machine,
) -> Result<Vec<Reduction>, String> {
    let scope = bindings(machine.attributes.clone());
    let read = |reduction: &Reduction<Written>| {
        Ok(match reduction {
            &Reduction::Never(index) => Reduction::Never(index),
            &Reduction::NeverInTurn(first, second) => Reduction::NeverInTurn(first, second),
            Reduction::Falls { measure, along, falls_in, never_rises_in } => Reduction::Falls {
                measure: reader.term(measure, &scope)?,
                along: along.clone(),
                falls_in: falls_in.clone(),
                never_rises_in: never_rises_in.clone(),
            },
        })
    };
    ranking.iter().map(read).collect()
}

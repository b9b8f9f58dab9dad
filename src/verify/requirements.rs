//! The obligations of a machine's requirements, and what they add up to.

use std::sync::Arc;

use super::agenda::{Agenda, Detail, Entry, Standing};
use super::driver::settled;
use super::task::Task;
use super::{Checked, Counterexample, Outcome, Refutation, Remedy, Verdict, Warning};
use crate::answer::{Answer, Inconclusive, OUT_OF_TIME, Reason};
use crate::engine::schedule::passes_for_shortening;
use crate::explicit::Scope;
use crate::interp::{Event, Value, World};
use crate::kernel::witness::Witness;
use crate::kernel::{Demand, Obligation};
use crate::model::{
    Input, Machine, Message, Modality, Monitored, Pattern, Requirement, Role, Term, Type, Var, WAIT, joined,
    listed,
};
use crate::syntax::write_yaml::item;

/// The note on a proof of requirements.
pub const WHILE_SPECIFIED: &str =
    "Requirements speak of a run only while it is specified. `hone gaps` lists where it is not.";
/// The most values of `for` at which a `possible` is asked.
const MOST_CASES: u64 = 256;

/// The obligations of all the requirements of `machine`.
pub fn entries(machine: &Arc<Machine>) -> Vec<Entry> {
    let all = machine.demands.requirements.iter().enumerate();
    all.flat_map(|(index, own)| {
        entries_of(machine, own).into_iter().map(move |entry| Entry { serves: Some(index), ..entry })
    })
    .collect()
}

fn entries_of(machine: &Arc<Machine>, requirement: &Requirement) -> Vec<Entry> {
    let Monitored { machine: watched, parameters } = Monitored::new(machine, requirement);
    let (watched, scope) =
        (Arc::new(watched), &Arc::new(Scope { context: machine.context.clone(), ..Scope::of(&[]) }));
    let entry =
        |demand, machine: &Arc<Machine>| Entry::new(Obligation::new(demand, vec![machine.clone()], scope));
    let is_partial = requirement.terms().iter().any(Term::may_be_undefined)
        || requirement.within.iter().any(|ticks| ticks.as_int().is_none_or(|ticks| *ticks < 0.into()));
    let mut entries = Vec::from_iter(is_partial.then(|| entry(Demand::NoFault(Reason::Undefined), &watched)));
    match (requirement.modality, &requirement.whenever, &requirement.within) {
        (Modality::Possible, None, _) => {
            entries.extend(cases(requirement).into_iter().flatten().map(|values| {
                let fixed = parameters
                    .iter()
                    .zip(values)
                    .map(|(var, value)| var.term().equals(&value.to_term(&var.ty)));
                let case = Machine {
                    init: Term::all(fixed.chain([watched.init.clone()])),
                    ..Machine::clone(&watched)
                };
                Entry {
                    standing: Standing::Wanted,
                    ..entry(Demand::NoFault(Reason::Invariant), &Arc::new(case))
                }
            }))
        }
        (Modality::Possible, ..) => entries.push(entry(Demand::Recovery, &watched)),
        (Modality::Eventually, _, None) => entries.push(entry(Demand::Progress(parameters), &watched)),
        _ => entries.push(entry(Demand::NoFault(Reason::Invariant), &watched)),
    }
    entries
}

/// The values of the parameters, unless they are too many.
fn cases(requirement: &Requirement) -> Option<Vec<Vec<Value>>> {
    let (types, world) =
        (Vec::from_iter(requirement.parameters.iter().map(|var| var.ty.clone())), World::default());
    world.tuple_count(&types).filter(|&count| count <= MOST_CASES).and_then(|_| world.tuples(&types))
}

/// Such as ` for o = 1`.
fn for_values<'v>(requirement: &Requirement, values: impl IntoIterator<Item = &'v Value>) -> String {
    let each = joined(
        requirement.parameters.iter().zip(values).map(|(var, value)| format!("{var} = {value}")),
        ", ",
    );
    if each.is_empty() { each } else { format!(" for {each}") }
}

type Found = Answer<(String, Option<Counterexample>), Refutation>;

/// What the entries of one requirement add up to.
fn answer(machine: &Machine, requirement: &Requirement, entries: &[&Entry]) -> Found {
    let (name, span) = (&requirement.name, &requirement.span);
    let (mut shown, mut open, mut cases) = (None, None, cases(requirement).map(Vec::into_iter));
    for entry in entries {
        let is_wanted = entry.standing == Standing::Wanted;
        let values = cases.as_mut().filter(|_| is_wanted).and_then(Iterator::next).unwrap_or_default();
        // The machine's own claims are lemmas here, and one of them may be what is false.
        let is_its_own =
            |failure: &Refutation| failure.reason != Reason::Invariant || failure.span.as_ref() == Some(span);
        match &entry.answer {
            Answer::Fails(failure) if failure.reason == Reason::Undefined => {
                let message = format!("with the requirement `{name}`, {}", failure.message);
                return Answer::Fails(Refutation {
                    message,
                    span: Some(span.clone()),
                    ..Refutation::clone(failure)
                });
            }
            Answer::Fails(failure) if !is_its_own(failure) => {
                open = Some(Inconclusive::new(&failure.message))
            }
            Answer::Fails(failure) if is_wanted => shown = shown.or(failure.counterexample.clone()),
            Answer::Fails(failure) => {
                return Answer::Fails(broken(machine, requirement, failure.counterexample.clone()));
            }
            Answer::Holds(_) if is_wanted => {
                let message = format!(
                    "the requirement `{name}` is broken{}: there is no such run",
                    for_values(requirement, &values)
                );
                return Answer::Fails(Refutation::new(Reason::Requirement, message, span, None));
            }
            Answer::Open(doubt) if entry.standing != Standing::Moot => open = open.or(Some(doubt.clone())),
            _ => {}
        }
    }
    let Some(last) = entries.last().filter(|_| cases.is_some() || !requirement.asks_for_a_run()) else {
        return Answer::Open(Inconclusive::new(format!(
            "`for` has more than {MOST_CASES} values, and each needs a run"
        )));
    };
    let method = match (&last.obligation.demand, last.witness()) {
        _ if shown.is_some() && !requirement.parameters.is_empty() => "by a run for each value".to_owned(),
        _ if shown.is_some() => "by a run".to_owned(),
        (_, Some(Witness::Listing)) => "by listing".to_owned(),
        (_, Some(Witness::Horizon { steps, .. })) => {
            format!("in at most {steps} more {}", if *steps == 1 { "transition" } else { "transitions" })
        }
        (Demand::Progress(_), _) => last.method.0.clone(),
        _ => "by an invariant".to_owned(),
    };
    match open {
        Some(open) => Answer::Open(open),
        None => Answer::Holds((method, shown)),
    }
}

fn broken(machine: &Machine, requirement: &Requirement, mut example: Option<Counterexample>) -> Refutation {
    let run = example.iter_mut().flat_map(|own| &mut own.runs).next();
    let start = run.as_ref().and_then(|run| run.start.as_ref());
    let values = for_values(
        requirement,
        start.iter().flat_map(|start| start.values.iter().skip(machine.attributes.len())),
    );
    let mut how = if requirement.modality == Modality::Possible {
        ": after this run it can no longer happen"
    } else {
        ""
    };
    if let Some(run) = run
        && let Some(from) = run.loops_from
    {
        let is_idle =
            |events: &[Event]| events.iter().all(|event| *event == Event::Rest || event.ticks().is_some());
        if run.steps[from..].iter().all(|step| step.transition.is_none() && is_idle(&step.events)) {
            (how, run.loops_from) = (": after this run the machine may rest for good", None);
            run.steps.truncate(from);
        } else {
            how = ": this run can go on for ever";
        }
    }
    let message = format!("the requirement `{}` is broken{values}{how}", requirement.name);
    Refutation::new(Reason::Requirement, message, &requirement.span, example)
}

impl Task<'_> {
    /// What is known of each requirement. Nothing is, of a machine that has a fault.
    pub fn requirements(&self, agenda: &Agenda) -> Vec<Checked> {
        let has_fault = agenda.entries.iter().any(|entry| entry.is_premise() && entry.failure().is_some());
        let Some(machine) = self.required.as_ref().filter(|_| !has_fault) else { return Vec::new() };
        let check = |(index, own): (usize, &Arc<Requirement>)| {
            let entries = Vec::from_iter(agenda.entries.iter().filter(|entry| entry.serves == Some(index)));
            let (name, span, sentence) = (own.name.clone(), own.span.clone(), own.sentence(&machine.units));
            Checked { name, span, sentence, answer: answer(machine, own, &entries) }
        };
        machine.demands.requirements.iter().enumerate().map(check).collect()
    }

    /// The verdict, if a requirement is broken, or is all that stands in the way of a proof.
    pub fn verdict_of_requirements(&self, agenda: &Agenda) -> Option<Verdict> {
        let all = self.requirements(agenda);
        if let Some(first) = all.iter().filter_map(Checked::failure).min_by_key(|failure| failure.reason) {
            return Some(Verdict::Refuted(first.clone()));
        }
        let (name, open) = all.iter().find_map(|own| {
            if let Answer::Open(open) = &own.answer { Some((&own.name, open)) } else { None }
        })?;
        Some(match agenda.answer(|entry| entry.serves.is_none()) {
            Answer::Fails(failure) => Verdict::Refuted(failure),
            _ if agenda.upcoming().is_some() => Verdict::Unknown(Inconclusive::new(OUT_OF_TIME)),
            Answer::Open(open) => Verdict::Unknown(open),
            Answer::Holds(_) => {
                let obstacle = format!("the requirement `{name}` is not decided: {}", open.obstacle);
                Verdict::Unknown(Inconclusive { obstacle, obligation: None, ..open.clone() })
            }
        })
    }

    /// The note on what is waived, if anything is.
    pub fn waivers(&self) -> Option<String> {
        let waived = &self.required.as_ref()?.demands.waived;
        (!waived.is_empty())
            .then(|| format!("It waives {}, so the result says nothing of that.", listed(waived)))
    }

    /// Adds the warnings for requirements that say nothing, and the items of `fair` that would mend broken ones.
    pub fn advise(&self, outcome: &mut Outcome) {
        let Some(machine) = &self.required else { return };
        for (own, checked) in machine.demands.requirements.iter().zip(&mut outcome.requirements) {
            match &mut checked.answer {
                Answer::Holds(_) => outcome.warnings.extend(self.emptiness(machine, own)),
                Answer::Fails(failure) if own.modality == Modality::Eventually && own.within.is_none() => {
                    failure.remedies.extend(self.fairness_for(machine, own));
                    if let Verdict::Refuted(first) = &mut outcome.verdict
                        && first.span == failure.span
                    {
                        first.remedies = failure.remedies.clone();
                    }
                }
                _ => {}
            }
        }
    }

    /// The warning for a requirement that holds because no run puts it to the test.
    fn emptiness(&self, machine: &Arc<Machine>, own: &Requirement) -> Option<Warning> {
        let never = |whenever, point| {
            let (modality, points) = (Modality::Never, vec![point]);
            self.meets(
                machine,
                &Requirement { whenever, modality, points, bound: None, within: None, ..own.clone() },
            )
        };
        let ends = || own.points.iter().chain(&own.bound).flatten().cloned().collect();
        let cause = if own.whenever.clone().is_some_and(|whenever| never(None, whenever)) {
            format!("no run matches the `whenever` of `{}`, so it says nothing", own.name)
        } else if own.modality == Modality::Eventually && never(own.whenever.clone(), ends()) {
            format!(
                "no run ever meets `{}`. It holds only because each becomes unspecified or is unfair",
                own.name
            )
        } else {
            return None;
        };
        Some(Warning::new("vacuous", cause, &own.span))
    }

    /// Warnings for the requirements on messages that its parent has, and that it neither inherits nor is shown to meet.
    pub fn unmet_of_parent(&self) -> Vec<Warning> {
        let (own, parent) = (&self.machine.demands, &self.parents[0].machine);
        let is_new = |theirs: &Arc<Requirement>| {
            !own.waived.contains(&theirs.name) && !own.requirements.contains(theirs)
        };
        let mut demands = parent.demands.clone();
        demands.requirements.retain(|theirs| is_new(theirs) && theirs.is_about_messages());
        if demands.requirements.is_empty() {
            return Vec::new();
        }
        demands.fair.extend(own.fair.iter().cloned());
        let machine = Arc::new(Machine { demands, ..Machine::clone(&self.machine) });
        let task =
            Task { faults: &[], required: Some(machine.clone()), ..Task::alone(&machine, self.options) }
                .briefly();
        let warn = |checked: Checked| {
            let how = if checked.failure().is_some() { "breaks" } else { "may break" };
            let message = format!(
                "`{}` {how} the requirement `{}` of `{}`, which refinement does not carry over",
                machine.name, checked.name, parent.name
            );
            let counterexample = checked.failure().and_then(|failure| failure.counterexample.clone());
            (!matches!(checked.answer, Answer::Holds(_)))
                .then(|| Warning { counterexample, ..Warning::new("requirement", message, &checked.span) })
        };
        task.requirements(&task.settled()).into_iter().filter_map(warn).collect()
    }

    /// Whether a short search proves one requirement.
    fn meets(&self, machine: &Arc<Machine>, requirement: &Requirement) -> bool {
        let entries = entries_of(machine, requirement);
        let Some(watched) = entries.last().map(|entry| entry.obligation.machines[0].clone()) else {
            return false;
        };
        let mut agenda = Agenda::new(entries, &[&watched], Detail::Verdict, self.options);
        agenda.passes = passes_for_shortening(&[&watched], self.options.engine).into();
        matches!(settled(agenda, &self.options.budget).answer(|_| true), Answer::Holds(_))
    }

    /// A least set of items under which a broken `eventually` holds.
    fn fairness_for(&self, machine: &Machine, requirement: &Requirement) -> Option<Remedy> {
        let mends = |items: &[Input]| {
            let mut fairer = machine.clone();
            fairer.demands.fair.extend(items.iter().cloned());
            self.meets(&Arc::new(fairer), requirement)
        };
        let name = |(at, ty): (usize, &Type)| {
            Pattern::Bind(Var::new(format!("each{}", at + 1), Role::Argument, ty.clone()))
        };
        let inputs = machine.inputs.values().filter(|message| *message.name != *WAIT);
        let each = |message: &Arc<Message>| Input {
            message: message.clone(),
            arguments: message.parameters.iter().enumerate().map(name).collect(),
        };
        let any = |own: &Input| Input { arguments: vec![Pattern::Any; own.arguments.len()], ..own.clone() };
        let mut items = Vec::from_iter(inputs.map(each).flat_map(|own| [any(&own), own]));
        items.dedup();
        mends(&items).then_some(())?;
        // What only calls the requirement off is the last thing that a user would want to count on.
        let calls_off = |own: &Input| {
            requirement
                .bound
                .iter()
                .flatten()
                .flat_map(|point| &point.message)
                .any(|(_, other)| other.message == own.message)
        };
        items.sort_by_key(calls_off);
        for index in (0..items.len()).rev() {
            let dropped = items.remove(index);
            if !mends(&items) {
                items.insert(index, dropped);
            }
        }
        let summary = format!(
            "`{}` holds if the environment does not withhold {}",
            requirement.name,
            listed(items.iter().map(|own| &own.message.name))
        );
        let all = machine.demands.fair.iter().chain(&items).map(|own| item(&own.to_string()).to_string());
        Some(Remedy { summary, yaml: format!("fair: [{}]\n", joined(all, ", ")) })
    }

    /// Whether the runs that its `possible`s ask for are found, and replayed.
    pub fn has_its_runs(&self) -> bool {
        let mut entries = self.entries();
        entries.retain(|entry| entry.standing == Standing::Wanted);
        let Some(machine) = &self.required else { return true };
        let agenda =
            settled(Agenda::new(entries, &[machine], Detail::Verdict, self.options), &self.options.budget);
        let all = machine.demands.requirements.iter().zip(self.requirements(&agenda));
        all.filter(|(own, _)| own.asks_for_a_run())
            .all(|(_, checked)| matches!(checked.answer, Answer::Holds(_)))
    }
}

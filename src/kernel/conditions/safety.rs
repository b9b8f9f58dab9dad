//! The conditions that rest on an invariant of one machine: no faults, and the side conditions of steps.

use std::sync::Arc;

use indexmap::IndexMap;

use super::Conditions;
use crate::answer::Reason;
use crate::kernel::claims::Claims;
use crate::kernel::faults::{self, Hazard};
use crate::kernel::lemmas::Lemma;
use crate::kernel::listing::Direct;
use crate::kernel::opens::open_predicates;
use crate::kernel::pointwise::Pointwise;
use crate::kernel::premises::{bad_starts, before_settling, where_defined};
use crate::kernel::ranking::{self, Reduction};
use crate::kernel::recovery::Horizon;
use crate::kernel::semantics::alphabet::Alphabet;
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::segments::segments;
use crate::kernel::semantics::system::{Invariant, Located, START, System, Table, location_of};
use crate::kernel::witness::{Formula, Reader};
use crate::kernel::{Lemmas, Obligation, Rejection, rules};
use crate::logic::{Fresh, and, defined, not, simplify};
use crate::model::{Assumption, Machine, Name, Output, Spec, StateId, Term, Var};

const BROKEN: &[&str] = &["The obligation is broken."];
const REACHED: &[&str] = &["The invariant holds.", "The obligation is broken."];
const LEFT: &[&str] = &["The invariant holds before.", "The step is taken.", "The invariant fails after it."];

impl Conditions {
    /// What must be right before any run starts.
    pub(super) fn premises(&mut self, machine: &Machine) {
        let (context, fresh, topic) = (&machine.context, Fresh::default(), Reason::Assumptions.name());
        self.begin(topic, where_defined(context).assumptions);
        for assumption in &context.assumptions {
            let promise = || format!("`{}` evaluates nothing undefined", assumption.name);
            self.refute(promise, BROKEN, vec![not(&defined(&assumption.formula))]);
        }
        if let Some((before, all)) = before_settling(context) {
            let pointwise = Pointwise::of(&all, &open_predicates(context), &fresh);
            let no_choice = pointwise.is_sound.then(|| not(&pointwise.is_satisfiable()));
            let notes = &[
                "With the definitions, an assumption fails.",
                "No other choice of the open predicates mends it.",
            ];
            let promise = "the definitions satisfy the assumptions for every allowed value of the functions";
            self.begin(topic, before.assumptions);
            self.refute(|| promise.into(), notes, [not(&all)].into_iter().chain(no_choice).collect());
        }
        self.direct
            .extend((!context.assumptions.is_empty()).then(|| Direct::Consistent(context.clone().into())));
        self.begin(topic, &context.assumptions[..]);
        let promises = ["an initial configuration exists", "`init` evaluates nothing undefined"];
        for (promise, fact) in promises.into_iter().zip(bad_starts(&Program::new(machine, &fresh))) {
            self.refute(|| promise.into(), BROKEN, vec![fact]);
        }
    }

    /// That the machine starts within its claims and keeps them, and has no fault there but perhaps a loop.
    pub(super) fn claims_are_inductive(
        &mut self,
        obligation: &Obligation,
        known: Option<&Lemmas>,
    ) -> Result<(), Rejection> {
        let (machine, fresh, alphabet) = (&*obligation.machines[0], Fresh::default(), obligation.alphabet()?);
        let (program, claims) = (Program::new(machine, &fresh), Claims::of(machine));
        let assumptions: Arc<[Assumption]> = obligation.scope.context.assumptions[..].into();
        let all = Term::all(machine.claims().map(|claim| claim.formula.clone()));
        self.begin(Reason::Invariant.name(), assumptions.clone());
        for start in program.starts() {
            let fails = not(&program.at(&all, &start.config));
            self.refute(|| step(machine, None, start.config.state), &LEFT[1..], vec![start.guard, fails]);
        }
        for hazard in faults::of_claims(machine, Reason::Undefined) {
            self.excluded(machine, program.at(&all, &program.anywhere_in(hazard.goal.state)), hazard);
        }
        for (index, transition) in machine.transitions.iter().enumerate() {
            let mut lemma = Lemma { transition: transition.clone(), formulas: claims.around(transition) };
            if transition.input.is_some() && machine.state(transition.source).transient {
                lemma.formulas.push(program.is_specified(&program.anywhere_in(transition.source)));
            }
            if let Some(needs) = known.and_then(|known| known.needs(&lemma, &assumptions)) {
                self.assumes.extend(needs);
                continue;
            }
            self.begin(Reason::Invariant.name(), assumptions.clone());
            self.keeps(&program, &alphabet, index, &lemma.formulas);
            // What an `_` can stand for depends on the rest of the machine.
            let is_alone = transition.outputs.iter().all(|output| matches!(output, Output::Message(..)));
            self.parts.last_mut().into_iter().for_each(|part| part.lemma = is_alone.then(|| lemma.clone()));
        }
        Ok(())
    }

    /// That one transition keeps the claims `around` it, and has no fault where they hold.
    fn keeps(&mut self, program: &Program, alphabet: &Alphabet, index: usize, around: &[Term]) {
        let (machine, before) = (program.machine, simplify(&around[0]));
        let transition = &machine.transitions[index];
        for result in program.results_anywhere(index) {
            let targets = transition.targets.iter().zip(&around[1..]);
            let after = targets.filter(|((target, _), _)| *target == result.config.state);
            let after = and(after.map(|(_, claims)| program.at(claims, &result.config)));
            if after != before {
                let promise = || step(machine, Some(transition.source), result.config.state);
                self.refute(promise, LEFT, vec![before.clone(), result.guard.clone(), not(&after)]);
            }
        }
        for reason in [Reason::Undefined, Reason::Infeasible] {
            let hazard = faults::of_transition(program, alphabet, reason, index);
            hazard.into_iter().for_each(|hazard| self.excluded(machine, before.clone(), hazard));
        }
    }

    fn excluded(&mut self, machine: &Machine, invariant: Term, hazard: Hazard) {
        let promise =
            || format!("in `{}`, {}", machine.state(hazard.goal.state).name, hazard.promise(machine));
        self.refute(promise, REACHED, vec![invariant, hazard.goal.condition.clone()]);
    }

    /// That an invariant, with a ranking for loops, rules out one fault.
    pub(super) fn no_fault<F: Formula>(
        &mut self,
        obligation: &Obligation,
        reason: Reason,
        invariant: &Table<F>,
        ranking: &[Reduction<F>],
    ) -> Result<(), Rejection> {
        let (machine, context) = (&*obligation.machines[0], &obligation.scope.context);
        let (fresh, alphabet) = (Fresh::default(), obligation.alphabet()?);
        let (player, reader) =
            (obligation.players(&fresh).remove(0), Reader::of([&machine.context, context]));
        let goals = if reason == Reason::Loop {
            let ranking = read_ranking(ranking, &reader, machine)?;
            self.assumes.extend(ranking.iter().filter_map(|reduction| match reduction {
                Reduction::Falls { along, .. } => along.as_deref().map(Name::from),
                _ => None,
            }));
            ranking::goals(&ranking, &machine.context, &player, &segments(&player, &alphabet))?
        } else {
            let hazards = faults::hazards(&player.program, &alphabet, reason);
            hazards.iter().map(|hazard| (hazard.promise(machine), hazard.goal.located())).collect()
        };
        self.begin(reason.name(), &context.assumptions[..]);
        self.unreachable(&player.program, &[], &read_invariant(invariant, &reader, machine)?, goals);
        Ok(())
    }

    /// That what is to stay possible can be reached within so many `steps`, wherever an invariant holds.
    pub(super) fn recovers<F: Formula>(
        &mut self,
        obligation: &Obligation,
        steps: usize,
        invariant: &Table<F>,
    ) -> Result<(), Rejection> {
        let (machine, context, fresh) =
            (&*obligation.machines[0], &obligation.scope.context, Fresh::default());
        let program = Program::new(machine, &fresh);
        let goals = (0..steps)
            .fold(Horizon::new(&program), |horizon, _| horizon.wider())
            .goals(&obligation.alphabet()?);
        let goals = goals.iter().map(|goal| ("it stays possible".to_owned(), goal.located())).collect();
        self.begin(Reason::Requirement.name(), &context.assumptions[..]);
        self.unreachable(
            &program,
            &[],
            &read_invariant(invariant, &Reader::of([&machine.context, context]), machine)?,
            goals,
        );
        Ok(())
    }

    /// That every step of a feature with one parent meets its side conditions.
    pub(super) fn side_conditions<F: Formula>(
        &mut self,
        obligation: &Obligation,
        spec: &Spec,
        invariants: &[Table<F>],
    ) -> Result<(), Rejection> {
        let (fresh, context) = (Fresh::default(), &obligation.scope.context);
        let feature = spec.feature.as_ref().filter(|_| spec.parents().count() == 1);
        let steps =
            feature.map(|feature| rules::side_conditions(feature, &obligation.machines()[1..], &fresh));
        let steps = steps.filter(|steps| steps.len() == invariants.len());
        let steps =
            steps.ok_or_else(|| "it does not have one invariant for each step of a feature".to_owned())?;
        self.begin("rule", &context.assumptions[..]);
        for (step, invariant) in steps.iter().zip(invariants).filter(|(step, _)| !step.conditions.is_empty())
        {
            let goals = step.conditions.iter().map(|condition| {
                let promise =
                    format!("in the step `{}`, this never happens: {}", step.title, condition.complaint);
                (promise, condition.located())
            });
            let invariant =
                read_invariant(invariant, &Reader::of([&step.machine.context, context]), &step.machine)?;
            self.unreachable(&Program::new(&step.machine, &fresh), &step.havoc, &invariant, goals.collect());
        }
        Ok(())
    }

    /// That every transition keeps `invariant`, and that it rules out the goals.
    fn unreachable(
        &mut self,
        program: &Program,
        havoc: &[Var],
        invariant: &Invariant,
        goals: Vec<(String, Located)>,
    ) {
        let (machine, state) = (program.machine, |location: usize| StateId(location as u32 - 1));
        if invariant.0.iter().any(|formulas| !formulas.is_empty()) {
            let system = System::of(program, havoc);
            for edge in &system.edges {
                let promise =
                    || step(machine, (edge.source != START).then(|| state(edge.source)), state(edge.target));
                self.refute(promise, LEFT, system.breaks(edge, invariant).into());
            }
        }
        for (promise, (location, goal)) in goals {
            let promise = || format!("in `{}`, {promise}", machine.state(state(location)).name);
            self.refute(promise, REACHED, vec![invariant.at(location), goal]);
        }
    }
}

fn step(machine: &Machine, source: Option<StateId>, target: StateId) -> String {
    let name = |state| &machine.state(state).name;
    match source {
        None => format!("the invariant holds at the start, in `{}`", name(target)),
        Some(source) => format!("a step from `{}` to `{}` keeps the invariant", name(source), name(target)),
    }
}

fn read_invariant<F: Formula>(
    table: &Table<F>,
    reader: &Reader,
    machine: &Machine,
) -> Result<Invariant, String> {
    let states: IndexMap<&str, StateId> =
        machine.state_ids().map(|id| (&*machine.state(id).name, id)).collect();
    let (scope, mut invariant) =
        (machine.attributes.iter().cloned().collect(), Invariant(vec![Vec::new(); machine.states.len() + 1]));
    for (name, formulas) in table {
        let state = states.get(name.as_str()).ok_or_else(|| format!("there is no state `{name}`"))?;
        for formula in formulas {
            invariant.add(location_of(*state), formula.formula(reader, &scope)?);
        }
    }
    Ok(invariant)
}

fn read_ranking<F: Formula>(
    ranking: &[Reduction<F>],
    reader: &Reader,
    machine: &Machine,
) -> Result<Vec<Reduction>, String> {
    let scope = machine.attributes.iter().cloned().collect();
    let read = |reduction: &Reduction<F>| {
        Ok(match reduction {
            &Reduction::Never(index) => Reduction::Never(index),
            &Reduction::NeverInTurn(first, second) => Reduction::NeverInTurn(first, second),
            Reduction::Falls { measure, along, falls_in, never_rises_in } => Reduction::Falls {
                measure: measure.term(reader, &scope)?,
                along: along.clone(),
                falls_in: falls_in.clone(),
                never_rises_in: never_rises_in.clone(),
            },
        })
    };
    ranking.iter().map(read).collect()
}

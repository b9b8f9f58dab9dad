//! Assumptions that would close a failed proof. Each is read back and proved before it is offered.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::unused;
use crate::answer::{Answer, Reason};
use crate::engine::invariant::{Inference, Reach};
use crate::engine::projection::tidy;
use crate::engine::schedule::Stage;
use crate::explicit::Scope;
use crate::kernel::opens::{applications, applied, exposed, has_opens};
use crate::kernel::pointwise::initial;
use crate::kernel::rules::side_conditions;
use crate::kernel::semantics::cycles::on_internal_cycles;
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::system::{System, location_of};
use crate::kernel::with_solver;
use crate::logic::{Fresh, and, conjuncts, eq, not, or, readable, substitute};
use crate::model::{
    Kind, Machine, Name, Op, Role, Spec, Term, Transition, Type, Var, elaborate_text, joined, quoted,
};
use crate::smt::Solver;
use crate::syntax::write_yaml::{entry, scalar};
use crate::verify::task::Task;
use crate::verify::{Refutation, Remedy};

/// The `assume` lines that turn this refutation into a proof.
pub fn for_refutation(spec: &Arc<Spec>, task: &Task, refutation: &Refutation) -> Vec<Remedy> {
    let has_opens = task.scope.context.functions.values().any(|function| function.open);
    let (summary, guesses) = match refutation.reason {
        Reason::Loop => (
            "The loop follows a function. If no chain of it is endless, the proof goes through",
            acyclic(&task.machine, refutation),
        ),
        Reason::Behaviour if has_opens && task.feature.is_some() => {
            let found = with_solver(&task.options.budget, |session| {
                disjointness(&session.solver(&task.scope.context), task)
            });
            (
                "The failure involves an open predicate. With this assumption about it, the proof goes through",
                found.ok().flatten().into_iter().collect(),
            )
        }
        _ => return Vec::new(),
    };
    let lines = guesses.into_iter().map(|(name, formula)| assume_line(&task.machine, &name, &formula));
    lines
        .filter(|yaml| closes(spec, task, yaml))
        .take(1)
        .map(|yaml| Remedy { summary: summary.into(), yaml })
        .collect()
}

/// An `assume` key with one entry, whose name is new to `machine`.
pub fn assume_line(machine: &Machine, name: &str, formula: &str) -> String {
    let mut names = [name.to_owned()].into_iter().chain((2..).map(|number| format!("{name}-{number}")));
    let name = names
        .find(|name| !machine.context.assumptions.iter().any(|known| *known.name == **name))
        .unwrap_or_default();
    format!("assume:\n  {}\n", entry(&name, formula, 2))
}

/// Whether the spec is proved with `yaml` added, and no more of it is dead than must be.
fn closes(spec: &Arc<Spec>, task: &Task, yaml: &str) -> bool {
    let text = format!(
        "feature: {}\nrefines: {}\n{yaml}",
        scalar(&format!("{}-mended", spec.machine.name)),
        scalar(&spec.machine.name)
    );
    let Some(mended) =
        elaborate_text("remedy", &text, std::slice::from_ref(spec)).ok().and_then(|mut specs| specs.pop())
    else {
        return false;
    };
    let context = mended.machine.context.clone();
    let machine = Arc::new(Machine { context: context.clone(), ..(*task.machine).clone() });
    let again = Task {
        machine,
        scope: Scope { context, ..task.scope.clone() },
        spec: Some(mended),
        feature: task.feature.clone().filter(|_| !task.promises_last()),
        ..task.clone()
    };
    let agenda = again.settled();
    let is_guarded = |index: &usize| has_opens(&again.machine.transitions[*index].pre);
    matches!(agenda.answer(|_| true), Answer::Holds(_))
        && (!again.promises_last() || again.is_proved())
        && !unused::of(&again, &agenda, &task.options.budget).transitions.iter().any(is_guarded)
}

/// `acyclic` of the functions that the loop follows, and then of more and more that other loops follow.
fn acyclic(machine: &Machine, refutation: &Refutation) -> Vec<(String, String)> {
    let run = refutation.counterexample.iter().flat_map(|counterexample| &counterexample.runs);
    let steps: Vec<_> = run
        .flat_map(|run| run.steps.iter().skip(run.loops_from.unwrap_or(0)))
        .filter_map(|step| step.transition.as_ref())
        .collect();
    let followed = |is_counted: &dyn Fn(&Transition) -> bool| -> IndexSet<Name> {
        let used = machine
            .transitions
            .iter()
            .filter(|t| t.input.is_none() && is_counted(t))
            .flat_map(|t| t.post.functions());
        used.filter(|f| f.partial && f.parameters == [f.result.clone()])
            .map(|function| function.name.clone())
            .collect()
    };
    let in_loop = followed(&|t| steps.iter().any(|step| step.span == t.span));
    let on_cycle = on_internal_cycles(machine);
    let all = followed(&on_cycle);
    let but_one = all
        .iter()
        .filter(|name| !in_loop.contains(*name))
        .map(|name| all.iter().filter(|other| *other != name).cloned().collect());
    let sets: Vec<IndexSet<Name>> =
        [in_loop.clone()].into_iter().chain(but_one).chain([all.clone()]).collect();
    let formula = |set: &IndexSet<Name>| {
        format!(
            "acyclic({})",
            joined(
                machine.context.functions.keys().filter(|name| set.contains(*name)).map(|name| quoted(name)),
                ", "
            )
        )
    };
    let formulas: IndexSet<String> = sets.iter().filter(|set| !set.is_empty()).map(formula).collect();
    formulas.into_iter().map(|formula| ("no-endless-chains".into(), formula)).collect()
}

/// An assumption that rules out every way in which a side condition fails.
fn disjointness(solver: &Solver, task: &Task) -> Option<(String, String)> {
    let fresh = Fresh::default();
    let mut overlaps = Vec::new();
    let parents = Vec::from_iter(task.parents.iter().map(|parent| &*parent.machine));
    for obligation in side_conditions(task.feature.as_ref()?.feature.as_ref()?, &parents, &fresh) {
        let program = Program::new(&obligation.machine, &fresh);
        let mut inference = Inference::new(solver, System::of(&program, &obligation.havoc), Vec::new());
        for condition in obligation.conditions.iter().filter(|condition| has_opens(&condition.is_broken)) {
            let location = location_of(condition.state);
            if inference.exclude(&[(location, condition.is_broken.clone())], Stage::Quick) != Reach::Never {
                overlaps.push(about_few_variables(
                    solver,
                    &exposed(&condition.is_broken),
                    &inference.known.at(location),
                ));
            }
        }
    }
    let overlap = tidy(solver, &or(overlaps), &[]);
    let predicates: IndexSet<Name> =
        applications(&overlap).iter().filter_map(applied).map(|predicate| predicate.name.clone()).collect();
    (!predicates.is_empty())
        .then(|| (format!("limit-{}", joined(predicates, "-and-")), never(&overlap).to_string()))
}

/// The formula with one variable for those that are `known` to be equal, and with the same names
/// for the predicates' arguments as in any other.
fn about_few_variables(solver: &Solver, formula: &Term, known: &Term) -> Term {
    let vars: IndexSet<Var> =
        applications(formula).iter().flat_map(Term::free_vars).chain(formula.free_vars()).collect();
    let mut values: Vec<(Var, Term)> = Vec::new();
    for var in vars {
        let is_equal = |(other, _): &&(Var, Term)| {
            other.ty == var.ty && solver.rules_out(&[known.clone(), not(&eq(&other.term(), &var.term()))])
        };
        let alike: IndexSet<&Term> =
            values.iter().filter(|(other, _)| other.ty == var.ty).map(|(_, value)| value).collect();
        let new = || Var {
            name: initial(&var.ty).into(),
            role: Role::Fresh,
            copy: alike.len() as u32,
            ty: var.ty.clone(),
        };
        let value = values.iter().find(is_equal).map_or_else(|| new().term(), |(_, value)| value.clone());
        values.push((var, value));
    }
    substitute(formula, &values)
}

/// That a union of cubes never holds, written as what each open predicate implies.
pub fn never(cubes: &Term) -> Term {
    let mut by_predicate: IndexMap<Term, Vec<Term>> = IndexMap::new();
    for cube in or([cubes.clone()]).operands(Op::Or) {
        let (given, rest): (Vec<Term>, Vec<Term>) =
            conjuncts(cube).into_iter().partition(|literal| applied(literal).is_some());
        by_predicate.entry(and(given)).or_default().push(and(rest));
    }
    let vars: Vec<Var> = cubes.free_vars().into_iter().collect();
    let broken =
        or(by_predicate.into_iter().map(|(given, rest)| Term::all([given, not(&and(rest.iter().map(not)))])));
    readable(&not(&if vars.is_empty() {
        broken
    } else {
        Term::new(Kind::Exists(vars), vec![broken], Type::Bool)
    }))
}

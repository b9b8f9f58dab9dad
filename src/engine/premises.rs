//! Finding what is wrong before any run starts: with the assumptions, the definitions or `init`.

use super::conflict::synthesis::instances::{no_choice, points};
use super::example::Example;
use crate::answer::{Answer, AssumptionFault, Inconclusive};
use crate::interp::World;
use crate::kernel::opens::open_predicates;
use crate::kernel::pointwise::Pointwise;
use crate::kernel::premises::{assuming, bad_starts, before_settling, where_defined};
use crate::kernel::semantics::program::Program;
use crate::logic::{Fresh, defined, not, simplify};
use crate::model::{Assumption, Context, Term};
use crate::smt::{Effort, Sat, Session, Solver};

type Checked = Result<(), Answer<(), AssumptionFault>>;

/// Finds the first fault of the machine that needs no run. `solver` has its assumptions.
pub fn premise_fault<'a>(
    session: &'a Session<'a>,
    solver: &Solver,
    program: &Program,
) -> Answer<(), AssumptionFault> {
    let context = &program.machine.context;
    let checked = are_defined(session, context)
        .and_then(|()| are_settled_well(session, context, program.fresh))
        .and_then(|()| are_consistent(session, context))
        .and_then(|()| can_start(solver, program));
    checked.err().unwrap_or(Answer::Holds(()))
}

fn open(obligation: &str) -> Answer<(), AssumptionFault> {
    Answer::Open(Inconclusive {
        obligation: Some(obligation.into()),
        ..Inconclusive::new("the solver gave no answer")
    })
}

/// Fails with a world in which `bad` holds, unless there is none.
fn never(
    solver: &Solver,
    context: &Context,
    bad: Term,
    obligation: &str,
    fault: impl FnOnce(World) -> AssumptionFault,
) -> Checked {
    let facts = [bad];
    if solver.is_unsat(&facts) {
        return Ok(());
    }
    Err(Example::find(solver, context, &facts, &[], &World::default())
        .map_or_else(|| open(obligation), |e| Answer::Fails(fault(e.world))))
}

fn are_consistent<'a>(session: &'a Session<'a>, context: &Context) -> Checked {
    let check = |kept: &[usize]| {
        session
            .solver(&assuming(context, |index, a| kept.contains(&index).then(|| a.formula.clone())))
            .check(&[], Effort::Full)
    };
    let mut kept: Vec<usize> = (0..context.assumptions.len()).collect();
    match check(&kept) {
        Sat::Yes(_) => Ok(()),
        Sat::Unknown => Err(open("some value of the functions satisfies the assumptions")),
        Sat::No(_) => {
            let is_contradictory = |set: &[usize]| matches!(check(set), Sat::No(_));
            let pairs = kept.iter().flat_map(|&second| (0..second).map(move |first| vec![first, second]));
            if let Some(small) =
                kept.iter().map(|&index| vec![index]).chain(pairs).find(|set| is_contradictory(set))
            {
                kept = small;
            }
            for index in kept.clone().into_iter().rev() {
                let fewer: Vec<usize> = kept.iter().copied().filter(|&other| other != index).collect();
                if is_contradictory(&fewer) {
                    kept = fewer;
                }
            }
            Err(Answer::Fails(AssumptionFault::Contradictory(kept)))
        }
    }
}

/// An assumption that is undefined somewhere would otherwise narrow the environment in silence.
fn are_defined<'a>(session: &'a Session<'a>, context: &Context) -> Checked {
    let solver = session.solver(&where_defined(context));
    context.assumptions.iter().enumerate().try_for_each(|(index, assumption)| {
        let obligation = format!("`{}` evaluates nothing undefined", assumption.name);
        never(&solver, context, not(&defined(&assumption.formula)), &obligation, |world| {
            AssumptionFault::Undefined(index, world)
        })
    })
}

/// For every allowed value of the functions, the definitions must leave the assumptions satisfiable.
fn are_settled_well<'a>(session: &'a Session<'a>, context: &Context, fresh: &Fresh) -> Checked {
    let settled = |assumption: &Assumption| simplify(&assumption.formula);
    let Some((before, all)) = before_settling(context) else { return Ok(()) };
    let solver = session.solver(&before);
    let pointwise = Pointwise::of(&all, &open_predicates(context), fresh);
    if solver.is_unsat(&[not(&all)])
        || (pointwise.is_sound && solver.is_unsat(&[not(&pointwise.is_satisfiable())]))
    {
        return Ok(());
    }
    let exact = pointwise.is_complete.then(|| not(&pointwise.is_satisfiable()));
    let mut attempts = exact
        .into_iter()
        .chain((1..=3).map(|count| no_choice(&all, &points(&all, count, fresh), fresh, &mut Vec::new())));
    let environment = Context {
        functions: context.functions.clone().into_iter().filter(|(_, f)| !f.open).collect(),
        ..context.clone()
    };
    let Some(example) =
        attempts.find_map(|bad| Example::find(&solver, &environment, &[bad], &[], &World::default()))
    else {
        return Err(open("the definitions satisfy the assumptions for every allowed value of the functions"));
    };
    let is_broken = |index: &usize| !example.model.holds(&settled(&context.assumptions[*index]));
    let assumptions = (0..context.assumptions.len()).filter(is_broken).collect();
    Err(Answer::Fails(AssumptionFault::Narrows { assumptions, world: example.world }))
}

fn can_start(solver: &Solver, program: &Program) -> Checked {
    let (machine, [no_start, undefined]) = (program.machine, bad_starts(program));
    never(solver, &machine.context, no_start, "an initial configuration exists", AssumptionFault::NoStart)?;
    never(
        solver,
        &machine.context,
        undefined,
        "`init` evaluates nothing undefined",
        AssumptionFault::UndefinedStart,
    )
}

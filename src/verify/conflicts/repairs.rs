//! What can be done about a conflict. Each way is read back from its text and proved before it is offered.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::feature_set::FeatureSet;
use crate::answer::Reason;
use crate::explicit::Scope;
use crate::kernel::opens::has_opens;
use crate::kernel::with_solver;
use crate::logic::{and, conjuncts, exists, not, or, readable, simplify, substitute, total, universe};
use crate::model::{
    Kind, Machine, Name, Op, Role, Spec, Term, Transition, Type, Var, are_kin, elaborate_text, integrate,
    joined, quoted,
};
use crate::smt::Solver;
use crate::syntax::write_yaml::{entry, item, scalar};
use crate::verify::agenda::Detail;
use crate::verify::explain::repairs::assume_line;
use crate::verify::task::Task;
use crate::verify::{Conflict, Remedy, TransitionRef};

/// The most features of which each is tried as the winner.
const MOST_RIVALS: usize = 8;

/// The assumption that excludes the conflict, and a way for each feature to win.
pub fn of(features: &FeatureSet, conflict: &Conflict) -> Vec<Remedy> {
    if conflict.refutation.reason != Reason::Behaviour {
        return Vec::new();
    }
    let specs = features.specs();
    let mut formulas = exclusions(features, conflict)
        .into_iter()
        .map(|formula| (switched_off(features, &formula), formula))
        .collect::<Vec<_>>();
    formulas.sort_by_key(|(off, _)| off.is_some());
    let found = formulas
        .into_iter()
        .find_map(|(off, formula)| Some((assuming(features, &formula, off.as_ref())?, off)));
    // Past a few features, the smaller sets that conflict say who must give way.
    let together = (specs.len() <= MOST_RIVALS && are_kin(&specs)).then(|| integrate(&specs).ok()).flatten();
    let winners =
        (0..specs.len()).filter_map(|winner| winning(features, conflict, &specs, together.as_ref()?, winner));
    match found {
        Some((assumption, Some(_))) => winners.chain([assumption]).collect(),
        found => found.map(|(assumption, _)| assumption).into_iter().chain(winners).collect(),
    }
}

/// A feature that adds transitions, none of which is ever enabled where `formula` holds.
fn switched_off(features: &FeatureSet, formula: &Term) -> Option<Name> {
    // A formula that holds where there is only one card would otherwise seem to leave something on.
    let opaque = features.scope.context.types.values().filter(|ty| matches!(ty, Type::Opaque(_)));
    let given = and(opaque.map(|ty| universe(ty, 3, false)).chain([simplify(formula)]));
    let rules_out = |guard: &Term| {
        let ask = |solver: &Solver| solver.rules_out(&[given.clone(), guard.clone()]);
        with_solver(&features.options.budget, |session| ask(&session.solver(&features.scope.context)))
            .unwrap_or(false)
    };
    let is_off = |(spec, machine): &(Arc<Spec>, &Arc<Machine>)| {
        let inherited: FxHashSet<_> =
            spec.parents().flat_map(|parent| &parent.machine.transitions).map(|old| &old.span).collect();
        let is_inherited_state = |own: &Transition| {
            let source = machine.state(own.source);
            spec.parents().any(|parent| parent.machine.states.iter().any(|old| source.is_within(&old.name)))
        };
        // Those from its own states are dead once all that lead there are.
        let is_new = |own: &&Transition| {
            spec.feature.is_none() || !inherited.contains(&own.span) && is_inherited_state(own)
        };
        let guards = Vec::from_iter(machine.transitions.iter().filter(is_new).map(|own| simplify(&own.pre)));
        let reads_functions = !guards.is_empty() && guards.iter().all(|guard| !guard.functions().is_empty());
        reads_functions && guards.iter().all(rules_out) && !rules_out(&Term::bool(true))
    };
    features.specs().into_iter().zip(&features.machines).find(is_off).map(|(_, machine)| machine.name.clone())
}

/// Formulas over the functions that may keep the clashes away, the shortest first.
fn exclusions(features: &FeatureSet, conflict: &Conflict) -> Vec<Term> {
    let is_shared =
        |name: &Name| features.machines.iter().all(|machine| machine.context.functions.contains_key(name));
    let is_about_functions = |literal: &Term| !literal.functions().is_empty() && !has_opens(literal);
    let is_flat = |literal: &Term| literal.args().iter().all(|argument| argument.as_var().is_some());
    let is_a_setting = |literal: &Term| {
        !literal.is(Op::Not) && is_flat(literal) && literal.functions().iter().any(|f| !is_shared(&f.name))
    };
    let is_on = |literal: &Term| !literal.is(Op::Not) && is_flat(literal);
    let tests: [&dyn Fn(&Term) -> bool; 3] = [&is_a_setting, &is_on, &|_| true];
    let of_cubes = tests.iter().map(|is_kept| {
        let cubes = conflict.cubes.iter().map(|cube| {
            cube.iter().filter(|literal| is_about_functions(literal) && is_kept(literal)).cloned().collect()
        });
        never(cubes.filter(|cube: &IndexSet<Term>| !cube.is_empty()).collect())
    });
    let mut of_cubes: Vec<Term> = of_cubes.collect();
    let settings = features.machines.iter().map(|machine| {
        let guards = machine.transitions.iter().flat_map(|transition| conjuncts(&simplify(&transition.pre)));
        or(guards
            .filter(|literal| is_about_functions(literal) && is_a_setting(literal) && !literal.is(Op::Or)))
    });
    of_cubes.insert(usize::from(conflict.clashes.len() <= 3), never(vec![settings.collect()]));
    let exact = conflict.losing.iter().filter(|losing| !has_opens(losing)).map(not);
    // One without functions could only say that a type has few elements.
    let formulas: IndexSet<Term> =
        of_cubes.into_iter().chain(exact).filter(|formula| !formula.functions().is_empty()).collect();
    formulas.iter().map(|formula| readable(&total(formula))).collect()
}

/// That no cube holds for any values, with the cubes that differ in one literal written together.
fn never(mut cubes: Vec<IndexSet<Term>>) -> Term {
    cubes.sort_by_key(IndexSet::len);
    let mut least: Vec<IndexSet<Term>> = Vec::new();
    for cube in cubes {
        if !least.iter().any(|smaller| smaller.is_subset(&cube)) {
            least.push(cube);
        }
    }
    let mut by_first: IndexMap<Term, IndexSet<Term>> = IndexMap::new();
    for cube in least {
        by_first.entry(cube[0].clone()).or_default().insert(and(cube.into_iter().skip(1)));
    }
    let mut by_rest: Vec<(Vec<Term>, IndexSet<Term>)> = Vec::new();
    for (first, rest) in by_first {
        match by_rest.iter_mut().find(|(_, other)| *other == rest) {
            Some((firsts, _)) => firsts.push(first),
            None => by_rest.push((vec![first], rest)),
        }
    }
    let clash = or(by_rest.into_iter().map(|(firsts, rest)| and([or(firsts), or(rest)])));
    let free: Vec<Var> = clash.free_vars().into_iter().collect();
    let plain = |(index, var): (usize, &Var)| Var {
        name: var.name.rsplit('.').next().unwrap_or("x").into(),
        role: Role::Fresh,
        copy: index as u32,
        ty: var.ty.clone(),
    };
    let bound: Vec<Var> = free.iter().enumerate().map(plain).collect();
    let clash = substitute(&clash, &free.into_iter().zip(bound.iter().map(Var::term)).collect::<Vec<_>>());
    let is_trivial = exists(&bound, &clash).as_bool().is_some();
    not(&if bound.is_empty() || is_trivial {
        exists(&bound, &clash)
    } else {
        Term::new(Kind::Exists(bound), vec![clash], Type::Bool)
    })
}

/// The remedy of assuming `formula`, if the features are compatible then.
fn assuming(features: &FeatureSet, formula: &Term, switches_off: Option<&Name>) -> Option<Remedy> {
    let joint = Machine { context: features.scope.context.clone(), ..(*features.machines[0]).clone() };
    let line = assume_line(&joint, "no-clash", &formula.to_string());
    let hosted = |host: &Arc<Spec>| {
        let own = &host.machine.context.functions;
        let foreign = formula.functions().into_iter().filter(|function| !own.contains_key(&function.name));
        let declared = foreign
            .map(|function| format!("  {}\n", entry(&quoted(&function.name), &function.signature(), 2)));
        let declared: String = declared.collect();
        let yaml = if declared.is_empty() { line.clone() } else { format!("functions:\n{declared}{line}") };
        let text = format!("feature: assuming\nrefines: {}\n{yaml}", scalar(&host.machine.name));
        let read_back = elaborate_text("remedy", &text, std::slice::from_ref(host)).ok()?.pop()?;
        Some((host.machine.name.clone(), yaml, read_back.machine.context.assumptions.last()?.clone()))
    };
    let (host, yaml, assumption) =
        features.specs().iter().filter_map(hosted).min_by_key(|(_, yaml, _)| yaml.len())?;
    let mut context = joint.context;
    context.assumptions.push(assumption);
    let narrowed = FeatureSet {
        scope: Arc::new(Scope { context, ..Scope::clone(&features.scope) }),
        detail: Detail::Verdict,
        ..features.clone()
    };
    let lead = match switches_off {
        Some(name) => format!("Switch `{name}` off: under this assumption it never does anything"),
        None => "Assume that the case does not arise".into(),
    };
    let summary =
        format!("{lead}. They are compatible with this in `{host}`, or in a feature that refines it");
    narrowed.compatibility().map(|_| Remedy { summary, yaml })
}

/// The remedy in which one feature keeps its guarantees and the others are revised.
fn winning(
    features: &FeatureSet,
    conflict: &Conflict,
    specs: &[Arc<Spec>],
    together: &Machine,
    winner: usize,
) -> Option<Remedy> {
    let losers: Vec<&Arc<Spec>> =
        specs.iter().enumerate().filter(|(index, _)| *index != winner).map(|(_, spec)| spec).collect();
    let steps = preferences(together, &specs[winner].machine, &losers[0].machine)?
        .into_iter()
        .map(|names| format!("  - prefer: [{}]\n", joined(names.iter().map(|name| item(name)), ", ")));
    let steps: String = steps.collect();
    let yaml = format!(
        "feature: {}\nrefines: {}\nrevises: [{}]\n{}{steps}",
        scalar(&format!("{}-wins", specs[winner].machine.name)),
        scalar(&specs[winner].machine.name),
        joined(losers.iter().map(|spec| item(&spec.machine.name)), ", "),
        if steps.is_empty() { "" } else { "steps:\n" },
    );
    let revised = elaborate_text("remedy", &yaml, specs).ok()?.pop()?;
    let mut task = Task::about(&revised, features.options).ok()?.briefly();
    task.parents.retain(|parent| !parent.is_revised);
    task.feature = None;
    task.is_proved().then(|| {
        let summary = format!(
            "Let `{}` win. {}",
            specs[winner].machine.name,
            given_up(conflict, &specs[winner].machine.name)
        );
        Remedy { summary, yaml }
    })
}

/// The guarantees that the losers give up.
fn given_up(conflict: &Conflict, winner: &Name) -> String {
    let demands =
        conflict.clashes.iter().flat_map(|clash| &clash.demands).filter(|demand| demand.machine != *winner);
    let mut lost: IndexMap<&Name, IndexSet<String>> = IndexMap::new();
    for demand in demands {
        let source = |t: &TransitionRef| {
            t.name.as_ref().map_or(format!("the transition at {}", t.span), |name| format!("`{name}`"))
        };
        lost.entry(&demand.machine)
            .or_default()
            .insert(demand.transition.as_ref().map_or("its start".into(), source));
    }
    let each = lost
        .iter()
        .map(|(loser, sources)| format!("`{loser}` gives up what it promises by {}", joined(sources, ", ")));
    format!("Where they clash, {}", joined(each, "; "))
}

/// For each source and input at which the winner's transitions meet others': the names of both, the
/// winner's first. `None` if one of them has no name.
fn preferences(together: &Machine, winner: &Machine, loser: &Machine) -> Option<IndexSet<Vec<Name>>> {
    let has = |machine: &Machine, t: &Transition| machine.transitions.iter().any(|own| own.span == t.span);
    let mut rivals: IndexMap<_, Vec<&Transition>> = IndexMap::new();
    for transition in &together.transitions {
        rivals
            .entry((transition.source, transition.input.as_ref().map(|input| &input.message.name)))
            .or_default()
            .push(transition);
    }
    let order = |all: &Vec<&Transition>| {
        let (own, others): (Vec<&Transition>, Vec<&Transition>) =
            all.iter().partition(|transition| has(winner, transition));
        // What both inherit is no rival of what either added, unless the winner added nothing here.
        let adds = own.iter().any(|transition| !has(loser, transition));
        let own: Vec<&Transition> =
            own.into_iter().filter(|transition| !adds || !has(loser, transition)).collect();
        let names =
            own.iter().filter_map(|t| t.name.clone()).map(Some).chain(others.iter().map(|t| t.name.clone()));
        (!own.is_empty() && !others.is_empty())
            .then(|| names.collect::<Option<IndexSet<Name>>>().map(|names| names.into_iter().collect()))
    };
    rivals.values().filter_map(order).collect()
}

//! A written transition has one target, so one that picks among the parts of a split state becomes several.

use crate::model::{Kind, Op, Output, Role, Term, Transition, TransitionParts, Type, Var};

/// Transitions with one unconditional target each, which together have the moves and faults of `transition`.
pub fn separated(transition: &Transition) -> Vec<Transition> {
    let targets = &transition.targets;
    let to = |target, pre: Term, post: Term| {
        Transition::from(TransitionParts {
            pre: Term::all([transition.pre.clone(), pre]),
            post: Term::all([transition.post.clone(), post]),
            targets: vec![(target, Term::bool(true))],
            ..TransitionParts::clone(transition)
        })
    };
    match targets.as_slice() {
        [] => return vec![to(transition.source, Term::bool(true), Term::bool(false))],
        [(target, condition)] => return vec![to(*target, Term::bool(true), condition.clone())],
        _ => {}
    }
    let ways: Vec<_> = targets.iter().map(|(_, condition)| way_into(transition, condition)).collect();
    let is_opposite = |a: &Way, b: &Way| a.decides && b.decides && a.guard == b.guard.negated();
    let is_always_enabled = ways
        .iter()
        .any(|way| way.guard.as_bool() == Some(true) || ways.iter().any(|other| is_opposite(way, other)));
    let each = targets.iter().zip(&ways).enumerate().map(|(index, ((target, condition), way))| {
        if index + 1 == ways.len() && !is_always_enabled {
            // The last one is also enabled where no target is, so that what was infeasible still is.
            let no_other = Term::any(ways[..index].iter().map(|way| way.guard.clone())).negated();
            return to(*target, Term::any([no_other, way.guard.clone()]), condition.clone());
        }
        to(*target, way.guard.clone(), if way.decides { Term::bool(true) } else { condition.clone() })
    });
    each.collect()
}

/// When a target can be entered.
struct Way {
    /// Over what `pre` sees.
    guard: Term,
    /// Whether the guard is the target's condition itself, whatever the transition chooses.
    decides: bool,
}

fn way_into(transition: &Transition, condition: &Term) -> Way {
    let mut unknowns: Vec<Var> = transition.changes.iter().map(Var::next).collect();
    unknowns.extend(transition.choices.iter().cloned());
    let mut conjuncts = transition.post.operands(Op::And).to_vec();
    conjuncts.extend(outputs_within_types(transition));
    let mut bounds = Vec::new();
    let mut condition = condition.clone();
    while let Some((index, var, value)) = equation(&conjuncts, &unknowns) {
        unknowns.retain(|unknown| *unknown != var);
        conjuncts.remove(index);
        bounds.push(within(&value, &var.ty));
        let known = [(var, value)];
        conjuncts
            .iter_mut()
            .chain(&mut bounds)
            .chain([&mut condition])
            .for_each(|t| *t = t.substitute(&known));
    }
    let feasible = Term::all(conjuncts.into_iter().chain(bounds));
    let is_fixed = !condition.free_vars().iter().any(|var| unknowns.contains(var));
    if is_fixed && (feasible.as_bool() == Some(true) || !condition.may_be_undefined()) {
        return Way { guard: condition, decides: true };
    }
    let body = Term::all([feasible, condition]);
    let free = body.free_vars();
    unknowns.retain(|unknown| free.contains(unknown));
    Way { guard: exists(unknowns, body), decides: false }
}

/// A conjunct that gives the value of an unknown.
fn equation(conjuncts: &[Term], unknowns: &[Var]) -> Option<(usize, Var, Term)> {
    conjuncts.iter().enumerate().find_map(|(index, conjunct)| {
        let readings = match (conjunct.kind(), conjunct.args()) {
            (Kind::Op(Op::Eq), [left, right]) => vec![(left, right.clone()), (right, left.clone())],
            (Kind::Op(Op::Not), [operand]) => vec![(operand, Term::bool(false))],
            _ => vec![(conjunct, Term::bool(true))],
        };
        readings.into_iter().find_map(|(side, value)| {
            let var =
                side.as_var().filter(|var| unknowns.contains(var) && !value.free_vars().contains(*var))?;
            Some((index, var.clone(), value))
        })
    })
}

fn outputs_within_types(transition: &Transition) -> Vec<Term> {
    let mut conditions = Vec::new();
    for output in &transition.outputs {
        if let Output::Message(message, arguments) = output {
            let typed = arguments.iter().zip(&message.parameters);
            conditions.extend(typed.filter_map(|(argument, ty)| Some(within(argument.as_ref()?, ty))));
        }
    }
    conditions
}

fn within(value: &Term, ty: &Type) -> Term {
    let at_most = |low: Term, high: Term| Term::op(Op::Le, vec![low, high], Type::Bool);
    match ty {
        _ if !ty.has_bounds() || value.as_var().is_some_and(|var| var.ty == *ty) => Term::bool(true),
        Type::Range(bounds) => Term::all([
            at_most(Term::int(bounds.0.clone()), value.clone()),
            at_most(value.clone(), Term::int(bounds.1.clone())),
        ]),
        _ => {
            let equal = Var::new("value", Role::Fresh, ty.clone());
            exists(vec![equal.clone()], equal.term().equals(value))
        }
    }
}

fn exists(vars: Vec<Var>, body: Term) -> Term {
    if vars.is_empty() { body } else { Term::new(Kind::Exists(vars), vec![body], Type::Bool) }
}

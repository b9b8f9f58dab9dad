//! Quantifier elimination by model-based projection.

use std::slice::from_ref;

use crate::logic::{and, cases, conjuncts, exists, le, literals_of, mentions, not, or, replace, substitute};
use crate::model::{Kind, Op, Term, Type, Var};
use crate::smt::{Effort, Model, Sat, Solver};

/// A conjunction of literals.
pub type Cube = Vec<Term>;

/// A formula is given up on when it needs more cubes than this.
const MOST_CUBES: usize = 96;

/// The disjunction of the cubes.
pub fn union(cubes: &[Cube]) -> Term {
    or(cubes.iter().map(|cube| and(cube.iter().cloned())))
}

/// Literals that hold in `model` and imply `formula`, which must hold there.
pub fn implicant(model: &Model, formula: &Term) -> Cube {
    let mut cube = Vec::new();
    let mut pending = vec![formula.clone()];
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(formula) = pending.pop() {
        for part in conjuncts(&formula).into_iter().filter(|part| seen.insert(part.clone())) {
            match stronger(model, &part) {
                Some(stronger) => pending.push(stronger),
                None => cube.push(part),
            }
        }
    }
    cube
}

/// A simpler formula that holds in `model` and implies `part`, unless `part` is a literal.
fn stronger(model: &Model, part: &Term) -> Option<Term> {
    let flat = or([part.clone()]);
    if flat.is(Op::Or) {
        return flat.args().iter().find(|option| model.holds(option)).cloned();
    }
    let atom = if part.is(Op::Not) { &part.args()[0] } else { part };
    if matches!(atom.kind(), Kind::Exists(_) | Kind::Forall(_)) {
        return None;
    }
    let test = match atom.args() {
        [side, _] if atom.is(Op::Eq) && *side.ty() == Type::Bool => side.clone(),
        _ => outermost_test(atom)?,
    };
    let truth = model.truth(&test)?;
    let decided = replace(part, &|term| (*term == test).then(|| Term::bool(truth)));
    (decided != *part).then(|| and([if truth { test } else { not(&test) }, decided]))
}

fn outermost_test(term: &Term) -> Option<Term> {
    let subterms = term.subterms();
    let has_binder = subterms.iter().any(|inner| matches!(inner.kind(), Kind::Exists(_) | Kind::Forall(_)));
    subterms.iter().rev().find(|inner| inner.is(Op::If) && !has_binder).map(|choice| choice.args()[0].clone())
}

/// A cube without `vars` that holds in `model` and implies `exists vars. formula`.
/// A variable that cannot be eliminated stays quantified within one literal.
pub fn project(model: &Model, formula: &Term, vars: &[Var]) -> Cube {
    let mut cube = and(implicant(model, formula));
    let mut free = vars.to_vec();
    if let [case] = cases(&free, &cube, 0).as_slice() {
        (cube, free) = (case.condition.clone(), case.free.clone());
    }
    let mut stuck = Vec::new();
    for var in free {
        let (inner, outer): (Cube, Cube) =
            conjuncts(&cube).into_iter().partition(|part| mentions(part, from_ref(&var)));
        let inner = and(inner);
        let by_value = || {
            literals_of(&var.ty, 64)?;
            Some(substitute(&inner, &[(var.clone(), model.literal(&var.term())?)]))
        };
        match without_integer(model, &inner, &var).or_else(by_value) {
            Some(projected) => cube = and(outer.into_iter().chain([projected])),
            None => stuck.push(var),
        }
    }
    let mut literals = implicant(model, &cube);
    for var in stuck {
        let (inner, outer): (Cube, Cube) =
            literals.into_iter().partition(|part| mentions(part, from_ref(&var)));
        literals = outer;
        literals.extend(conjuncts(&exists(&[var], &and(inner))));
    }
    literals
}

fn without_integer(model: &Model, cube: &Term, var: &Var) -> Option<Term> {
    if !mentions(cube, from_ref(var)) {
        return Some(cube.clone());
    }
    let is_arithmetic = |term: &Term| match term.kind() {
        Kind::Op(Op::Not | Op::And | Op::Eq | Op::Le | Op::Add) | Kind::Var(_) => true,
        Kind::Op(Op::Mul | Op::Div | Op::Mod) => term.args().iter().any(|arg| arg.as_int().is_some()),
        _ => !mentions(term, from_ref(var)),
    };
    if !var.ty.is_integer() || !cube.subterms().iter().all(is_arithmetic) {
        return None;
    }
    let mut parts = vec![cube.clone()];
    if let Type::Range(bounds) = &var.ty {
        parts.extend([
            le(&Term::int(bounds.0.clone()), &var.term()),
            le(&var.term(), &Term::int(bounds.1.clone())),
        ]);
    }
    model
        .project_integers(from_ref(var), &and(parts))
        .filter(|result| model.holds(result) && !mentions(result, from_ref(var)))
}

/// Cubes without `vars` whose union is `exists vars. formula` wherever `care` holds.
pub fn eliminate(solver: &Solver, vars: &[Var], formula: &Term, care: &[Term]) -> Option<Vec<Cube>> {
    let (cubes, is_all) = some_cubes(solver, vars, formula, care, MOST_CUBES);
    is_all.then_some(cubes)
}

/// Up to `most` of the cubes of `eliminate`, and whether there are no others.
pub fn some_cubes(
    solver: &Solver,
    vars: &[Var],
    formula: &Term,
    care: &[Term],
    most: usize,
) -> (Vec<Cube>, bool) {
    let mut cubes: Vec<Cube> = Vec::new();
    while cubes.len() < most {
        let facts = [care, &[formula.clone(), not(&union(&cubes))]].concat();
        match solver.check(&facts, Effort::Full) {
            Sat::No(_) => return (cubes, true),
            Sat::Unknown => break,
            Sat::Yes(model) => {
                let cube = project(&model, formula, vars);
                let outside =
                    if mentions(formula, vars) { and(cube.iter().cloned()) } else { formula.clone() };
                cubes.push(needed(solver, &[care, &[not(&outside)]].concat(), cube));
            }
        }
    }
    (cubes, false)
}

/// A short union of cubes that agrees with `formula` wherever `care` holds.
pub fn tidy(solver: &Solver, formula: &Term, care: &[Term]) -> Term {
    let Some(mut cubes) = eliminate(solver, &[], formula, care) else { return formula.clone() };
    for index in (0..cubes.len()).rev() {
        let cube = cubes.remove(index);
        if !solver.rules_out(&[care, &cube, &[not(&union(&cubes))]].concat()) {
            cubes.insert(index, cube);
        }
    }
    union(&cubes)
}

/// A least part of `optional` that still contradicts `facts`. Later ones are dropped first.
/// It is all of them if no contradiction is found.
pub fn needed(solver: &Solver, facts: &[Term], mut optional: Vec<Term>) -> Vec<Term> {
    let mut kept: Vec<Term> = Vec::new();
    while let Some(candidate) = optional.pop() {
        match solver.core(&[facts, &kept].concat(), &optional) {
            Some(core) => optional = core.into_iter().map(|index| optional[index].clone()).collect(),
            None => kept.insert(0, candidate),
        }
    }
    kept
}

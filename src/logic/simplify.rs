//! Builders that fold what they can. Their results use no `implies`, `<`, `>`, `>=`, `-`, `min`,
//! `max`, `abs` or `cons`.

use std::slice::from_ref;

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::{Euclid, One, Zero};
use rustc_hash::FxBuildHasher;

use super::{Linear, collections, exists, forall};
use crate::model::{Definition, Kind, Op, Term, Type, Var};

/// An equivalent, simpler term.
pub fn simplify(term: &Term) -> Term {
    substitute(term, &[])
}

/// Replaces free variables by simplified terms, and simplifies.
pub fn substitute(term: &Term, values: &[(Var, Term)]) -> Term {
    term.substitute_with(values, &rebuild)
}

/// Replaces whole subterms, and simplifies.
pub fn replace(term: &Term, by: &impl Fn(&Term) -> Option<Term>) -> Term {
    simplify(&term.rewrite(&mut |term| by(&term).unwrap_or(term)))
}

/// Pairs variables with their values, for `substitute`.
pub fn bind(vars: &[Var], values: &[Term]) -> Vec<(Var, Term)> {
    vars.iter().cloned().zip(values.iter().cloned()).collect()
}

/// The variables as terms.
pub fn terms_of(vars: &[Var]) -> Vec<Term> {
    vars.iter().map(Var::term).collect()
}

/// The body of a definition for these arguments.
pub fn unfold(definition: &Definition, arguments: &[Term]) -> Term {
    // A range does not limit a parameter, so nothing may be folded by the parameter's type first.
    simplify(&definition.body.substitute(&bind(&definition.parameters, arguments)))
}

/// Writes out the definitions that pass `test`, at any depth.
pub fn unfold_where(term: &Term, test: &impl Fn(&Definition) -> bool) -> Term {
    replace(term, &|term| match term.kind() {
        Kind::Call(definition) if test(definition) => {
            Some(unfold_where(&unfold(definition, term.args()), test))
        }
        _ => None,
    })
}

fn rebuild(term: &Term, args: Vec<Term>) -> Term {
    match term.kind() {
        Kind::Op(op) => apply(*op, args, term.ty()),
        // Solving again at each level of a deep nest would take exponential time.
        Kind::Exists(_)
            if args[0].subterms().iter().filter(|inner| matches!(inner.kind(), Kind::Exists(_))).count()
                > 3 =>
        {
            term.with_args(args)
        }
        Kind::Forall(vars) => forall(vars, &args[0]),
        Kind::Exists(vars) => exists(vars, &args[0]),
        // A named condition on the functions stays, because it reads better in results.
        Kind::Call(definition) if *term.ty() != Type::Bool || definition.body.functions().is_empty() => {
            unfold(definition, &args)
        }
        _ => term.with_args(args),
    }
}

/// An operator applied to simplified operands, with a result of type `ty`.
pub fn apply(op: Op, args: Vec<Term>, ty: &Type) -> Term {
    match (op, args.as_slice()) {
        (Op::Not, [a]) => not(a),
        (Op::And, _) => and(args),
        (Op::Or, _) => or(args),
        (Op::Implies, [a, b]) => implies(a, b),
        (Op::If, [condition, a, b]) => ite(condition, a, b),
        (Op::Eq, [a, b]) => eq(a, b),
        (Op::Le, [a, b]) | (Op::Ge, [b, a]) => le(a, b),
        (Op::Lt, [a, b]) | (Op::Gt, [b, a]) => lt(a, b),
        (Op::Add | Op::Sub | Op::Neg | Op::Mul, _) => Linear::of(&Term::op(op, args, Type::Int)).term(),
        (Op::Div | Op::Mod, [a, b]) => match (a.as_int(), b.as_int()) {
            (Some(a), Some(b)) if !b.is_zero() => {
                Term::int(if op == Op::Div { a.div_euclid(b) } else { a.rem_euclid(b) })
            }
            _ => Term::op(op, args, Type::Int),
        },
        (Op::Min, [a, b]) => ite(&le(a, b), a, b),
        (Op::Max, [a, b]) => ite(&le(a, b), b, a),
        (Op::Abs, [a]) => ite(&le(&Term::int(0), a), a, &Linear::of(a).scaled(&BigInt::from(-1)).term()),
        (Op::Is(index), [a]) => match a.kind() {
            Kind::Op(Op::Construct(built)) => Term::bool(*built == index),
            _ => Term::op(op, args, Type::Bool),
        },
        (Op::Field(index, field), [a]) if a.is(Op::Construct(index)) => a.args()[field].clone(),
        _ => collections::apply(op, &args, &ty.widened()).unwrap_or_else(|| Term::op(op, args, ty.widened())),
    }
}

/// The negation.
pub fn not(term: &Term) -> Term {
    term.negated()
}

/// The conjunction.
pub fn and(parts: impl IntoIterator<Item = Term>) -> Term {
    junction(Op::And, parts)
}

/// The disjunction.
pub fn or(parts: impl IntoIterator<Item = Term>) -> Term {
    junction(Op::Or, parts)
}

fn junction(op: Op, parts: impl IntoIterator<Item = Term>) -> Term {
    let (neutral, dual) = if op == Op::And { (true, Op::Or) } else { (false, Op::And) };
    let mut flat: IndexSet<Term, FxBuildHasher> = IndexSet::default();
    let mut pending: Vec<Term> = parts.into_iter().collect();
    pending.reverse();
    while let Some(part) = pending.pop() {
        match part.as_bool() {
            Some(value) if value == neutral => {}
            Some(_) => return part,
            None if part.is(op) => pending.extend(part.args().iter().rev().cloned()),
            None if part.is(Op::Not) && part.args()[0].is(dual) => {
                pending.extend(part.args()[0].args().iter().rev().map(not));
            }
            None => drop(flat.insert(part)),
        }
    }
    let is_opposed = |part: &Term| {
        part.is(Op::Not) && part.args()[0].operands(op).iter().all(|inner| flat.contains(inner))
    };
    if flat.iter().any(is_opposed) {
        return Term::bool(!neutral);
    }
    match flat.len() {
        0 => Term::bool(neutral),
        1 => flat[0].clone(),
        _ => Term::op(op, flat.into_iter().collect(), Type::Bool),
    }
}

/// The parts of a conjunction. `true` has none.
pub fn conjuncts(term: &Term) -> Vec<Term> {
    let flat = and(from_ref(term).iter().cloned());
    if flat.as_bool() == Some(true) { Vec::new() } else { flat.operands(Op::And).to_vec() }
}

/// `a implies b`.
pub fn implies(a: &Term, b: &Term) -> Term {
    or([not(a), b.clone()])
}

/// `if condition then a else b`.
pub fn ite(condition: &Term, a: &Term, b: &Term) -> Term {
    match (condition.as_bool(), a.as_bool(), b.as_bool()) {
        (Some(true), ..) => a.clone(),
        (Some(false), ..) => b.clone(),
        _ if a == b => a.clone(),
        (_, Some(true), _) => or([condition.clone(), b.clone()]),
        (_, Some(false), _) => and([not(condition), b.clone()]),
        (_, _, Some(true)) => implies(condition, a),
        (_, _, Some(false)) => and([condition.clone(), a.clone()]),
        _ if condition.is(Op::Not) => ite(&condition.args()[0], b, a),
        _ => Term::op(Op::If, vec![condition.clone(), a.clone(), b.clone()], a.ty().widened()),
    }
}

/// `a <= b`.
pub fn le(a: &Term, b: &Term) -> Term {
    Linear::difference(a, b).at_most_zero()
}

/// `a < b`.
pub fn lt(a: &Term, b: &Term) -> Term {
    not(&le(b, a))
}

/// The sum.
pub fn sum(parts: impl IntoIterator<Item = Term>) -> Term {
    parts.into_iter().fold(Linear::default(), |sum, part| sum.plus(&part, &BigInt::one())).term()
}

/// `a[i] = b[i]` for each `i`.
pub fn all_equal(a: &[Term], b: &[Term]) -> Term {
    and(a.iter().zip(b).map(|(a, b)| eq(a, b)))
}

/// `a = b`.
pub fn eq(a: &Term, b: &Term) -> Term {
    match (a.kind(), b.kind()) {
        _ if a == b => Term::bool(true),
        _ if a.ty().is_integer() => Linear::difference(a, b).is_zero(),
        (Kind::Bool(value), _) => {
            if *value {
                b.clone()
            } else {
                not(b)
            }
        }
        (_, Kind::Bool(_)) => eq(b, a),
        (Kind::Op(Op::Not), _) => not(&eq(&a.args()[0], b)),
        (_, Kind::Op(Op::Not)) => eq(b, a),
        (Kind::Element(_), Kind::Element(_)) => Term::bool(false),
        (Kind::Op(Op::Construct(i)), Kind::Op(Op::Construct(j))) => {
            if i == j {
                all_equal(a.args(), b.args())
            } else {
                Term::bool(false)
            }
        }
        (Kind::Op(Op::List), Kind::Op(Op::List)) => {
            if a.args().len() == b.args().len() {
                all_equal(a.args(), b.args())
            } else {
                Term::bool(false)
            }
        }
        (_, Kind::Op(Op::Construct(_) | Op::List)) => a.equals(b),
        (Kind::Op(Op::Construct(_) | Op::List), _) => b.equals(a),
        _ if a.fingerprint() <= b.fingerprint() => a.equals(b),
        _ => b.equals(a),
    }
}

/// The variables to which `guard` gives one value.
pub fn pinned_by(guard: &Term) -> Vec<(Var, Term)> {
    let pin = |part: &Term| {
        let [a, b] = part.args() else { return None };
        let is_value = |term: &Term| term.free_vars().is_empty() && term.functions().is_empty();
        let pin = |(var, value): (&Term, &Term)| Some((var.as_var()?.clone(), value.clone()));
        [(a, b), (b, a)].into_iter().filter(|(_, value)| part.is(Op::Eq) && is_value(value)).find_map(pin)
    };
    conjuncts(guard).iter().filter_map(pin).collect()
}

//! Simplified terms, written as a person would write them.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::Linear;
use crate::model::{Kind, Op, Role, Term, Type, Var};

/// An equivalent term that reads better: negations pushed in, and no negative factors.
pub fn readable(term: &Term) -> Term {
    let args = term.args();
    match term.kind() {
        Kind::Op(Op::Not) => negation(&args[0]),
        Kind::Op(op @ (Op::Le | Op::Eq)) if args[0].ty().is_integer() => {
            comparison(*op, &Linear::difference(&args[0], &args[1]))
        }
        Kind::Op(Op::Eq) if is_constant(&args[0]) => readable(&args[1]).equals(&args[0]),
        Kind::Op(Op::Add | Op::Mul) => difference(term),
        Kind::Op(Op::Concat) if args[0].is(Op::List) && args[0].args().len() == 1 && args.len() == 2 => {
            Term::op(Op::Cons, vec![readable(&args[0].args()[0]), readable(&args[1])], term.ty().clone())
        }
        Kind::Exists(vars) => quantified(Kind::Exists, vars, &args[0], readable),
        _ => operands(term),
    }
}

fn operands(term: &Term) -> Term {
    term.with_args(term.args().iter().map(readable).collect())
}

fn negation(term: &Term) -> Term {
    let args = term.args();
    match term.kind() {
        Kind::Op(Op::Not) => readable(&args[0]),
        Kind::Op(Op::Or) => Term::all(args.iter().map(negation)),
        Kind::Op(Op::And) => match args.iter().partition::<Vec<_>, _>(|part| part.is(Op::Not)) {
            (denied, given) if !denied.is_empty() && !given.is_empty() => {
                let sides =
                    [Term::all(given.into_iter().map(readable)), Term::any(denied.into_iter().map(negation))];
                Term::op(Op::Implies, sides.into(), Type::Bool)
            }
            (denied, _) if !denied.is_empty() => Term::any(args.iter().map(negation)),
            _ => operands(term).negated(),
        },
        Kind::Op(Op::Le) => {
            let mut opposite = Linear::difference(&args[1], &args[0]);
            opposite.constant += 1;
            comparison(Op::Le, &opposite)
        }
        Kind::Exists(vars) => quantified(Kind::Forall, vars, &args[0], negation),
        _ => readable(term).negated(),
    }
}

/// Gives the variables that an engine made up plain names again.
fn quantified(kind: fn(Vec<Var>) -> Kind, vars: &[Var], body: &Term, write: fn(&Term) -> Term) -> Term {
    let mut taken: Vec<_> =
        body.free_vars().into_iter().filter(|v| !vars.contains(v)).map(|v| v.name).collect();
    taken.extend(body.functions().iter().map(|function| function.name.clone()));
    let mut renaming = Vec::new();
    for var in vars {
        let mut names =
            [var.name.clone()].into_iter().chain((2..).map(|n| format!("{}{n}", var.name).into()));
        let name = names.find(|name| !taken.contains(name)).unwrap_or_default();
        taken.push(name.clone());
        renaming.push((var.clone(), Var::new(name, Role::Bound, var.ty.clone())));
    }
    let values: Vec<_> = renaming.iter().map(|(old, new)| (old.clone(), new.term())).collect();
    let vars = renaming.into_iter().map(|(_, new)| new).collect();
    Term::new(kind(vars), vec![write(&body.substitute(&values))], Type::Bool)
}

/// The parts with positive factors, and those with negative ones negated.
fn sides(sum: &Linear) -> [Linear; 2] {
    [true, false].map(|positive| {
        let terms = sum.terms.iter().filter(|(_, factor)| factor.is_positive() == positive);
        Linear {
            terms: terms.map(|(term, factor)| (readable(term), factor.abs())).collect(),
            constant: BigInt::zero(),
        }
    })
}

fn shifted(side: &Linear, by: &BigInt) -> Term {
    if by.is_negative() && !side.terms.is_empty() {
        return Term::op(Op::Sub, vec![side.term(), Term::int(-by)], Type::Int);
    }
    Linear { terms: side.terms.clone(), constant: by.clone() }.term()
}

fn comparison(op: Op, sum: &Linear) -> Term {
    let [left, right] = sides(sum);
    let (op, sides) = match op {
        Op::Le if left.terms.is_empty() => (Op::Ge, [right.term(), shifted(&left, &sum.constant)]),
        Op::Le if sum.constant == 1.into() => (Op::Lt, [left.term(), right.term()]),
        _ => (op, [left.term(), shifted(&right, &-&sum.constant)]),
    };
    Term::op(op, sides.into(), Type::Bool)
}

fn difference(term: &Term) -> Term {
    let sum = Linear::of(term);
    if sum.terms.iter().any(|(part, _)| part == term) {
        return operands(term);
    }
    let [added, taken] = sides(&sum);
    let subtract = |rest, part: &(Term, BigInt)| {
        let part = Linear { terms: vec![part.clone()], constant: BigInt::zero() };
        Term::op(Op::Sub, vec![rest, part.term()], Type::Int)
    };
    taken.terms.iter().fold(shifted(&added, &sum.constant), subtract)
}

/// Whether it is `empty`, `[]` or a constructor with no fields, which read best on the right.
fn is_constant(term: &Term) -> bool {
    matches!(term.kind(), Kind::Op(_)) && term.args().is_empty()
}

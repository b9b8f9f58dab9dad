//! Simplified terms, made fit to stand in a spec again.

use indexmap::IndexMap;

use super::{Fresh, and, conjuncts, defined, implies, replace, unfold_where};
use crate::model::{Kind, Op, Term, Type, Var};

/// A formula that is nowhere undefined, and that agrees with `formula` wherever the truth of that
/// does not depend on undefined values.
pub fn total(formula: &Term) -> Term {
    guarded(formula, &[])
}

fn guarded(formula: &Term, given: &[Term]) -> Term {
    let args = formula.args();
    match formula.kind() {
        Kind::Op(Op::And) => {
            let mut given = given.to_vec();
            let (plain, partial): (Vec<&Term>, Vec<&Term>) =
                args.iter().partition(|part| defined(part).as_bool() == Some(true));
            let each = plain.into_iter().chain(partial).map(|part| {
                let safe = guarded(part, &given);
                given.extend(conjuncts(&safe));
                given.extend(conjuncts(&unfold_where(&safe, &|_| true)));
                safe
            });
            Term::all(each.collect::<Vec<_>>())
        }
        Kind::Op(Op::Or | Op::Not) | Kind::Exists(_) | Kind::Forall(_) => {
            formula.with_args(args.iter().map(|part| guarded(part, given)).collect())
        }
        Kind::Op(Op::If | Op::Eq) if *args[1].ty() == Type::Bool => {
            formula.with_args(args.iter().map(|part| guarded(part, given)).collect())
        }
        _ => {
            let mut terms: Vec<Term> = Vec::new();
            for guard in conjuncts(&defined(formula)) {
                let known =
                    |part: &Term| (given.contains(part) || terms.contains(part)).then(|| Term::bool(true));
                if replace(&guard, &known).as_bool() != Some(true) {
                    terms.push(guard);
                }
            }
            terms.push(formula.clone());
            let (fields, matched) = without_fields(&mut terms, &Fresh::default());
            let safe = Term::all([matched].into_iter().chain(terms));
            if fields.is_empty() { safe } else { Term::new(Kind::Exists(fields), vec![safe], Type::Bool) }
        }
    }
}

/// Replaces the fields of datatypes in `terms`, which a spec cannot name, by new variables.
/// Gives those variables, and the formula that ties them to their values.
pub fn without_fields(terms: &mut [Term], fresh: &Fresh) -> (Vec<Var>, Term) {
    let mut patterns: IndexMap<(Term, usize), Vec<Var>> = IndexMap::new();
    for term in terms {
        *term = term.rewrite(&mut |term| match (term.kind(), term.args()) {
            (Kind::Op(Op::Field(index, at)), [whole]) => {
                let Type::Data(data) = whole.ty() else { return term };
                let vars =
                    || data.constructors[*index].fields.iter().map(|ty| fresh.var("field", ty)).collect();
                patterns.entry((whole.clone(), *index)).or_insert_with(vars)[*at].term()
            }
            _ => term,
        });
    }
    let matched = patterns.iter().map(|((whole, index), vars)| {
        let built = Term::op(Op::Construct(*index), vars.iter().map(Var::term).collect(), whole.ty().clone());
        implies(&Term::op(Op::Is(*index), vec![whole.clone()], Type::Bool), &whole.equals(&built))
    });
    (patterns.values().flatten().cloned().collect(), and(matched))
}

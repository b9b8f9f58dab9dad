//! Showing that no value of the open predicates will do, by instantiation at a few points and Ackermann's reduction.

use indexmap::{IndexMap, IndexSet};

use crate::engine::conflict::Arc;
use crate::engine::projection::eliminate;
use crate::interp::product;
use crate::kernel::opens::{applications, applied, exposed, has_opens, has_quantified_opens, prenex};
use crate::kernel::pointwise::Pointwise;
use crate::logic::{
    Fresh, all_equal, and, bind, conjuncts, eq, forall, implies, literals_of, not, replace, substitute,
    terms_of, within,
};
use crate::model::{Function, Kind, Term, Type, Var};
use crate::smt::Solver;

/// `count` new variables of each type that the predicates in `formula` take, or all its values if they are few.
pub fn points(formula: &Term, count: usize, fresh: &Fresh) -> Vec<Term> {
    let functions = formula.functions();
    let types: IndexSet<&Type> =
        functions.iter().filter(|function| function.open).flat_map(|f| &f.parameters).collect();
    let of = |ty: &Type| {
        literals_of(ty, 8).unwrap_or_else(|| (0..count).map(|_| fresh.var("x", ty).term()).collect())
    };
    types.into_iter().flat_map(of).collect()
}

/// A formula without open predicates that, for any values of `points`, implies that no value of the
/// open predicates satisfies `formula`: none does even at those points. It may have more
/// variables whose values do not matter for that, which are added to `free`.
pub fn no_choice(formula: &Term, points: &[Term], fresh: &Fresh, free: &mut Vec<Var>) -> Term {
    let mut instances = Vec::new();
    for part in conjuncts(&exposed(formula)) {
        let mut vars = Vec::new();
        let broken = prenex(&not(&part), fresh, &mut vars);
        let arguments: IndexSet<Var> = applications(&broken).iter().flat_map(Term::free_vars).collect();
        let (fixed, others): (Vec<Var>, Vec<Var>) = vars.into_iter().partition(|var| arguments.contains(var));
        let fits = |var: &Var| {
            points
                .iter()
                .filter(|point| {
                    point.ty().widened() == var.ty.widened() && within(&var.ty, point).as_bool() == Some(true)
                })
                .cloned()
                .collect()
        };
        let columns: Vec<Vec<Term>> = fixed.iter().map(fits).collect();
        let count = columns.iter().fold(1usize, |count, column| count.saturating_mul(column.len()));
        // Leaving a part out only makes the claim harder to meet.
        if !has_quantified_opens(&broken) {
            let instance = |row: Vec<Term>| {
                let copies = fresh.copies(&others);
                free.extend(copies.iter().cloned());
                not(&substitute(&broken, &[bind(&fixed, &row), bind(&others, &terms_of(&copies))].concat()))
            };
            instances.extend(product(&columns, count.min(256)).into_iter().map(instance));
        }
    }
    let instances = and(instances);
    let bits: IndexMap<Term, Var> =
        applications(&instances).into_iter().map(|term| (term, fresh.var("open", &Type::Bool))).collect();
    let as_bits = |term: &Term| replace(term, &|inner| bits.get(inner).map(Var::term));
    let mut consistent = Vec::new();
    for (index, (a, bit)) in bits.iter().enumerate() {
        let same = bits[..index].iter().filter(|(b, _)| applied(a) == applied(b));
        consistent.extend(same.map(|(b, other)| {
            let (a, b): (Vec<Term>, Vec<Term>) =
                a.args().iter().zip(b.args()).map(|(a, b)| (as_bits(a), as_bits(b))).unzip();
            implies(&all_equal(&a, &b), &eq(&bit.term(), &other.term()))
        }));
    }
    let is_met = and(consistent.into_iter().chain([as_bits(&instances)]));
    // A predicate that is applied to another is left over, and then nothing is claimed.
    let bits: Vec<Var> = bits.values().cloned().collect();
    match bits.len() {
        _ if has_opens(&is_met) => Term::bool(false),
        ..=4 => forall(&bits, &not(&is_met)),
        _ => not(&Term::new(Kind::Exists(bits), vec![is_met], Type::Bool)),
    }
}

impl Pointwise {
    /// As `of`, with the solver's help to take apart what speaks of several points. What `solver`
    /// assumes of the predicates must be a part of `formula`.
    pub fn under(
        solver: &Solver,
        formula: &Term,
        predicates: &[Arc<Function>],
        fresh: &Fresh,
        blames_first: bool,
    ) -> Pointwise {
        let cases = |broken: &Term| eliminate(solver, &[], broken, &[]).filter(|cubes| !cubes.is_empty());
        Pointwise::with_cases(formula, predicates, fresh, blames_first, cases)
    }
}

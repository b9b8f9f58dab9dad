//! What invariants are built from: the atoms and quantities that a system speaks of.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;

use crate::engine::schedule::Stage;
use crate::kernel::semantics::system::{Located, System};
use crate::logic::{Linear, apply, eq, forall, implies, ite, le, literals_of, not, starts_with, substitute};
use crate::model::{Kind, Op, Role, Term, Type, Var};

/// The candidates of one location.
#[derive(Default)]
pub struct Vocabulary {
    pub atoms: Vec<Term>,
    /// Integer terms, between which linear equations are looked for.
    pub quantities: Vec<Term>,
    /// Sums of quantities, each with the bounds that are worth trying.
    pub measures: Vec<(Term, BTreeSet<BigInt>)>,
    /// Variables with few values. Each combination of them gets its own summary.
    pub cases: Vec<Term>,
    /// Whether clauses of two literals are looked for.
    pub has_clauses: bool,
}

/// The vocabulary of each location.
pub fn of(system: &System, about: &[Located], stage: Stage) -> Vec<Vocabulary> {
    let terms = mentioned(system, about);
    let with_vars: Vec<(Term, IndexSet<Var>)> =
        terms.iter().map(|term| (term.clone(), term.free_vars())).collect();
    let at = |vars: &Vec<Var>| {
        let local = with_vars.iter().filter(|(_, free)| free.iter().all(|var| vars.contains(var)));
        vocabulary(vars, &local.map(|(term, _)| term.clone()).collect::<Vec<_>>(), stage)
    };
    system.vars.iter().map(at).collect()
}

/// Every subterm of the goals, guards and updates.
fn mentioned(system: &System, about: &[Located]) -> IndexSet<Term> {
    let in_edges = system.edges.iter().flat_map(|edge| [&edge.guard].into_iter().chain(&edge.updates));
    let roots: IndexSet<&Term> = about.iter().map(|(_, formula)| formula).chain(in_edges).collect();
    roots.into_iter().flat_map(Term::subterms).collect()
}

fn is_atom(term: &Term) -> bool {
    let is_compound = matches!(term.kind(), Kind::Bool(_) | Kind::Op(Op::Not | Op::And | Op::Or | Op::If));
    *term.ty() == Type::Bool && !is_compound
}

fn is_quantity(term: &Term) -> bool {
    term.ty().is_integer()
        && !matches!(term.kind(), Kind::Int(_) | Kind::Op(Op::Add | Op::If))
        && Linear::of(term).terms == [(term.clone(), 1.into())]
}

fn vocabulary(vars: &[Var], mentioned: &[Term], stage: Stage) -> Vocabulary {
    let is_thorough = stage == Stage::Thorough;
    let own: Vec<Term> = vars.iter().map(Var::term).collect();
    let constants =
        mentioned.iter().filter(|term| matches!(term.kind(), Kind::Apply(_)) && term.args().is_empty());
    let values: Vec<Term> = own.iter().chain(constants).cloned().collect();
    let mut atoms = relations(&values);
    atoms.extend(mentioned.iter().filter(|term| is_atom(term)).cloned());
    atoms.retain(|atom| atom.as_bool().is_none());
    atoms.truncate(if is_thorough { 56 } else { 120 });

    let lengths = own.iter().filter(|var| matches!(var.ty(), Type::List(_))).map(Term::length);
    let mut quantities: IndexSet<Term> =
        values.iter().filter(|term| is_quantity(term)).cloned().chain(lengths).collect();
    // These have a value in every configuration, and the solver copes with sums of them.
    let is_plain = |term: &&Term| {
        !term.is(Op::Head) && (is_thorough || !matches!(term.kind(), Kind::Op(Op::Div | Op::Mod | Op::Mul)))
    };
    quantities.extend(mentioned.iter().filter(|term| is_quantity(term)).filter(is_plain).cloned());
    if is_thorough {
        let products = quantities.iter().any(|term| term.is(Op::Mul));
        let flags = own.iter().filter(|var| *var.ty() == Type::Bool && !products);
        quantities.extend(flags.map(|flag| ite(flag, &Term::int(1), &Term::int(0))));
    }
    quantities.truncate(16);
    let quantities: Vec<Term> = quantities.into_iter().collect();

    let mut room = if is_thorough { 32 } else { 1 };
    let fits = |var: &&Term| {
        let size = literals_of(var.ty(), room).filter(|_| !var.ty().is_integer()).map(|values| values.len());
        size.inspect(|size| room /= size.max(&1)).is_some()
    };
    let cases = values.iter().filter(fits).cloned().collect();
    Vocabulary {
        atoms: atoms.into_iter().collect(),
        measures: measures(&quantities, mentioned),
        quantities,
        cases,
        has_clauses: is_thorough,
    }
}

/// Ways in which variables other than integers often relate.
fn relations(values: &[Term]) -> IndexSet<Term> {
    let mut atoms = IndexSet::new();
    for (index, a) in values.iter().enumerate() {
        let ty = a.ty().widened();
        let alike = |wanted: &Type| {
            values.iter().filter(|b| *b != a && b.ty().widened() == *wanted).collect::<Vec<_>>()
        };
        if ty != Type::Int {
            atoms.extend(values[..index].iter().filter(|b| b.ty().widened() == ty).map(|b| eq(a, b)));
        }
        match &ty {
            Type::Bool => drop(atoms.insert(a.clone())),
            Type::Data(data) => {
                atoms.extend(
                    (0..data.constructors.len().min(8))
                        .map(|i| apply(Op::Is(i), vec![a.clone()], &Type::Bool)),
                );
            }
            Type::Set(item) => {
                atoms.insert(eq(a, &Term::op(Op::Empty, Vec::new(), ty.clone())));
                atoms.extend(
                    alike(item).into_iter().map(|x| apply(Op::In, vec![x.clone(), a.clone()], &Type::Bool)),
                );
            }
            Type::List(item) => {
                let singles: Vec<Term> =
                    alike(item).into_iter().map(|x| Term::list(vec![x.clone()], item)).collect();
                let lists: Vec<Term> = alike(&ty).into_iter().cloned().collect();
                let pieces = [&lists[..], &singles].concat();
                atoms.extend(singles.iter().map(|single| eq(a, single)));
                atoms.extend(
                    singles.iter().map(|x| eq(&x.args()[0], &apply(Op::Head, vec![a.clone()], item))),
                );
                for (front, back) in
                    pieces.iter().flat_map(|f| pieces.iter().map(move |b| (f, b))).filter(|(f, b)| f != b)
                {
                    atoms.insert(eq(a, &apply(Op::Concat, vec![front.clone(), back.clone()], &ty)));
                }
            }
            _ => {}
        }
    }
    atoms.into_iter().map(|atom| if atom.is(Op::Not) { not(&atom) } else { atom }).collect()
}

fn measures(quantities: &[Term], mentioned: &[Term]) -> Vec<(Term, BTreeSet<BigInt>)> {
    let around = |value: &BigInt| [value - 1, value.clone(), value + 1];
    let near_zero: BTreeSet<BigInt> = around(&0.into()).into();
    let literals = mentioned.iter().filter_map(Term::as_int).take(12);
    let anywhere: BTreeSet<BigInt> = literals.flat_map(around).chain(near_zero.clone()).collect();
    let mut measures: IndexMap<Term, BTreeSet<BigInt>> =
        quantities.iter().map(|q| (q.clone(), anywhere.clone())).collect();
    for (index, a) in quantities.iter().enumerate().take(6) {
        measures
            .extend(quantities[..index].iter().map(|b| (Linear::difference(b, a).term(), near_zero.clone())));
    }
    for atom in mentioned.iter().filter(|atom| Linear::of_comparison(atom).is_some()) {
        let (sum, bound) = (&atom.args()[0], atom.args()[1].as_int());
        if Linear::of(sum).terms.iter().all(|(part, _)| quantities.contains(part)) {
            measures
                .entry(sum.clone())
                .or_insert_with(|| near_zero.clone())
                .extend(bound.into_iter().flat_map(around));
        }
    }
    measures.into_iter().take(40).collect()
}

/// Guesses about all keys at once, from what the system asks of one key: `forall k. p(k) implies q(k)`.
pub fn quantified_guesses(system: &System, about: &[Located]) -> Vec<Located> {
    let terms = mentioned(system, about);
    let mut guesses = Vec::new();
    for (location, vars) in system.vars.iter().enumerate() {
        let mut by_key: IndexMap<Var, IndexSet<Term>> = IndexMap::new();
        for term in terms.iter().filter(|term| is_atom(term) || term.is(Op::Get)) {
            let free = term.free_vars();
            let foreign: Vec<&Var> = free.iter().filter(|var| !vars.contains(var)).collect();
            if let [key] = foreign[..]
                && key.role == Role::Fresh
                && free.len() > 1
            {
                let each = Var::new("key", Role::Bound, key.ty.clone());
                by_key
                    .entry(each.clone())
                    .or_default()
                    .insert(substitute(term, &[(key.clone(), each.term())]));
            }
        }
        for (key, terms) in by_key {
            let (atoms, entries): (Vec<&Term>, Vec<&Term>) =
                terms.iter().partition(|term| *term.ty() == Type::Bool);
            let mut literals: Vec<Term> =
                atoms.iter().take(6).flat_map(|&atom| [atom.clone(), not(atom)]).collect();
            for (index, a) in entries.iter().enumerate().take(4) {
                literals.extend(
                    entries[..index]
                        .iter()
                        .filter(|b| b.ty().widened() == a.ty().widened())
                        .map(|b| eq(a, b)),
                );
                literals.extend(a.ty().is_integer().then(|| le(&Term::int(0), a)));
            }
            for (index, a) in literals.iter().enumerate() {
                let clauses = literals[..=index].iter().map(|b| implies(&not(a), b));
                guesses.extend(clauses.map(|clause| (location, forall(std::slice::from_ref(&key), &clause))));
            }
        }
    }
    guesses
}

/// Guesses that one list is the front of another, whose first item may be kept apart.
pub fn prefix_guesses(system: &System) -> Vec<Located> {
    let mut guesses = Vec::new();
    for (location, vars) in system.vars.iter().enumerate() {
        let of_type =
            |ty: &Type| Vec::from_iter(vars.iter().filter(|var| var.ty.widened() == *ty).map(Var::term));
        for list in vars.iter().map(Var::term) {
            let ty = list.ty().widened();
            let Type::List(item) = &ty else { continue };
            let longer = of_type(item).into_iter().map(|x| apply(Op::Cons, vec![x, list.clone()], &ty));
            for whole in [list.clone()].into_iter().chain(longer).take(4) {
                let fronts = of_type(&ty).into_iter().filter(|front| *front != list).take(3);
                guesses.extend(fronts.map(|front| (location, starts_with(&whole, &front))));
            }
        }
    }
    guesses
}

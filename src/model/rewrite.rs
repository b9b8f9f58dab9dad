//! Walking and rewriting terms, with no simplification.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Definition, Function, Kind, Op, Term, Type, Var};

impl Term {
    /// The same term with other operands.
    pub fn with_args(&self, args: Vec<Term>) -> Term {
        if args == self.args() {
            self.clone()
        } else {
            Term::new(self.kind().clone(), args, self.ty().clone())
        }
    }

    /// Rebuilds the term from the leaves up, passing each rebuilt subterm through `change` once.
    /// It does not look into the bodies of definitions.
    pub fn rewrite(&self, change: &mut impl FnMut(Term) -> Term) -> Term {
        fn go(term: &Term, change: &mut impl FnMut(Term) -> Term, done: &mut FxHashMap<Term, Term>) -> Term {
            if let Some(known) = done.get(term) {
                return known.clone();
            }
            let args = term.args().iter().map(|arg| go(arg, change, done)).collect();
            let result = change(term.with_args(args));
            done.insert(term.clone(), result.clone());
            result
        }
        go(self, change, &mut FxHashMap::default())
    }

    /// Each distinct subterm once, operands first. It does not look into the bodies of definitions.
    pub fn subterms(&self) -> Vec<Term> {
        fn go(term: &Term, seen: &mut FxHashSet<Term>, found: &mut Vec<Term>) {
            if seen.insert(term.clone()) {
                term.args().iter().for_each(|arg| go(arg, seen, found));
                found.push(term.clone());
            }
        }
        let mut found = Vec::new();
        go(self, &mut FxHashSet::default(), &mut found);
        found
    }

    /// The variables that no quantifier in the term binds, in the order in which they appear.
    pub fn free_vars(&self) -> IndexSet<Var> {
        fn go(term: &Term, seen: &mut FxHashSet<Term>, found: &mut IndexSet<Var>) {
            if !seen.insert(term.clone()) {
                return;
            }
            match term.kind() {
                Kind::Var(var) => drop(found.insert(var.clone())),
                Kind::Forall(bound) | Kind::Exists(bound) => {
                    found.extend(term.args()[0].free_vars().into_iter().filter(|var| !bound.contains(var)));
                }
                _ => term.args().iter().for_each(|arg| go(arg, seen, found)),
            }
        }
        let mut found = IndexSet::new();
        go(self, &mut FxHashSet::default(), &mut found);
        found
    }

    /// The functions and open predicates that the term uses, through definitions too.
    pub fn functions(&self) -> IndexSet<Arc<Function>> {
        let mut found = IndexSet::new();
        let mut bodies = IndexSet::from([self.clone()]);
        let mut next = 0;
        while let Some(body) = bodies.get_index(next) {
            for term in body.subterms() {
                match term.kind() {
                    Kind::Apply(function) | Kind::Defined(function) => drop(found.insert(function.clone())),
                    Kind::Call(definition) => drop(bodies.insert(definition.body.clone())),
                    _ => {}
                }
            }
            next += 1;
        }
        found
    }

    /// Replaces free variables, all at once. Bound variables are renamed where they would capture.
    pub fn substitute(&self, values: &[(Var, Term)]) -> Term {
        self.substitute_with(values, &Term::with_args)
    }

    /// Like `substitute`, with `build` to put each subterm together from its new operands.
    pub fn substitute_with(&self, values: &[(Var, Term)], build: &impl Fn(&Term, Vec<Term>) -> Term) -> Term {
        substitute(self, &mut Values { pairs: values, ..Values::default() }, build, &mut FxHashMap::default())
    }

    /// Replaces the open predicates that `definitions` name by calls of them.
    pub fn settled(&self, definitions: &[Arc<Definition>]) -> Term {
        settle(self, definitions, &mut FxHashMap::default())
    }
}

/// The values of a substitution. Many of them get an index, once they are often asked for.
#[derive(Default)]
struct Values<'v> {
    pairs: &'v [(Var, Term)],
    index: FxHashMap<&'v Var, &'v Term>,
    lookups: usize,
}

impl<'v> Values<'v> {
    fn get(&mut self, var: &Var) -> Option<&'v Term> {
        const FEW: usize = 16;
        self.lookups += 1;
        if self.pairs.len().min(self.lookups) <= FEW {
            return self.pairs.iter().find(|(from, _)| from == var).map(|(_, to)| to);
        }
        if self.index.is_empty() {
            self.index.extend(self.pairs.iter().rev().map(|(from, to)| (from, to)));
        }
        self.index.get(var).copied()
    }
}

fn substitute(
    term: &Term,
    values: &mut Values,
    build: &impl Fn(&Term, Vec<Term>) -> Term,
    done: &mut FxHashMap<Term, Term>,
) -> Term {
    if let Kind::Var(var) = term.kind() {
        return values.get(var).unwrap_or(term).clone();
    }
    if let Some(known) = done.get(term) {
        return known.clone();
    }
    let result = match term.kind() {
        Kind::Forall(bound) | Kind::Exists(bound) => {
            let free = term.free_vars();
            let mut inner: Vec<_> =
                values.pairs.iter().filter(|(var, _)| free.contains(var)).cloned().collect();
            let incoming: IndexSet<Var> = inner.iter().flat_map(|(_, value)| value.free_vars()).collect();
            let mut renamed = bound.clone();
            for (index, old) in bound.iter().enumerate().filter(|(_, var)| incoming.contains(*var)) {
                let mut new = old.clone();
                while incoming.contains(&new) || free.contains(&new) || renamed.contains(&new) {
                    new.name = format!("{}_", new.name).into();
                }
                inner.push((old.clone(), new.term()));
                renamed[index] = new;
            }
            let kind = if matches!(term.kind(), Kind::Forall(_)) { Kind::Forall } else { Kind::Exists };
            let body = vec![term.args()[0].substitute_with(&inner, build)];
            build(&Term::new(kind(renamed), body.clone(), term.ty().clone()), body)
        }
        _ => build(term, term.args().iter().map(|arg| substitute(arg, values, build, done)).collect()),
    };
    done.insert(term.clone(), result.clone());
    result
}

fn settle(term: &Term, definitions: &[Arc<Definition>], bodies: &mut FxHashMap<Term, Term>) -> Term {
    term.rewrite(&mut |term| {
        let definition = match term.kind() {
            Kind::Apply(function) if function.open => definitions.iter().find(|d| d.name == function.name),
            Kind::Call(definition) => Some(definition),
            _ => None,
        };
        let Some(definition) = definition else { return term };
        let body = bodies.get(&definition.body).cloned().unwrap_or_else(|| {
            let body = settle(&definition.body, definitions, bodies);
            bodies.insert(definition.body.clone(), body.clone());
            body
        });
        let settled =
            Definition { name: definition.name.clone(), parameters: definition.parameters.clone(), body };
        Term::new(Kind::Call(Arc::new(settled)), term.args().to_vec(), term.ty().clone())
    })
}

impl Term {
    /// Whether it has an operator that is undefined on some operands.
    pub fn may_be_undefined(&self) -> bool {
        self.subterms().iter().any(|part| match part.kind() {
            Kind::Op(op) => matches!(op, Op::Head | Op::Tail | Op::Div | Op::Mod | Op::Get | Op::Put),
            Kind::Apply(function) => function.partial || function.parameters.iter().any(Type::has_bounds),
            Kind::Call(_) => true,
            _ => false,
        })
    }
}

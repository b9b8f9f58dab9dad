//! Getting rid of variables by the equations that fix them.

use std::cell::Cell;

use indexmap::IndexMap;
use num_traits::{One, Signed};
use rustc_hash::FxHashSet;

use super::cooper::without_integer;
use super::{Linear, and, apply, conjuncts, eq, literals_of, not, or, substitute, within};
use crate::model::{Kind, Name, Op, Role, Term, Type, Var};

/// A formula is split into at most about this many cases.
const MOST_CASES: usize = 32;

/// Makes variables that differ from all others that it has made.
#[derive(Default)]
pub struct Fresh(Cell<u32>);

impl Fresh {
    /// A new variable.
    pub fn var(&self, name: impl Into<Name>, ty: &Type) -> Var {
        self.0.set(self.0.get() + 1);
        Var { name: name.into(), role: Role::Fresh, copy: self.0.get(), ty: ty.clone() }
    }

    /// A new variable for each of `vars`, with its name and type.
    pub fn copies(&self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|var| self.var(var.name.clone(), &var.ty)).collect()
    }
}

/// One way to satisfy a formula.
#[derive(Clone, Debug)]
pub struct Case {
    /// The variables that are still to be chosen.
    pub free: Vec<Var>,
    pub condition: Term,
    /// The others, in terms of those.
    pub solved: Vec<(Var, Term)>,
}

impl Case {
    /// `term` in this case.
    pub fn value(&self, term: &Term) -> Term {
        if self.solved.is_empty() { term.clone() } else { substitute(term, &self.solved) }
    }

    /// No value may mention a variable that is fixed with it.
    fn fixing(&self, values: IndexMap<Var, Term>) -> Case {
        let free = self.free.iter().filter(|var| !values.contains_key(*var)).cloned().collect();
        let fix = Vec::from_iter(values);
        let earlier = self.solved.iter().map(|(var, term)| (var.clone(), substitute(term, &fix)));
        let fit = fix.iter().map(|(var, value)| within(&var.ty, value));
        Case {
            free,
            condition: and([substitute(&self.condition, &fix)].into_iter().chain(fit)),
            solved: earlier.chain(fix.iter().cloned()).collect(),
        }
    }

    fn replacing(&self, part: &Term, by: Term) -> Case {
        let parts = conjuncts(&self.condition).into_iter();
        Case {
            condition: and(parts.map(|other| if other == *part { by.clone() } else { other })),
            ..self.clone()
        }
    }

    /// Uses every equation that holds outright.
    fn propagated(mut self) -> Case {
        loop {
            let parts = conjuncts(&self.condition);
            let free: FxHashSet<&Var> = self.free.iter().collect();
            let mut solutions = parts.iter().filter_map(|part| solution(part, &|var| free.contains(var)));
            if let Some(first) = solutions.next() {
                // Those in a row that need no other are used at once, or many would take quadratic time.
                let is_final = |(_, value): &(Var, Term)| value.free_vars().iter().all(|v| !free.contains(v));
                let mut values = IndexMap::from([first.clone()]);
                for (var, value) in solutions.take_while(|next| is_final(&first) && is_final(next)) {
                    values.entry(var).or_insert(value);
                }
                self = self.fixing(values);
            } else if let Some((part, by)) = parts.iter().find_map(|p| Some((p, taken_apart(p, &self.free)?)))
            {
                self = self.replacing(part, by);
            } else {
                return self;
            }
        }
    }

    /// Splits on a disjunction that holds an equation, or else on a variable with few values.
    fn split(&self, few: usize) -> Option<Vec<Case>> {
        let parts = conjuncts(&self.condition);
        let is_promising = |part: &&Term| {
            part.subterms()
                .iter()
                .any(|inner| inner.is(Op::Eq) && solution(inner, &|var| self.free.contains(var)).is_some())
        };
        let by_disjunction = parts.iter().filter(is_promising).find_map(|part| {
            let options = match (part.kind(), part.args()) {
                (Kind::Op(Op::If), [test, a, b]) => {
                    vec![and([test.clone(), a.clone()]), and([not(test), b.clone()])]
                }
                _ => Some(or([part.clone()])).filter(|flat| flat.is(Op::Or))?.args().to_vec(),
            };
            Some(options.into_iter().map(|option| self.replacing(part, option)).collect())
        });
        by_disjunction.or_else(|| {
            let (var, values) = self.free.iter().find_map(|var| Some((var, literals_of(&var.ty, few)?)))?;
            Some(values.iter().map(|value| self.fixing([(var.clone(), value.clone())].into())).collect())
        })
    }
}

/// Whether any of `vars` is free in `term`.
pub fn mentions(term: &Term, vars: &[Var]) -> bool {
    !vars.is_empty() && term.free_vars().iter().any(|var| vars.contains(var))
}

/// The ways in which `vars` satisfy `formula`, with as many of them solved for as is cheap.
/// One that no equation fixes is tried at each of its values if it has at most `few`.
pub fn cases(vars: &[Var], formula: &Term, few: usize) -> Vec<Case> {
    let mut pending = vec![Case { free: vars.to_vec(), condition: formula.clone(), solved: Vec::new() }];
    let mut done = Vec::new();
    let mut splits = 0;
    while let Some(case) = pending.pop() {
        let case = if case.free.is_empty() { case } else { case.propagated() };
        if case.condition.as_bool() == Some(false) {
            continue;
        }
        let has_room =
            !case.free.is_empty() && splits < MOST_CASES && done.len() + pending.len() < MOST_CASES;
        match has_room.then(|| case.split(few)).flatten() {
            Some(options) => pending.extend(options.into_iter().rev()),
            None => done.push(case),
        }
        splits += 1;
    }
    done
}

/// The variable that `literal` fixes, with its value.
fn solution(literal: &Term, is_unknown: &impl Fn(&Var) -> bool) -> Option<(Var, Term)> {
    let unknown = |term: &Term| term.as_var().filter(|var| is_unknown(var)).cloned();
    let acyclic =
        |var: Var, value: Term| (!mentions(&value, std::slice::from_ref(&var))).then_some((var, value));
    match (literal.kind(), literal.args()) {
        (Kind::Var(_), _) => Some((unknown(literal)?, Term::bool(true))),
        (Kind::Op(Op::Not), [inner]) if inner.is(Op::Eq) && *inner.args()[0].ty() != Type::Bool => None,
        (Kind::Op(Op::Not), [inner]) => solution(inner, is_unknown).map(|(var, value)| (var, not(&value))),
        (Kind::Op(Op::Eq), [a, b]) if a.ty().is_integer() => {
            let sum = Linear::difference(a, b);
            sum.terms.iter().filter(|(_, factor)| factor.abs().is_one()).find_map(|(term, factor)| {
                acyclic(unknown(term)?, sum.scaled(&-factor).plus(term, &One::one()).term())
            })
        }
        (Kind::Op(Op::Eq), [a, b]) => {
            [(a, b), (b, a)].iter().find_map(|(a, b)| acyclic(unknown(a)?, (*b).clone()))
        }
        _ => None,
    }
}

/// An equation that matches a value against a pattern, as equations for the pattern's parts.
fn taken_apart(literal: &Term, vars: &[Var]) -> Option<Term> {
    let (Kind::Op(Op::Eq), [a, b]) = (literal.kind(), literal.args()) else { return None };
    [(a, b), (b, a)].into_iter().find_map(|(pattern, value)| {
        let part = |op, ty: &Type| apply(op, vec![value.clone()], ty);
        let head = pattern.operands(Op::Concat)[0]
            .args()
            .first()
            .filter(|_| pattern.operands(Op::Concat)[0].is(Op::List));
        let is_pattern = matches!(pattern.kind(), Kind::Op(Op::Construct(_))) || head.is_some();
        if !is_pattern || !mentions(pattern, vars) || mentions(value, vars) {
            return None;
        }
        if let Kind::Op(Op::Construct(index)) = pattern.kind() {
            let field = |(at, field): (usize, &Term)| eq(field, &part(Op::Field(*index, at), field.ty()));
            return Some(and([part(Op::Is(*index), &Type::Bool)]
                .into_iter()
                .chain(pattern.args().iter().enumerate().map(field))));
        }
        let (head, tail) = (head?, apply(Op::Tail, vec![pattern.clone()], pattern.ty()));
        Some(and([
            value.has_items(),
            eq(head, &part(Op::Head, head.ty())),
            eq(&tail, &part(Op::Tail, tail.ty())),
        ]))
    })
}

/// `exists vars. body`, with the quantifier as narrow as is cheap.
pub fn exists(vars: &[Var], body: &Term) -> Term {
    let used = |vars: &[Var], term: &Term| {
        let free = term.free_vars();
        vars.iter().filter(|var| free.contains(*var)).cloned().collect::<Vec<_>>()
    };
    if vars.is_empty() {
        return body.clone();
    }
    let (inner, outer): (Vec<Term>, Vec<Term>) =
        conjuncts(body).into_iter().partition(|part| mentions(part, vars));
    let inner = and(inner);
    let options = cases(&used(vars, &inner), &inner, 8).into_iter().map(|case| {
        let parts = conjuncts(&case.condition).into_iter();
        let (inner, mut outer): (Vec<Term>, Vec<Term>) = parts.partition(|part| mentions(part, &case.free));
        if !inner.is_empty() {
            let (mut inner, mut left) = (and(inner), Vec::new());
            for var in used(&case.free, &inner) {
                match without_integer(&var, &inner) {
                    Some(eliminated) => inner = eliminated,
                    None => left.push(var),
                }
            }
            let left = used(&left, &inner);
            outer.push(if left.is_empty() {
                inner
            } else {
                Term::new(Kind::Exists(left), vec![inner], Type::Bool)
            });
        }
        and(outer)
    });
    and(outer.into_iter().chain([or(options)]))
}

/// `forall vars. body`, which is kept as a negated `exists`.
pub fn forall(vars: &[Var], body: &Term) -> Term {
    not(&exists(vars, &not(body)))
}

//! Reading the satisfying assignments of Z3.

use std::cell::RefCell;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use z3::DeclKind;
use z3::ast::{Ast, Dynamic};
use z3::quantifier_elimination::QuantifierElimination;

use super::decode::number;
use super::encode::{Encoder, array, formula, operands, same, sequence};
use crate::logic::{elements, literals_of, unfold};
use crate::model::{Kind, Op, Term, Type, Var};

/// Values for all variables and functions.
pub struct Z3Model<'a> {
    inner: z3::Model,
    encoder: &'a RefCell<Encoder>,
    truths: RefCell<FxHashMap<Term, Option<bool>>>,
}

impl<'a> Z3Model<'a> {
    pub(super) fn new(inner: z3::Model, encoder: &'a RefCell<Encoder>) -> Z3Model<'a> {
        Z3Model { inner, encoder, truths: RefCell::default() }
    }

    /// Whether a formula holds. `None` if that takes a quantifier over an infinite type.
    pub fn truth(&self, term: &Term) -> Option<bool> {
        if let Some(known) = self.truths.borrow().get(term) {
            return *known;
        }
        let truth = self.truth_where(term, &[]);
        self.truths.borrow_mut().insert(term.clone(), truth);
        truth
    }

    fn truth_where(&self, term: &Term, bound: &[(Dynamic, Dynamic)]) -> Option<bool> {
        let of = |part: &Term| self.truth_where(part, bound);
        match (term.kind(), term.args()) {
            (Kind::Op(Op::Not), [a]) => of(a).map(|truth| !truth),
            (Kind::Op(op @ (Op::And | Op::Or)), parts) => combine(*op == Op::Or, parts.iter().map(of)),
            (Kind::Forall(vars) | Kind::Exists(vars), [body]) => {
                self.quantified(matches!(term.kind(), Kind::Exists(_)), vars, body, bound)
            }
            _ => {
                let pairs: Vec<_> = bound.iter().rev().map(|(var, value)| (var, value)).collect();
                let direct = self.evaluate(&self.encoded(term)?.substitute(&pairs))?.as_bool()?.as_bool();
                direct.or_else(|| match (term.kind(), term.args()) {
                    (Kind::Call(definition), args) => of(&unfold(definition, args)),
                    (Kind::Op(Op::If), [test, a, b]) => of(if of(test)? { a } else { b }),
                    (Kind::Op(Op::Eq), [a, b]) if *a.ty() == Type::Bool => Some(of(a)? == of(b)?),
                    _ => None,
                })
            }
        }
    }

    fn quantified(
        &self,
        is_exists: bool,
        vars: &[Var],
        body: &Term,
        bound: &[(Dynamic, Dynamic)],
    ) -> Option<bool> {
        let Some((first, rest)) = vars.split_first() else { return self.truth_where(body, bound) };
        let constant = self.encoded(&first.term())?;
        let instances = self.all_values(&first.ty)?.into_iter().map(|value| {
            let mut inner: Vec<_> = bound.iter().filter(|(var, _)| *var != constant).cloned().collect();
            inner.push((constant.clone(), value));
            self.quantified(is_exists, rest, body, &inner)
        });
        combine(is_exists, instances)
    }

    fn all_values(&self, ty: &Type) -> Option<Vec<Dynamic>> {
        if !matches!(ty, Type::Opaque(_)) {
            return literals_of(ty, 4096)?.iter().map(|literal| self.encoded(literal)).collect();
        }
        let first = self.evaluate(&self.encoded(&Term::new(Kind::Element(0), Vec::new(), ty.clone()))?)?;
        let sort = first.get_sort();
        let universe =
            self.inner.sorts().any(|known| known == sort).then(|| self.inner.get_sort_universe(&sort));
        Some(universe.flatten().map_or(vec![first], |universe| universe.to_vec()))
    }

    /// The number of elements of an opaque type.
    pub fn size_of(&self, ty: &Type) -> usize {
        self.all_values(ty).map_or(1, |values| values.len())
    }

    /// The pairs of values of `from` and `to` where `defined` holds, as positions among all values of
    /// their one type. `None` if that type is infinite.
    pub(super) fn graph(&self, from: &Var, defined: &Term, to: &Term) -> Option<Vec<(usize, usize)>> {
        let values = self.all_values(&from.ty)?;
        let (from, defined, to) = (self.encoded(&from.term())?, self.encoded(defined)?, self.encoded(to)?);
        let mut edges = Vec::new();
        for (source, value) in values.iter().enumerate() {
            if self.is_true(defined.substitute(&[(&from, value)]).as_bool()) {
                let target = self.evaluate(&to.substitute(&[(&from, value)]))?;
                edges.push((source, values.iter().position(|value| *value == target)?));
            }
        }
        Some(edges)
    }

    /// The value of a term, written with literals, elements and constructors alone.
    pub fn literal(&self, term: &Term) -> Option<Term> {
        if *term.ty() == Type::Bool {
            return self.truth(term).map(Term::bool);
        }
        self.literal_of(&self.encoded(term)?, term.ty())
    }

    fn literal_of(&self, ast: &Dynamic, ty: &Type) -> Option<Term> {
        let value = self.evaluate(ast)?;
        match ty {
            Type::Bool => value.as_bool()?.as_bool().map(Term::bool),
            Type::Int | Type::Range(_) => number(&value).map(Term::int),
            Type::Opaque(_) => elements(ty, self.size_of(ty)).into_iter().find(|element| {
                self.encoded(element).is_some_and(|element| self.is_true(same(&element, &value).ok()))
            }),
            Type::List(item) => {
                let list = sequence(&value).ok()?;
                let length =
                    number(&self.evaluate(&list.length().into())?)?.to_i64().filter(|&n| n <= 10_000)?;
                let items = (0..length).map(|place| self.literal_of(&list.nth(place), item));
                Some(Term::list(items.collect::<Option<_>>()?, item))
            }
            Type::Set(item) => self.table(&value, ty, item, &Type::Bool),
            Type::Map(key, result) => self.table(&value, ty, key, result),
            Type::Data(data) => {
                let variants = self.encoder.borrow_mut().sorts.variants(ty).ok()?;
                let index = variants.iter().position(|v| self.is_true(v.test.apply(&[&value]).as_bool()))?;
                let fields = variants[index].fields.iter().zip(&data.constructors[index].fields);
                let fields = fields.map(|(field, ty)| self.literal_of(&field.apply(&[&value]), ty));
                Some(Term::op(Op::Construct(index), fields.collect::<Option<_>>()?, ty.clone()))
            }
        }
    }

    fn table(&self, value: &Dynamic, ty: &Type, key: &Type, result: &Type) -> Option<Term> {
        let listed = if matches!(key, Type::Opaque(_)) {
            Some(elements(key, self.size_of(key)))
        } else {
            literals_of(key, 4096)
        };
        let (keys, usual) = match listed {
            Some(keys) => (keys, None),
            None => {
                let (keys, usual) = self.exceptions(value)?;
                (
                    keys.iter().filter_map(|each| self.literal_of(each, key)).collect(),
                    Some(self.literal_of(&usual, result)?),
                )
            }
        };
        let at = |key: &Term| self.literal_of(&array(value).ok()?.select(&self.encoded(key)?), result);
        let entries = keys.iter().map(|key| Some((key.clone(), at(key)?))).collect::<Option<Vec<_>>>()?;
        let op = |op, args| Term::op(op, args, ty.widened());
        if matches!(ty, Type::Set(_)) {
            let is_infinite = usual.is_some_and(|usual| usual.as_bool() == Some(true));
            let (start, change) = match is_infinite {
                true => (op(Op::Constant, vec![Term::bool(true)]), Op::Remove),
                false => (op(Op::Empty, Vec::new()), Op::Insert),
            };
            let unusual =
                entries.into_iter().filter(|(_, is_member)| is_member.as_bool() != Some(is_infinite));
            return Some(unusual.fold(start, |set, (item, _)| op(change, vec![set, item])));
        }
        let start = op(Op::Constant, vec![usual.or_else(|| Some(entries.first()?.1.clone()))?]);
        Some(entries.into_iter().fold(start, |map, (key, value)| op(Op::Put, vec![map, key, value])))
    }

    /// The keys that an array value lists, and its value elsewhere.
    fn exceptions(&self, value: &Dynamic) -> Option<(Vec<Dynamic>, Dynamic)> {
        match value.safe_decl().ok()?.kind() {
            DeclKind::ConstArray => Some((Vec::new(), value.nth_child(0)?)),
            DeclKind::Store => {
                let (mut keys, usual) = self.exceptions(&value.nth_child(0)?)?;
                keys.push(value.nth_child(1)?);
                Some((keys, usual))
            }
            _ => {
                let table = self.inner.get_func_interp(&value.as_array()?.as_array_func_decl()?)?;
                Some((
                    table.get_entries().iter().flat_map(|entry| entry.get_args()).collect(),
                    table.get_else()?,
                ))
            }
        }
    }

    /// A formula without the integer `vars` that holds here, and implies `exists vars. cube`.
    pub fn project_integers(&self, vars: &[Var], cube: &Term) -> Option<Term> {
        let vars = vars.iter().map(|var| self.encoded(&var.term())).collect::<Option<Vec<_>>>()?;
        let cube = formula(&self.encoded(cube)?).ok()?;
        // Projection needs a value for every symbol, and evaluating gives them one.
        self.is_true(Some(cube.clone())).then_some(())?;
        let projected = QuantifierElimination::model_project(&self.inner, &operands(&vars), &cube);
        self.encoder.borrow().decode(&projected.into())
    }

    fn is_true(&self, claim: Option<z3::ast::Bool>) -> bool {
        claim.and_then(|claim| self.inner.eval(&claim, true)?.as_bool()) == Some(true)
    }

    fn encoded(&self, term: &Term) -> Option<Dynamic> {
        self.encoder.borrow_mut().encode(term).ok().map(|encoded| encoded.ast)
    }

    fn evaluate(&self, ast: &Dynamic) -> Option<Dynamic> {
        self.inner.eval(ast, true)
    }
}

/// The disjunction if `decisive` is true, and else the conjunction, of truths that may be unknown.
fn combine(decisive: bool, truths: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(!decisive);
    for truth in truths {
        match truth {
            Some(truth) if truth == decisive => return Some(decisive),
            Some(_) => {}
            None => result = None,
        }
    }
    result
}

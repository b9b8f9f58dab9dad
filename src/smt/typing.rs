//! What Z3's sorts cannot say about our types: bounds, and key types that may be small.

use std::rc::Rc;

use z3::FuncDecl;
use z3::ast::{Array, Bool, Dynamic, Int, Seq, forall_const};

use super::encode::{Encoder, array, conjunction, formula, integer, numeral, operands, same, sequence};
use super::{Built, Trouble};
use crate::logic::literals_of;
use crate::model::Type;

/// Up to this many keys are written out in place of a quantifier.
const FEW_KEYS: usize = 64;

impl Encoder {
    /// That `value` stands for a value of `ty`, unless all values of its sort do.
    /// Outside its key type every map agrees with one fixed array, so that Z3's equality is ours.
    pub fn belongs(&mut self, value: &Dynamic, ty: &Type) -> Built<Option<Bool>> {
        if !ty.has_bounds() {
            return Ok(None);
        }
        let mut parts = Vec::new();
        match ty {
            Type::Range(bounds) => {
                parts.extend([
                    integer(value)?.ge(numeral(&bounds.0)?),
                    integer(value)?.le(numeral(&bounds.1)?),
                ]);
            }
            Type::List(item) => {
                let (list, place) = (sequence(value)?, integer(&self.constant("i", &Type::Int)?)?);
                let fits = self.fits(&list.nth(place.clone()), item)?;
                parts.push(forall_const(
                    &[&place],
                    &[],
                    &(place.ge(0) & place.lt(list.length())).implies(fits),
                ));
            }
            Type::Set(item) => {
                let outside =
                    self.everywhere(&ty.widened(), &Bool::from_bool(false).into(), true, &mut parts)?;
                parts.push(self.table_belongs(&array(value)?, item, &Type::Bool, &array(&outside)?)?);
            }
            Type::Map(key, result) => {
                let outside = array(&self.helper("outside", &[], &ty.widened())?.apply(&[]))?;
                parts.push(self.table_belongs(&array(value)?, key, result, &outside)?);
            }
            Type::Data(data) => {
                for (variant, constructor) in self.sorts.variants(ty)?.iter().zip(&data.constructors) {
                    for (field, ty) in variant.fields.iter().zip(&constructor.fields) {
                        let is = formula(&variant.test.apply(&[value]))?;
                        parts.extend(self.belongs(&field.apply(&[value]), ty)?.map(|fits| is.implies(fits)));
                    }
                }
            }
            Type::Bool | Type::Int | Type::Opaque(_) => {}
        }
        Ok(Some(conjunction(&parts)))
    }

    fn fits(&mut self, value: &Dynamic, ty: &Type) -> Built<Bool> {
        Ok(self.belongs(value, ty)?.unwrap_or_else(|| Bool::from_bool(true)))
    }

    fn table_belongs(&mut self, table: &Array, key: &Type, result: &Type, outside: &Array) -> Built<Bool> {
        if let Some(keys) = self.keys(key)? {
            let mut parts =
                keys.iter().map(|key| self.fits(&table.select(key), result)).collect::<Built<Vec<_>>>()?;
            if key.has_bounds() {
                parts.push(table.eq(
                    keys.iter().fold(outside.clone(), |so_far, key| so_far.store(key, &table.select(key))),
                ));
            }
            return Ok(conjunction(&parts));
        }
        let each = self.constant("key", key)?;
        let at = self.sorts.index(&each, key)?;
        let (inside, beyond) =
            (self.fits(&table.select(&at), result)?, same(&table.select(&at), &outside.select(&at))?);
        let claim = self.belongs(&each, key)?.map_or(inside.clone(), |is_key| is_key.ite(&inside, &beyond));
        Ok(forall_const(&[&each], &[], &claim))
    }

    fn keys(&mut self, key: &Type) -> Built<Option<Vec<Dynamic>>> {
        let mut index = |literal| {
            let encoded = self.encode(&literal)?;
            self.sorts.index(&encoded.ast, key)
        };
        literals_of(key, FEW_KEYS).map(|keys| keys.into_iter().map(&mut index).collect()).transpose()
    }

    /// The set or map of type `ty` that has `value` at every key.
    ///
    /// Z3 reasons about its own constant arrays as if no number of stores could cover all keys. That
    /// is false of an opaque type, which may have one element, so they are used for infinite keys only.
    pub fn everywhere(
        &mut self,
        ty: &Type,
        value: &Dynamic,
        is_closed: bool,
        axioms: &mut Vec<Bool>,
    ) -> Built<Dynamic> {
        let ty = ty.widened();
        let (key, result) = match &ty {
            Type::Set(item) => (&**item, &Type::Bool),
            Type::Map(key, result) => (&**key, &**result),
            _ => return Err(Trouble),
        };
        let is_bounded = matches!(ty, Type::Map(..)) && key.has_bounds();
        if !is_bounded && has_infinite_sort(key) {
            return Ok(Array::const_array(&self.sorts.sort(key)?, value).into());
        }
        let outside = array(&self.helper("outside", &[], &ty)?.apply(&[]))?;
        if let Some(keys) = self.keys(key)? {
            return Ok(keys.iter().fold(outside, |so_far, key| so_far.store(key, value)).into());
        }
        let constant = self.helper("constant", std::slice::from_ref(result), &ty)?;
        let mut bound = vec![self.constant("key", key)?];
        if !is_closed {
            bound.push(self.constant("value", result)?);
        }
        let (each, any) = (&bound[0], bound.get(1).unwrap_or(value));
        let at = self.sorts.index(each, key)?;
        let expected = match self.belongs(each, key)?.filter(|_| is_bounded) {
            Some(is_key) => is_key.ite(any, &outside.select(&at)),
            None => any.clone(),
        };
        let claim = same(&array(&constant.apply(&[any]))?.select(&at), &expected)?;
        axioms.push(forall_const(&operands(&bound), &[], &claim));
        Ok(constant.apply(&[value]))
    }

    /// One fixed value within `ty`.
    pub fn some_value(&mut self, ty: &Type, axioms: &mut Vec<Bool>) -> Built<Dynamic> {
        Ok(match ty {
            Type::Range(bounds) => numeral(&bounds.0)?.into(),
            Type::Int => Int::from_i64(0).into(),
            Type::List(item) => Seq::empty(&self.sorts.sort(item)?).into(),
            _ => {
                let value = self.helper("some", &[], ty)?.apply(&[]);
                axioms.extend(self.belongs(&value, ty)?);
                value
            }
        })
    }

    fn helper(&mut self, purpose: &'static str, parameters: &[Type], result: &Type) -> Built<Rc<FuncDecl>> {
        let key = (purpose, result.clone());
        if !self.helpers.contains_key(&key) {
            let declared = self.declare(purpose, parameters, result)?;
            self.helpers.insert(key.clone(), declared);
        }
        self.helpers.get(&key).cloned().ok_or(Trouble)
    }
}

fn has_infinite_sort(ty: &Type) -> bool {
    match ty {
        Type::Int | Type::Range(_) | Type::List(_) => true,
        Type::Data(data) => data.constructors.iter().flat_map(|c| &c.fields).any(has_infinite_sort),
        Type::Bool | Type::Opaque(_) | Type::Set(_) | Type::Map(..) => false,
    }
}

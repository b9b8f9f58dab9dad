//! Terms as Z3 expressions.

use std::rc::Rc;
use std::str::FromStr;
use std::sync::Arc;

use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use z3::ast::{Array, Ast, Bool, Dynamic, Int, Seq, exists_const, forall_const};
use z3::{FuncDecl, Sort};

use super::sorts::Sorts;
use super::{Built, Trouble};
use crate::logic::{as_prefix_test, simplify, unfold};
use crate::model::{Function, Kind, Op, Term, Type};

/// Encodes each term once.
#[derive(Default)]
pub struct Encoder {
    pub sorts: Sorts,
    done: FxHashMap<Term, Encoded>,
    /// The term that each expression came from.
    pub origins: FxHashMap<Dynamic, Term>,
    functions: FxHashMap<(Arc<Function>, bool), Rc<FuncDecl>>,
    /// Whether any term so far has needed more than `Bool` and opaque types.
    pub has_theories: bool,
    /// Helper functions, by their purpose and a type.
    pub helpers: FxHashMap<(&'static str, Type), Rc<FuncDecl>>,
}

/// An expression, and what must be asserted beside it for its symbols to mean what they should.
#[derive(Clone)]
pub struct Encoded {
    pub ast: Dynamic,
    pub axioms: Vec<Bool>,
}

/// The expression as a formula.
pub fn formula(ast: &Dynamic) -> Built<Bool> {
    ast.as_bool().ok_or(Trouble)
}

/// The expression as an integer.
pub fn integer(ast: &Dynamic) -> Built<Int> {
    ast.as_int().ok_or(Trouble)
}

/// The expression as a list.
pub fn sequence(ast: &Dynamic) -> Built<Seq> {
    ast.as_seq().ok_or(Trouble)
}

/// The expression as a set or a map.
pub fn array(ast: &Dynamic) -> Built<Array> {
    ast.as_array().ok_or(Trouble)
}

/// An integer literal.
pub fn numeral(value: &BigInt) -> Built<Int> {
    Int::from_str(&value.to_string()).map_err(|_| Trouble)
}

/// `a = b`.
pub fn same(a: &Dynamic, b: &Dynamic) -> Built<Bool> {
    a.safe_eq(b).map_err(|_| Trouble)
}

/// The expressions as Z3's calls take them.
pub fn operands(args: &[Dynamic]) -> Vec<&dyn Ast> {
    args.iter().map(|arg| arg as &dyn Ast).collect()
}

impl Encoder {
    /// Encodes `term`.
    pub fn encode(&mut self, term: &Term) -> Built<Encoded> {
        if let Some(known) = self.done.get(term) {
            return Ok(known.clone());
        }
        let mut axioms = Vec::new();
        let mut args = Vec::new();
        for arg in term.args() {
            args.push(self.encode_into(arg, &mut axioms)?);
        }
        self.has_theories |= !matches!(term.ty(), Type::Bool | Type::Opaque(_));
        let ast = self.build(term, &args, &mut axioms)?;
        self.origins.entry(ast.clone()).or_insert_with(|| term.clone());
        let encoded = Encoded { ast, axioms };
        self.done.insert(term.clone(), encoded.clone());
        Ok(encoded)
    }

    /// Encodes `term`, and adds its axioms to `axioms`.
    pub fn encode_into(&mut self, term: &Term, axioms: &mut Vec<Bool>) -> Built<Dynamic> {
        let encoded = self.encode(term)?;
        for axiom in encoded.axioms {
            if !axioms.iter().any(|known| known.get_z3_ast() == axiom.get_z3_ast()) {
                axioms.push(axiom);
            }
        }
        Ok(encoded.ast)
    }

    /// A new constant.
    pub fn constant(&mut self, name: &str, ty: &Type) -> Built<Dynamic> {
        Ok(Dynamic::new_const(self.sorts.symbol(name), &self.sorts.sort(ty)?))
    }

    /// A new function.
    pub fn declare(&mut self, name: &str, parameters: &[Type], result: &Type) -> Built<Rc<FuncDecl>> {
        let domain = parameters.iter().map(|ty| self.sorts.sort(ty)).collect::<Built<Vec<Sort>>>()?;
        let range = self.sorts.sort(result)?;
        Ok(Rc::new(FuncDecl::new(self.sorts.symbol(name), &domain.iter().collect::<Vec<_>>(), &range)))
    }

    fn build(&mut self, term: &Term, args: &[Dynamic], axioms: &mut Vec<Bool>) -> Built<Dynamic> {
        Ok(match term.kind() {
            Kind::Bool(value) => Bool::from_bool(*value).into(),
            Kind::Int(value) => numeral(value)?.into(),
            Kind::Element(_) => self.constant(&term.to_string(), term.ty())?,
            Kind::Var(var) => {
                let constant = self.constant(&var.name, &var.ty)?;
                axioms.extend(self.belongs(&constant, &var.ty)?);
                constant
            }
            Kind::At(..) => return Err(Trouble),
            Kind::Apply(function) => {
                let result = self.function(function, false)?.apply(&operands(args));
                match self.belongs(&result, &function.result)? {
                    None => result,
                    Some(fits) if args.is_empty() => {
                        axioms.push(fits);
                        result
                    }
                    // This bounds every result without a quantifier.
                    Some(fits) => fits.ite(&result, &self.some_value(&function.result, axioms)?),
                }
            }
            Kind::Defined(function) => {
                let mut parts = Vec::new();
                for (arg, ty) in args.iter().zip(&function.parameters) {
                    parts.extend(self.belongs(arg, ty)?);
                }
                if function.partial {
                    parts.push(formula(&self.function(function, true)?.apply(&operands(args)))?);
                }
                if parts.len() == 1 { parts.remove(0).into() } else { conjunction(&parts).into() }
            }
            Kind::Call(definition) => self.encode_into(&unfold(definition, term.args()), axioms)?,
            Kind::Forall(vars) | Kind::Exists(vars) => {
                let (mut bound, mut fits) = (Vec::new(), Vec::new());
                for var in vars {
                    let encoded = self.encode(&var.term())?;
                    bound.push(encoded.ast);
                    fits.extend(encoded.axioms);
                }
                if let Some((whole, front)) = as_prefix_test(term).filter(|_| fits.is_empty()) {
                    return self.starts_with(whole, &front, axioms);
                }
                axioms.retain(|axiom| !fits.contains(axiom));
                let body = formula(&args[0])?;
                match (term.kind(), fits.is_empty()) {
                    (Kind::Forall(_), true) => forall_const(&operands(&bound), &[], &body),
                    (Kind::Forall(_), false) => {
                        forall_const(&operands(&bound), &[], &conjunction(&fits).implies(body))
                    }
                    (_, true) => exists_const(&operands(&bound), &[], &body),
                    (_, false) => exists_const(&operands(&bound), &[], &(conjunction(&fits) & body)),
                }
                .into()
            }
            Kind::Op(op) => self.operator(*op, term, args, axioms)?,
        })
    }

    /// That a list starts with another, which solvers decide far better with no quantifier.
    fn starts_with(&mut self, whole: &Term, front: &Term, axioms: &mut Vec<Bool>) -> Built<Dynamic> {
        let (list, front) = (self.encode_into(whole, axioms)?, self.encode_into(front, axioms)?);
        let length = sequence(&front)?.length();
        Ok(same(&self.sorts.slice(whole.ty())?.apply(&[&list, &Int::from_i64(0), &length]), &front)?.into())
    }

    /// The function's results, or with `domain`, where it is defined.
    fn function(&mut self, function: &Arc<Function>, domain: bool) -> Built<Rc<FuncDecl>> {
        let key = (function.clone(), domain);
        if let Some(known) = self.functions.get(&key) {
            return Ok(known.clone());
        }
        let declared = match domain {
            true => self.declare(&format!("defined_{}", function.name), &function.parameters, &Type::Bool)?,
            false => self.declare(&function.name, &function.parameters, &function.result)?,
        };
        self.functions.insert(key, declared.clone());
        Ok(declared)
    }

    fn operator(&mut self, op: Op, term: &Term, args: &[Dynamic], axioms: &mut Vec<Bool>) -> Built<Dynamic> {
        let formulas = || args.iter().map(formula).collect::<Built<Vec<_>>>();
        let integers = || args.iter().map(integer).collect::<Built<Vec<_>>>();
        Ok(match (op, args) {
            (Op::Not, [a]) => formula(a)?.not().into(),
            (Op::And, _) => Bool::and(&formulas()?).into(),
            (Op::Or, _) => Bool::or(&formulas()?).into(),
            (Op::If, [condition, a, b]) => formula(condition)?.ite(a, b),
            (Op::Eq, [a, b]) => same(a, b)?.into(),
            (Op::Le, [a, b]) => integer(a)?.le(integer(b)?).into(),
            (Op::Add, _) => Int::add(&integers()?).into(),
            (Op::Mul, _) => Int::mul(&integers()?).into(),
            (Op::Div, [a, b]) => integer(a)?.div(integer(b)?).into(),
            (Op::Mod, [a, b]) => integer(a)?.modulo(integer(b)?).into(),
            (Op::List, []) => match term.ty() {
                Type::List(item) => Seq::empty(&self.sorts.sort(item)?).into(),
                _ => return Err(Trouble),
            },
            (Op::List, [only]) => Seq::unit(only).into(),
            (Op::List, items) => Seq::concat(&items.iter().map(Seq::unit).collect::<Vec<_>>()).into(),
            (Op::Concat, _) => Seq::concat(&args.iter().map(sequence).collect::<Built<Vec<_>>>()?).into(),
            (Op::Head, [list]) => sequence(list)?.nth(0),
            (Op::Tail, [list]) => {
                let rest = sequence(list)?.length() - 1;
                self.sorts.slice(term.ty())?.apply(&[list, &Int::from_i64(1), &rest])
            }
            (Op::Len, [list]) => sequence(list)?.length().into(),
            (Op::In, [item, list]) if list.as_seq().is_some() => {
                sequence(list)?.contains(Seq::unit(item)).into()
            }
            (Op::In, [key, set]) => array(set)?.select(&self.sorts.index(key, term.args()[0].ty())?),
            (Op::Get, [map, key]) => array(map)?.select(&self.sorts.index(key, term.args()[1].ty())?),
            (Op::Insert | Op::Remove, [set, item]) => {
                let index = self.sorts.index(item, term.args()[1].ty())?;
                array(set)?.store(&index, &Bool::from_bool(op == Op::Insert)).into()
            }
            (Op::Put, [map, key, value]) => {
                array(map)?.store(&self.sorts.index(key, term.args()[1].ty())?, value).into()
            }
            (Op::Empty, []) => self.everywhere(term.ty(), &Bool::from_bool(false).into(), true, axioms)?,
            (Op::Constant, [value]) => {
                self.everywhere(term.ty(), value, term.free_vars().is_empty(), axioms)?
            }
            (Op::Construct(index), _) => self.sorts.variants(term.ty())?[index].build.apply(&operands(args)),
            (Op::Is(index), [a]) => self.sorts.variants(term.args()[0].ty())?[index].test.apply(&[a]),
            (Op::Field(index, at), [a]) => {
                self.sorts.variants(term.args()[0].ty())?[index].fields[at].apply(&[a])
            }
            (
                Op::Implies
                | Op::Lt
                | Op::Gt
                | Op::Ge
                | Op::Sub
                | Op::Neg
                | Op::Min
                | Op::Max
                | Op::Abs
                | Op::Cons,
                _,
            ) => self.encode_into(&simplify(term), axioms)?,
            _ => return Err(Trouble),
        })
    }
}

/// The conjunction. SMT-LIB has none of fewer than two parts.
pub fn conjunction(parts: &[Bool]) -> Bool {
    match parts {
        [] => Bool::from_bool(true),
        [only] => only.clone(),
        _ => Bool::and(parts),
    }
}

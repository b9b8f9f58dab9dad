//! The terms of a witness, read with no trust: each must be well typed, and name only what is in scope.
//!
//! A stray variable could be taken for an input, and an empty type would make every obligation hold.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;
use serde::Deserialize;
use serde_json::Value as Json;

use super::writing::{Binder, OPERATORS, Shape, key, states_its_type};
use crate::logic::simplify;
use crate::model::{Context, Function, Kind, Name, Op, Role, Term, Type, Var};

/// A term that is yet to be read. Its text is only for people.
#[derive(Clone, Debug, Deserialize)]
pub struct Written {
    term: Json,
}

/// The types and functions that terms may name.
#[derive(Clone, Default)]
pub struct Reader {
    types: IndexMap<Name, Type>,
    pub functions: IndexMap<Name, Arc<Function>>,
}

/// The variables in scope by their keys, the innermost last.
pub type Bindings = Vec<(String, Var)>;

/// A term of a witness, as a search gives it or as a file holds it.
pub trait Formula: Sync {
    /// The term, if it names only the variables in `scope`.
    fn term(&self, reader: &Reader, scope: &IndexSet<Var>) -> Result<Term, String>;

    /// The same, if it is a formula.
    fn formula(&self, reader: &Reader, scope: &IndexSet<Var>) -> Result<Term, String> {
        let term = self.term(reader, scope)?;
        if *term.ty() == Type::Bool { Ok(term) } else { Err(format!("`{term}` is no formula")) }
    }
}

impl Formula for Term {
    fn term(&self, _: &Reader, scope: &IndexSet<Var>) -> Result<Term, String> {
        match self.free_vars().difference(scope).next() {
            Some(stray) => Err(format!("`{}` is not in scope", key(stray))),
            None => Ok(self.clone()),
        }
    }
}

impl Formula for Written {
    fn term(&self, reader: &Reader, scope: &IndexSet<Var>) -> Result<Term, String> {
        reader.term(self, &scope.iter().map(|var| (key(var), var.clone())).collect())
    }
}

impl Reader {
    /// A reader of terms about these contexts.
    pub fn of<'a>(contexts: impl IntoIterator<Item = &'a Context>) -> Reader {
        let mut reader = Reader::default();
        for context in contexts {
            reader.types.extend(context.types.clone());
            reader.functions.extend(context.functions.clone());
        }
        reader
    }

    /// A term of any type.
    pub fn term(&self, written: &Written, scope: &Bindings) -> Result<Term, String> {
        self.read(&written.term, scope).map(|term| simplify(&term))
    }

    /// The type that `shape` stands for. It has a value.
    pub fn ty(&self, shape: &Shape) -> Result<Type, String> {
        let inner = |shape: &Shape| self.ty(shape).map(Arc::new);
        Ok(match shape {
            Shape::Bool => Type::Bool,
            Shape::Int => Type::Int,
            Shape::Range(low, high) => match (low.parse::<BigInt>(), high.parse::<BigInt>()) {
                (Ok(low), Ok(high)) if low <= high => Type::range(low, high),
                _ => return Err(format!("`{low}..{high}` is no range")),
            },
            Shape::List(item) => Type::List(inner(item)?),
            Shape::Set(item) => Type::Set(inner(item)?),
            Shape::Map(key, value) => Type::Map(inner(key)?, inner(value)?),
            Shape::Named(name) => {
                self.types.get(name.as_str()).cloned().ok_or_else(|| format!("there is no type `{name}`"))?
            }
        })
    }

    /// A variable for each binder. None is one that an obligation has free.
    pub fn bound(&self, binders: &[Binder], outer: &Bindings) -> Result<Bindings, String> {
        let bind = |(index, Binder(key, shape)): (usize, &Binder)| {
            let name = key.rsplit_once('@').map_or(&**key, |(name, _)| name);
            let copy = (outer.len() + index + 1) as u32;
            Ok((key.clone(), Var::new(name, Role::Bound, self.ty(shape)?).in_copy(copy)))
        };
        binders.iter().enumerate().map(bind).collect()
    }

    fn read(&self, tree: &Json, scope: &Bindings) -> Result<Term, String> {
        let bad = || format!("{tree} is not a well-typed term");
        let (head, rest) = match tree {
            Json::Bool(value) => return Ok(Term::bool(*value)),
            Json::String(key) => {
                let var = scope.iter().rev().find(|(known, _)| known == key);
                return var.map(|(_, var)| var.term()).ok_or_else(|| format!("`{key}` is not in scope"));
            }
            Json::Array(items) => items.split_first().ok_or_else(bad)?,
            _ => return Err(bad()),
        };
        let all =
            |trees: &[Json]| trees.iter().map(|tree| self.read(tree, scope)).collect::<Result<Vec<_>, _>>();
        let index = |tree: &Json| usize::deserialize(tree).map_err(|_| bad());
        let (op, rest) = match (head.as_str().ok_or_else(bad)?, rest) {
            ("int", [Json::String(digits)]) => {
                return digits.parse::<BigInt>().map(Term::int).map_err(|_| bad());
            }
            (word @ ("apply" | "defined"), [Json::String(name), rest @ ..]) => {
                let function = self.functions.get(name.as_str());
                let (function, args) =
                    (function.ok_or_else(|| format!("`{name}` is not in scope"))?, all(rest)?);
                fit(&args, &function.parameters).then_some(()).ok_or_else(bad)?;
                return Ok(if word == "apply" { function.at(args) } else { function.is_defined_at(args) });
            }
            (word @ ("forall" | "exists"), [binders, body]) => {
                let bound = self.bound(&Vec::<Binder>::deserialize(binders).map_err(|_| bad())?, scope)?;
                let body = self.read(body, &[&scope[..], &bound].concat())?;
                (*body.ty() == Type::Bool && !bound.is_empty()).then_some(()).ok_or_else(bad)?;
                let quantifier = if word == "forall" { Kind::Forall } else { Kind::Exists };
                let vars = bound.into_iter().map(|(_, var)| var).collect();
                return Ok(Term::new(quantifier(vars), vec![body], Type::Bool));
            }
            ("construct", [which, rest @ ..]) => (Op::Construct(index(which)?), rest),
            ("is", [which, rest @ ..]) => (Op::Is(index(which)?), rest),
            ("field", [which, at, rest @ ..]) => (Op::Field(index(which)?, index(at)?), rest),
            (word, rest) => (OPERATORS.iter().find(|(_, known)| *known == word).ok_or_else(bad)?.0, rest),
        };
        let (stated, rest) = match rest.split_first().filter(|_| states_its_type(op)) {
            Some((shape, rest)) => (Some(self.ty(&Shape::deserialize(shape).map_err(|_| bad())?)?), rest),
            None => (None, rest),
        };
        let args = all(rest)?;
        let ty = result(op, &args, stated.map(|ty| ty.widened())).ok_or_else(bad)?;
        Ok(Term::op(op, args, ty))
    }
}

fn fit(args: &[Term], types: &[Type]) -> bool {
    args.iter().map(|arg| arg.ty().widened()).eq(types.iter().map(Type::widened))
}

/// The type of `op` on these operands, if it takes them.
fn result(op: Op, args: &[Term], stated: Option<Type>) -> Option<Type> {
    let types: Vec<Type> = args.iter().map(|arg| arg.ty().widened()).collect();
    let are_all = |ty: &Type| types.iter().all(|own| own == ty);
    let (is_right, ty) = match (op, &types[..], &stated) {
        (Op::Not, [_], _) | (Op::Implies, [_, _], _) | (Op::And | Op::Or, _, _) => {
            (are_all(&Type::Bool), Type::Bool)
        }
        (Op::If, [Type::Bool, a, b], _) => (a == b, a.clone()),
        (Op::Eq, [a, b], _) => (a == b, Type::Bool),
        (Op::Lt | Op::Le | Op::Gt | Op::Ge, [_, _], _) => (are_all(&Type::Int), Type::Bool),
        (Op::Add | Op::Mul, [_, _, ..], _)
        | (Op::Sub | Op::Div | Op::Mod | Op::Min | Op::Max, [_, _], _)
        | (Op::Neg | Op::Abs, [_], _) => (are_all(&Type::Int), Type::Int),
        (Op::List, _, Some(list @ Type::List(item))) => (are_all(item), list.clone()),
        (Op::Cons, [first, list @ Type::List(item)], _) => (*first == **item, list.clone()),
        (Op::Concat, [list @ Type::List(_), _, ..], _) | (Op::Tail, [list @ Type::List(_)], _) => {
            (are_all(list), list.clone())
        }
        (Op::Head, [Type::List(item)], _) => (true, Type::clone(item)),
        (Op::Len, [Type::List(_)], _) => (true, Type::Int),
        (Op::In, [one, Type::List(item) | Type::Set(item)], _) => (*one == **item, Type::Bool),
        (Op::Empty, [], Some(set @ Type::Set(_))) => (true, set.clone()),
        (Op::Insert | Op::Remove, [set @ Type::Set(item), one], _) => (*one == **item, set.clone()),
        (Op::Constant, [one], Some(map @ Type::Map(_, value))) => (*one == **value, map.clone()),
        (Op::Constant, [Type::Bool], Some(set @ Type::Set(_))) => (true, set.clone()),
        (Op::Get, [Type::Map(key, value), at], _) => (*at == key.widened(), Type::clone(value)),
        (Op::Put, [map @ Type::Map(key, value), at, new], _) => {
            (*at == key.widened() && *new == **value, map.clone())
        }
        (Op::Construct(index), _, Some(ty @ Type::Data(data))) => {
            (fit(args, &data.constructors.get(index)?.fields), ty.clone())
        }
        (Op::Is(index), [Type::Data(data)], _) => (index < data.constructors.len(), Type::Bool),
        (Op::Field(index, at), [Type::Data(data)], _) => {
            (true, data.constructors.get(index)?.fields.get(at)?.widened())
        }
        _ => return None,
    };
    is_right.then_some(ty)
}

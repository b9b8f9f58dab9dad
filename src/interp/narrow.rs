//! Reading off a formula which values of an unknown can satisfy it.
//!
//! A value is ruled out only if the formula is then defined, whatever the other unknowns are.
//! So a search over the values that are left also meets every undefined term.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::candidates::Candidates;
use super::eval::{Env, Evaluator};
use super::{Stop, Value};
use crate::model::{Kind, Op, Term, Var};

/// The most values of a quantifier that are looked into one by one.
const MOST_CASES: u64 = 64;

/// `slope * unknown + offset`.
type Line = (BigInt, BigInt);

impl Evaluator<'_> {
    /// For any value of `var` but these, `formula` is defined and is not `wanted`.
    pub(super) fn narrow(
        &self,
        formula: &Term,
        wanted: bool,
        var: &Var,
        env: &mut Env,
    ) -> Result<Candidates, Stop> {
        if let Some(value) = self.known(formula, env)? {
            return Ok(Candidates::all_if(value.is_true() == wanted));
        }
        let args = formula.args();
        Ok(match formula.kind() {
            Kind::Var(own) if own == var => Candidates::one(Value::Bool(wanted)),
            Kind::Op(Op::Not) => self.narrow(&args[0], !wanted, var, env)?,
            Kind::Op(op @ (Op::And | Op::Or | Op::Implies)) => {
                let needs_all = wanted == (*op == Op::And);
                let mut candidates = Candidates::all_if(needs_all);
                for (index, arg) in args.iter().enumerate() {
                    let own = self.narrow(arg, wanted != (*op == Op::Implies && index == 0), var, env)?;
                    candidates = if needs_all { candidates.meet(own) } else { candidates.join(own) };
                    if needs_all && (candidates.is_at_most_one() || !self.is_defined(arg, env)?) {
                        break;
                    }
                }
                candidates
            }
            Kind::Op(Op::If) => match self.known(&args[0], env)? {
                Some(value) => self.narrow(&args[if value.is_true() { 1 } else { 2 }], wanted, var, env)?,
                None if self.is_defined(&args[0], env)? => {
                    self.narrow(&args[1], wanted, var, env)?.join(self.narrow(&args[2], wanted, var, env)?)
                }
                None => Candidates::ALL,
            },
            Kind::Exists(bound) | Kind::Forall(bound)
                if wanted == matches!(formula.kind(), Kind::Exists(_)) && !bound.contains(var) =>
            {
                self.narrow_cases(bound, &args[0], wanted, var, env)?
            }
            Kind::Call(definition) if self.are_defined(args, env)? => {
                let values: Vec<_> =
                    definition.parameters.iter().cloned().zip(args.iter().cloned()).collect();
                self.narrow(&definition.body.substitute(&values), wanted, var, env)?
            }
            Kind::Op(op) if args.len() == 2 && self.are_defined(args, env)? => {
                self.narrow_relation(*op, args, wanted, var, env)?
            }
            _ => Candidates::ALL,
        })
    }

    /// As `narrow`, where `body` is wanted for some value of the variables that are `bound`.
    fn narrow_cases(
        &self,
        bound: &[Var],
        body: &Term,
        wanted: bool,
        var: &Var,
        env: &mut Env,
    ) -> Result<Candidates, Stop> {
        let types: Vec<_> = bound.iter().map(|own| own.ty.clone()).collect();
        let are_few = self.world.tuple_count(&types).is_some_and(|count| count <= MOST_CASES);
        let Some(cases) = are_few.then(|| self.world.tuples(&types)).flatten() else {
            return Ok(Candidates::ALL);
        };
        cases.into_iter().try_fold(Candidates::NONE, |all, values| {
            let first = env.slots.len();
            env.bind(bound.iter().cloned(), values);
            let own = self.narrow(body, wanted, var, env);
            env.slots.truncate(first);
            Ok(all.join(own?))
        })
    }

    fn narrow_relation(
        &self,
        op: Op,
        args: &[Term],
        wanted: bool,
        var: &Var,
        env: &mut Env,
    ) -> Result<Candidates, Stop> {
        if args[0].ty().is_integer()
            && op != Op::In
            && let (Some(left), Some(right)) =
                (self.line(&args[0], var, env)?, self.line(&args[1], var, env)?)
        {
            let (slope, offset) = (left.0 - right.0, left.1 - right.1);
            return Ok(match (op, wanted) {
                (Op::Eq, true) => root((slope, offset)),
                (Op::Le, true) | (Op::Gt, false) => not_positive((slope, offset)),
                (Op::Lt, true) | (Op::Ge, false) => not_positive((slope, offset + 1)),
                (Op::Ge, true) | (Op::Lt, false) => not_positive((-slope, -offset)),
                (Op::Gt, true) | (Op::Le, false) => not_positive((-slope, 1 - offset)),
                _ => Candidates::ALL,
            });
        }
        let (pattern, values) = match (op, self.known(&args[0], env)?, self.known(&args[1], env)?) {
            (Op::Eq, Some(Value::Bool(value)), _) => (&args[1], vec![Value::Bool(value == wanted)]),
            (Op::Eq, _, Some(Value::Bool(value))) => (&args[0], vec![Value::Bool(value == wanted)]),
            _ if !wanted => return Ok(Candidates::ALL),
            (Op::Eq, Some(value), _) => (&args[1], vec![value]),
            (Op::Eq, _, Some(value)) => (&args[0], vec![value]),
            (Op::In, _, Some(Value::List(items))) => (&args[0], items.iter().cloned().collect()),
            (Op::In, _, Some(Value::Set(set))) if !set.usual.is_true() => {
                (&args[0], set.exceptions.keys().cloned().collect())
            }
            _ => return Ok(Candidates::ALL),
        };
        values
            .iter()
            .try_fold(Candidates::NONE, |all, value| Ok(all.join(self.invert(pattern, value, var, env)?)))
    }

    /// For any value of `var` but these, `term` does not have this value.
    pub(super) fn invert(
        &self,
        term: &Term,
        value: &Value,
        var: &Var,
        env: &mut Env,
    ) -> Result<Candidates, Stop> {
        if term.as_var() == Some(var) {
            return Ok(Candidates::one(value.clone()));
        }
        if let Some(own) = self.known(term, env)? {
            return Ok(Candidates::all_if(own == *value));
        }
        let args = term.args();
        let each = |values: &[Value], env: &mut Env| {
            let mut pairs = args.iter().zip(values);
            pairs.try_fold(Candidates::ALL, |all, (arg, value)| {
                Ok(all.meet(self.invert(arg, value, var, env)?))
            })
        };
        match (term.kind(), value) {
            (_, Value::Bool(wanted)) => self.narrow(term, *wanted, var, env),
            (Kind::Op(Op::If), _) => match self.known(&args[0], env)? {
                Some(condition) => {
                    self.invert(&args[if condition.is_true() { 1 } else { 2 }], value, var, env)
                }
                None => {
                    Ok(self.invert(&args[1], value, var, env)?.join(self.invert(&args[2], value, var, env)?))
                }
            },
            (_, Value::Int(n)) => Ok(self
                .line(term, var, env)?
                .map_or(Candidates::ALL, |(slope, offset)| root((slope, offset - n)))),
            (Kind::Op(Op::Construct(index)), Value::Data(own, _, fields)) if index == own => {
                each(fields, env)
            }
            (Kind::Op(Op::List), Value::List(items)) if items.len() == args.len() => {
                each(&Vec::from_iter(items.iter().cloned()), env)
            }
            (Kind::Op(Op::Cons), Value::List(items)) if items.len() > 0 => each(
                &Vec::from_iter(items.get(0).cloned().into_iter().chain(items.tail().map(Value::List))),
                env,
            ),
            (Kind::Op(Op::Construct(_) | Op::List | Op::Cons), _) => Ok(Candidates::NONE),
            (Kind::Op(Op::Concat), Value::List(items)) if args.len() == 2 => {
                let items = Vec::from_iter(items.iter().cloned());
                (0..=items.len()).try_fold(Candidates::NONE, |all, cut| {
                    let parts = [&items[..cut], &items[cut..]]
                        .map(|part| Value::List(part.iter().cloned().collect()));
                    Ok(all.join(each(&parts, env)?))
                })
            }
            _ => Ok(Candidates::ALL),
        }
    }

    /// An integer term as a linear function of `var` alone.
    fn line(&self, term: &Term, var: &Var, env: &mut Env) -> Result<Option<Line>, Stop> {
        if term.as_var() == Some(var) && var.ty.is_integer() {
            return Ok(Some((1.into(), BigInt::ZERO)));
        }
        if let Some(Value::Int(value)) = self.known(term, env)? {
            return Ok(Some((BigInt::ZERO, value)));
        }
        let Kind::Op(op @ (Op::Add | Op::Sub | Op::Neg | Op::Mul)) = *term.kind() else { return Ok(None) };
        let mut result: Option<Line> = None;
        for arg in term.args() {
            let Some((c, d)) = self.line(arg, var, env)? else { return Ok(None) };
            result = Some(match (op, result) {
                (Op::Neg, _) => (-c, -d),
                (_, None) => (c, d),
                (Op::Add, Some((a, b))) => (a + c, b + d),
                (Op::Sub, Some((a, b))) => (a - c, b - d),
                (_, Some((a, b))) if a.is_zero() || c.is_zero() => (a * &d + c * &b, b * d),
                _ => return Ok(None),
            });
        }
        Ok(result)
    }

    /// The value of a term, if it is defined and reads no unknown.
    fn known(&self, term: &Term, env: &mut Env) -> Result<Option<Value>, Stop> {
        match self.value(term, env) {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Undefined(_) | Stop::Unbounded(_)) => Ok(None),
            Err(stop) => Err(stop),
        }
    }

    /// Whether a term is sure to be defined, whatever the unknowns are.
    fn is_defined(&self, term: &Term, env: &mut Env) -> Result<bool, Stop> {
        if self.is_total(term) || self.known(term, env)?.is_some() {
            return Ok(true);
        }
        let binds = matches!(term.kind(), Kind::Forall(_) | Kind::Exists(_));
        Ok(!binds && self.is_total_at_top(term) && self.are_defined(term.args(), env)?)
    }

    fn are_defined(&self, terms: &[Term], env: &mut Env) -> Result<bool, Stop> {
        terms.iter().try_fold(true, |all, term| Ok(all && self.is_defined(term, env)?))
    }
}

fn root((slope, offset): Line) -> Candidates {
    if slope.is_zero() {
        Candidates::all_if(offset.is_zero())
    } else if offset.is_multiple_of(&slope) {
        Candidates::one(Value::Int(-offset / slope))
    } else {
        Candidates::NONE
    }
}

fn not_positive((slope, offset): Line) -> Candidates {
    if slope.is_zero() {
        Candidates::all_if(!offset.is_positive())
    } else if slope.is_positive() {
        Candidates::Between(None, Some((-offset).div_floor(&slope)))
    } else {
        Candidates::Between(Some(Integer::div_ceil(&-offset, &slope)), None)
    }
}

//! The built-in operators.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Euclid, Signed, Zero};

use super::eval::{Env, Evaluator};
use super::{Stop, Value};
use crate::model::{Op, Term, Type, joined};

/// Values that square or double at each step would use up memory long before any other limit.
const MOST_BITS: u64 = 1 << 16;
const LONGEST_LIST: usize = 1 << 16;

impl Evaluator<'_> {
    pub(super) fn operator(&self, op: Op, term: &Term, env: &mut Env) -> Result<Value, Stop> {
        let args = term.args();
        match op {
            Op::Not => Ok(Value::Bool(!self.holds(&args[0], env)?)),
            Op::And | Op::Or => {
                let decisive = op == Op::Or;
                for arg in args {
                    if self.holds(arg, env)? == decisive {
                        return Ok(Value::Bool(decisive));
                    }
                }
                Ok(Value::Bool(!decisive))
            }
            Op::Implies => Ok(Value::Bool(!self.holds(&args[0], env)? || self.holds(&args[1], env)?)),
            Op::If => self.value(&args[if self.holds(&args[0], env)? { 1 } else { 2 }], env),
            Op::Eq => Ok(Value::Bool(self.value(&args[0], env)? == self.value(&args[1], env)?)),
            _ => {
                let values = self.values(args, env)?;
                match self.strict(op, term.ty(), args, &values) {
                    Some(Value::Int(value)) if value.bits() > MOST_BITS => {
                        Err(Stop::Limit(format!("`{term}` has more than {MOST_BITS} bits")))
                    }
                    Some(Value::List(items)) if items.len() > LONGEST_LIST => {
                        Err(Stop::Limit(format!("`{term}` has more than {LONGEST_LIST} items")))
                    }
                    Some(value) => Ok(value),
                    None => Err(Stop::Undefined(format!("`{term}` on {}", joined(&values, " and ")))),
                }
            }
        }
    }

    /// An operator that evaluates all its operands. `None` is undefined.
    fn strict(&self, op: Op, ty: &Type, args: &[Term], values: &[Value]) -> Option<Value> {
        use Value::{Bool, Data, Int, List, Map, Set};
        let integers = || values.iter().filter_map(|value| if let Int(n) = value { Some(n) } else { None });
        let key_type = |key: &Value| match args[0].ty() {
            Type::Map(ty, _) if self.world.contains(ty, key) => Some(ty),
            _ => None,
        };
        Some(match (op, values) {
            (Op::Lt, [a, b]) => Bool(a < b),
            (Op::Le, [a, b]) => Bool(a <= b),
            (Op::Gt, [a, b]) => Bool(a > b),
            (Op::Ge, [a, b]) => Bool(a >= b),
            (Op::Add, _) => Int(integers().sum::<BigInt>()),
            (Op::Mul, _) => Int(integers().product::<BigInt>()),
            (Op::Sub, [Int(first), ..]) => Int(integers().skip(1).fold(first.clone(), |left, n| left - n)),
            (Op::Neg, [Int(a)]) => Int(-a),
            (Op::Div, [Int(a), Int(b)]) if !b.is_zero() => Int(a.div_euclid(b)),
            (Op::Mod, [Int(a), Int(b)]) if !b.is_zero() => Int(a.rem_euclid(b)),
            (Op::Min, _) => values.iter().min()?.clone(),
            (Op::Max, _) => values.iter().max()?.clone(),
            (Op::Abs, [Int(a)]) => Int(a.abs()),
            (Op::List, _) => List(values.iter().cloned().collect()),
            (Op::Cons, [head, List(tail)]) => List(tail.cons(head.clone())),
            (Op::Concat, [List(a), List(b)]) => List(a.concat(b)),
            (Op::Head, [List(items)]) => items.get(0)?.clone(),
            (Op::Tail, [List(items)]) => List(items.tail()?),
            (Op::Len, [List(items)]) => Value::int(items.len()),
            (Op::In, [value, List(items)]) => Bool(items.iter().any(|item| item == value)),
            (Op::In, [value, Set(set)]) => set.get(value).clone(),
            (Op::Empty, []) => Value::set_of([]),
            (Op::Insert | Op::Remove, [Set(set), value]) => {
                Set(Arc::new(set.with(value, Bool(op == Op::Insert))))
            }
            (Op::Constant, [value]) => match ty {
                Type::Map(key, _) => Value::map(value.clone(), [], key, self.world),
                Type::Set(item) => Value::set(value.is_true(), [], item, self.world),
                _ => return None,
            },
            (Op::Get, [Map(map), key]) => key_type(key).map(|_| map.get(key).clone())?,
            (Op::Put, [Map(map), key, value]) => {
                Value::canonical_map(map.with(key, value.clone()), key_type(key)?, self.world)
            }
            (Op::Construct(index), _) => match ty {
                Type::Data(data) => Data(index, data.constructors.get(index)?.name.clone(), values.into()),
                _ => return None,
            },
            (Op::Is(index), [Data(own, ..)]) => Bool(index == *own),
            (Op::Field(index, field), [Data(own, _, fields)]) if index == *own => fields.get(field)?.clone(),
            _ => return None,
        })
    }
}

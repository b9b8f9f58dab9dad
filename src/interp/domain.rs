//! The values of a type in a world.

use super::tree::{Entries, Extent};
use super::{Value, World};
use crate::model::Type;

/// The most values of one type that are ever listed.
pub const MOST_LISTED: u64 = 1 << 20;

impl World {
    /// The number of values of a type, at most `u64::MAX`. `None` if there is no bound.
    pub fn size(&self, ty: &Type) -> Option<u64> {
        let power = |base: u64, exponent: u64| base.saturating_pow(exponent.min(64) as u32);
        match ty {
            Type::Opaque(name) => self.sizes.get(name).map(|&size| size.into()),
            Type::Set(item) => Some(power(2, self.size(item)?)),
            Type::Map(key, value) => match self.size(value)? {
                1 => Some(1),
                values => Some(power(values, self.size(key)?)),
            },
            Type::Data(data) => data.constructors.iter().try_fold(0u64, |sum, constructor| {
                Some(sum.saturating_add(self.tuple_count(&constructor.fields)?))
            }),
            _ => ty.size(),
        }
    }

    /// The number of tuples with these types, as `size` counts.
    pub fn tuple_count(&self, types: &[Type]) -> Option<u64> {
        types.iter().try_fold(1u64, |product, ty| Some(product.saturating_mul(self.size(ty)?)))
    }

    /// All values of a type, unless there are too many to list.
    pub fn values(&self, ty: &Type) -> Option<Vec<Value>> {
        self.size(ty).filter(|&size| size <= MOST_LISTED).map(|size| self.first_values(ty, size as usize))
    }

    /// All tuples with these types, unless there are too many to list.
    pub fn tuples(&self, types: &[Type]) -> Option<Vec<Vec<Value>>> {
        let count = self.tuple_count(types).filter(|&count| count <= MOST_LISTED)?;
        Some(self.first_tuples(types, count as usize))
    }

    /// The simplest value of a type.
    pub fn simplest(&self, ty: &Type) -> Value {
        self.first_values(ty, 1).pop().unwrap_or(Value::Bool(false))
    }

    /// All values of a small type, and a few simple ones of any other.
    pub fn samples(&self, ty: &Type) -> Vec<Value> {
        self.first_values(ty, if self.size(ty).is_some_and(|size| size <= 64) { 64 } else { 4 })
    }

    /// `count` different values of a type, simple ones first, or all if there are fewer.
    pub fn first_values(&self, ty: &Type, count: usize) -> Vec<Value> {
        let count = self.size(ty).map_or(count, |size| size.min(count as u64) as usize);
        let digits = count.max(1).ilog2() as usize + 1;
        match ty {
            Type::Bool => [false, true].into_iter().take(count).map(Value::Bool).collect(),
            // 0, 1, 2, -1, 3, -2, ...
            Type::Int => (0..count as i64)
                .map(|n| {
                    Value::int(if n < 2 {
                        n
                    } else if n % 2 == 0 {
                        n / 2 + 1
                    } else {
                        -(n / 2)
                    })
                })
                .collect(),
            Type::Range(bounds) => (0..count).map(|n| Value::Int(&bounds.0 + n)).collect(),
            Type::Opaque(name) => (0..count as u32).map(|n| Value::Element(name.clone(), n)).collect(),
            Type::Data(data) => {
                let mut values = Vec::new();
                let mut ranked = Vec::new();
                for (index, constructor) in data.constructors.iter().enumerate() {
                    for (rank, fields) in
                        self.first_tuples(&constructor.fields, count).into_iter().enumerate()
                    {
                        ranked.push((rank, Value::Data(index, constructor.name.clone(), fields.into())));
                    }
                }
                ranked.sort_by_key(|&(rank, _)| rank);
                values.extend(ranked.into_iter().take(count).map(|(_, value)| value));
                values
            }
            Type::List(item) => {
                let items = self.first_values(item, 2);
                let lists = (0..count + 1).flat_map(|length| product(&vec![items.clone(); length], count));
                lists.take(count).map(|list| Value::List(list.into_iter().collect())).collect()
            }
            Type::Set(item) => {
                let items = self.first_values(item, digits);
                let members = |n: usize| items.iter().enumerate().filter(move |(bit, _)| n >> bit & 1 == 1);
                (0..count).map(|n| Value::set_of(members(n).map(|(_, item)| item.clone()))).collect()
            }
            Type::Map(key, value) => {
                let (keys, values) = (self.first_values(key, digits), self.first_values(value, count));
                let Some(usual) = values.first().cloned() else { return Vec::new() };
                let rows = product(&vec![values; keys.len()], count).into_iter();
                rows.map(|row| Value::map(usual.clone(), keys.iter().cloned().zip(row), key, self)).collect()
            }
        }
    }

    fn first_tuples(&self, types: &[Type], count: usize) -> Vec<Vec<Value>> {
        product(&types.iter().map(|ty| self.first_values(ty, count)).collect::<Vec<_>>(), count)
    }

    /// Whether a value is of this type, bounds included.
    pub fn contains(&self, ty: &Type, value: &Value) -> bool {
        match (ty, value) {
            (Type::Bool, Value::Bool(_)) | (Type::Int, Value::Int(_)) => true,
            (Type::Range(bounds), Value::Int(value)) => bounds.0 <= *value && *value <= bounds.1,
            (Type::Opaque(name), Value::Element(own, index)) => {
                name == own && self.sizes.get(name).is_none_or(|size| index < size)
            }
            (Type::Data(data), Value::Data(index, name, fields)) => (data.constructors.get(*index))
                .is_some_and(|own| own.name == *name && self.contains_all(&own.fields, fields)),
            (Type::List(item), Value::List(items)) => self.contains_each(item, items.extent(), items.iter()),
            (Type::Set(item), Value::Set(set)) => {
                !(set.usual.is_true() && self.size(item).is_some())
                    && self.contains_keys(item, &set.exceptions)
            }
            (Type::Map(key, value), Value::Map(map)) => {
                let values = map.exceptions.iter().map(|(_, value)| value);
                self.contains(value, &map.usual)
                    && self.contains_keys(key, &map.exceptions)
                    && self.contains_each(value, map.exceptions.extent(), values)
            }
            _ => false,
        }
    }

    fn contains_keys(&self, ty: &Type, entries: &Entries) -> bool {
        match ty {
            Type::Range(_) | Type::Opaque(_) => entries.outer_keys().all(|key| self.contains(ty, key)),
            _ => self.contains_each(ty, None, entries.keys()),
        }
    }

    /// The items of a collection differ only in what bounds can tell, so one look is mostly enough.
    fn contains_each<'a>(
        &self,
        ty: &Type,
        extent: Option<Extent>,
        items: impl Iterator<Item = &'a Value>,
    ) -> bool {
        let is_sized = |ty: &Type| matches!(ty, Type::Opaque(name) if self.sizes.contains_key(name));
        let is_within_bounds = match (ty, extent) {
            (Type::Range(bounds), Some([low, high])) if i64::MIN < low && high < i64::MAX => {
                bounds.0 <= low.into() && bounds.1 >= high.into()
            }
            (Type::Opaque(name), Some([_, high])) => {
                self.sizes.get(name).is_none_or(|&size| high < size.into())
            }
            _ => !ty.has_bounds() && !ty.mentions(&is_sized),
        };
        items.take(if is_within_bounds { 1 } else { usize::MAX }).all(|item| self.contains(ty, item))
    }

    /// Whether there is one value for each type, and of that type.
    pub fn contains_all(&self, types: &[Type], values: &[Value]) -> bool {
        types.len() == values.len() && types.iter().zip(values).all(|(ty, value)| self.contains(ty, value))
    }
}

/// The first `count` ways to pick one item from each column. The last column changes fastest.
pub fn product<T: Clone>(columns: &[Vec<T>], count: usize) -> Vec<Vec<T>> {
    let total = columns.iter().fold(1usize, |total, column| total.saturating_mul(column.len()));
    let row = |mut number: usize| {
        let mut row = Vec::with_capacity(columns.len());
        for column in columns.iter().rev() {
            row.push(column[number % column.len()].clone());
            number /= column.len();
        }
        row.reverse();
        row
    };
    (0..total.min(count)).map(row).collect()
}

//! Walking a list, a range, a string or a map's keys.

use std::rc::Rc;

use dashu_int::IBig;

use super::{List, Map, Range, Text, Value, scalar};
use crate::runtime::machine::{Budget, Fault};

/// Holds on to what it walks, so a change to the variable meanwhile is a change to a copy.
pub enum Items {
    List(Rc<List>, usize),
    Ints(std::ops::Range<i64>),
    /// The next, the step, and how many are left.
    Steps(i64, i64, usize),
    BigInts(Rc<Range>, IBig),
    Scalars(Rc<Text>, usize),
    Keys(Rc<Map>, usize),
}

impl Items {
    pub const NONE: Items = Items::Ints(0..0);

    pub fn of(value: &Value) -> Option<Items> {
        Some(match value {
            Value::List(list) => Items::List(list.clone(), 0),
            Value::Text(text) => Items::Scalars(text.clone(), 0),
            Value::Map(map) => Items::Keys(map.clone(), 0),
            Value::Range(range) => {
                let end = i64::try_from(&range.end)
                    .ok()
                    .and_then(|end| end.checked_add(i64::from(range.is_inclusive)));
                match i64::try_from(&range.start).ok().zip(end) {
                    Some((start, end)) if range.step.is_one() => Items::Ints(start..end),
                    Some((start, _))
                        if let Ok(step) = i64::try_from(&range.step)
                            && let Ok(length) = usize::try_from(range.len()) =>
                    {
                        Items::Steps(start, step, length)
                    }
                    // Only an item pays for the arithmetic of a huge range.
                    _ if !range.contains(&range.start) => Items::NONE,
                    Some(_) | None => Items::BigInts(range.clone(), range.start.clone()),
                }
            }
            scalar!() | Value::Function(_) | Value::Object(_) => return None,
        })
    }

    /// Only for a list, or a range, which stands in for one wherever a list is read.
    pub fn of_list(value: &Value) -> Option<Items> {
        matches!(value, Value::List(_) | Value::Range(_)).then(|| Items::of(value)).flatten()
    }

    /// How many there are from the start; it saturates.
    pub fn total(&self) -> usize {
        match self {
            Items::List(list, _) => list.len(),
            Items::Ints(range) => {
                usize::try_from((i128::from(range.end) - i128::from(range.start)).max(0))
                    .unwrap_or(usize::MAX)
            }
            Items::Steps(.., left) => *left,
            Items::BigInts(range, _) => usize::try_from(range.len()).unwrap_or(usize::MAX),
            Items::Scalars(text, _) => text.len(),
            Items::Keys(map, _) => map.len(),
        }
    }

    /// As "3 items", for a message.
    pub fn counted(&self) -> String {
        match self.total() {
            usize::MAX => "too many items".to_owned(),
            total => ellone_diagnostics::words::count(total, "item"),
        }
    }

    /// The next item, at the cost of a step.
    #[inline(always)]
    pub fn next(&mut self, budget: &mut Budget) -> Result<Option<Value>, Fault> {
        budget.spend(1)?;
        match self {
            Items::List(list, position) => Ok(list.get(*position).map(|item| {
                *position += 1;
                item.copy()
            })),
            Items::Ints(range) => Ok(range.next().map(Value::Int)),
            Items::Steps(next, step, left) if *left > 0 => {
                *left -= 1;
                Ok(Some(Value::Int(std::mem::replace(next, next.wrapping_add(*step)))))
            }
            _ => self.next_of_rarer(budget),
        }
    }

    fn next_of_rarer(&mut self, budget: &mut Budget) -> Result<Option<Value>, Fault> {
        match self {
            Items::BigInts(range, next) if range.contains(next) => {
                budget.spend(range.cost())?;
                let after = &*next + &range.step;
                Value::integer(budget, std::mem::replace(next, after)).map(Some)
            }
            Items::Scalars(text, offset)
                if let Some(scalar) = text.as_str()[*offset..].chars().next() =>
            {
                *offset += scalar.len_utf8();
                budget.scalar(scalar).map(Some)
            }
            Items::Keys(map, position)
                if let Some((key, after)) = map.key_from(budget, *position)? =>
            {
                *position = after;
                Ok(Some(key.clone()))
            }
            _ => Ok(None),
        }
    }

    pub fn into_list(mut self, budget: &mut Budget) -> Result<List, Fault> {
        let mut list = List::with_capacity(budget, self.total())?;
        while let Some(item) = self.next(budget)? {
            list.push(budget, item)?;
        }
        Ok(list)
    }
}

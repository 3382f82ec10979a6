//! `== != < <= > >= in`. Nested data is walked with a loop, and each pair costs a step.

use std::cmp::Ordering;
use std::rc::Rc;

use ellone_diagnostics::Code;
use ellone_parser::syntax::ast::Comparison;

use super::arithmetic::{EXACT_IN_FLOAT, as_list};
use super::{big, exact};
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{Value, brief, no_number, number, scalar, words};

/// Comparing a string of fewer bytes for equality costs no steps.
pub const SHORT_TEXT: usize = 64;

pub fn apply(
    budget: &mut Budget,
    op: Comparison,
    left: &Value,
    right: &Value,
) -> Result<bool, Fault> {
    let is_small = |value: &Value| matches!(value, Value::Int(_) | Value::Float(_));
    // Two numbers of a machine word cost no steps.
    let of_small = (is_small(left) && is_small(right)).then(|| numbers(left, right)).flatten();
    let test = match op {
        Comparison::Equal if of_small.is_some() => Ordering::is_eq,
        Comparison::NotEqual if of_small.is_some() => Ordering::is_ne,
        Comparison::Equal => return equal(budget, left, right),
        Comparison::NotEqual => return equal(budget, left, right).map(|is_equal| !is_equal),
        Comparison::In if let Value::Map(map) = right => {
            return Ok(map.position(budget, left)?.is_some());
        }
        Comparison::In => return contains(budget, right, left),
        Comparison::Less => Ordering::is_lt,
        Comparison::LessEqual => Ordering::is_le,
        Comparison::Greater => Ordering::is_gt,
        Comparison::GreaterEqual => Ordering::is_ge,
    };
    if let (Value::Text(a), Value::Text(b)) = (left, right) {
        budget.spend(cost(left, right))?;
        let (a, b) = (a.as_str().as_bytes(), b.as_str().as_bytes());
        return Ok(test(a.first().cmp(&b.first()).then_with(|| a.cmp(b))));
    }
    of_small.map_or_else(|| order(budget, op.sign(), left, right), Ok).map(test)
}

/// The order of two numbers by their exact values, but a fraction meets a float as a float.
pub fn numbers(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Int(a), Value::Int(b)) => Some(a.cmp(b)),
        (Value::Float(a), Value::Float(b)) => f64::from_bits(*a).partial_cmp(&f64::from_bits(*b)),
        (Value::Int(a), Value::Float(b)) if a.unsigned_abs() <= EXACT_IN_FLOAT => {
            (*a as f64).partial_cmp(&f64::from_bits(*b))
        }
        (Value::Fraction(a), Value::Float(b)) => a.to_float().partial_cmp(&f64::from_bits(*b)),
        // The int is past 2^53 here, where no fraction can matter.
        (_, Value::Float(b)) => {
            Some((*left.as_integer()?).cmp(&big::from_whole_float(f64::from_bits(*b).trunc())))
        }
        (Value::Float(_), _) => numbers(right, left).map(Ordering::reverse),
        (Value::Fraction(_), _) | (_, Value::Fraction(_)) => exact::order(left, right),
        _ => Some(left.as_integer()?.cmp(&right.as_integer()?)),
    }
}

#[inline]
fn cost(left: &Value, right: &Value) -> usize {
    1 + match (left, right) {
        (Value::Text(a), Value::Text(b)) => a.as_str().len().min(b.as_str().len()) / 64,
        (Value::Big(a), Value::Big(b)) => words(&a.value).min(words(&b.value)) / 8,
        (Value::Fraction(a), Value::Big(b)) | (Value::Big(b), Value::Fraction(a)) => {
            a.cost() + words(&b.value)
        }
        (Value::Fraction(_), _) | (_, Value::Fraction(_)) => {
            left.cost_as_float() + right.cost_as_float()
        }
        (Value::Range(a), Value::Range(b)) => a.cost() + b.cost(),
        (Value::Map(a), Value::Map(_)) => a.cost_of_holes(),
        _ => 0,
    }
}

/// The pairs still to compare in two lists or maps.
enum Pairs<'v> {
    Lists(&'v [Value], &'v [Value]),
    Maps(Box<dyn Iterator<Item = (&'v Value, &'v Value)> + 'v>, &'v crate::runtime::value::Map),
}

#[inline]
pub fn equal(budget: &mut Budget, left: &Value, right: &Value) -> Result<bool, Fault> {
    match (left, right) {
        (Value::Text(a), Value::Text(b)) if a.as_str().len() < SHORT_TEXT => {
            Ok(Rc::ptr_eq(a, b) || a.as_str() == b.as_str())
        }
        (Value::Int(a), Value::Int(b)) => Ok(a == b),
        (Value::Nil, other) | (other, Value::Nil) => Ok(matches!(other, Value::Nil)),
        _ => equal_throughout(budget, left, right, |_, _| true),
    }
}

/// The same where no budget can end the work. A small value can hold one list a vast number of
/// times, so each pair of lists or maps is compared once.
pub fn equal_in_bounded_time(left: &Value, right: &Value) -> bool {
    let mut seen = foldhash::HashSet::default();
    let is_new = |a: usize, b: usize| seen.insert((a, b));
    equal_throughout(&mut Budget::unlimited(), left, right, is_new).unwrap_or(false)
}

/// `is_new` is asked with the addresses of two lists or maps, before their parts are compared.
fn equal_throughout<'v>(
    budget: &mut Budget,
    mut left: &'v Value,
    mut right: &'v Value,
    mut is_new: impl FnMut(usize, usize) -> bool,
) -> Result<bool, Fault> {
    let mut open: Vec<Pairs> = Vec::new();
    loop {
        budget.spend(cost(left, right))?;
        let is_alike = match (left, right) {
            (Value::Nil, Value::Nil)
            | (Value::True, Value::True)
            | (Value::False, Value::False) => true,
            (Value::Text(a), Value::Text(b)) => a.as_str() == b.as_str(),
            (Value::Range(a), Value::Range(b)) => a.is_same(b),
            (Value::Function(a), Value::Function(b)) => a.is_same(b),
            (Value::Object(a), Value::Object(b)) => Rc::ptr_eq(a, b) || a.data().equals(b.data()),
            (Value::List(a), Value::List(b)) => {
                let may_differ =
                    !Rc::ptr_eq(a, b) && is_new(Rc::as_ptr(a).addr(), Rc::as_ptr(b).addr());
                open.extend(may_differ.then(|| Pairs::Lists(a, b)));
                a.len() == b.len()
            }
            (Value::Map(a), Value::Map(b)) => {
                let may_differ =
                    !Rc::ptr_eq(a, b) && is_new(Rc::as_ptr(a).addr(), Rc::as_ptr(b).addr());
                open.extend(may_differ.then(|| Pairs::Maps(Box::new(a.iter()), b)));
                a.len() == b.len()
            }
            (number!(), _) => numbers(left, right) == Some(Ordering::Equal),
            (no_number!(), _) => false,
        };
        if !is_alike {
            return Ok(false);
        }
        (left, right) = loop {
            let next = match open.last_mut() {
                None => return Ok(true),
                Some(Pairs::Lists(a, b)) => {
                    a.split_off_first().map(|item| (item, b.split_off_first()))
                }
                Some(Pairs::Maps(entries, other)) => entries
                    .next()
                    .map(|(key, value)| other.get(budget, key).map(|twin| (value, twin)))
                    .transpose()?,
            };
            match next {
                Some((value, Some(twin))) => break (value, twin),
                Some((_, None)) => return Ok(false),
                None => _ = open.pop(),
            }
        };
    }
}

/// The order of two numbers, two strings, or two lists item by item. `asker` is for the message.
pub fn order<'v>(
    budget: &mut Budget,
    asker: &str,
    mut left: &'v Value,
    mut right: &'v Value,
) -> Result<Ordering, Fault> {
    let mut open: Vec<(&[Value], &[Value])> = Vec::new();
    loop {
        budget.spend(cost(left, right))?;
        let ordering = match (left, right) {
            (Value::Text(a), Value::Text(b)) => a.as_str().cmp(b.as_str()),
            (Value::List(a), Value::List(b)) => {
                open.push((a, b));
                Ordering::Equal
            }
            // A range holds only ints, so this goes no deeper.
            (Value::Range(_), Value::List(_) | Value::Range(_))
            | (Value::List(_), Value::Range(_)) => {
                let (a, b) = (as_list(budget, left)?, as_list(budget, right)?);
                order(budget, asker, &a, &b)?
            }
            (Value::Object(a), Value::Object(b))
                if let Some(ordering) = a.data().order(b.data()) =>
            {
                ordering
            }
            _ if let Some(ordering) = numbers(left, right) => ordering,
            // Equal items need no order: `[true, 1] < [true, 2]`.
            _ if !open.is_empty() && equal(budget, left, right)? => Ordering::Equal,
            _ => {
                let both = format!("{} and {}", left.a_type(), right.a_type());
                let message = match (left, right) {
                    (Value::Object(_), _) | (_, Value::Object(_)) => {
                        format!("`{asker}` cannot order {both}")
                    }
                    _ => format!(
                        "`{asker}` orders two numbers, two strings or two lists, but got {both}"
                    ),
                };
                let label = format!("compares {} with {}", brief(left), brief(right));
                return Err(Fault::new(Code::WrongType, message).with_label(label));
            }
        };
        if ordering.is_ne() {
            return Ok(ordering);
        }
        (left, right) = loop {
            let Some((a, b)) = open.last_mut() else { return Ok(Ordering::Equal) };
            match (a.split_off_first(), b.split_off_first()) {
                (Some(a), Some(b)) => break (a, b),
                (None, None) => _ = open.pop(),
                (a, b) => return Ok(a.is_some().cmp(&b.is_some())),
            }
        };
    }
}

fn contains(budget: &mut Budget, container: &Value, item: &Value) -> Result<bool, Fault> {
    match (container, item) {
        (Value::List(list), _) => {
            for candidate in list.iter() {
                budget.spend(1)?;
                if equal(budget, candidate, item)? {
                    return Ok(true);
                }
            }
            Ok(false)
        }
        (Value::Map(map), _) => Ok(map.position(budget, item)?.is_some()),
        (Value::Text(text), Value::Text(part)) => {
            budget.spend_on_bytes(text.as_str().len())?;
            Ok(text.as_str().contains(part.as_str()))
        }
        (Value::Range(range), _) => {
            budget.spend(range.cost())?;
            Ok(match *item {
                Value::Float(bits) => {
                    f64::from_bits(bits).fract() == 0.0
                        && range.contains(&big::from_whole_float(f64::from_bits(bits)))
                }
                _ => item.as_integer().is_some_and(|number| range.contains(&number)),
            })
        }
        (Value::Text(_), _) => Err(Fault::new(
            Code::WrongType,
            format!("`in` finds only a string in a string, but got {}", item.a_type()),
        )
        .with_label(brief(item))),
        (Value::Function(_) | Value::Object(_) | scalar!(), _) => {
            let message = format!(
                "`in` looks in a list, a map, a string or a range, but got {}",
                container.a_type()
            );
            Err(Fault::new(Code::WrongType, message).with_label(brief(container)))
        }
    }
}

//! `+ - * / div % ^` and negation. A number is never silently wrong: ints grow, floats stay finite.

use ellone_diagnostics::Code;
use ellone_parser::syntax::ast::Arithmetic;

use super::{Operator, big, exact};
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{Items, List, Text, Value, brief, no_number};

/// Every int up to this size is a float exactly.
pub const EXACT_IN_FLOAT: u64 = 1 << 53;

/// The result, where both operands and it fit a machine word. With a constant `op` this compiles
/// to a few instructions; whatever it leaves goes to [`apply`].
#[inline(always)]
pub fn quick(op: Operator, left: &Value, right: &Value) -> Option<Value> {
    let (a, b) = match (left, right) {
        (Value::Int(a), Value::Int(b)) => return small_ints(op, *a, *b),
        (Value::Float(a), Value::Float(b)) => (f64::from_bits(*a), f64::from_bits(*b)),
        (Value::Int(a), Value::Float(b)) => (*a as f64, f64::from_bits(*b)),
        (Value::Float(a), Value::Int(b)) => (f64::from_bits(*a), *b as f64),
        _ => return None,
    };
    let result = floats(op, a, b);
    result.is_finite().then(|| Value::float(result))
}

#[inline(always)]
fn small_ints(op: Operator, a: i64, b: i64) -> Option<Value> {
    Some(Value::Int(match op {
        Operator::Add => a.checked_add(b)?,
        Operator::Subtract => a.checked_sub(b)?,
        Operator::Multiply => a.checked_mul(b)?,
        Operator::Divide | Operator::ExactDivide if a.checked_rem(b)? == 0 => a / b,
        Operator::Divide => {
            return (a.unsigned_abs() | b.unsigned_abs() < EXACT_IN_FLOAT)
                .then(|| Value::float(a as f64 / b as f64));
        }
        Operator::FloorDivide if b > 0 => a.div_euclid(b),
        Operator::Remainder if b > 0 => a.rem_euclid(b),
        Operator::ExactDivide | Operator::FloorDivide | Operator::Remainder => return None,
        Operator::Power | Operator::ExactPower => a.checked_pow(u32::try_from(b).ok()?)?,
    }))
}

#[inline(always)]
fn floats(op: Operator, a: f64, b: f64) -> f64 {
    match op {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide | Operator::ExactDivide => a / b,
        Operator::FloorDivide => floored_quotient(a, b),
        Operator::Remainder => floored_remainder(a, b),
        Operator::Power | Operator::ExactPower if b == 2.0 => a * a,
        Operator::Power | Operator::ExactPower => a.powf(b),
    }
}

/// The floor of the exact quotient, or the nearest float where that is none.
fn floored_quotient(a: f64, b: f64) -> f64 {
    let floor = (a / b).floor();
    // The division may have rounded up to a whole number. A fused product tells, as it is exact.
    let rest = (-floor).mul_add(b, a);
    let is_too_high =
        floor.abs() <= EXACT_IN_FLOAT as f64 && rest != 0.0 && (rest < 0.0) != (b < 0.0);
    if is_too_high { floor - 1.0 } else { floor + 0.0 }
}

fn floored_remainder(a: f64, b: f64) -> f64 {
    let remainder = a % b;
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { remainder + b } else { remainder + 0.0 }
}

/// Whether `+` would put one after the other.
pub fn joins(left: &Value, right: &Value) -> bool {
    matches!(
        (left, right),
        (Value::Text(_), Value::Text(_)) | (Value::List(_), Value::List(_) | Value::Range(_))
    )
}

/// `left op right` for any values.
#[inline]
pub fn apply(
    budget: &mut Budget,
    op: Operator,
    mut left: Value,
    right: &Value,
) -> Result<Value, Fault> {
    update(budget, op, &mut left, right)?;
    Ok(left)
}

/// `left op= right`. A string or list with no other owner grows in place; on failure `left` stays.
pub fn update(
    budget: &mut Budget,
    op: Operator,
    left: &mut Value,
    right: &Value,
) -> Result<(), Fault> {
    let result = match (op, &mut *left, right) {
        (Operator::Add, Value::Text(head), Value::Text(tail)) => {
            return Text::append(head, budget, tail);
        }
        (Operator::Add, Value::List(head), Value::List(tail)) => {
            return List::unshared(head, budget)?.extend(budget, tail);
        }
        (Operator::Add, Value::List(_) | Value::Range(_), Value::Range(_)) => {
            let tail = as_list(budget, right)?;
            return update(budget, op, left, &tail);
        }
        (Operator::Add, head @ Value::Range(_), Value::List(_)) => {
            let head = as_list(budget, head)?;
            apply(budget, op, head, right)?
        }
        (_, left, _) => combine(budget, op, left, right)?,
    };
    left.set(result);
    Ok(())
}

/// The items of a range as a list; any other value as it is.
pub(super) fn as_list(budget: &mut Budget, value: &Value) -> Result<Value, Fault> {
    match Items::of(value) {
        Some(items) if matches!(value, Value::Range(_)) => Ok(items.into_list(budget)?.into()),
        Some(_) | None => Ok(value.clone()),
    }
}

fn combine(budget: &mut Budget, op: Operator, left: &Value, right: &Value) -> Result<Value, Fault> {
    let shown =
        |fault: Fault| fault.with_label(format!("{} {} {}", brief(left), op.sign(), brief(right)));
    if let Some(result) = quick(op, left, right) {
        return Ok(result);
    }
    let is_zero = |value: &Value| {
        matches!(value, Value::Int(0))
            || matches!(value, Value::Float(bits) if f64::from_bits(*bits) == 0.0)
    };
    let is_negative = |value: &Value| {
        matches!(super::compare::numbers(value, &Value::Int(0)), Some(std::cmp::Ordering::Less))
    };
    let makes_fractions = matches!(op, Operator::ExactDivide | Operator::ExactPower)
        || matches!((left, right), (Value::Fraction(_), _) | (_, Value::Fraction(_)));
    match (op.written(), left, right) {
        (
            Arithmetic::Multiply,
            Value::Text(_) | Value::List(_) | Value::Range(_),
            Value::Int(_) | Value::Big(_),
        ) => repeat(budget, left, right),
        (
            Arithmetic::Multiply,
            Value::Int(_) | Value::Big(_),
            Value::Text(_) | Value::List(_) | Value::Range(_),
        ) => repeat(budget, right, left),
        (op, Value::Object(object), _) | (op, _, Value::Object(object))
            if let Some(result) = object.data().calculate(budget, op, left, right) =>
        {
            result.map_err(shown)
        }
        _ if !left.is_number() || !right.is_number() => Err(shown(mismatch(op, left, right))),
        (Arithmetic::Divide | Arithmetic::FloorDivide | Arithmetic::Remainder, ..)
            if is_zero(right) =>
        {
            Err(shown(division_by_zero()))
        }
        (Arithmetic::Power, ..) if is_zero(left) && is_negative(right) => {
            Err(shown(division_by_zero()))
        }
        _ if makes_fractions && let Some(result) = exact::apply(budget, op, left, right) => result,
        _ if let Some((a, b)) = left.as_integer().zip(right.as_integer()) => {
            big::apply(budget, op, &a, &b)
        }
        _ => {
            budget.spend(left.cost_as_float() + right.cost_as_float())?;
            finite(floats(op, to_float(left)?, to_float(right)?)).map_err(shown)
        }
    }
}

pub fn division_by_zero() -> Fault {
    Fault::new(Code::DivisionByZero, "division by zero")
}

/// The result of a float operation, unless it is infinite or not a number.
#[inline]
pub fn finite(result: f64) -> Result<Value, Fault> {
    match result {
        _ if result.is_finite() => Ok(Value::float(result)),
        _ if result.is_nan() => {
            Err(Fault::new(Code::OutOfDomain, "the result is not a real number"))
        }
        _ => Err(too_large("the result")),
    }
}

#[cold]
fn too_large(subject: &str) -> Fault {
    Fault::new(Code::FloatOverflow, format!("{subject} is too large for a float"))
        .with_note("the largest float is about 1.8e308")
}

/// A number as the nearest float.
#[inline]
pub fn to_float(number: &Value) -> Result<f64, Fault> {
    match number {
        Value::Int(small) => Ok(*small as f64),
        Value::Float(bits) => Ok(f64::from_bits(*bits)),
        Value::Big(big) => Some(big.value.to_f64().value())
            .filter(|float| float.is_finite())
            .ok_or_else(|| too_large("this int").with_label(brief(number))),
        Value::Fraction(fraction) => Some(fraction.to_float())
            .filter(|float| float.is_finite())
            .ok_or_else(|| too_large("this fraction").with_label(brief(number))),
        no_number!() => Err(Fault::new(
            Code::WrongType,
            format!("expected a number, but got {}", number.a_type()),
        )
        .with_label(brief(number))),
    }
}

#[cold]
fn mismatch(op: Operator, left: &Value, right: &Value) -> Fault {
    const FILL_IN: &str = "an f-string puts a value into a string: `f\"total: {x}\"`";
    let takes = match op {
        Operator::Add => "two numbers, two strings or two lists",
        Operator::Multiply => "two numbers, or a string or list and an int",
        _ => "two numbers",
    };
    let fault = Fault::new(
        Code::WrongType,
        format!("`{}` needs {takes}, but got {} and {}", op.sign(), left.a_type(), right.a_type()),
    );
    match (left, right) {
        (Value::Text(_), _) if op == Operator::Remainder => fault.with_note(FILL_IN),
        (Value::Text(_), other) | (other, Value::Text(_)) if other.is_number() => {
            let fault = if op == Operator::Add { fault.with_note(FILL_IN) } else { fault };
            fault.with_note("`int`, `exact` and `float` read a number from a string")
        }
        (Value::Text(_), _) | (_, Value::Text(_))
            if op == Operator::Add && !matches!(left, Value::List(_)) =>
        {
            fault.with_note(FILL_IN)
        }
        (Value::List(_), _) if op == Operator::Add => {
            fault.with_note("to add one item, write `xs + [item]` or `xs.push(item)`")
        }
        _ => fault,
    }
}

fn repeat(budget: &mut Budget, sequence: &Value, count: &Value) -> Result<Value, Fault> {
    let Some(times) = count.as_integer().filter(|times| **times >= 0.into()) else {
        return Err(Fault::new(
            Code::BadValue,
            format!("{} cannot be repeated {} times", sequence.a_type(), brief(count)),
        ));
    };
    let times = usize::try_from(&*times).unwrap_or(usize::MAX);
    let sequence = &as_list(budget, sequence)?;
    match sequence {
        Value::List(list) if !list.is_empty() => {
            let mut result = List::with_capacity(budget, list.len().saturating_mul(times))?;
            for _ in 0..times {
                budget.spend(1)?;
                result.extend(budget, list)?;
            }
            Ok(result.into())
        }
        Value::Text(text) => {
            let mut result =
                Text::with_capacity(budget, text.as_str().len().saturating_mul(times))?;
            result.push_repeated(budget, text.as_str(), times)?;
            Ok(result.into())
        }
        _ => Ok(sequence.clone()),
    }
}

pub fn negate(budget: &mut Budget, operand: &Value) -> Result<Value, Fault> {
    match operand {
        Value::Float(bits) => Ok(Value::float(-f64::from_bits(*bits))),
        Value::Int(_) | Value::Big(_) | Value::Fraction(_) => {
            combine(budget, Operator::Subtract, &Value::Int(0), operand)
        }
        no_number!() => Err(Fault::new(
            Code::WrongType,
            format!("`-` needs a number, but got {}", operand.a_type()),
        )
        .with_label(brief(operand))),
    }
}

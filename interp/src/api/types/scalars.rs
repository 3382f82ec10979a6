//! The decimals, dates and instants that data holds as strings or floats.

use ellone_checker::Kinds;

use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::exact;
use crate::runtime::value::{Decimal, Value as Raw};

/// No decimal is written with more bytes.
const LONGEST: usize = 1000;
/// What `rust_decimal` holds of any number; it rounds further digits in silence.
const MOST_DIGITS: usize = 28;

/// The value of one of the `wanted` kinds that `value` stands for, if it stands for one.
pub fn converted(
    budget: &mut Budget,
    value: &Raw,
    wanted: Kinds,
    wants_decimal: bool,
) -> Result<Option<Raw>, Fault> {
    let new = match value {
        Raw::Text(text) if wants_decimal && let Some(number) = decimal(budget, text.as_str())? => {
            number
        }
        #[cfg(feature = "dates")]
        Raw::Text(text) => {
            use crate::builtins::dates::{date_value, instant_value, parse_date, parse_instant};
            if wanted.meets(Kinds::DATE)
                && let Ok(date) = parse_date(text.as_str())
            {
                date_value(budget, date)?
            } else if wanted.meets(Kinds::INSTANT)
                && let Ok(instant) = parse_instant(text.as_str())
            {
                instant_value(budget, instant)?
            } else {
                return Ok(None);
            }
        }
        // JSON Schema takes `2.0` for an integer, but a large float has lost the int's digits.
        Raw::Float(bits) if wants_decimal || f64::from_bits(*bits).abs() < 1e15 => {
            Decimal::of(budget, value)?.to_exact(budget)?
        }
        _ => return Ok(None),
    };
    Ok(new.kind().meets(wanted).then_some(new))
}

/// Such as `-9.50` or `1e3`.
fn decimal(budget: &mut Budget, text: &str) -> Result<Option<Raw>, Fault> {
    /// So many digits fit a machine word.
    const FEW: usize = 18;
    if text.len() > LONGEST {
        return Ok(None);
    }
    let are_digits =
        |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (sign, unsigned) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let end =
        unsigned.bytes().position(|byte| matches!(byte, b'e' | b'E')).unwrap_or(unsigned.len());
    let (digits, exponent) = unsigned.split_at(end);
    let (whole, places) =
        digits.split_at(digits.bytes().position(|byte| byte == b'.').unwrap_or(end));
    let is_exponent = |part: &str| {
        are_digits(part.strip_prefix(['+', '-']).unwrap_or(part)) && part.len() <= "-100".len()
    };
    if !are_digits(whole)
        || !places.get(1..).is_none_or(are_digits)
        || !exponent.get(1..).is_none_or(is_exponent)
    {
        return Ok(None);
    }
    if digits.len() > FEW || !exponent.is_empty() {
        budget.spend(text.len())?;
        return Decimal::parse(text).to_exact(budget).map(Some);
    }
    let above = digits
        .bytes()
        .filter(u8::is_ascii_digit)
        .fold(0, |sum, digit| sum * 10 + i64::from(digit - b'0'));
    exact::small_quotient(budget, sign * above, 10i64.pow(places.len().saturating_sub(1) as u32))
        .map(Some)
}

/// A number's digits, unless they are too many.
pub fn as_decimal_text(budget: &mut Budget, number: &Raw) -> Result<Option<Raw>, Fault> {
    let decimal = match number {
        Raw::Float(_) => {
            Some(Decimal::of(budget, number)?).filter(|it| it.digit_count() <= f64::DIGITS as usize)
        }
        _ => Some(Decimal::with_places(budget, number, MOST_DIGITS as i64)?),
    };
    let Some(decimal) = decimal.filter(|it| it.exponent().unsigned_abs() <= MOST_DIGITS as u64)
    else {
        return Ok(None);
    };
    let (whole, places) = decimal.parts();
    let is_all = number.kind() == Kinds::FLOAT
        || exact::order(&decimal.to_exact(budget)?, number).is_some_and(|order| order.is_eq());
    if !is_all || whole.trim_start_matches('0').len() + places.len() > MOST_DIGITS {
        return Ok(None);
    }
    let plain = decimal.plain();
    Raw::text(budget, plain.strip_suffix(".0").unwrap_or(&plain)).map(Some)
}

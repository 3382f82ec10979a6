//! Numbers as decimal digits. A float has those that it prints as, so that it is rounded as a
//! person would, and not on its binary value.

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, Sign};

use super::{DENOMINATOR_BITS, Fraction, Value};
use crate::runtime::Outcome;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::arithmetic::finite;
use crate::runtime::ops::{big, exact};

/// A fraction whose digits end within so many significant ones prints them all.
const WHOLE_DIGITS: usize = 34;
/// Any other is rounded to so many.
const ROUNDED_DIGITS: usize = 16;
const STEPS: usize = 32;

/// `digits` with the point after the first `point` of them; it may lie outside them. They neither
/// begin nor end with a zero.
#[derive(PartialEq)]
pub struct Decimal {
    pub is_negative: bool,
    digits: String,
    point: i64,
}

impl Decimal {
    /// `text` is a well-formed decimal literal, with a `-` or without.
    pub fn parse(text: &str) -> Decimal {
        /// No text has so many digits as to make up for a larger exponent.
        const HUGE: i64 = 1 << 48;
        let plain = text.trim_start_matches('-').replace('_', "");
        let (mantissa, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, "0"));
        let beyond = if exponent.starts_with('-') { -HUGE } else { HUGE };
        let exponent = exponent.parse().unwrap_or(beyond).clamp(-HUGE, HUGE);
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        Decimal::new(
            text.starts_with('-'),
            &[whole, fraction].concat(),
            whole.len() as i64 + exponent,
        )
    }

    fn new(is_negative: bool, digits: &str, point: i64) -> Decimal {
        let significant = digits.trim_start_matches('0');
        let zeros = (digits.len() - significant.len()) as i64;
        let point = if significant.is_empty() { 0 } else { point - zeros };
        Decimal { is_negative, digits: significant.trim_end_matches('0').to_owned(), point }
    }

    /// The digits that a number prints as.
    pub fn of(budget: &mut Budget, number: &Value) -> Result<Decimal, Fault> {
        budget.spend(STEPS)?;
        Ok(match number {
            Value::Float(bits) => Decimal::parse(&format!("{:e}", f64::from_bits(*bits))),
            Value::Fraction(fraction) => Decimal::printed(budget, fraction)?.0,
            _ => Decimal::parse(&big::to_digits(
                budget,
                &number.as_integer().unwrap_or_default(),
                10,
            )?),
        })
    }

    /// A number rounded to `places` after the point. A fraction is rounded on its true value.
    pub fn with_places(budget: &mut Budget, number: &Value, places: i64) -> Result<Decimal, Fault> {
        let decimal = match number {
            Value::Fraction(fraction) => {
                Decimal::cut(budget, fraction, places.max(0).saturating_add(1))?.0
            }
            _ => Decimal::of(budget, number)?,
        };
        Ok(decimal.rounded(places))
    }

    /// The same to `count` significant digits.
    pub fn with_digits(
        budget: &mut Budget,
        number: &Value,
        count: usize,
    ) -> Result<Decimal, Fault> {
        let decimal = match number {
            Value::Fraction(fraction) => Decimal::leading(budget, fraction, count)?.0,
            _ => Decimal::of(budget, number)?,
        };
        Ok(decimal.significant(count))
    }

    /// The digits that a fraction prints as, and whether they are all of it.
    pub fn printed(budget: &mut Budget, fraction: &Fraction) -> Result<(Decimal, bool), Fault> {
        let (decimal, is_all) = Decimal::leading(budget, fraction, WHOLE_DIGITS)?;
        let is_all = is_all && decimal.digits.len() <= WHOLE_DIGITS;
        Ok((if is_all { decimal } else { decimal.significant(ROUNDED_DIGITS) }, is_all))
    }

    /// More than `count` significant digits, if there are so many.
    fn leading(
        budget: &mut Budget,
        fraction: &Fraction,
        count: usize,
    ) -> Result<(Decimal, bool), Fault> {
        let (above, below) = fraction.parts();
        let size = (big::log2(&above) - big::log2(&below)) * std::f64::consts::LOG10_2;
        let count = i64::try_from(count).unwrap_or(i64::MAX);
        Decimal::cut(budget, fraction, count.saturating_add(2 - size.floor() as i64))
    }

    /// The digits up to `places` after the point, and whether none is left out.
    fn cut(
        budget: &mut Budget,
        fraction: &Fraction,
        places: i64,
    ) -> Result<(Decimal, bool), Fault> {
        budget.spend(STEPS)?;
        let (above, below) = fraction.parts();
        let magnitude = IBig::from((&*above).unsigned_abs());
        let shift = big::power(budget, &10.into(), places.unsigned_abs().into())?;
        let (dividend, divisor) = if places < 0 {
            (magnitude, big::multiply(budget, &below, &shift)?)
        } else {
            (big::multiply(budget, &magnitude, &shift)?, below.into_owned())
        };
        let (quotient, rest) = big::floor_divide(budget, &dividend, &divisor)?;
        let digits = big::to_digits(budget, &quotient, 10)?;
        let is_negative = above.sign() == Sign::Negative;
        Ok((Decimal::new(is_negative, &digits, digits.len() as i64 - places), rest.is_zero()))
    }

    fn significant(self, count: usize) -> Decimal {
        let places = i64::try_from(count).unwrap_or(i64::MAX).saturating_sub(self.point);
        self.rounded(places)
    }

    /// Multiplied by ten to a power.
    pub fn shifted(self, power: i64) -> Decimal {
        Decimal::new(self.is_negative, &self.digits, self.point + power)
    }

    /// How many significant digits it has.
    pub fn digit_count(&self) -> usize {
        self.digits.len()
    }

    /// The power of ten that leaves one digit before the point.
    pub fn exponent(&self) -> i64 {
        if self.digits.is_empty() { 0 } else { self.point - 1 }
    }

    /// With at most `places` digits after the point; halves go away from zero.
    pub fn rounded(mut self, places: i64) -> Decimal {
        let kept = self.point.saturating_add(places).min(self.digits.len() as i64);
        let kept = usize::try_from(kept).ok();
        let rounds_up = kept
            .and_then(|kept| self.digits.as_bytes().get(kept))
            .is_some_and(|&digit| digit >= b'5');
        self.digits.truncate(kept.unwrap_or(0));
        if rounds_up {
            self.digits.truncate(self.digits.trim_end_matches('9').len());
            let last = self.digits.pop().unwrap_or_else(|| {
                self.point += 1;
                '0'
            });
            self.digits.push(char::from(last as u8 + 1));
        }
        let is_zero = self.digits.bytes().all(|digit| digit == b'0');
        Decimal::new(self.is_negative && !is_zero, &self.digits, self.point)
    }

    /// The digits before the point, and those after it.
    pub fn parts(&self) -> (String, String) {
        let point = usize::try_from(self.point).unwrap_or(0);
        let (whole, fraction) = self.digits.split_at(point.min(self.digits.len()));
        let whole = if point == 0 {
            "0".to_owned()
        } else {
            whole.to_owned() + &"0".repeat(point - whole.len())
        };
        (whole, "0".repeat(usize::try_from(-self.point).unwrap_or(0)) + fraction)
    }

    /// With a point and no exponent.
    pub fn plain(&self) -> String {
        let (whole, fraction) = self.parts();
        let sign = if self.is_negative { "-" } else { "" };
        format!("{sign}{whole}.{}", if fraction.is_empty() { "0" } else { &fraction })
    }

    /// With an exponent where a float of that size has one.
    pub fn like_a_float(self) -> String {
        let exponent = self.exponent();
        if (-4..16).contains(&exponent) {
            return self.plain();
        }
        format!("{}e{exponent}", self.shifted(-exponent).plain().trim_end_matches(".0"))
    }

    pub fn to_float(&self) -> f64 {
        let magnitude: f64 =
            format!("0.{}0e{}", self.digits, self.point).parse().unwrap_or(f64::NAN);
        if self.is_negative { -magnitude } else { magnitude }
    }

    /// An int or a fraction, or the nearest float if the denominator would pass its bound.
    pub fn to_exact(&self, budget: &mut Budget) -> Outcome {
        let places = self.digits.len() as i64 - self.point;
        let sign = if self.is_negative { -1 } else { 1 };
        if let (Ok(digits), Ok(places @ 0..=18)) =
            (self.digits.parse::<i64>(), u32::try_from(places))
        {
            return exact::small_quotient(budget, sign * digits, 10i64.pow(places));
        }
        // Each place leaves a factor of 2 or 5 in the denominator.
        if places > DENOMINATOR_BITS as i64 {
            return finite(self.to_float());
        }
        let digits = big::from_digits(budget, &self.digits, 10)? * sign;
        let shift = big::power(budget, &10.into(), places.unsigned_abs().into())?;
        if places > 0 {
            return exact::quotient(budget, digits, shift);
        }
        big::multiply(budget, &digits, &shift).and_then(|whole| Value::integer(budget, whole))
    }
}

impl Value {
    /// A float from outside an exact text, read as the literal that it prints as.
    pub fn as_printed(budget: &mut Budget, float: f64) -> Outcome {
        budget.spend(STEPS)?;
        Value::exact_literal(budget, &compact_str::format_compact!("{float:?}"), float)
    }

    /// What a literal with a point or an exponent means in an exact text.
    pub fn exact_literal(budget: &mut Budget, text: &str, nearest: f64) -> Outcome {
        if text.contains(['e', 'E']) {
            return Ok(Value::float(nearest));
        }
        Decimal::parse(text).to_exact(budget)
    }
}

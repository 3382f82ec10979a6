//! Rounding as a person would: on the digits that a number prints as, not on its binary value.

use crate::runtime::Outcome;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::big;
use crate::runtime::value::Value;

/// `digits` with the point after the first `point` of them; it may lie outside them.
pub(super) struct Decimal {
    pub is_negative: bool,
    digits: String,
    point: i64,
}

impl Decimal {
    pub fn of(budget: &mut Budget, number: &Value) -> Result<Decimal, Fault> {
        budget.spend(32)?;
        let text = match number {
            Value::Float(bits) => format!("{:e}", f64::from_bits(*bits)),
            _ => big::to_digits(budget, &number.as_integer().unwrap_or_default(), 10)?,
        };
        let magnitude = text.trim_start_matches('-');
        let (digits, point) = match magnitude.split_once('e') {
            Some((mantissa, exponent)) => {
                (mantissa.replace('.', ""), exponent.parse::<i64>().unwrap_or(0) + 1)
            }
            None => (magnitude.to_owned(), magnitude.len() as i64),
        };
        Ok(Decimal { is_negative: text.starts_with('-'), digits, point })
    }

    /// With at most `places` digits after the point; halves go away from zero.
    pub fn rounded(mut self, places: i64) -> Decimal {
        let kept = usize::try_from(self.point.saturating_add(places)).ok();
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
        if self.digits.bytes().all(|digit| digit == b'0') {
            return Decimal { is_negative: false, digits: String::new(), point: 0 };
        }
        self
    }

    /// The digits before the point, and those after it without trailing zeros.
    pub fn parts(&self) -> (String, String) {
        let point = usize::try_from(self.point).unwrap_or(0);
        let (whole, fraction) = self.digits.split_at(point.min(self.digits.len()));
        let whole = if point == 0 {
            "0".to_owned()
        } else {
            whole.to_owned() + &"0".repeat(point - whole.len())
        };
        (
            whole,
            "0".repeat(usize::try_from(-self.point).unwrap_or(0)) + fraction.trim_end_matches('0'),
        )
    }

    pub fn to_float(&self) -> f64 {
        let magnitude: f64 =
            format!("0.{}0e{}", self.digits, self.point).parse().unwrap_or(f64::NAN);
        if self.is_negative { -magnitude } else { magnitude }
    }

    pub fn to_integer(&self, budget: &mut Budget) -> Outcome {
        let magnitude = big::from_digits(budget, &self.parts().0, 10)?;
        Value::integer(budget, if self.is_negative { -magnitude } else { magnitude })
    }
}

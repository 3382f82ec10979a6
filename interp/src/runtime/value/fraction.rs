//! Exact numbers that are not whole.

use std::borrow::Cow;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_ratio::Relaxed;

use super::{Value, shared_size, words};
use crate::runtime::machine::{Budget, Charge, Fault};
use crate::runtime::ops::arithmetic::{EXACT_IN_FLOAT, finite};

/// No denominator passes 2 to this power, so that repeated division cannot blow up.
pub const DENOMINATOR_BITS: usize = 256;

/// In lowest terms, with a denominator from 2 up.
pub struct Fraction {
    parts: Parts,
    _charge: Charge,
}

enum Parts {
    Small(i64, i64),
    Large(Box<(IBig, IBig)>),
}

/// The float nearest to a quotient; it may be infinite.
pub fn nearest_float(numerator: &IBig, denominator: &IBig) -> f64 {
    let numerator = numerator.clone() * denominator.sign();
    Relaxed::from_parts(numerator, denominator.unsigned_abs()).to_f64().value()
}

impl Fraction {
    pub fn parts(&self) -> (Cow<'_, IBig>, Cow<'_, IBig>) {
        match &self.parts {
            &Parts::Small(above, below) => (Cow::Owned(above.into()), Cow::Owned(below.into())),
            Parts::Large(parts) => (Cow::Borrowed(&parts.0), Cow::Borrowed(&parts.1)),
        }
    }

    /// It may be infinite.
    pub fn to_float(&self) -> f64 {
        match self.parts {
            Parts::Small(above, below)
                if (above.unsigned_abs() | below as u64) < EXACT_IN_FLOAT =>
            {
                above as f64 / below as f64
            }
            Parts::Small(..) | Parts::Large(_) => {
                let (above, below) = self.parts();
                // Dividing a huge numerator would cost much, and tell only this.
                if above.bit_len() > DENOMINATOR_BITS + 2 + f64::MAX_EXP as usize {
                    return above.signum().to_f64().value() * f64::INFINITY;
                }
                nearest_float(&above, &below)
            }
        }
    }

    /// What one pass over its parts costs, in steps.
    pub fn cost(&self) -> usize {
        match &self.parts {
            Parts::Small(..) => 1,
            Parts::Large(parts) => 16 + words(&parts.0),
        }
    }
}

impl Value {
    /// The parts have no common factor, and the denominator is positive.
    #[inline]
    pub fn small_ratio(budget: &mut Budget, above: i64, below: i64) -> Result<Value, Fault> {
        if below == 1 {
            return Ok(Value::Int(above));
        }
        let charge = budget.charge(shared_size::<Fraction>())?;
        Ok(Fraction { parts: Parts::Small(above, below), _charge: charge }.into())
    }

    /// The same for any size: an int, a fraction, or past the bound the nearest float.
    pub fn ratio(budget: &mut Budget, above: IBig, below: IBig) -> Result<Value, Fault> {
        if let (Ok(above), Ok(below)) = (i64::try_from(&above), i64::try_from(&below)) {
            return Value::small_ratio(budget, above, below);
        }
        if below.is_one() {
            return Value::integer(budget, above);
        }
        if (&below - 1u8).bit_len() > DENOMINATOR_BITS {
            return finite(nearest_float(&above, &below));
        }
        budget.allow_bits(above.bit_len() as f64)?;
        let bytes = size_of::<(IBig, IBig)>() + 8 * (words(&above) + words(&below));
        let charge = budget.charge(shared_size::<Fraction>() + bytes)?;
        Ok(Fraction { parts: Parts::Large(Box::new((above, below))), _charge: charge }.into())
    }

    /// The numerator and denominator of an exact number, if both fit a machine word.
    #[inline]
    pub fn as_small_ratio(&self) -> Option<(i64, i64)> {
        match self {
            Value::Int(whole) => Some((*whole, 1)),
            Value::Fraction(fraction) => match fraction.parts {
                Parts::Small(above, below) => Some((above, below)),
                Parts::Large(_) => None,
            },
            _ => None,
        }
    }

    /// The numerator and denominator of an exact number.
    pub fn as_ratio(&self) -> Option<(Cow<'_, IBig>, Cow<'_, IBig>)> {
        match self {
            Value::Fraction(fraction) => Some(fraction.parts()),
            other => Some((other.as_integer()?, Cow::Owned(IBig::ONE))),
        }
    }
}

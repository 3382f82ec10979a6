//! Powers and roots of exact numbers, each given as its numerator and denominator.

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};

use super::arithmetic::finite;
use super::big;
use crate::runtime::Outcome;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{DENOMINATOR_BITS, Value, nearest_float};

type Ratio<'a> = (&'a IBig, &'a IBig);

/// Beyond two to this power, or its reciprocal, the nearest float is infinite or zero.
const FLOAT_RANGE: isize = 1200;
/// A base may differ from 1 only after 256 bits, and so take as many squarings to leave that
/// range. Each doubles the error, and this leaves over a hundred right bits.
const PRECISION: usize = 448;
const STEPS_PER_SQUARING: usize = 32;

/// A power with a whole exponent. The base is not zero if that is negative.
pub fn whole(budget: &mut Budget, (above, below): Ratio, exponent: &IBig) -> Outcome {
    budget.spend(STEPS_PER_SQUARING + exponent.bit_len() / 256)?;
    let (above, below) = match exponent.sign() {
        Sign::Positive => (above.clone(), below.clone()),
        Sign::Negative => (below.clone() * above.sign(), above.unsigned_abs().into()),
    };
    let exponent = exponent.unsigned_abs();
    if !below.is_one()
        && big::log2(&below) * exponent.to_f64().value() > DENOMINATOR_BITS as f64 + 1.0
    {
        let magnitude =
            nearest_power(budget, (&(&above).unsigned_abs().into(), &below), &exponent)?;
        let is_negative = above.sign() == Sign::Negative && exponent.bit(0) && magnitude > 0.0;
        return finite(if is_negative { -magnitude } else { magnitude });
    }
    let below = big::power(budget, &below, exponent.clone())?;
    let above = big::power(budget, &above, exponent)?;
    Value::ratio(budget, above, below)
}

/// The float nearest to a power of a positive base, from its leading bits alone.
fn nearest_power(
    budget: &mut Budget,
    (above, below): Ratio,
    exponent: &UBig,
) -> Result<f64, Fault> {
    let out_of_range = |size: isize| {
        (size.abs() > FLOAT_RANGE).then_some(if size > 0 { f64::INFINITY } else { 0.0 })
    };
    let size = above.bit_len() as isize - below.bit_len() as isize;
    if let Some(extreme) = out_of_range(size) {
        return Ok(extreme);
    }
    // Each number here is its digits times two to the power of its scale.
    let base_scale = (size - PRECISION as isize).min(0);
    let base = (above << base_scale.unsigned_abs()) / below;
    let (mut digits, mut scale) = (IBig::ONE, 0);
    for bit in (0..exponent.bit_len()).rev() {
        budget.spend(STEPS_PER_SQUARING)?;
        (digits, scale) = (&digits * &digits, 2 * scale);
        if exponent.bit(bit) {
            (digits, scale) = (digits * &base, scale + base_scale);
        }
        let excess = digits.bit_len().saturating_sub(PRECISION);
        (digits, scale) = (digits >> excess, scale + excess as isize);
        if let Some(extreme) = out_of_range(scale + digits.bit_len() as isize) {
            return Ok(extreme);
        }
    }
    Ok(nearest_float(&(digits << scale.max(0) as usize), &(IBig::ONE << (-scale).max(0) as usize)))
}

/// A power with a fraction as its exponent, if the base is from 0 up and has that root exactly.
pub fn with_root(
    budget: &mut Budget,
    (above, below): Ratio,
    (power, degree): Ratio,
) -> Result<Option<Value>, Fault> {
    let Some(below) = root(budget, below, degree)? else { return Ok(None) };
    let Some(above) = root(budget, above, degree)? else { return Ok(None) };
    whole(budget, (&above, &below), power).map(Some)
}

/// By Newton's method, from a guess just above the root.
fn root(budget: &mut Budget, number: &IBig, degree: &IBig) -> Result<Option<IBig>, Fault> {
    if number.is_zero() || number.is_one() {
        return Ok(Some(number.clone()));
    }
    let degree = usize::try_from(degree).ok().filter(|&degree| degree < number.bit_len());
    let Some(degree) = degree.filter(|_| number.sign() == Sign::Positive) else { return Ok(None) };
    let size = big::log2(number) / degree as f64;
    let shift = (size - 40.0).max(0.0) as usize;
    let leading = (size - shift as f64).exp2();
    // A small root is known already, and from above Newton's steps would be short.
    let leading = if leading < 1e9 { leading.round() } else { (leading * (1.0 + 1e-7)).ceil() };
    let mut guess = big::from_whole_float(leading) << shift;
    loop {
        let lower_power = big::power(budget, &guess, (degree - 1).into())?;
        let (quotient, rest) = big::floor_divide(budget, number, &lower_power)?;
        if quotient >= guess || leading < 1e9 {
            return Ok((quotient == guess && rest.is_zero()).then_some(guess));
        }
        guess = (guess * (degree - 1) + quotient) / degree;
    }
}

//! Arithmetic on fractions. Parts of one machine word take a quick path through `i128`.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, Sign};
use ellone_parser::syntax::ast::Arithmetic;

use super::arithmetic::finite;
use super::{Operator, big, powers};
use crate::runtime::Outcome;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{DENOMINATOR_BITS, Value, nearest_float, words};

/// What an operation costs on the quick path, and at least on the other.
const QUICK_STEPS: usize = 4;
const LARGE_STEPS: usize = 64;

/// `left op right`, or `None` if that is a matter for floats. The caller has ruled out division by
/// zero.
pub fn apply(budget: &mut Budget, op: Operator, left: &Value, right: &Value) -> Option<Outcome> {
    if op.written() != Arithmetic::Power
        && let Some((a, b)) = left.as_small_ratio().zip(right.as_small_ratio())
    {
        return Some(small(budget, op.written(), a, b));
    }
    let ((a, b), (c, d)) = (left.as_ratio()?, right.as_ratio()?);
    match op {
        Operator::Power | Operator::ExactPower if d.is_one() => {
            Some(powers::whole(budget, (&a, &b), &c))
        }
        Operator::Power => None,
        Operator::ExactPower => powers::with_root(budget, (&a, &b), (&c, &d)).transpose(),
        _ => Some(large(budget, op.written(), (&a, &b), (&c, &d))),
    }
}

#[inline]
fn small(budget: &mut Budget, op: Arithmetic, left: (i64, i64), right: (i64, i64)) -> Outcome {
    budget.spend_few(QUICK_STEPS)?;
    let [a, b, c, d] = [left.0, left.1, right.0, right.1].map(i128::from);
    let floor = || (a * d * c.signum()).div_euclid(b * c.abs());
    let (above, below) = match op {
        Arithmetic::Add => (a * d + c * b, b * d),
        Arithmetic::Subtract => (a * d - c * b, b * d),
        Arithmetic::Multiply => (a * c, b * d),
        Arithmetic::Divide => (a * d * c.signum(), b * c.abs()),
        Arithmetic::FloorDivide => (floor(), 1),
        Arithmetic::Remainder => (a * d - floor() * (b * c), b * d),
        Arithmetic::Power => unreachable!("powers have their own path"),
    };
    match (i64::try_from(above), i64::try_from(below)) {
        (Ok(above), Ok(below)) => small_quotient(budget, above, below),
        _ => quotient(budget, above.into(), below.into()),
    }
}

/// `above / below` in lowest terms; `below` is positive.
#[inline]
pub fn small_quotient(budget: &mut Budget, above: i64, below: i64) -> Outcome {
    let common = (below as u64).gcd(above.unsigned_abs() % below as u64) as i64;
    Value::small_ratio(budget, above / common, below / common)
}

fn large(
    budget: &mut Budget,
    op: Arithmetic,
    (a, b): (&IBig, &IBig),
    (c, d): (&IBig, &IBig),
) -> Outcome {
    let mut times = |x: &IBig, y: &IBig| big::multiply(budget, x, y);
    let (above, below) = match op {
        Arithmetic::Add => (times(a, d)? + times(c, b)?, b * d),
        Arithmetic::Subtract => (times(a, d)? - times(c, b)?, b * d),
        Arithmetic::Multiply => (times(a, c)?, b * d),
        Arithmetic::Divide => (times(a, d)?, times(b, c)?),
        Arithmetic::FloorDivide | Arithmetic::Remainder => {
            let (dividend, divisor) = (times(a, d)?, times(b, c)?);
            let (floor, rest) = big::floor_divide(budget, &dividend, &divisor)?;
            if op == Arithmetic::FloorDivide { (floor, IBig::ONE) } else { (rest, b * d) }
        }
        Arithmetic::Power => unreachable!("powers have their own path"),
    };
    quotient(budget, above, below)
}

/// `above / below` in lowest terms, or the nearest float; `below` is not zero.
pub fn quotient(budget: &mut Budget, above: IBig, below: IBig) -> Outcome {
    /// Up to this size of one part, dashu's gcd is linear in the other.
    const MODEST_BITS: usize = 4 * DENOMINATOR_BITS;
    budget.spend(LARGE_STEPS + 4 * (words(&above) + words(&below)))?;
    let (above, below) = (above * below.sign(), IBig::from(below.unsigned_abs()));
    let (mut common, mut rest) = (below.clone(), above.clone());
    // The common factor is at most any remainder of Euclid's, so a few hundred rounds tell whether
    // it is large enough to bring the denominator within the bound.
    while common.bit_len() > MODEST_BITS && !rest.is_zero() {
        rest = big::floor_divide(budget, &rest, &common)?.1;
        if rest.is_zero() {
            break;
        }
        if rest.bit_len() + DENOMINATOR_BITS + 1 < below.bit_len() {
            return finite(nearest_float(&above, &below));
        }
        std::mem::swap(&mut common, &mut rest);
    }
    let common = IBig::from(common.gcd(rest));
    let above = big::floor_divide(budget, &above, &common)?.0;
    let below = big::floor_divide(budget, &below, &common)?.0;
    Value::ratio(budget, above, below)
}

/// The order of two exact numbers.
pub fn order(left: &Value, right: &Value) -> Option<Ordering> {
    if let Some(((a, b), (c, d))) = left.as_small_ratio().zip(right.as_small_ratio()) {
        return Some((i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b))));
    }
    let ((a, b), (c, d)) = (left.as_ratio()?, right.as_ratio()?);
    Some((&*a * &*d).cmp(&(&*c * &*b)))
}

/// How a number is made whole.
#[derive(Clone, Copy)]
pub enum Rounding {
    Down,
    Up,
    TowardsZero,
    /// Halves go away from zero.
    Nearest,
}

/// The int that `above / below` rounds to; `below` is positive.
pub fn rounded(
    budget: &mut Budget,
    above: &IBig,
    below: &IBig,
    rounding: Rounding,
) -> Result<IBig, Fault> {
    let (floor, rest) = big::floor_divide(budget, above, below)?;
    let is_negative = above.sign() == Sign::Negative;
    let goes_up = !rest.is_zero()
        && match rounding {
            Rounding::Down => false,
            Rounding::Up => true,
            Rounding::TowardsZero => is_negative,
            Rounding::Nearest => match (rest << 1).cmp(below) {
                Ordering::Equal => !is_negative,
                ordering => ordering.is_gt(),
            },
        };
    Ok(floor + u8::from(goes_up))
}

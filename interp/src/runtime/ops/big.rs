//! Integers of any size. dashu cannot be interrupted and panics on huge sizes, so each operation's
//! size, memory and steps are estimated and granted before it starts.

use dashu_int::ops::{BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};

use super::Operator;
use super::arithmetic::finite;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{Value, nearest_float, words};

/// The base-2 logarithm of a number's magnitude, to a float's precision.
pub fn log2(number: &IBig) -> f64 {
    const BITS: usize = dashu_int::Word::BITS as usize;
    const LOOKED_AT: usize = 128 / BITS;
    let (_, digits) = number.as_sign_words();
    let top = digits
        .iter()
        .rev()
        .take(LOOKED_AT)
        .fold(0.0, |top, &word| top * 2f64.powi(BITS as i32) + word as f64);
    top.log2() + digits.len().saturating_sub(LOOKED_AT) as f64 * BITS as f64
}

/// Grants a product or quotient of numbers with these many words.
fn grant(budget: &mut Budget, a: usize, b: usize) -> Result<(), Fault> {
    /// Past this many words, fast multiplication keeps the cost per word about level.
    const LEVEL: usize = 256;
    const SCRATCH_BYTES_PER_WORD: usize = 32;
    budget.allow_bytes(a.saturating_add(b).saturating_mul(SCRATCH_BYTES_PER_WORD))?;
    budget.spend(a.max(b).saturating_mul(a.min(b).clamp(1, LEVEL)) / 4 + 4)
}

/// `a op b`; the caller has ruled out division by zero.
pub fn apply(budget: &mut Budget, op: Operator, a: &IBig, b: &IBig) -> Result<Value, Fault> {
    // Each of them at least reads or copies both.
    budget.spend(4 + (words(a) + words(b)) / 8)?;
    let result = match op {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => multiply(budget, a, b)?,
        Operator::Power | Operator::ExactPower if b.sign() == Sign::Negative => {
            return reciprocal_power(budget, a, b);
        }
        Operator::Power | Operator::ExactPower => power(budget, a, b.unsigned_abs())?,
        Operator::Divide | Operator::ExactDivide => match floor_divide(budget, a, b)? {
            (quotient, remainder) if remainder.is_zero() => quotient,
            _ => return finite(nearest_float(a, b)),
        },
        Operator::FloorDivide => floor_divide(budget, a, b)?.0,
        Operator::Remainder => floor_divide(budget, a, b)?.1,
    };
    Value::integer(budget, result)
}

/// The quotient rounded down, and the remainder, which has the divisor's sign.
pub fn floor_divide(budget: &mut Budget, a: &IBig, b: &IBig) -> Result<(IBig, IBig), Fault> {
    let quotient_words = words(a).saturating_sub(words(b)) + 1;
    grant(budget, 2 * words(a), words(b).min(quotient_words))?;
    let (quotient, remainder) = a.div_rem(b);
    let is_too_high = !remainder.is_zero() && remainder.sign() != b.sign();
    Ok(if is_too_high { (quotient - 1u8, remainder + b) } else { (quotient, remainder) })
}

pub fn multiply(budget: &mut Budget, a: &IBig, b: &IBig) -> Result<IBig, Fault> {
    budget.allow_bits((a.bit_len() + b.bit_len()) as f64 - 1.0)?;
    grant(budget, words(a), words(b))?;
    Ok(a * b)
}

pub fn power(budget: &mut Budget, base: &IBig, exponent: UBig) -> Result<IBig, Fault> {
    if base.unsigned_abs() <= UBig::ONE {
        return Ok(base.pow(if exponent.is_zero() { 0 } else { 2 - usize::from(exponent.bit(0)) }));
    }
    let bits = log2(base) * exponent.to_f64().value();
    budget.allow_bits(bits)?;
    let half = (bits / 128.0).min(1e15) as usize;
    grant(budget, half.saturating_mul(2), half)?;
    Ok(base.pow(usize::try_from(exponent).unwrap_or(usize::MAX)))
}

fn reciprocal_power(budget: &mut Budget, base: &IBig, exponent: &IBig) -> Result<Value, Fault> {
    /// The reciprocal of anything larger rounds to zero.
    const UNDERFLOW_BITS: f64 = 1100.0;
    let exponent = exponent.unsigned_abs();
    if log2(base) * exponent.to_f64().value() > UNDERFLOW_BITS {
        return Ok(Value::float(0.0));
    }
    finite(nearest_float(&IBig::ONE, &power(budget, base, exponent)?))
}

pub fn factorial(budget: &mut Budget, n: &IBig) -> Result<Value, Fault> {
    // Stirling's formula, a little under the truth.
    let size = n.to_f64().value().max(1.0);
    budget.allow_bits(size * (size / std::f64::consts::E).log2())?;
    let result = product(budget, &IBig::ZERO, 1, u64::try_from(n).unwrap_or(u64::MAX))?;
    Value::integer(budget, result)
}

/// The number of ways to choose `k` of `n`; neither is negative.
pub fn combinations(budget: &mut Budget, n: &IBig, k: &IBig) -> Result<Value, Fault> {
    budget.spend(4 + (words(n) + words(k)) / 8)?;
    let k = k.clone().min(n - k);
    if k <= IBig::ZERO {
        return Ok(Value::Int(i64::from(k.is_zero())));
    }
    budget.allow_bits(k.to_f64().value() * (log2(n) - 1.0))?;
    let count = u64::try_from(&k).unwrap_or(u64::MAX);
    let arrangements = product(budget, &(n - k), 1, count)?;
    let orders = product(budget, &IBig::ZERO, 1, count)?;
    let result = floor_divide(budget, &arrangements, &orders)?.0;
    Value::integer(budget, result)
}

/// The product of `base + first` up to `base + last`: by halves, so that factors are of like size.
fn product(budget: &mut Budget, base: &IBig, first: u64, last: u64) -> Result<IBig, Fault> {
    if last < first + 16 {
        return (first..=last)
            .try_fold(IBig::ONE, |so_far, n| multiply(budget, &so_far, &(base + n)));
    }
    let middle = first.midpoint(last);
    let low = product(budget, base, first, middle)?;
    let high = product(budget, base, middle + 1, last)?;
    multiply(budget, &low, &high)
}

pub fn gcd(budget: &mut Budget, a: &IBig, b: &IBig) -> Result<Value, Fault> {
    /// dashu's gcd is quadratic; up to this many words it takes some milliseconds.
    const AT_ONCE: usize = 2000;
    let (mut a, mut b) = (IBig::from(a.unsigned_abs()), IBig::from(b.unsigned_abs()));
    // Lehmer's reduction on the leading bits, in rounds that the budget can stop.
    while words(&a).min(words(&b)) > AT_ONCE {
        if a < b {
            std::mem::swap(&mut a, &mut b);
        }
        let shift = a.bit_len() - 64 * 64;
        let (mut x, mut y, mut matrix) =
            (&a >> shift, &b >> shift, [[IBig::ONE, IBig::ZERO], [IBig::ZERO, IBig::ONE]]);
        while y.bit_len() > 33 * 64 {
            let (quotient, remainder) = (&x).div_rem(&y);
            let [[p, q], [r, s]] = matrix;
            let next = [p - &quotient * &r, q - &quotient * &s];
            (x, y, matrix) = (y, remainder, [[r, s], next]);
        }
        grant(budget, 4 * words(&a), 32)?;
        let [first, second] = matrix.map(|[p, q]| IBig::from((p * &a + q * &b).unsigned_abs()));
        if first.bit_len().max(second.bit_len()) < a.bit_len() {
            (a, b) = (first, second);
        } else {
            grant(budget, 2 * words(&a), words(&b))?;
            a %= &b;
        }
    }
    let shorter = words(&a).min(words(&b));
    grant(budget, words(&a).max(words(&b)) + shorter * shorter / 64, shorter)?;
    Value::integer(budget, if a.is_zero() { b } else { a.gcd(b).into() })
}

/// Grants a change of base, which takes a multiplication at each level of halving.
fn grant_conversion(budget: &mut Budget, words: usize, radix: u32) -> Result<(), Fault> {
    budget.allow_bytes(words.saturating_mul(if radix == 2 { 64 } else { 48 }))?;
    budget.spend(words.saturating_mul(if radix == 10 { words.clamp(8, 1024) / 2 } else { 4 }))
}

pub fn to_digits(budget: &mut Budget, number: &IBig, radix: u8) -> Result<String, Fault> {
    grant_conversion(budget, words(number), radix.into())?;
    Ok(number.in_radix(radix).to_string())
}

/// `digits` are all valid in `radix`.
pub fn from_digits(budget: &mut Budget, digits: &str, radix: u32) -> Result<IBig, Fault> {
    let bits =
        digits.trim_start_matches('0').len().saturating_sub(1) as f64 * f64::from(radix).log2();
    budget.allow_bits(bits)?;
    grant_conversion(budget, bits as usize / 64, radix)?;
    Ok(IBig::from_str_radix(digits, radix).unwrap_or_default())
}

/// The integer that a whole float stands for.
pub fn from_whole_float(whole: f64) -> IBig {
    IBig::try_from(whole).unwrap_or_default()
}

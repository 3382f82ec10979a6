use ellone_checker::Type;
use std::cmp::Ordering;
use std::f64::consts;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign};
use ellone_diagnostics::Code;
use ellone_parser::syntax::ast::Arithmetic;

use super::decimal::Decimal;
use crate::runtime::Work::{Constant, Pure, Real};
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::arithmetic::{self, EXACT_IN_FLOAT, finite, to_float};
use crate::runtime::ops::{big, compare};
use crate::runtime::value::Value;
use crate::runtime::{Builtin, Outcome, Passed, Quick, builtin};

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "pi",
        Type::Number,
        "The ratio of a circle's circumference to its diameter.",
        Constant(consts::PI),
    ),
    builtin("e", Type::Number, "The base of the natural logarithm.", Constant(consts::E)),
    builtin("abs(x)", Type::Number, "A number without its sign.", Pure(abs)),
    builtin(
        "min(x, …)",
        Type::Any,
        "The least of several arguments, or of one list.",
        Pure(|budget, args| extreme(budget, args, Ordering::Less)),
    ),
    builtin(
        "max(x, …)",
        Type::Any,
        "The greatest of several arguments, or of one list.",
        Pure(|budget, args| extreme(budget, args, Ordering::Greater)),
    ),
    builtin("sum(xs)", Type::Number, "The sum of a list of numbers; 0 if it is empty.", Pure(sum)),
    builtin(
        "floor(x)",
        Type::Number,
        "The greatest int that is not above x.",
        Pure(|budget, args| whole(budget, args, f64::floor)),
    ),
    builtin(
        "ceil(x)",
        Type::Number,
        "The least int that is not below x.",
        Pure(|budget, args| whole(budget, args, f64::ceil)),
    ),
    builtin(
        "round(x[, digits])",
        Type::Number,
        "The nearest int, or x with that many digits after the point. Halves go away from zero, \
         on the number as it prints.",
        Pure(round),
    ),
    builtin("sqrt(x)", Type::Number, "The square root.", Pure(sqrt))
        .with_quick(Quick::OfFloat(f64::sqrt)),
    builtin("exp(x)", Type::Number, "e to the power of x.", Real(f64::exp)),
    builtin(
        "ln(x)",
        Type::Number,
        "The natural logarithm.",
        Pure(|budget, args| logarithm(budget, args, 0, f64::ln).map(Value::float)),
    ),
    builtin(
        "log10(x)",
        Type::Number,
        "The logarithm to base 10.",
        Pure(|budget, args| logarithm(budget, args, 0, f64::log10).map(Value::float)),
    ),
    builtin(
        "log2(x)",
        Type::Number,
        "The logarithm to base 2.",
        Pure(|budget, args| logarithm(budget, args, 0, f64::log2).map(Value::float)),
    ),
    builtin("log(x, base)", Type::Number, "The logarithm to any base.", Pure(log))
        .hinting("`ln(x)` and `log10(x)` need no base"),
    builtin("sin(x)", Type::Number, "The sine of an angle in radians.", Real(f64::sin)),
    builtin("cos(x)", Type::Number, "The cosine of an angle in radians.", Real(f64::cos)),
    builtin("tan(x)", Type::Number, "The tangent of an angle in radians.", Real(f64::tan)),
    builtin("asin(x)", Type::Number, "The angle in radians whose sine is x.", Real(f64::asin)),
    builtin("acos(x)", Type::Number, "The angle in radians whose cosine is x.", Real(f64::acos)),
    builtin("atan(x)", Type::Number, "The angle in radians whose tangent is x.", Real(f64::atan)),
    builtin(
        "atan2(y, x)",
        Type::Number,
        "The angle in radians from the x axis to the point (x, y).",
        Pure(|_, args| finite(args.float(0)?.atan2(args.float(1)?))),
    ),
    builtin(
        "gcd(a, b)",
        Type::Number,
        "The greatest common divisor of two ints.",
        Pure(|budget, args| big::gcd(budget, &*args.integer(0)?, &*args.integer(1)?)),
    ),
    builtin("factorial(n)", Type::Number, "The product of the ints from 1 to n.", Pure(factorial)),
    builtin(
        "hex(n)",
        Type::String,
        "An int in base 16, as a string such as \"0xff\".",
        Pure(|budget, args| in_radix(budget, args, 16, "0x")),
    ),
    builtin(
        "bin(n)",
        Type::String,
        "An int in base 2, as a string such as \"0b101\".",
        Pure(|budget, args| in_radix(budget, args, 2, "0b")),
    ),
];

/// An int too large for a float, as a float and the even power of two that it was divided by.
fn scaled_down(budget: &mut Budget, number: &Value) -> Result<Option<(f64, i32)>, Fault> {
    const KEPT_BITS: usize = 1000;
    const STEPS: usize = 16;
    let Some(big) = beyond_floats(number) else { return Ok(None) };
    budget.spend(STEPS)?;
    let shift = (big.bit_len() - KEPT_BITS) / 2 * 2;
    Ok(i32::try_from(shift).ok().map(|power| ((big >> shift).to_f64().value(), power)))
}

fn beyond_floats(number: &Value) -> Option<&IBig> {
    let Value::Big(big) = number else { return None };
    Some(&big.value).filter(|big| big.bit_len() >= f64::MAX_EXP as usize)
}

fn sqrt(budget: &mut Budget, args: Passed) -> Outcome {
    args.real(match scaled_down(budget, &args[0])? {
        Some((part, shift)) => part.sqrt() * 2f64.powi(shift / 2),
        None => args.float(0)?.sqrt(),
    })
}

fn logarithm(
    budget: &mut Budget,
    args: Passed,
    index: usize,
    function: fn(f64) -> f64,
) -> Result<f64, Fault> {
    let result = match scaled_down(budget, &args[index])? {
        Some((part, shift)) => function(part) + f64::from(shift) * function(2.0),
        None => function(args.float(index)?),
    };
    if result.is_finite() { Ok(result) } else { Err(args.undefined(index)) }
}

fn log(budget: &mut Budget, args: Passed) -> Outcome {
    let as_float = |index: usize| {
        beyond_floats(&args[index]).is_none().then(|| to_float(&args[index]).ok()).flatten()
    };
    type Logarithm = fn(f64) -> f64;
    let own_functions: [(f64, Logarithm); 3] =
        [(10.0, f64::log10), (2.0, f64::log2), (consts::E, f64::ln)];
    if let Some((_, function)) =
        own_functions.into_iter().find(|&(base, _)| as_float(1) == Some(base))
    {
        return logarithm(budget, args, 0, function).map(Value::float);
    }
    let result = logarithm(budget, args, 0, f64::log2)? / logarithm(budget, args, 1, f64::log2)?;
    if !result.is_finite() {
        return Err(args.refusal(Code::OutOfDomain, "is not defined for base 1"));
    }
    // The quotient of two logarithms misses an exact power, such as log(125, 5), by a hair. The
    // tiniest floats are too coarse to tell.
    let is_exact = as_float(0)
        .zip(as_float(1))
        .is_some_and(|(x, base)| x.is_normal() && base.powf(result.round()) == x);
    let is_exact = is_exact || is_power_of_ints(budget, args, result)?;
    Ok(Value::float(if is_exact { result.round() + 0.0 } else { result }))
}

/// The same for ints, whose powers a float may not hold.
fn is_power_of_ints(budget: &mut Budget, args: Passed, exponent: f64) -> Result<bool, Fault> {
    const HAIR: f64 = 1e-6;
    let Some((number, base)) = args[0].as_integer().zip(args[1].as_integer()) else {
        return Ok(false);
    };
    if (exponent - exponent.round()).abs() > HAIR {
        return Ok(false);
    }
    let power =
        big::apply(budget, Arithmetic::Power, &base, &big::from_whole_float(exponent.round()))?;
    Ok(power.as_integer() == Some(number))
}

fn abs(budget: &mut Budget, args: Passed) -> Outcome {
    match args.number(0)? {
        Value::Float(bits) => Ok(Value::float(f64::from_bits(*bits).abs())),
        Value::Int(small) if *small > i64::MIN => Ok(Value::Int(small.abs())),
        Value::Big(big) if big.value.sign() == Sign::Positive => Ok(args[0].clone()),
        negative => arithmetic::negate(budget, negative),
    }
}

fn extreme(budget: &mut Budget, args: Passed, wanted: Ordering) -> Outcome {
    let better = |budget: &mut Budget, best: Value, next: Value| {
        let ordering = compare::numbers(&next, &best).filter(|_| !matches!(next, Value::Big(_)));
        let ordering =
            ordering.map_or_else(|| compare::order(budget, args.name(), &next, &best), Ok)?;
        Ok(if ordering == wanted { next } else { best })
    };
    if let [first, rest @ ..] = args.values
        && !rest.is_empty()
    {
        return rest.iter().try_fold(first.copy(), |best, next| better(budget, best, next.copy()));
    }
    let mut items = args.items(0)?;
    let mut best = items
        .next(budget)?
        .ok_or_else(|| args.refusal(Code::BadValue, "needs at least one item"))?;
    while let Some(next) = items.next(budget)? {
        best = better(budget, best, next)?;
    }
    Ok(best)
}

fn sum(budget: &mut Budget, args: Passed) -> Outcome {
    let mut items = args.items(0)?;
    let mut total = Value::Int(0);
    while let Some(item) = items.next(budget)? {
        match arithmetic::quick(Arithmetic::Add, &total, &item) {
            Some(next) => total.set(next),
            None if item.is_number() => {
                arithmetic::update(budget, Arithmetic::Add, &mut total, &item)?
            }
            None => return Err(args.mismatch("numbers", &item)),
        }
        item.discard();
    }
    Ok(total)
}

/// An int as it is, or a float made whole by `rounding`.
pub(super) fn whole(budget: &mut Budget, args: Passed, rounding: fn(f64) -> f64) -> Outcome {
    let Value::Float(bits) = *args.number(0)? else { return Ok(args[0].clone()) };
    let rounded = rounding(f64::from_bits(bits));
    if rounded.abs() < 9e18 {
        Ok(Value::Int(rounded as i64))
    } else {
        Value::integer(budget, big::from_whole_float(rounded))
    }
}

fn round(budget: &mut Budget, args: Passed) -> Outcome {
    if args.values.len() == 1 {
        // A float this large is whole already, but its exact digits are not those that it prints
        // as.
        return match args[0] {
            Value::Float(bits) if f64::from_bits(bits).abs() > EXACT_IN_FLOAT as f64 => {
                Decimal::of(budget, &args[0])?.to_integer(budget)
            }
            _ => whole(budget, args, f64::round),
        };
    }
    let (number, digits) = (args.number(0)?, args.integer(1)?);
    let digits = i32::try_from(&*digits).unwrap_or(if digits.sign() == Sign::Negative {
        i32::MIN
    } else {
        i32::MAX
    });
    let is_float = matches!(number, Value::Float(_));
    if !is_float && digits >= 0 {
        return Ok(number.clone());
    }
    let rounded = Decimal::of(budget, number)?.rounded(digits.into());
    if is_float { finite(rounded.to_float()) } else { rounded.to_integer(budget) }
}

fn factorial(budget: &mut Budget, args: Passed) -> Outcome {
    let n = args.integer(0)?;
    if *n < IBig::ZERO { Err(args.undefined(0)) } else { big::factorial(budget, &n) }
}

fn in_radix(budget: &mut Budget, args: Passed, radix: u8, prefix: &str) -> Outcome {
    let number = args.integer(0)?;
    let digits = big::to_digits(budget, &(&*number).unsigned_abs().into(), radix)?;
    Value::text(
        budget,
        &[if number.sign() == Sign::Negative { "-" } else { "" }, prefix, &digits].concat(),
    )
}

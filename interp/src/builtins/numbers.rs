//! Functions that give a float.

use std::f64::consts;

use dashu_int::IBig;
use dashu_int::ops::BitTest;
use ellone_checker::{Gives, Kinds};
use ellone_diagnostics::Code;

use crate::runtime::Work::{Constant, Pure, Real};
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::arithmetic::{finite, to_float};
use crate::runtime::ops::{Operator, big};
use crate::runtime::value::Value;
use crate::runtime::{Builtin, Outcome, Passed, Quick, builtin};

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "pi",
        &[],
        Gives::Plain(Kinds::FLOAT),
        "The ratio of a circle's circumference to its diameter.",
        Constant(consts::PI),
    ),
    builtin(
        "e",
        &[],
        Gives::Plain(Kinds::FLOAT),
        "The base of the natural logarithm.",
        Constant(consts::E),
    ),
    builtin(
        "sqrt(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The square root.",
        Pure(sqrt),
    )
    .with_quick(Quick::OfFloat(f64::sqrt)),
    builtin(
        "cbrt(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The cube root.",
        Real(f64::cbrt),
    ),
    builtin(
        "hypot(x, y)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The distance of the point (x, y) from the origin.",
        Pure(|_, args| finite(args.float(0)?.hypot(args.float(1)?))),
    ),
    builtin(
        "exp(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "e to the power of x.",
        Real(f64::exp),
    ),
    builtin(
        "ln(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The natural logarithm.",
        Pure(|budget, args| logarithm(budget, args, 0, f64::ln).map(Value::float)),
    )
    .with_quick(Quick::OfFloat(f64::ln)),
    builtin(
        "log10(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The logarithm to base 10.",
        Pure(|budget, args| logarithm(budget, args, 0, f64::log10).map(Value::float)),
    ),
    builtin(
        "log2(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The logarithm to base 2.",
        Pure(|budget, args| logarithm(budget, args, 0, f64::log2).map(Value::float)),
    ),
    builtin(
        "log(x, base)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The logarithm to any base.",
        Pure(log),
    )
    .hinting("`ln(x)` and `log10(x)` need no base"),
    builtin(
        "sin(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The sine of an angle in radians.",
        Real(f64::sin),
    ),
    builtin(
        "cos(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The cosine of an angle in radians.",
        Real(f64::cos),
    ),
    builtin(
        "tan(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The tangent of an angle in radians.",
        Real(f64::tan),
    ),
    builtin(
        "asin(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The angle in radians whose sine is x.",
        Real(f64::asin),
    ),
    builtin(
        "acos(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The angle in radians whose cosine is x.",
        Real(f64::acos),
    ),
    builtin(
        "atan(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The angle in radians whose tangent is x.",
        Real(f64::atan),
    ),
    builtin(
        "atan2(y, x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "The angle in radians from the x axis to the point (x, y).",
        Pure(|_, args| finite(args.float(0)?.atan2(args.float(1)?))),
    ),
    builtin(
        "radians(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "An angle in degrees as radians.",
        Real(f64::to_radians),
    ),
    builtin(
        "degrees(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::FLOAT),
        "An angle in radians as degrees.",
        Real(f64::to_degrees),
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
        big::apply(budget, Operator::Power, &base, &big::from_whole_float(exponent.round()))?;
    Ok(power.as_integer() == Some(number))
}

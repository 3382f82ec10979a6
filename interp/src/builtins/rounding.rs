//! What keeps an exact number exact: its sign, its parts, and rounding it.

use std::cmp::Ordering;

use dashu_int::{IBig, Sign};
use ellone_checker::{Gives, Kinds};
use ellone_diagnostics::Code;
use ellone_parser::syntax::ast::Numbers;

use crate::runtime::Work::Pure;
use crate::runtime::machine::Budget;
use crate::runtime::ops::arithmetic::{self, EXACT_IN_FLOAT, finite};
use crate::runtime::ops::exact::{self, Rounding};
use crate::runtime::ops::{big, compare};
use crate::runtime::value::{DENOMINATOR_BITS, Decimal, Value, brief};
use crate::runtime::{Builtin, Outcome, Passed, Quick, builtin};

pub(super) const TABLE: &[Builtin] = &[
    builtin("abs(x)", &[Kinds::NUMBER], Gives::SameNumber, "A number without its sign.", Pure(abs))
        .with_quick(Quick::Absolute),
    builtin(
        "sign(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::INT),
        "-1, 0 or 1.",
        Pure(|_, args| Ok(Value::Int(sign(args.number(0)?) as i64))),
    ),
    builtin(
        "floor(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::INT),
        "The greatest int that is not above x.",
        Pure(|budget, args| whole(budget, args, Rounding::Down)),
    )
    .with_quick(Quick::Whole(Rounding::Down)),
    builtin(
        "ceil(x)",
        &[Kinds::NUMBER],
        Gives::Plain(Kinds::INT),
        "The least int that is not below x.",
        Pure(|budget, args| whole(budget, args, Rounding::Up)),
    )
    .with_quick(Quick::Whole(Rounding::Up)),
    builtin(
        "round(x[, digits])",
        &[Kinds::NUMBER, Kinds::INT],
        Gives::Rounded,
        "The nearest int, or x with that many digits after the point. Halves go away from zero, \
         on a float as it prints.",
        Pure(round),
    )
    .with_quick(Quick::Whole(Rounding::Nearest)),
    builtin(
        "clamp(x, low, high)",
        &[],
        Gives::Extreme,
        "x, but not below low or above high.",
        Pure(clamp),
    ),
    builtin(
        "numerator(x)",
        &[Kinds::EXACT],
        Gives::Plain(Kinds::INT),
        "The numerator of an exact number in lowest terms.",
        Pure(|budget, args| part(budget, args, |above, _| above)),
    ),
    builtin(
        "denominator(x)",
        &[Kinds::EXACT],
        Gives::Plain(Kinds::INT),
        "Its denominator, which is positive.",
        Pure(|budget, args| part(budget, args, |_, below| below)),
    ),
];

fn sign(number: &Value) -> Ordering {
    let of =
        |int: &IBig| if int.sign() == Sign::Negative { Ordering::Less } else { Ordering::Greater };
    match number {
        Value::Big(big) => of(&big.value),
        Value::Fraction(fraction) => of(&fraction.parts().0),
        _ => compare::numbers(number, &Value::Int(0)).unwrap_or(Ordering::Equal),
    }
}

fn abs(budget: &mut Budget, args: Passed) -> Outcome {
    match args.number(0)? {
        Value::Float(bits) => Ok(Value::float(f64::from_bits(*bits).abs())),
        Value::Int(small) if *small > i64::MIN => Ok(Value::Int(small.abs())),
        number if sign(number).is_lt() => arithmetic::negate(budget, number),
        number => Ok(number.clone()),
    }
}

/// The first argument as an int.
#[inline]
pub(super) fn whole(budget: &mut Budget, args: Passed, rounding: Rounding) -> Outcome {
    let float = match args.number(0)? {
        Value::Float(bits) => f64::from_bits(*bits),
        Value::Fraction(fraction) => {
            let (above, below) = fraction.parts();
            let rounded = exact::rounded(budget, &above, &below, rounding)?;
            return Value::integer(budget, rounded);
        }
        int => return Ok(int.clone()),
    };
    let rounded = match rounding {
        Rounding::Down => float.floor(),
        Rounding::Up => float.ceil(),
        Rounding::TowardsZero => float.trunc(),
        Rounding::Nearest => float.round(),
    };
    if rounded.abs() < 9e18 {
        Ok(Value::Int(rounded as i64))
    } else {
        Value::integer(budget, big::from_whole_float(rounded))
    }
}

fn round(budget: &mut Budget, args: Passed) -> Outcome {
    /// More places than these tell a fraction from its nearest float no better.
    const MOST_PLACES: i32 = DENOMINATOR_BITS as i32 + 100;
    if args.values.len() == 1 {
        // A float this large is whole already, but its exact digits are not those that it prints
        // as.
        return match args[0] {
            Value::Float(bits) if f64::from_bits(bits).abs() > EXACT_IN_FLOAT as f64 => {
                Decimal::of(budget, &args[0])?.to_exact(budget)
            }
            _ => whole(budget, args, Rounding::Nearest),
        };
    }
    let (number, places) = (args.number(0)?, args.integer(1)?);
    let extreme = if places.sign() == Sign::Negative { i32::MIN } else { i32::MAX };
    let places = i32::try_from(&*places).unwrap_or(extreme).min(MOST_PLACES);
    match number {
        Value::Int(_) | Value::Big(_) if places >= 0 => Ok(number.clone()),
        Value::Float(_) if args.numbers == Numbers::Float => {
            finite(Decimal::with_places(budget, number, places.into())?.to_float())
        }
        _ if let Some(result) = round_small(budget, number, places) => result,
        _ => Decimal::with_places(budget, number, places.into())?.to_exact(budget),
    }
}

/// Such as a price to cents, without its digits.
fn round_small(budget: &mut Budget, number: &Value, places: i32) -> Option<Outcome> {
    let (above, below) = number.as_small_ratio()?;
    let unit = 10i64.checked_pow(u32::try_from(places).ok()?)?;
    let doubled = above.checked_abs()?.checked_mul(unit)?.checked_mul(2)?;
    let units = doubled.checked_add(below)? / below.checked_mul(2)?;
    Some(
        budget
            .spend_few(4)
            .and_then(|()| exact::small_quotient(budget, above.signum() * units, unit)),
    )
}

fn clamp(budget: &mut Budget, args: Passed) -> Outcome {
    let (x, low, high) = (&args[0], &args[1], &args[2]);
    let mut is_below = |a, b| compare::order(budget, args.name(), a, b).map(Ordering::is_lt);
    if is_below(high, low)? {
        let complaint =
            format!("needs low before high, but got {} and {}", brief(low), brief(high));
        return Err(args
            .refusal(Code::BadValue, &complaint)
            .with_note("it is `clamp(x, low, high)`"));
    }
    Ok(if is_below(x, low)? {
        low.copy()
    } else if is_below(high, x)? {
        high.copy()
    } else {
        x.copy()
    })
}

fn part(
    budget: &mut Budget,
    args: Passed,
    choose: for<'a> fn(&'a IBig, &'a IBig) -> &'a IBig,
) -> Outcome {
    let Some((above, below)) = args.number(0)?.as_ratio() else {
        let fault = args.mismatch("an exact number", &args[0]);
        return Err(fault.with_note("`exact(x)` gives the number that a float prints as"));
    };
    let chosen = choose(&above, &below);
    budget.spend_on_bytes(dashu_int::ops::BitTest::bit_len(chosen) / 8)?;
    Value::integer(budget, chosen.clone())
}

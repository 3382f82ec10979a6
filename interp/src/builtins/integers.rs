//! Functions of ints of any size.

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, Sign};
use ellone_checker::{Gives, Kinds};

use crate::runtime::Work::Pure;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::big;
use crate::runtime::value::{Value, words};
use crate::runtime::{Builtin, Outcome, Passed, builtin};

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "gcd(a, b)",
        &[Kinds::INT],
        Gives::Plain(Kinds::INT),
        "The greatest common divisor.",
        Pure(|budget, args| big::gcd(budget, &*args.integer(0)?, &*args.integer(1)?)),
    ),
    builtin(
        "lcm(a, b)",
        &[Kinds::INT],
        Gives::Plain(Kinds::INT),
        "The least common multiple.",
        Pure(lcm),
    ),
    builtin(
        "factorial(n)",
        &[Kinds::INT],
        Gives::Plain(Kinds::INT),
        "The product of the ints from 1 to n.",
        Pure(|budget, args| big::factorial(budget, &*natural(args, 0)?)),
    ),
    builtin(
        "comb(n, k)",
        &[Kinds::INT],
        Gives::Plain(Kinds::INT),
        "The number of ways to choose k things of n.",
        Pure(|budget, args| big::combinations(budget, &*natural(args, 0)?, &*natural(args, 1)?)),
    ),
    builtin(
        "bit_and(a, b)",
        &[Kinds::INT],
        Gives::Plain(Kinds::INT),
        "The bits that both have. A negative int is in two's complement.",
        Pure(|budget, args| bitwise(budget, args, |a, b| a & b, |a, b| a & b)),
    ),
    builtin(
        "bit_or(a, b)",
        &[Kinds::INT],
        Gives::Plain(Kinds::INT),
        "The bits that either has.",
        Pure(|budget, args| bitwise(budget, args, |a, b| a | b, |a, b| a | b)),
    ),
    builtin(
        "bit_xor(a, b)",
        &[Kinds::INT],
        Gives::Plain(Kinds::INT),
        "The bits that only one has.",
        Pure(|budget, args| bitwise(budget, args, |a, b| a ^ b, |a, b| a ^ b)),
    ),
    builtin(
        "hex(n)",
        &[Kinds::INT],
        Gives::Plain(Kinds::STRING),
        "An int in base 16, as a string such as \"0xff\".",
        Pure(|budget, args| in_radix(budget, args, 16, "0x")),
    ),
    builtin(
        "oct(n)",
        &[Kinds::INT],
        Gives::Plain(Kinds::STRING),
        "The same in base 8: \"0o17\".",
        Pure(|budget, args| in_radix(budget, args, 8, "0o")),
    ),
    builtin(
        "bin(n)",
        &[Kinds::INT],
        Gives::Plain(Kinds::STRING),
        "The same in base 2: \"0b101\".",
        Pure(|budget, args| in_radix(budget, args, 2, "0b")),
    ),
];

fn natural(args: Passed<'_>, index: usize) -> Result<std::borrow::Cow<'_, IBig>, Fault> {
    let n = args.integer(index)?;
    if n.sign() == Sign::Negative { Err(args.undefined(index)) } else { Ok(n) }
}

fn lcm(budget: &mut Budget, args: Passed) -> Outcome {
    let (a, b) = (args.integer(0)?, args.integer(1)?);
    if a.is_zero() || b.is_zero() {
        return Ok(Value::Int(0));
    }
    let common = big::gcd(budget, &a, &b)?;
    let own = big::floor_divide(budget, &a, &common.as_integer().unwrap_or_default())?.0;
    let multiple = big::multiply(budget, &own, &b)?;
    Value::integer(budget, multiple.unsigned_abs().into())
}

fn bitwise(
    budget: &mut Budget,
    args: Passed,
    small: fn(i64, i64) -> i64,
    large: fn(&IBig, &IBig) -> IBig,
) -> Outcome {
    if let [Value::Int(a), Value::Int(b)] = *args.values {
        return Ok(Value::Int(small(a, b)));
    }
    let (a, b) = (args.integer(0)?, args.integer(1)?);
    budget.spend(4 + (words(&a) + words(&b)) / 4)?;
    Value::integer(budget, large(&a, &b))
}

fn in_radix(budget: &mut Budget, args: Passed, radix: u8, prefix: &str) -> Outcome {
    let number = args.integer(0)?;
    let digits = big::to_digits(budget, &(&*number).unsigned_abs().into(), radix)?;
    let sign = if number.sign() == Sign::Negative { "-" } else { "" };
    Value::text(budget, &[sign, prefix, &digits].concat())
}

//! One value from many, which are given as one list or as several arguments.

use std::cmp::Ordering;
use std::rc::Rc;

use ellone_checker::{Gives, Kinds};
use ellone_diagnostics::Code;
use ellone_parser::syntax::ast::Arithmetic;

use super::collections::sorted_order;
use crate::runtime::Work::Pure;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::arithmetic::{self, apply, finite, to_float};
use crate::runtime::ops::{Operator, compare};
use crate::runtime::value::{Items, List, Value};
use crate::runtime::{Builtin, Outcome, Passed, Quick, builtin};

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "min(x, …)",
        &[],
        Gives::Extreme,
        "The least of several arguments, or of one list.",
        Pure(|budget, args| extreme(budget, args, Ordering::Less)),
    )
    .with_quick(Quick::Least),
    builtin(
        "max(x, …)",
        &[],
        Gives::Extreme,
        "The greatest of several arguments, or of one list.",
        Pure(|budget, args| extreme(budget, args, Ordering::Greater)),
    )
    .with_quick(Quick::Greatest),
    builtin(
        "sum(x, …)",
        &[],
        Gives::Sum,
        "The sum of several numbers, or of one list; 0 if that is empty.",
        Pure(|budget, args| operands(budget, args).and_then(|items| total(budget, args, items))),
    ),
    builtin(
        "mean(x, …)",
        &[],
        Gives::Statistic(Kinds::NUMBER),
        "The sum of the numbers over their count.",
        Pure(mean),
    )
    .making_floats_unless_exact(),
    builtin(
        "median(x, …)",
        &[],
        Gives::Statistic(Kinds::NUMBER),
        "The middle one of the numbers in order, or the mean of the middle two.",
        Pure(median),
    )
    .making_floats_unless_exact(),
    builtin(
        "stdev(x, …)",
        &[],
        Gives::Statistic(Kinds::FLOAT),
        "The standard deviation of a sample, as a float.",
        Pure(stdev),
    ),
];

fn operands(budget: &mut Budget, args: Passed) -> Result<Items, Fault> {
    if args.values.len() == 1 {
        return args.items(0);
    }
    Ok(Items::List(Rc::new(List::from_slice(budget, args.values)?), 0))
}

/// At least `least` numbers, which is one or two.
fn sample(budget: &mut Budget, args: Passed, least: usize) -> Result<Rc<List>, Fault> {
    let list = match operands(budget, args)? {
        Items::List(list, _) => list,
        items => Rc::new(items.into_list(budget)?),
    };
    budget.spend(list.len())?;
    if let Some(other) = list.iter().find(|item| !item.is_number()) {
        return Err(args.mismatch("numbers", other));
    }
    if list.len() < least {
        let complaint = if least == 1 { NEEDS_ONE } else { "needs at least two items" };
        return Err(args.refusal(Code::BadValue, complaint));
    }
    Ok(list)
}

const NEEDS_ONE: &str = "needs at least one item";

fn extreme(budget: &mut Budget, args: Passed, wanted: Ordering) -> Outcome {
    let better = |budget: &mut Budget, best: Value, next: Value| {
        let is_small = |value: &Value| matches!(value, Value::Int(_) | Value::Float(_));
        let ordering = (is_small(&next) && is_small(&best)).then(|| compare::numbers(&next, &best));
        let ordering = ordering
            .flatten()
            .map_or_else(|| compare::order(budget, args.name(), &next, &best), Ok)?;
        Ok(if ordering == wanted { next } else { best })
    };
    if let [first, rest @ ..] = args.values
        && !rest.is_empty()
    {
        return rest.iter().try_fold(first.copy(), |best, next| better(budget, best, next.copy()));
    }
    let mut items = args.items(0)?;
    let mut best = items.next(budget)?.ok_or_else(|| args.refusal(Code::BadValue, NEEDS_ONE))?;
    while let Some(next) = items.next(budget)? {
        best = better(budget, best, next)?;
    }
    Ok(best)
}

fn total(budget: &mut Budget, args: Passed, mut items: Items) -> Outcome {
    let mut total = Value::Int(0);
    while let Some(item) = items.next(budget)? {
        match arithmetic::quick(Operator::Add, &total, &item) {
            Some(next) => total.set(next),
            None if item.is_number() => {
                arithmetic::update(budget, Operator::Add, &mut total, &item)?
            }
            None => return Err(args.mismatch("numbers", &item)),
        }
        item.discard();
    }
    Ok(total)
}

/// As `/` divides in the caller's text.
fn share(budget: &mut Budget, args: Passed, total: Value, count: usize) -> Outcome {
    apply(budget, Operator::of(Arithmetic::Divide, args.numbers), total, &Value::count(count))
}

fn mean(budget: &mut Budget, args: Passed) -> Outcome {
    let items = operands(budget, args)?;
    let count = items.total();
    if count == 0 {
        return Err(args.refusal(Code::BadValue, NEEDS_ONE));
    }
    let total = total(budget, args, items)?;
    share(budget, args, total, count)
}

fn median(budget: &mut Budget, args: Passed) -> Outcome {
    let numbers = sample(budget, args, 1)?;
    let order = sorted_order(budget, &numbers)?;
    let upper = &numbers[order[order.len() / 2]];
    if order.len() % 2 == 1 {
        return Ok(upper.copy());
    }
    let lower = &numbers[order[order.len() / 2 - 1]];
    if let (Value::Float(_), Value::Float(_)) = (lower, upper) {
        return Ok(Value::float(to_float(lower)?.midpoint(to_float(upper)?)));
    }
    let both = apply(budget, Operator::Add, lower.copy(), upper)?;
    share(budget, args, both, 2)
}

fn stdev(budget: &mut Budget, args: Passed) -> Outcome {
    let numbers = sample(budget, args, 2)?;
    // Measured from the first, equal floats differ by nothing, and large ones lose no digits.
    let mut offsets = List::with_capacity(budget, numbers.len())?;
    for number in numbers.iter() {
        let offset = apply(budget, Operator::Subtract, number.copy(), &numbers[0])?;
        offsets.push(budget, offset)?;
    }
    let is_huge = |offset: &Value| to_float(offset).is_ok_and(|offset| offset.abs() > 1e150);
    let needs_scaling =
        offsets.iter().any(|offset| matches!(offset, Value::Float(_)) || is_huge(offset));
    // The squares of floats are taken near 1, where they neither overflow nor vanish.
    let mut unit = 1.0;
    if needs_scaling {
        let largest = offsets.iter().try_fold(f64::MIN_POSITIVE, |largest, offset| {
            to_float(offset).map(|offset| largest.max(offset.abs()))
        })?;
        unit = largest.log2().floor().min(1023.0).exp2();
        for offset in offsets.iter_mut() {
            offset.set(Value::float(to_float(offset)? / unit));
        }
    }
    let (offsets, count) = (Rc::new(offsets), numbers.len());
    let sum = total(budget, args, Items::List(offsets.clone(), 0))?;
    let mean = apply(budget, Operator::ExactDivide, sum, &Value::count(count))?;
    let mut squares = Value::Int(0);
    for offset in offsets.iter() {
        budget.spend(2)?;
        let deviation = apply(budget, Operator::Subtract, offset.copy(), &mean)?;
        let square = apply(budget, Operator::Multiply, deviation.copy(), &deviation)?;
        arithmetic::update(budget, Operator::Add, &mut squares, &square)?;
    }
    let variance = apply(budget, Operator::ExactDivide, squares, &Value::count(count - 1))?;
    finite(to_float(&variance)?.sqrt() * unit)
}

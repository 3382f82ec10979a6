use std::borrow::Cow;
use std::cmp::Ordering;

use dashu_int::IBig;
use ellone_checker::{Behaviour, Gives, Kinds};
use ellone_diagnostics::Code;

use crate::runtime::Work::{Effect, Pure};
use crate::runtime::machine::{Budget, Fault, Machine};
use crate::runtime::ops::{access, compare};
use crate::runtime::value::{Items, List, Map, Range, Text, Value};
use crate::runtime::{Builtin, Outcome, Passed, Quick, builtin};

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "list(xs)",
        &[Kinds::SEQUENCE],
        Gives::Items,
        "The items of a range, the characters of a string or the keys of a map, as a list.",
        Pure(|budget, args| Ok(args.sequence(0)?.into_list(budget)?.into())),
    )
    .with_quick(Quick::Keys),
    builtin(
        "range([start, ]end[, step])",
        &[Kinds::INT],
        Gives::Plain(Kinds::RANGE),
        "The ints from start, or 0, up to but not including end, in steps of 1 or of step, which \
         may be negative.",
        Pure(range),
    )
    .with_quick(Quick::Range),
    builtin(
        "zip(xs, ys)",
        &[Kinds::SEQUENCE],
        Gives::Zipped,
        "The list of [x, y] for each place of two lists of one length.",
        Pure(zip),
    ),
    builtin(
        "enumerate(xs)",
        &[Kinds::SEQUENCE],
        Gives::Enumerated,
        "The list of [index, item].",
        Pure(enumerate),
    ),
    builtin(
        "flatten(xs)",
        &[Kinds::ITEMS],
        Gives::Flattened,
        "The list with the items of each inner list in its place; one level only.",
        Pure(flatten),
    ),
    builtin(
        "group_by(xs, key)",
        &[Kinds::SEQUENCE, Kinds::FUNCTION],
        Gives::Grouped,
        "A map from each key(item) to the list of the items that have it.",
        Effect(group_by),
    )
    .behaves(Behaviour::Computes),
    builtin(
        "sorted(xs[, key])",
        &[Kinds::SEQUENCE, Kinds::FUNCTION],
        Gives::Sorted,
        "The items from least to greatest, or in the order of key(item). Equal ones keep their \
         order.",
        Effect(sorted),
    )
    .behaves(Behaviour::Computes),
    builtin(
        "reversed(xs)",
        &[Kinds::ITEMS.or(Kinds::STRING)],
        Gives::Reversed,
        "A list or string back to front.",
        Pure(reversed),
    ),
    builtin(
        "map(xs, f)",
        &[Kinds::SEQUENCE, Kinds::FUNCTION],
        Gives::Mapped,
        "The list of f(item) for each item.",
        Effect(map),
    ),
    builtin(
        "fold(xs, start, f)",
        &[Kinds::SEQUENCE, Kinds::ALL, Kinds::FUNCTION],
        Gives::Folded,
        "Begins with start, and for each item goes on with f(so_far, item).",
        Effect(fold),
    ),
    builtin(
        "keys(m)",
        &[Kinds::MAP],
        Gives::Items,
        "The keys of a map, in the order in which they were added.",
        Pure(|budget, args| {
            args.map(0).and_then(|_| Ok(args.sequence(0)?.into_list(budget)?.into()))
        }),
    )
    .with_quick(Quick::Keys),
    builtin(
        "values(m)",
        &[Kinds::MAP],
        Gives::Values,
        "The values of a map, in the order of their keys.",
        Pure(values),
    ),
    builtin(
        "get(m, key[, default])",
        &[Kinds::SEQUENCE, Kinds::ALL],
        Gives::Part,
        "The value under a key or index, or else the default, or else nil.",
        Pure(get),
    )
    .with_quick(Quick::Get),
];

fn range(budget: &mut Budget, args: Passed) -> Outcome {
    let int = |index| args.integer(index).map(Cow::into_owned);
    let (start, end, step) = match args.values.len() {
        1 => (IBig::ZERO, int(0)?, IBig::ONE),
        2 => (int(0)?, int(1)?, IBig::ONE),
        _ => (int(0)?, int(1)?, int(2)?),
    };
    if step.is_zero() {
        return Err(args.refusal(Code::BadValue, "needs a step that is not 0"));
    }
    Ok(Range::stepping(budget, start, end, step)?.into())
}

fn pairs(budget: &mut Budget, mut firsts: Items, mut seconds: Items) -> Outcome {
    let mut list = List::with_capacity(budget, seconds.total())?;
    while let Some((first, second)) = firsts.next(budget)?.zip(seconds.next(budget)?) {
        budget.spend(2)?;
        let pair = List::from_slice(budget, &[first, second])?;
        list.push(budget, pair.into())?;
    }
    Ok(list.into())
}

fn zip(budget: &mut Budget, args: Passed) -> Outcome {
    let (firsts, seconds) = (args.sequence(0)?, args.sequence(1)?);
    if firsts.total() != seconds.total() {
        let complaint =
            format!("needs one length, but got {} and {}", firsts.counted(), seconds.counted());
        let fault = args.refusal(Code::BadValue, &complaint);
        return Err(fault.with_note("to leave items out, slice the longer: `xs[0..len(ys)]`"));
    }
    pairs(budget, firsts, seconds)
}

fn enumerate(budget: &mut Budget, args: Passed) -> Outcome {
    pairs(budget, Items::Ints(0..i64::MAX), args.sequence(0)?)
}

fn flatten(budget: &mut Budget, args: Passed) -> Outcome {
    let mut items = args.items(0)?;
    let mut list = List::with_capacity(budget, 0)?;
    while let Some(item) = items.next(budget)? {
        let Some(mut inner) = Items::of_list(&item) else {
            list.push(budget, item)?;
            continue;
        };
        while let Some(item) = inner.next(budget)? {
            list.push(budget, item)?;
        }
    }
    Ok(list.into())
}

fn group_by(machine: &mut Machine, args: Passed) -> Outcome {
    let (mut items, function) = (args.sequence(0)?, args.function(1)?);
    let mut groups = Map::with_capacity(&mut machine.budget, 0)?;
    while let Some(item) = items.next(&mut machine.budget)? {
        let key = machine.call_with(function, [item.copy()].into_iter())?;
        let budget = &mut machine.budget;
        if let Some(at) = groups.position(budget, &key)?
            && let Value::List(group) = groups.at_mut(at)
        {
            List::unshared(group, budget)?.push(budget, item)?;
        } else {
            let group = List::from_slice(budget, &[item])?;
            groups.push_new(budget, key, group.into())?;
        }
    }
    Ok(groups.into())
}

fn reversed(budget: &mut Budget, args: Passed) -> Outcome {
    if let Value::Text(text) = &args[0] {
        budget.spend(text.len() / 2)?;
        budget.allow_bytes(2 * text.as_str().len())?;
        return Ok(Text::new(budget, &text.as_str().chars().rev().collect::<String>())?.into());
    }
    let mut list = args.items(0)?.into_list(budget)?;
    list.reverse();
    Ok(list.into())
}

fn mapped(machine: &mut Machine, args: Passed) -> Result<List, Fault> {
    let (mut items, function) = (args.sequence(0)?, args.function(1)?);
    let mut list = List::with_capacity(&mut machine.budget, items.total())?;
    while let Some(item) = items.next(&mut machine.budget)? {
        let result = machine.call_with(function, [item].into_iter())?;
        list.push(&mut machine.budget, result)?;
    }
    Ok(list)
}

fn map(machine: &mut Machine, args: Passed) -> Outcome {
    mapped(machine, args).map(Value::from)
}

fn fold(machine: &mut Machine, args: Passed) -> Outcome {
    let (mut items, mut so_far, function) = (args.sequence(0)?, args[1].clone(), args.function(2)?);
    while let Some(item) = items.next(&mut machine.budget)? {
        so_far = machine.call_with(function, [so_far, item].into_iter())?;
    }
    Ok(so_far)
}

fn values(budget: &mut Budget, args: Passed) -> Outcome {
    let map = args.map(0)?;
    budget.spend(map.len())?;
    let mut list = List::with_capacity(budget, map.len())?;
    map.iter().try_for_each(|(_, value)| list.push(budget, value.copy()))?;
    Ok(list.into())
}

fn get(budget: &mut Budget, args: Passed) -> Outcome {
    if !matches!(args[0], Value::Map(_) | Value::List(_) | Value::Range(_) | Value::Text(_)) {
        return Err(args.mismatch("a map or a list", &args[0]));
    }
    Ok(access::find(budget, &args[0], &args[1])?
        .unwrap_or_else(|| args.values.get(2).map_or(Value::Nil, Value::copy)))
}

fn sorted(machine: &mut Machine, args: Passed) -> Outcome {
    let mut items = args.sequence(0)?.into_list(&mut machine.budget)?;
    let keys = (args.values.len() > 1).then(|| mapped(machine, args)).transpose()?;
    let budget = &mut machine.budget;
    let mut result = List::with_capacity(budget, items.len())?;
    for index in sorted_order(budget, keys.as_deref().unwrap_or(&items))? {
        result.push(budget, std::mem::take(&mut items[index]))?;
    }
    Ok(result.into())
}

/// A merge sort. The standard sorts cannot stop at a failed comparison or an exhausted budget.
pub(super) fn sorted_order(budget: &mut Budget, keys: &[Value]) -> Result<Vec<usize>, Fault> {
    let _scratch = budget.charge(2 * size_of::<usize>() * keys.len())?;
    let mut order: Vec<usize> = (0..keys.len()).collect();
    let mut merged = Vec::with_capacity(keys.len());
    let mut width = 1;
    while width < keys.len() {
        for pair in order.chunks(2 * width) {
            budget.spend(pair.len())?;
            let (mut left, mut right) = pair.split_at(width.min(pair.len()));
            while let ([a, ..], [b, ..]) = (left, right) {
                let ordering = match (&keys[*a], &keys[*b]) {
                    (Value::Int(a), Value::Int(b)) => a.cmp(b),
                    (a, b) => compare::order(budget, "sorted", a, b)?,
                };
                merged.extend(
                    if ordering == Ordering::Greater { &mut right } else { &mut left }
                        .split_off_first(),
                );
            }
            merged.extend_from_slice(left);
            merged.extend_from_slice(right);
        }
        std::mem::swap(&mut order, &mut merged);
        merged.clear();
        width *= 2;
    }
    Ok(order)
}

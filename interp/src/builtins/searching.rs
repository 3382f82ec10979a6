//! Looking for items: by a test, by their value, or for those that come first.

use dashu_int::IBig;
use ellone_checker::{Behaviour, Gives, Kinds, Search};
use hashbrown::HashTable;

use crate::runtime::Work::{Effect, Pure};
use crate::runtime::machine::{Budget, Fault, Machine};
use crate::runtime::ops::{big, compare};
use crate::runtime::value::{Items, List, Value, keyed_hash, words};
use crate::runtime::{Builtin, Outcome, Passed, builtin};

const WANTS_TEST: &str = "give it a test, such as `fn(x) = x > 0`";

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "filter(xs, f)",
        &[Kinds::SEQUENCE, Kinds::FUNCTION],
        Gives::Tested(Search::All),
        "The list of the items for which f(item) is true.",
        Effect(filter),
    )
    .behaves(Behaviour::Computes),
    builtin(
        "count(xs, f)",
        &[Kinds::SEQUENCE, Kinds::FUNCTION],
        Gives::Tested(Search::Summary(Kinds::INT)),
        "For how many items f(item) is true.",
        Effect(count),
    )
    .behaves(Behaviour::Computes)
    .hinting("`len(xs)` counts all the items"),
    builtin(
        "any(xs, f)",
        &[Kinds::SEQUENCE, Kinds::FUNCTION],
        Gives::Tested(Search::Summary(Kinds::BOOL)),
        "Whether f(item) is true for some item. It stops at the first.",
        Effect(|machine, args| Ok(Value::bool(first(machine, args, true)?.is_some()))),
    )
    .behaves(Behaviour::Computes)
    .hinting(WANTS_TEST),
    builtin(
        "all(xs, f)",
        &[Kinds::SEQUENCE, Kinds::FUNCTION],
        Gives::Tested(Search::Summary(Kinds::BOOL)),
        "Whether f(item) is true for every item, as it is if there are none.",
        Effect(|machine, args| Ok(Value::bool(first(machine, args, false)?.is_none()))),
    )
    .behaves(Behaviour::Computes)
    .hinting(WANTS_TEST),
    builtin(
        "find(xs, f)",
        &[Kinds::SEQUENCE, Kinds::FUNCTION],
        Gives::Tested(Search::First),
        "The first item for which f(item) is true, or nil.",
        Effect(|machine, args| Ok(first(machine, args, true)?.unwrap_or_default())),
    )
    .behaves(Behaviour::Computes),
    builtin(
        "index_of(xs, x)",
        &[Kinds::ITEMS.or(Kinds::STRING), Kinds::ALL],
        Gives::Position,
        "Where x first stands in a list, or in a string; or nil.",
        Pure(index_of),
    )
    .behaves(Behaviour::Searches),
    builtin(
        "unique(xs)",
        &[Kinds::SEQUENCE],
        Gives::Items,
        "The items without those that equal an earlier one.",
        Pure(unique),
    ),
];

/// The items of the first argument, with the test that is the second.
struct Sieve<'a> {
    args: Passed<'a>,
    items: Items,
    test: &'a Value,
}

impl<'a> Sieve<'a> {
    fn new(args: Passed<'a>) -> Result<Self, Fault> {
        let items = args.sequence(0)?;
        let test = args.function(1).map_err(|fault| {
            fault.with_note("to look for a value, write `fn(x) = x == value`, `in` or `index_of`")
        })?;
        Ok(Sieve { args, items, test })
    }

    /// The next item of which the test says `wanted`.
    #[inline]
    fn next(&mut self, machine: &mut Machine, wanted: bool) -> Result<Option<Value>, Fault> {
        while let Some(item) = self.items.next(&mut machine.budget)? {
            let verdict = machine.call_with(self.test, [item.copy()].into_iter())?;
            match verdict.as_bool() {
                Some(truth) if truth == wanted => return Ok(Some(item)),
                Some(_) => item.discard(),
                None => return Err(self.args.mismatch("a bool from its function", &verdict)),
            }
        }
        Ok(None)
    }
}

fn first(machine: &mut Machine, args: Passed, wanted: bool) -> Result<Option<Value>, Fault> {
    Sieve::new(args)?.next(machine, wanted)
}

fn filter(machine: &mut Machine, args: Passed) -> Outcome {
    let mut sieve = Sieve::new(args)?;
    let mut list = List::with_capacity(&mut machine.budget, 0)?;
    while let Some(item) = sieve.next(machine, true)? {
        list.push(&mut machine.budget, item)?;
    }
    Ok(list.into())
}

fn count(machine: &mut Machine, args: Passed) -> Outcome {
    let (mut sieve, mut count) = (Sieve::new(args)?, 0);
    while sieve.next(machine, true)?.is_some() {
        count += 1;
    }
    Ok(Value::count(count))
}

fn index_of(budget: &mut Budget, args: Passed) -> Outcome {
    if let Value::Text(text) = &args[0] {
        let (text, part) = (text.as_str(), args.text(1)?);
        budget.spend((text.len() + part.len()) / 8)?;
        let found = text.find(part).map(|at| Value::count(text[..at].chars().count()));
        return Ok(found.unwrap_or_default());
    }
    let mut items =
        Items::of_list(&args[0]).ok_or_else(|| args.mismatch("a list or a string", &args[0]))?;
    let mut index = 0;
    while let Some(item) = items.next(budget)? {
        if compare::equal(budget, &item, &args[1])? {
            return Ok(Value::count(index));
        }
        index += 1;
    }
    Ok(Value::Nil)
}

fn unique(budget: &mut Budget, args: Passed) -> Outcome {
    const BYTES_PER_ENTRY: usize = 40;
    let mut items = args.sequence(0)?;
    let mut kept = List::with_capacity(budget, 0)?;
    let mut seen: HashTable<(u64, usize)> = HashTable::new();
    'items: while let Some(item) = items.next(budget)? {
        let hash = fingerprint(budget, &item)?;
        for &(_, at) in seen.iter_hash(hash).filter(|(own, _)| *own == hash) {
            budget.spend(1)?;
            if compare::equal(budget, &kept[at], &item)? {
                continue 'items;
            }
        }
        budget.allow_bytes(BYTES_PER_ENTRY * seen.len())?;
        seen.insert_unique(hash, (hash, kept.len()), |&(own, _)| own);
        kept.push(budget, item)?;
    }
    Ok(kept.into())
}

/// The same for equal values: a sum over the parts, each mixed with the way to it, since the order
/// of a map's keys does not count.
fn fingerprint(budget: &mut Budget, value: &Value) -> Result<u64, Fault> {
    let (mut total, mut pending) = (0u64, Vec::new());
    let mut next = Some((0, value));
    while let Some((way, value)) = next {
        budget.spend(2 + value.length().filter(|_| value.holds_values()).unwrap_or(0))?;
        match value {
            Value::List(list) => pending
                .extend(list.iter().enumerate().map(|(at, item)| (keyed_hash((way, at)), item))),
            Value::Map(map) => {
                budget.spend(map.cost_of_holes())?;
                for (key, item) in map.iter() {
                    pending.push((keyed_hash((way, own_fingerprint(budget, key)?)), item));
                }
            }
            _ => {}
        }
        total = total.wrapping_add(keyed_hash((way, own_fingerprint(budget, value)?)));
        next = pending.pop();
    }
    Ok(total)
}

fn own_fingerprint(budget: &mut Budget, value: &Value) -> Result<u64, Fault> {
    let of_float = |float: f64| (float + 0.0).to_bits();
    // An int equals a float only if it is that float exactly.
    let of_int = |int: &IBig| {
        let float = int.to_f64().value();
        let is_float = float.is_finite() && big::from_whole_float(float) == *int;
        if is_float { of_float(float) } else { keyed_hash(int) }
    };
    Ok(match value {
        Value::Nil | Value::Unset => 1,
        Value::False => 2,
        Value::True => 3,
        Value::Int(small) if small.unsigned_abs() < 1 << 53 => of_float(*small as f64),
        Value::Int(small) => of_int(&IBig::from(*small)),
        Value::Big(big) => budget.spend(words(&big.value)).map(|()| of_int(&big.value))?,
        Value::Float(bits) => of_float(f64::from_bits(*bits)),
        Value::Fraction(fraction) => {
            budget.spend(fraction.cost()).map(|()| of_float(fraction.to_float()))?
        }
        Value::Text(text) => budget.spend_on_bytes(text.as_str().len()).map(|()| text.hash())?,
        Value::Range(range) => {
            budget.spend(range.cost())?;
            let length = range.len();
            keyed_hash((!length.is_zero()).then_some((&range.start, length)))
        }
        Value::Object(object) => object.data().fingerprint(),
        Value::List(_) | Value::Map(_) | Value::Function(_) => keyed_hash(value.type_name()),
    })
}

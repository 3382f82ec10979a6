use ellone_checker::{Behaviour, Gives, Kinds};
use ellone_diagnostics::Code;

use crate::runtime::Work::InPlace;
use crate::runtime::machine::Budget;
use crate::runtime::ops::access::{absent, resolve};
use crate::runtime::value::{List, Map, Value};
use crate::runtime::{Builtin, Outcome, Passed, Quick, builtin};

pub(super) const TABLE: &[Builtin] = &[
    builtin(
        "push(xs, item)",
        &[Kinds::LIST, Kinds::ALL],
        Gives::Added,
        "Adds an item at the end of a list.",
        InPlace(push),
    )
    .with_quick(Quick::Push),
    builtin(
        "pop(xs)",
        &[Kinds::LIST],
        Gives::Removed,
        "Takes the last item off a list, and gives it.",
        InPlace(pop),
    )
    .behaves(Behaviour::Takes),
    builtin(
        "insert(xs, index, item)",
        &[Kinds::LIST, Kinds::INT, Kinds::ALL],
        Gives::Added,
        "Puts an item into a list before that index, or at its end if the index is its length.",
        InPlace(insert),
    ),
    builtin(
        "remove(xs, key)",
        &[Kinds::LIST.or(Kinds::MAP), Kinds::KEY],
        Gives::Removed,
        "Takes the item at an index out of a list, or the value under a key out of a map, and \
         gives it.",
        InPlace(remove),
    )
    .behaves(Behaviour::Takes),
];

fn push(budget: &mut Budget, target: &mut Value, args: Passed) -> Outcome {
    let Value::List(list) = target else { return Err(args.mismatch("a list", target)) };
    List::unshared(list, budget)?.push(budget, args[0].copy())?;
    Ok(Value::Nil)
}

fn pop(budget: &mut Budget, target: &mut Value, args: Passed) -> Outcome {
    let Value::List(list) = target else { return Err(args.mismatch("a list", target)) };
    let last = list.len().checked_sub(1).ok_or_else(|| {
        args.refusal(Code::IndexOutOfRange, "needs an item, but this list is empty")
    })?;
    List::unshared(list, budget)?.remove(budget, last)
}

fn insert(budget: &mut Budget, target: &mut Value, args: Passed) -> Outcome {
    let Value::List(list) = target else { return Err(args.mismatch("a list", target)) };
    let at_end = (*args.integer(0)? == list.len().into()).then_some(list.len());
    let Some(at) = at_end.or(resolve(&args[0], list.len())) else {
        return Err(absent(target, &args[0]));
    };
    List::unshared(list, budget)?.insert(budget, at, args[1].copy())?;
    Ok(Value::Nil)
}

fn remove(budget: &mut Budget, target: &mut Value, args: Passed) -> Outcome {
    match target {
        Value::Map(map) if let Some(at) = map.position(budget, &args[0])? => {
            Ok(Map::unshared(map, budget)?.remove(at))
        }
        Value::List(list)
            if let Some(at) = args.integer(0).map(|_| resolve(&args[0], list.len()))? =>
        {
            List::unshared(list, budget)?.remove(budget, at)
        }
        Value::Map(_) | Value::List(_) => Err(absent(target, &args[0])),
        _ => Err(args.mismatch("a list or a map", target)),
    }
}

//! Several names in `let` and `for`.

use std::ops::Range;

use ellone_diagnostics::{Code, Span};

use crate::runtime::machine::{Fault, Machine, Stop};
use crate::runtime::value::{Items, Value, brief};

/// Gives a loop's several names their values. `item` has just come from `items`, which are those
/// of the expression at `span`.
pub(super) fn bind(
    machine: &mut Machine,
    items: &Items,
    item: Value,
    addresses: Range<usize>,
    span: Span,
) -> Result<(), Stop> {
    let taken = match items {
        Items::Keys(map, after) if addresses.len() == 2 => {
            machine.stack[addresses.start].set(item);
            machine.stack[addresses.start + 1].set(map.at(*after - 1).copy());
            Ok(())
        }
        Items::Keys(..) => {
            let message =
                format!("a map's entry is a key and a value, for {} names", addresses.len());
            Err(Fault::new(Code::BadValue, message))
        }
        _ => take_apart(machine, &item, addresses).map_err(|fault| {
            if matches!(item, Value::List(_)) {
                return fault;
            }
            fault.with_note("for each item with its index, walk `enumerate(xs)`")
        }),
    };
    machine.locate(taken, span)
}

pub(super) fn take_apart(
    machine: &mut Machine,
    list: &Value,
    addresses: impl ExactSizeIterator<Item = usize>,
) -> Result<(), Fault> {
    let wanted = addresses.len();
    let refusal =
        |code, message| Err(Fault::new(code, message).with_label(format!("got {}", brief(list))));
    let Some(mut items) = Items::of_list(list) else {
        return refusal(
            Code::WrongType,
            format!("{wanted} names need a list, but got {}", list.a_type()),
        );
    };
    if items.total() != wanted {
        let given = items.counted();
        return refusal(Code::BadValue, format!("this list has {given} for {wanted} names"));
    }
    for address in addresses {
        let item = items.next(&mut machine.budget)?.unwrap_or_default();
        machine.stack[address].set(item);
    }
    Ok(())
}

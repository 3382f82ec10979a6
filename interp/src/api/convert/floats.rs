//! An input that went in before an exact text came to read it.

use ellone_checker::with_room;
use ellone_diagnostics::Code;

use crate::runtime::Outcome;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{List, Map, Value as Raw};

const MAX_DEPTH: usize = if cfg!(target_family = "wasm") { 100 } else { 1000 };

/// The value with each float read as the literal that it prints as.
pub fn with_floats_as_printed(budget: &mut Budget, value: &Raw) -> Outcome {
    convert(budget, value, 0)
}

fn convert(budget: &mut Budget, value: &Raw, depth: usize) -> Outcome {
    if depth > MAX_DEPTH {
        let message = format!("an input nested more than {MAX_DEPTH} deep cannot be made exact");
        return Err(Fault::new(Code::DataTooDeep, message));
    }
    budget.spend(1)?;
    with_room(|| match value {
        Raw::Float(bits) => Raw::as_printed(budget, f64::from_bits(*bits)),
        Raw::List(old) => {
            let mut list = List::with_capacity(budget, old.len())?;
            for item in old.iter() {
                let item = convert(budget, item, depth + 1)?;
                list.push(budget, item)?;
            }
            Ok(list.into())
        }
        Raw::Map(old) => {
            let mut map = Map::with_capacity(budget, old.len())?;
            for (key, item) in old.iter() {
                let item = convert(budget, item, depth + 1)?;
                map.push_new(budget, key.copy(), item)?;
            }
            Ok(map.into())
        }
        other => Ok(other.copy()),
    })
}

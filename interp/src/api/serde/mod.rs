//! Any serde type in and out, in the shapes that JSON would give it.

mod from_script;
mod serialize;
mod to_script;

use std::cell::Cell;

use ellone_diagnostics::Code;

use super::convert::Transfer;
use super::types::InputPlan;
use super::{FromValue, IntoValue};
use crate::runtime::machine::Fault;
use crate::runtime::value::Value;
use to_script::Part;

/// serde recurses, so data nested deeper than this is refused.
const MAX_DEPTH: usize = 128;

/// What one converted item is taken to need in the host's memory.
const ITEM_SIZE: usize = 32;

/// Passes any serde type to a script, or takes one from it.
///
/// A struct is a map, a tuple a list, `None` is `nil`, a unit variant is its name, and any other
/// variant a map of one entry.
///
/// ```
/// use ellone::{Engine, Serde};
///
/// let script = Engine::new().compile_with("[pair[1], pair[0]]", &["pair"]).unwrap();
/// let Serde(swapped): Serde<(String, u8)> = script.instance().run((Serde((1, "a")),)).unwrap();
/// assert_eq!(swapped, ("a".to_owned(), 1));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Serde<T>(pub T);

impl<T: serde::Serialize> IntoValue for Serde<T> {
    fn into_value(self, transfer: &mut Transfer) -> Result<Value, Fault> {
        to_script::convert(&self.0, transfer, Part::whole())
    }

    fn into_input(self, transfer: &mut Transfer, plan: &InputPlan) -> Result<Value, Fault> {
        let Some(need) = &plan.need else { return Ok(Value::Nil) };
        let lacks_key = Cell::new(false);
        let value = to_script::convert(
            &self.0,
            transfer,
            Part { need, depth: 0, lacks_key: Some(&lacks_key) },
        )?;
        // The error for a missing key tells of the keys that are there.
        if lacks_key.get() && !plan.is_declared() {
            return self.into_value(transfer);
        }
        plan.finish(transfer.budget, value, need)
    }
}

impl<T: serde::de::DeserializeOwned> FromValue for Serde<T> {
    const NAME: &'static str = "data";
    const IS_DATA: bool = true;

    fn from_value(value: Value, transfer: &mut Transfer) -> Result<Self, Fault> {
        T::deserialize(from_script::Reader { value, transfer, depth: 0 }).map(Serde)
    }
}

fn deeper(depth: usize) -> Result<usize, Fault> {
    if depth >= MAX_DEPTH {
        let message = format!("data nested more than {MAX_DEPTH} deep cannot be converted");
        return Err(Fault::new(Code::DataTooDeep, message));
    }
    Ok(depth + 1)
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        std::fmt::Debug::fmt(self, f)
    }
}

impl std::error::Error for Fault {}

impl serde::ser::Error for Fault {
    fn custom<T: std::fmt::Display>(message: T) -> Fault {
        Fault::new(Code::BadValue, message.to_string())
    }
}

impl serde::de::Error for Fault {
    fn custom<T: std::fmt::Display>(message: T) -> Fault {
        Fault::new(Code::WrongType, message.to_string())
    }
}

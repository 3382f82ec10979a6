//! A script's value to any serde format.

use std::cell::RefCell;

use ellone_checker::with_room;
use serde::ser::{Error as _, Serialize, SerializeMap, SerializeSeq, Serializer};

use super::{ITEM_SIZE, deeper};
use crate::api::convert::{Transfer, mismatch};
use crate::api::{Canceller, FromValue, Limits, Value};
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{Items, Value as Raw, refuse_twin_key};

/// A fraction is its nearest float, a date its text, and a range its items. A function, a value of
/// the host's, and an int of more than 128 bits are errors.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut budget = Budget::new(Limits::default(), Canceller::new());
        let transfer = RefCell::new(Transfer::new(&mut budget));
        Part { value: self.raw.clone(), transfer: &transfer, depth: 0 }.serialize(serializer)
    }
}

struct Part<'t, 'b> {
    value: Raw,
    transfer: &'t RefCell<Transfer<'b>>,
    depth: usize,
}

impl Part<'_, '_> {
    fn inner(&self, value: Raw) -> Result<Self, Fault> {
        let length = if let Raw::Text(text) = &value { text.as_str().len() } else { 0 };
        self.transfer.borrow_mut().copy_out(ITEM_SIZE + length)?;
        Ok(Part { value, transfer: self.transfer, depth: deeper(self.depth)? })
    }

    fn number<T: FromValue>(&self) -> Result<T, Fault> {
        T::from_value(self.value.clone(), &mut self.transfer.borrow_mut())
    }

    fn next(&self, items: &mut Items) -> Result<Option<Self>, Fault> {
        let item = items.next(self.transfer.borrow_mut().budget)?;
        item.map(|item| self.inner(item)).transpose()
    }
}

impl Serialize for Part<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let failure = S::Error::custom::<Fault>;
        match &self.value {
            Raw::Nil | Raw::Unset => serializer.serialize_unit(),
            Raw::True | Raw::False => serializer.serialize_bool(self.value.as_bool() == Some(true)),
            Raw::Int(small) => serializer.serialize_i64(*small),
            Raw::Big(_) if let Ok(unsigned) = self.number() => serializer.serialize_u64(unsigned),
            Raw::Big(_) if let Ok(unsigned) = self.number() => serializer.serialize_u128(unsigned),
            Raw::Big(_) => serializer.serialize_i128(self.number().map_err(failure)?),
            Raw::Float(_) | Raw::Fraction(_) => {
                serializer.serialize_f64(self.number().map_err(failure)?)
            }
            Raw::Text(text) => serializer.serialize_str(text.as_str()),
            Raw::Object(object) if object.data().is_data() => {
                serializer.serialize_str(&object.data().text())
            }
            Raw::Map(map) => {
                let mut entries = serializer.serialize_map(Some(map.len()))?;
                for (key, value) in map.iter() {
                    refuse_twin_key(self.transfer.borrow_mut().budget, map, key)
                        .map_err(failure)?;
                    let key = self.inner(key.copy()).map_err(failure)?;
                    let value = self.inner(value.copy()).map_err(failure)?;
                    with_room(|| entries.serialize_entry(&key, &value))?;
                }
                entries.end()
            }
            Raw::List(_) | Raw::Range(_) | Raw::Function(_) | Raw::Object(_) => {
                let items = Items::of(&self.value).ok_or_else(|| mismatch("data", &self.value));
                let mut items = items.map_err(failure)?;
                let bytes = items.total().saturating_mul(ITEM_SIZE);
                self.transfer.borrow().budget.allow_bytes(bytes).map_err(failure)?;
                let mut list = serializer.serialize_seq(Some(items.total()))?;
                while let Some(item) = self.next(&mut items).map_err(failure)? {
                    with_room(|| list.serialize_element(&item))?;
                }
                list.end()
            }
        }
    }
}

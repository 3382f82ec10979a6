use std::fmt;

use super::convert::Transfer;
use super::{Canceller, Error, FromValue, Limits};
use crate::runtime::machine::Budget;
use crate::runtime::value::{self, abridged};

/// A small value can stand for a huge text, so `Display` stops after this many characters.
const DISPLAY_LIMIT: usize = 10_000_000;

/// Any value of a script. It is cheap to clone, and stays on its thread.
///
/// `Display` writes it as a script would, with strings in quotes. A precision, as in `{:.60}`, cuts
/// the text at that many characters; without one it is cut at ten million.
#[derive(Clone, Default)]
pub struct Value(pub(crate) value::Value);

impl Value {
    /// What `type(x)` gives, such as `"int"` or `"list"`.
    pub fn type_name(&self) -> &'static str {
        self.0.type_name()
    }

    /// Converts it to a Rust type, within the default limits.
    pub fn to<T: FromValue>(&self) -> Result<T, Error> {
        let mut budget = Budget::new(Limits::default(), Canceller::new());
        T::from_value(self.0.clone(), &mut Transfer::new(&mut budget)).map_err(Error::of_host)
    }

    /// The value under a string key, if this is a map that has it.
    pub fn get(&self, key: &str) -> Option<Value> {
        let value::Value::Map(map) = &self.0 else { return None };
        let budget = &mut Budget::unlimited();
        let key = value::Value::text(budget, key).ok()?;
        map.get(budget, &key).ok()?.cloned().map(Value)
    }

    /// The keys that are strings, in their order, if this is a map.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        let map = if let value::Value::Map(map) = &self.0 { Some(map) } else { None };
        map.into_iter().flat_map(|map| map.iter()).filter_map(|(key, _)| {
            if let value::Value::Text(key) = key { Some(key.as_str()) } else { None }
        })
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&abridged(&self.0, f.precision().unwrap_or(DISPLAY_LIMIT)).text)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

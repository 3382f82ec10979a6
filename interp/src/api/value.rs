use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use super::convert::{Transfer, with_floats_as_printed};
use super::{Canceller, Error, FromValue, IntoValue, Limits, Numbers};
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::compare;
use crate::runtime::value::{self, abridged};

/// A small value can stand for a huge text, so `Display` stops after this many characters.
const DISPLAY_LIMIT: usize = 10_000_000;

/// Any value of a script. It is cheap to clone, and stays on its thread.
///
/// `Display` writes it as a script would, with strings in quotes. A precision, as in `{:.60}`, cuts
/// the text at that many characters; without one it is cut at ten million. With the `serde` feature
/// it is `Serialize`, within the default limits.
#[derive(Clone, Default)]
pub struct Value {
    pub(crate) raw: value::Value,
    pub(super) twin: Option<Rc<ExactTwin>>,
    /// For a callback: the run that it came from.
    pub(super) run: Option<u64>,
}

/// For a value that the host has made of floats: what an exact text gets, once one has asked.
type ExactTwin = OnceCell<value::Value>;

impl Value {
    /// Converts a Rust value once, to be passed to many runs; only a declared type is then
    /// checked anew for each. It counts towards the memory of none.
    ///
    /// ```
    /// # fn main() -> Result<(), ellone::Error> {
    /// let prices = ellone::Value::new(vec![4.5, 12.0])?;
    /// let mut rule = ellone::Engine::new().compile_with("prices[i]", &["prices", "i"])?.instance();
    /// assert_eq!(rule.run::<f64>((&prices, 1))?, 12.0);
    /// # Ok(()) }
    /// ```
    pub fn new(value: impl IntoValue) -> Result<Value, Error> {
        let budget = &mut Budget::unlimited();
        let mut transfer = Transfer::new(budget);
        let value = value.into_value(&mut transfer).map_err(Error::of_host)?;
        Ok(Value { twin: transfer.has_floats.then(Rc::default), ..Value::of(value) })
    }

    /// One that a script has made.
    #[inline]
    pub(crate) fn of(value: value::Value) -> Value {
        Value { raw: value, twin: None, run: None }
    }

    pub(super) fn has_floats(&self) -> bool {
        self.twin.is_some()
    }

    #[inline]
    pub(super) fn for_text_with(&self, numbers: Numbers) -> Result<value::Value, Fault> {
        let Some(twin) = self.twin.as_ref().filter(|_| numbers == Numbers::Exact) else {
            return Ok(self.raw.copy());
        };
        if let Some(made) = twin.get() {
            return Ok(made.copy());
        }
        let made = with_floats_as_printed(&mut Budget::unlimited(), &self.raw)?;
        Ok(twin.get_or_init(|| made).copy())
    }

    /// What `type(x)` gives, such as `"int"` or `"list"`.
    pub fn type_name(&self) -> &'static str {
        self.raw.type_name()
    }

    /// Converts it to a Rust type, within the default limits.
    pub fn to<T: FromValue>(&self) -> Result<T, Error> {
        let mut budget = Budget::new(Limits::default(), Canceller::new());
        T::from_value(self.raw.clone(), &mut Transfer::new(&mut budget)).map_err(Error::of_host)
    }

    /// The value under a string key, if this is a map that has it.
    pub fn get(&self, key: &str) -> Option<Value> {
        let value::Value::Map(map) = &self.raw else { return None };
        let budget = &mut Budget::unlimited();
        let key = value::Value::text(budget, key).ok()?;
        map.get(budget, &key).ok()?.map(|part| Value {
            twin: self.has_floats().then(Rc::default),
            ..Value::of(part.copy())
        })
    }

    /// The keys that are strings, in their order, if this is a map.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        let map = if let value::Value::Map(map) = &self.raw { Some(map) } else { None };
        map.into_iter().flat_map(|map| map.iter()).filter_map(|(key, _)| {
            if let value::Value::Text(key) = key { Some(key.as_str()) } else { None }
        })
    }
}

/// As `==` in a script, so `1` equals `1.0`.
impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        compare::equal_in_bounded_time(&self.raw, &other.raw)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&abridged(&self.raw, f.precision().unwrap_or(DISPLAY_LIMIT)).text)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

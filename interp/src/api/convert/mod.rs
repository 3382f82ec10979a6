//! Rust values to a script's and back.

mod arguments;
#[cfg(feature = "dates")]
mod dates;
mod floats;
mod from_script;
mod to_script;

use ellone_diagnostics::{Code, Source};

pub(super) use floats::with_floats_as_printed;

use super::Numbers;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{Value as Raw, brief};

/// One conversion. A shared list becomes many Rust values, so what is copied out is counted too.
pub struct Transfer<'a> {
    pub(crate) budget: &'a mut Budget,
    copied: usize,
    /// Those of the text that the value goes to.
    numbers: Numbers,
    /// Whether a float has gone in as a float.
    pub(crate) has_floats: bool,
}

impl<'a> Transfer<'a> {
    #[inline]
    pub(crate) fn new(budget: &'a mut Budget) -> Self {
        Transfer::inwards(budget, Numbers::Float)
    }

    /// For an input, whose floats an exact text reads as they print.
    #[inline]
    pub(crate) fn inwards(budget: &'a mut Budget, numbers: Numbers) -> Self {
        Transfer { budget, copied: 0, numbers, has_floats: false }
    }

    pub(crate) fn copy_out(&mut self, bytes: usize) -> Result<(), Fault> {
        self.copied = self.copied.saturating_add(bytes);
        self.budget.allow_bytes(self.copied)?;
        self.budget.spend_on_bytes(bytes)
    }
}

/// A Rust type that can be given to a script.
///
/// These are `()`, `bool`, the integer types, finite floats, `char`, strings,
/// [`Value`](super::Value), [`Json`], and `Option`, `Vec`, arrays, `HashMap` and `BTreeMap` of
/// them. An `Err` stops the script with its message. With the `serde` feature, `Serde` takes any
/// other type.
pub trait IntoValue {
    #[doc(hidden)]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault>;
}

/// A Rust type that can be taken from a script.
///
/// These are `bool`, the integer types (checked for range), floats (from ints too), `String`,
/// [`Value`](super::Value), and `Option`, `Vec`, `HashMap` and `BTreeMap` of them; `()` takes
/// anything. With the `serde` feature, `Serde` takes any other type.
pub trait FromValue: Sized {
    #[doc(hidden)]
    const NAME: &'static str;

    #[doc(hidden)]
    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault>;
}

/// The inputs of a run or the arguments of a call: a tuple of up to twelve values, an array or a
/// `Vec`. One value alone is written `(x,)`.
pub trait Arguments {
    #[doc(hidden)]
    fn count(&self) -> usize;

    /// `slots` are as many as `count` says. A fault comes with the index of its argument.
    #[doc(hidden)]
    fn write(self, transfer: &mut Transfer, slots: &mut [Raw]) -> Result<(), (usize, Fault)>;
}

#[cold]
pub(super) fn mismatch(wanted: &str, got: &Raw) -> Fault {
    Fault::new(Code::WrongType, format!("expected {wanted}, but got {}", got.a_type()))
        .with_label(format!("got {}", brief(got)))
}

/// A JSON text, given to a script as the value that it spells. Integers of any size stay exact,
/// and bad JSON is an error at its line and column.
#[derive(Clone, Debug)]
pub struct Json(pub Source);

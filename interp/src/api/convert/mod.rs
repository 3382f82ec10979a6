//! Rust values to a script's and back.

mod arguments;
#[cfg(feature = "dates")]
mod dates;
#[cfg(feature = "rust_decimal")]
mod decimal;
mod floats;
mod from_script;
mod own_types;
mod to_script;

use dashu_int::IBig;
use ellone_checker::Need;
use ellone_diagnostics::{Code, Source};

pub(super) use floats::with_floats_as_printed;
pub use own_types::{FromScript, IntoScript};

use super::types::InputPlan;
use super::{Numbers, Type};
use crate::builtins::LongNumbers;
use crate::runtime::Presence;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{Style, Text, Value as Raw, brief, show};

/// One conversion. A shared list becomes many Rust values, so what is copied out is counted too.
pub struct Transfer<'a> {
    pub(crate) budget: &'a mut Budget,
    copied: usize,
    /// Those of the text that the value goes to.
    numbers: Numbers,
    /// Whether a float has gone in as a float.
    pub(crate) has_floats: bool,
    /// Those of a JSON text.
    pub(crate) long_numbers: LongNumbers,
    /// For the inputs of a script, in their order.
    pub(crate) plans: &'a [InputPlan],
}

impl<'a> Transfer<'a> {
    #[inline]
    pub(crate) fn new(budget: &'a mut Budget) -> Self {
        Transfer::inwards(budget, Numbers::Float)
    }

    /// For an input, whose floats an exact text reads as they print.
    #[inline]
    pub(crate) fn inwards(budget: &'a mut Budget, numbers: Numbers) -> Self {
        Transfer {
            budget,
            copied: 0,
            numbers,
            has_floats: false,
            long_numbers: LongNumbers::Rounded,
            plans: &[],
        }
    }

    /// One of the inputs of a run, or of the arguments of a call.
    #[inline(always)]
    fn argument(&mut self, index: usize, value: impl IntoValue) -> Result<Raw, Fault> {
        match self.plans.get(index) {
            Some(plan) => value.into_input(self, plan),
            None => value.into_value(self),
        }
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
/// [`Value`](super::Value), [`Json`], a [`HostType`](super::HostType), and `Option`, tuples and the
/// standard collections of them, also by reference. An `Err` stops the script with its message. For
/// a type of your own, implement [`IntoScript`], or use `Serde` with the `serde` feature.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be given to a script",
    note = "wrap it in `ellone::Serde`, or implement `IntoScript` or `HostType` for it"
)]
pub trait IntoValue {
    #[doc(hidden)]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault>;

    /// What the checker is told of it.
    #[doc(hidden)]
    fn given_type() -> Type
    where
        Self: Sized,
    {
        Type::any()
    }

    #[doc(hidden)]
    #[inline]
    fn into_input(self, transfer: &mut Transfer, plan: &InputPlan) -> Result<Raw, Fault>
    where
        Self: Sized,
    {
        let value = self.into_value(transfer)?;
        plan.finish(transfer.budget, value, const { &Need::WHOLE })
    }
}

/// A Rust type that can be taken from a script.
///
/// These are `bool`, the integer types (checked for range), floats (from ints too), `String`,
/// [`Value`](super::Value), [`Callback`](super::Callback), [`Object`](super::Object), and `Option`,
/// tuples, `Vec`, `HashMap` and `BTreeMap` of them; `()` takes anything. For a type of your own,
/// implement [`FromScript`], or use `Serde` with the `serde` feature.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be taken from a script",
    note = "wrap it in `ellone::Serde`, or implement `FromScript` for it"
)]
pub trait FromValue: Sized {
    #[doc(hidden)]
    const NAME: &'static str;

    #[doc(hidden)]
    const PRESENCE: Presence = Presence::Required;
    /// Whether serde reads it.
    #[doc(hidden)]
    const IS_DATA: bool = false;

    /// What the checker is told of it.
    #[doc(hidden)]
    fn taken_type() -> Type {
        Type::any()
    }
    #[doc(hidden)]
    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault>;
    /// As in JSON, a key that is an int is also the string that spells it.
    #[doc(hidden)]
    fn from_key(key: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        Self::from_value(key, transfer)
    }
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

/// A key as the string that JSON has for it.
pub(super) fn key_as_text(budget: &mut Budget, key: &Raw) -> Result<Raw, Fault> {
    let mut text = Text::with_capacity(budget, 0)?;
    show(budget, key, Style::Bare, &mut text)?;
    Ok(text.into())
}

/// The int that a key spells as JSON would write it, or else the key itself.
pub(super) fn key_as_int(budget: &mut Budget, key: Raw) -> Result<Raw, Fault> {
    const LONGEST: usize = 40;
    let Raw::Text(text) = &key else { return Ok(key) };
    let text = Some(text.as_str()).filter(|text| text.len() <= LONGEST);
    let int = text.and_then(|text| text.parse::<IBig>().ok().filter(|int| int.to_string() == text));
    int.map_or(Ok(key), |int| Raw::integer(budget, int))
}

/// A JSON text, given to a script as the value that it spells. Integers of any size stay exact,
/// and bad JSON is an error at its line and column.
#[derive(Clone, Debug)]
pub struct Json(pub Source);

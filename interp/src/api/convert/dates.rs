//! jiff's dates and timestamps.

use jiff::Timestamp;
use jiff::civil::Date;

use super::{FromValue, IntoValue, Transfer, mismatch};
use crate::api::Type;
use crate::builtins::dates::{date_value, instant_value};
use crate::runtime::machine::Fault;
use crate::runtime::value::Value as Raw;

impl IntoValue for Date {
    fn given_type() -> Type {
        Type::date()
    }

    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        date_value(transfer.budget, self)
    }
}

impl IntoValue for Timestamp {
    fn given_type() -> Type {
        Type::instant()
    }

    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        instant_value(transfer.budget, self)
    }
}

impl FromValue for Date {
    const NAME: &'static str = "date";

    fn taken_type() -> Type {
        Type::date()
    }

    fn from_value(value: Raw, _: &mut Transfer) -> Result<Self, Fault> {
        value.as_object().copied().ok_or_else(|| mismatch("a date", &value))
    }
}

impl FromValue for Timestamp {
    const NAME: &'static str = "instant";

    fn taken_type() -> Type {
        Type::instant()
    }

    fn from_value(value: Raw, _: &mut Transfer) -> Result<Self, Fault> {
        value.as_object().copied().ok_or_else(|| mismatch("an instant", &value))
    }
}

//! Rust values to a script's.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;

use ellone_diagnostics::{Code, Span};

use super::{IntoValue, Json, Transfer};
use crate::api::{Error, Numbers, Value};
use crate::builtins::parse_json;
use crate::runtime::machine::Fault;
use crate::runtime::value::{List, Map, Value as Raw};

/// For the types whose conversion is one short expression.
macro_rules! into_value {
    ($($type:ty => |$this:pat_param, $transfer:pat_param| $body:expr;)*) => {$(
        impl IntoValue for $type {
            #[inline]
            fn into_value(self, $transfer: &mut Transfer) -> Result<Raw, Fault> {
                let $this = self;
                $body
            }
        }
    )*};
}

into_value! {
    () => |(), _| Ok(Raw::Nil);
    bool => |truth, _| Ok(Raw::bool(truth));
    f32 => |float, transfer| f64::from(float).into_value(transfer);
    char => |scalar, transfer| transfer.budget.scalar(scalar);
    &str => |text, transfer| Raw::text(transfer.budget, text);
    String => |text, transfer| Raw::text(transfer.budget, &text);
    &String => |text, transfer| Raw::text(transfer.budget, text);
    Value => |value, _| Ok(value.0);
    &Value => |value, _| Ok(value.0.clone());
}

impl IntoValue for f64 {
    #[inline]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        if !self.is_finite() {
            return Err(Fault::new(
                Code::BadValue,
                format!("a float must be finite, but this is {self}"),
            ));
        }
        if transfer.numbers == Numbers::Exact {
            return Raw::as_printed(transfer.budget, self);
        }
        transfer.has_floats = true;
        Ok(Raw::float(self))
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    #[inline]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        self.map_or(Ok(Raw::Nil), |value| value.into_value(transfer))
    }
}

impl<T: IntoValue> IntoValue for Vec<T> {
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        list(self.into_iter(), transfer)
    }
}

impl<K: IntoValue, V: IntoValue> IntoValue for BTreeMap<K, V> {
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        map(self.into_iter(), transfer)
    }
}

impl<K: IntoValue, V: IntoValue, S> IntoValue for HashMap<K, V, S> {
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        map(self.into_iter(), transfer)
    }
}

impl<T: IntoValue, const N: usize> IntoValue for [T; N] {
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        list(self.into_iter(), transfer)
    }
}

impl<T: IntoValue + Clone> IntoValue for &[T] {
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        list(self.iter().cloned(), transfer)
    }
}

impl<T: IntoValue, E: Display + 'static> IntoValue for Result<T, E> {
    #[inline]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        let as_fault = |error: E| match (&error as &dyn std::any::Any).downcast_ref::<Error>() {
            Some(own) => own.to_fault(),
            None => Fault::new(Code::HostError, error.to_string()),
        };
        self.map_err(as_fault)?.into_value(transfer)
    }
}

fn list<T: IntoValue>(
    items: impl ExactSizeIterator<Item = T>,
    transfer: &mut Transfer,
) -> Result<Raw, Fault> {
    let mut list = List::with_capacity(transfer.budget, items.len())?;
    transfer.budget.spend(items.len())?;
    for item in items {
        let item = item.into_value(transfer)?;
        list.push(transfer.budget, item)?;
    }
    Ok(list.into())
}

fn map<K: IntoValue, V: IntoValue>(
    entries: impl ExactSizeIterator<Item = (K, V)>,
    transfer: &mut Transfer,
) -> Result<Raw, Fault> {
    let mut map = Map::with_capacity(transfer.budget, entries.len())?;
    transfer.budget.spend(entries.len())?;
    for (key, value) in entries {
        let (key, value) = (key.into_value(transfer)?, value.into_value(transfer)?);
        map.insert(transfer.budget, &key, value)?;
    }
    Ok(map.into())
}

impl IntoValue for Json {
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        let place = |fault: Fault, offset| fault.at(Span::at(offset)).within(&self.0);
        transfer.has_floats = transfer.numbers == Numbers::Float;
        let parsed = parse_json(transfer.budget, self.0.text(), transfer.numbers)
            .map_err(|fault| place(fault, 0))?;
        parsed.map_err(|(offset, complaint)| {
            place(
                Fault::new(Code::BadInput, format!("this is not valid JSON: {complaint}")),
                offset,
            )
        })
    }
}

macro_rules! integers {
    ($($type:ident)*) => {$(
        impl IntoValue for $type {
            #[inline]
            fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
                let as_big = |_| Raw::integer(transfer.budget, self.into());
                i64::try_from(self).map(Raw::Int).or_else(as_big)
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

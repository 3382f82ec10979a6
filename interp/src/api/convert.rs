//! Rust values to a script's and back.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::hash::{BuildHasher, Hash};

use ellone_diagnostics::{Code, Source, Span};

use super::{Error, Value};
use crate::builtins::parse_json;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::ops::arithmetic::to_float;
use crate::runtime::value::{Items, List, Map, Value as Raw, brief};

/// One conversion. A shared list becomes many Rust values, so what is copied out is counted too.
pub struct Transfer<'a> {
    pub(crate) budget: &'a mut Budget,
    copied: usize,
}

impl<'a> Transfer<'a> {
    #[inline]
    pub(crate) fn new(budget: &'a mut Budget) -> Self {
        Transfer { budget, copied: 0 }
    }

    pub(crate) fn copy_out(&mut self, bytes: usize) -> Result<(), Fault> {
        self.copied = self.copied.saturating_add(bytes);
        self.budget.allow_bytes(self.copied)?;
        self.budget.spend_on_bytes(bytes)
    }
}

/// A Rust type that can be given to a script.
///
/// These are `()`, `bool`, the integer types, finite floats, `char`, strings, [`Value`], [`Json`],
/// and `Option`, `Vec`, arrays, `HashMap` and `BTreeMap` of them. An `Err` stops the script with
/// its message. With the `serde` feature, `Serde` takes any other type.
pub trait IntoValue {
    #[doc(hidden)]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault>;
}

/// A Rust type that can be taken from a script.
///
/// These are `bool`, the integer types (checked for range), floats (from ints too), `String`,
/// [`Value`], and `Option`, `Vec`, `HashMap` and `BTreeMap` of them; `()` takes anything. With the
/// `serde` feature, `Serde` takes any other type.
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

macro_rules! into_value {
    ($($(<$($generic:ident: $bound:path),*>)? for $type:ty => |$this:pat_param, $transfer:pat_param| $body:expr;)*) => {$(
        impl<$($($generic: $bound),*)?> IntoValue for $type {
            #[inline]
            fn into_value(self, $transfer: &mut Transfer) -> Result<Raw, Fault> {
                let $this = self;
                $body
            }
        }
    )*};
}

into_value! {
    for () => |(), _| Ok(Raw::Nil);
    for bool => |truth, _| Ok(Raw::bool(truth));
    for f64 => |float, _| if float.is_finite() { Ok(Raw::float(float)) } else { Err(Fault::new(Code::BadValue, format!("a float must be finite, but this is {float}"))) };
    for f32 => |float, transfer| f64::from(float).into_value(transfer);
    for char => |scalar, transfer| transfer.budget.scalar(scalar);
    for &str => |text, transfer| Raw::text(transfer.budget, text);
    for String => |text, transfer| Raw::text(transfer.budget, &text);
    for &String => |text, transfer| Raw::text(transfer.budget, text);
    for Value => |value, _| Ok(value.0);
    for &Value => |value, _| Ok(value.0.clone());
    <T: IntoValue> for Option<T> => |option, transfer| option.map_or(Ok(Raw::Nil), |value| value.into_value(transfer));
    <T: IntoValue> for Vec<T> => |items, transfer| list(items.into_iter(), transfer);
    <K: IntoValue, V: IntoValue> for BTreeMap<K, V> => |entries, transfer| map(entries.into_iter(), transfer);
    <K: IntoValue, V: IntoValue, S: Sized> for HashMap<K, V, S> => |entries, transfer| map(entries.into_iter(), transfer);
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

/// A JSON text, given to a script as the value that it spells. Integers of any size stay exact,
/// and bad JSON is an error at its line and column.
#[derive(Clone, Debug)]
pub struct Json(pub Source);

impl IntoValue for Json {
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        let place = |fault: Fault, offset| fault.at(Span::at(offset)).within(&self.0);
        let parsed = parse_json(transfer.budget, self.0.text()).map_err(|fault| place(fault, 0))?;
        parsed.map_err(|(offset, complaint)| {
            place(
                Fault::new(Code::BadInput, format!("this is not valid JSON: {complaint}")),
                offset,
            )
        })
    }
}

macro_rules! from_value {
    ($($name:literal $(<$($generic:ident: $($bound:path)|*),*>)? for $type:ty => |$value:pat_param, $transfer:pat_param| $body:expr;)*) => {$(
        impl<$($($generic: $($bound +)*),*)?> FromValue for $type {
            const NAME: &'static str = $name;

            #[inline]
            fn from_value($value: Raw, $transfer: &mut Transfer) -> Result<Self, Fault> {
                $body
            }
        }
    )*};
}

from_value! {
    "any" for () => |_, _| Ok(());
    "any" for Value => |value, _| Ok(Value(value));
    "bool" for bool => |value, _| value.as_bool().ok_or_else(|| mismatch("a bool", &value));
    "number" for f64 => |value, _| {
        let float = to_float(&value);
        value.discard();
        float
    };
    "number" for f32 => |value, _| Some(to_float(&value)? as f32).filter(|float| float.is_finite()).ok_or_else(|| out_of_range(&value, "f32"));
    "string" for String => |value, transfer| match &value {
        Raw::Text(text) => transfer.copy_out(text.as_str().len()).map(|()| text.as_str().to_owned()),
        other => Err(mismatch("a string", other)),
    };
    "optional" <T: FromValue> for Option<T> => |value, transfer| if matches!(value, Raw::Nil) { Ok(None) } else { T::from_value(value, transfer).map(Some) };
    "list" <T: FromValue> for Vec<T> => |value, transfer| {
        let mut items = Items::of_list(&value).ok_or_else(|| mismatch("a list", &value))?;
        transfer.copy_out(items.total().saturating_mul(size_of::<T>().max(1)))?;
        let mut result = Vec::with_capacity(items.total());
        while let Some(item) = items.next(transfer.budget)? {
            result.push(T::from_value(item, transfer).map_err(|fault| fault.concerning(|| format!("item {}", result.len())))?);
        }
        Ok(result)
    };
    "map" <K: FromValue | Ord, V: FromValue> for BTreeMap<K, V> => |value, transfer| entries(&value, transfer);
    "map" <K: FromValue | Eq | Hash, V: FromValue, S: BuildHasher | Default> for HashMap<K, V, S> => |value, transfer| entries(&value, transfer);
}

fn entries<K: FromValue, V: FromValue, C: FromIterator<(K, V)>>(
    value: &Raw,
    transfer: &mut Transfer,
) -> Result<C, Fault> {
    let Raw::Map(map) = value else { return Err(mismatch("a map", value)) };
    transfer.copy_out(map.len() * (size_of::<(K, V)>() + size_of::<usize>()))?;
    let convert = |(key, value): (&Raw, &Raw)| {
        let entry = K::from_value(key.clone(), transfer)
            .and_then(|key| Ok((key, V::from_value(value.clone(), transfer)?)));
        entry.map_err(|fault| fault.concerning(|| format!("key {}", brief(key))))
    };
    map.iter().map(convert).collect()
}

#[cold]
fn out_of_range(value: &Raw, target: &str) -> Fault {
    Fault::new(Code::BadValue, format!("{} is out of range for {target}", brief(value)))
}

macro_rules! integers {
    ($($type:ident)*) => {$(
        into_value! {
            for $type => |integer, transfer| i64::try_from(integer).map_or_else(|_| Raw::integer(transfer.budget, integer.into()), |small| Ok(Raw::Int(small)));
        }
        from_value! {
            "int" for $type => |value, _| {
                let converted = match &value {
                    Raw::Int(small) => $type::try_from(*small).ok(),
                    Raw::Big(big) => $type::try_from(&big.value).ok(),
                    other => return Err(mismatch("an int", other)),
                };
                converted.ok_or_else(|| out_of_range(&value, stringify!($type)))
            };
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! tuples {
    ($(($($index:tt $type:ident)*))*) => {$(
        impl<$($type: IntoValue),*> Arguments for ($($type,)*) {
            #[inline]
            fn count(&self) -> usize {
                <[usize]>::len(&[$($index),*])
            }

            #[inline]
            fn write(self, _transfer: &mut Transfer, _slots: &mut [Raw]) -> Result<(), (usize, Fault)> {
                $(_slots[$index].set(self.$index.into_value(_transfer).map_err(|fault| ($index, fault))?);)*
                Ok(())
            }
        }
    )*};
}

tuples! {
    () (0 A) (0 A 1 B) (0 A 1 B 2 C) (0 A 1 B 2 C 3 D) (0 A 1 B 2 C 3 D 4 E) (0 A 1 B 2 C 3 D 4 E 5 F)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G) (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H) (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J) (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K)
    (0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K 11 L)
}

#[inline]
fn write_all<T: IntoValue>(
    values: impl IntoIterator<Item = T>,
    transfer: &mut Transfer,
    slots: &mut [Raw],
) -> Result<(), (usize, Fault)> {
    for (index, (value, slot)) in values.into_iter().zip(slots).enumerate() {
        slot.set(value.into_value(transfer).map_err(|fault| (index, fault))?);
    }
    Ok(())
}

impl<T: IntoValue, const N: usize> Arguments for [T; N] {
    fn count(&self) -> usize {
        N
    }

    #[inline]
    fn write(self, transfer: &mut Transfer, slots: &mut [Raw]) -> Result<(), (usize, Fault)> {
        write_all(self, transfer, slots)
    }
}

impl<T: IntoValue> Arguments for Vec<T> {
    fn count(&self) -> usize {
        self.len()
    }

    fn write(self, transfer: &mut Transfer, slots: &mut [Raw]) -> Result<(), (usize, Fault)> {
        write_all(self, transfer, slots)
    }
}

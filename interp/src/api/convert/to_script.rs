//! Rust values to a script's.

use std::any::Any;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::fmt::Display;
use std::sync::Arc;

use ellone_checker::{Kinds, Need};
use ellone_diagnostics::{Code, Span};

use super::{InputPlan, IntoValue, Json, Transfer};
use crate::api::{Error, Numbers, Type, Value};
use crate::builtins::{LongNumbers, parse_json};
use crate::runtime::machine::{Fault, HostError};
use crate::runtime::value::{List, Map, Value as Raw};

/// For the types whose conversion is one short expression.
macro_rules! into_value {
    ($($type:ty as $kinds:ident => |$this:pat_param, $transfer:pat_param| $body:expr;)*) => {$(
        impl IntoValue for $type {
            fn given_type() -> Type {
                Type::plain(Kinds::$kinds)
            }

            #[inline]
            fn into_value(self, $transfer: &mut Transfer) -> Result<Raw, Fault> {
                let $this = self;
                $body
            }
        }
    )*};
}

into_value! {
    () as NIL => |(), _| Ok(Raw::Nil);
    bool as BOOL => |truth, _| Ok(Raw::bool(truth));
    f32 as NUMBER => |float, transfer| as_printed(float).into_value(transfer);
    char as STRING => |scalar, transfer| transfer.budget.scalar(scalar);
    &str as STRING => |text, transfer| Raw::text(transfer.budget, text);
    String as STRING => |text, transfer| Raw::text(transfer.budget, &text);
    &String as STRING => |text, transfer| Raw::text(transfer.budget, text);
    Box<str> as STRING => |text, transfer| Raw::text(transfer.budget, &text);
    Arc<str> as STRING => |text, transfer| Raw::text(transfer.budget, &text);
    Cow<'_, str> as STRING => |text, transfer| Raw::text(transfer.budget, &text);
}

impl IntoValue for Value {
    #[inline]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        (&self).into_value(transfer)
    }

    #[inline]
    fn into_input(self, transfer: &mut Transfer, plan: &InputPlan) -> Result<Raw, Fault> {
        (&self).into_input(transfer, plan)
    }
}

impl IntoValue for &Value {
    #[inline]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        // Outside any instance's run, as in `Value::new`, the count is 0.
        if transfer.budget.run > 0 {
            self.check_run(transfer.budget.run)?;
        }
        transfer.has_floats |= self.has_floats() && transfer.numbers == Numbers::Float;
        self.for_text_with(transfer.numbers)
    }

    /// It is made to be passed often, so what the script does not read is not looked at.
    #[inline]
    fn into_input(self, transfer: &mut Transfer, plan: &InputPlan) -> Result<Raw, Fault> {
        let Some(need) = &plan.need else { return Ok(Raw::Nil) };
        let value = self.into_value(transfer)?;
        plan.finish(transfer.budget, value, need)
    }
}

/// The wider float that prints the same, so that `0.1` stays `0.1`.
fn as_printed(float: f32) -> f64 {
    compact_str::format_compact!("{float:e}").parse().unwrap_or(float.into())
}

/// A collection goes in as a list, and a reference to one as a list of clones.
macro_rules! lists {
    ($(<$($parameter:ident),*> $type:ty;)*) => {$(
        impl<T: IntoValue, $($parameter),*> IntoValue for $type {
            fn given_type() -> Type {
                Type::list(T::given_type())
            }

            fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
                list(self.into_iter(), transfer)
            }
        }

        impl<T: IntoValue + Clone, $($parameter),*> IntoValue for &$type {
            fn given_type() -> Type {
                Type::list(T::given_type())
            }

            fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
                list(self.iter().cloned(), transfer)
            }
        }
    )*};
}

lists! {
    <> Vec<T>;
    <> VecDeque<T>;
    <> BTreeSet<T>;
    <S> HashSet<T, S>;
}

macro_rules! maps {
    ($(<$($parameter:ident),*> $type:ty;)*) => {$(
        impl<K: IntoValue, V: IntoValue, $($parameter),*> IntoValue for $type {
            fn given_type() -> Type {
                Type::map_by(K::given_type().kinds() & Kinds::KEY, V::given_type())
            }

            fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
                map(self.into_iter(), transfer)
            }
        }

        impl<K: IntoValue + Clone, V: IntoValue + Clone, $($parameter),*> IntoValue for &$type {
            fn given_type() -> Type {
                Type::map_by(K::given_type().kinds() & Kinds::KEY, V::given_type())
            }

            fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
                map(self.iter().map(|(key, value)| (key.clone(), value.clone())), transfer)
            }
        }
    )*};
}

maps! {
    <> BTreeMap<K, V>;
    <S> HashMap<K, V, S>;
}

macro_rules! tuples {
    ($(($($index:tt $type:ident)*))*) => {$(
        impl<$($type: IntoValue),*> IntoValue for ($($type,)*) {
            fn given_type() -> Type {
                Type::tuple(&[$($type::given_type()),*])
            }

            fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
                let items = [$(self.$index.into_value(transfer)?),*];
                Ok(List::from_slice(transfer.budget, &items)?.into())
            }
        }
    )*};
}

tuples! {
    (0 A 1 B)
    (0 A 1 B 2 C)
    (0 A 1 B 2 C 3 D)
    (0 A 1 B 2 C 3 D 4 E)
    (0 A 1 B 2 C 3 D 4 E 5 F)
}

impl IntoValue for f64 {
    fn given_type() -> Type {
        Type::number()
    }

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
    fn given_type() -> Type {
        T::given_type().optional()
    }

    #[inline]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        self.map_or(Ok(Raw::Nil), |value| value.into_value(transfer))
    }
}

impl<T: IntoValue + Clone> IntoValue for &Option<T> {
    fn given_type() -> Type {
        T::given_type().optional()
    }

    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        self.clone().into_value(transfer)
    }
}

impl<T: IntoValue + Clone, const N: usize> IntoValue for &[T; N] {
    fn given_type() -> Type {
        Type::list(T::given_type())
    }

    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        self.as_slice().into_value(transfer)
    }
}

impl<T: IntoValue, const N: usize> IntoValue for [T; N] {
    fn given_type() -> Type {
        Type::list(T::given_type())
    }

    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        list(self.into_iter(), transfer)
    }
}

impl<T: IntoValue + Clone> IntoValue for &[T] {
    fn given_type() -> Type {
        Type::list(T::given_type())
    }

    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        list(self.iter().cloned(), transfer)
    }
}

impl<T: IntoValue, E: Display + 'static> IntoValue for Result<T, E> {
    fn given_type() -> Type {
        T::given_type()
    }

    #[inline]
    fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
        self.map_err(as_fault)?.into_value(transfer)
    }
}

/// Our own error keeps its code and its trace, also from inside a box.
#[cold]
fn as_fault<E: Display + 'static>(error: E) -> Fault {
    let message = error.to_string();
    let error: Box<dyn Any> = Box::new(error);
    let boxed = error.downcast_ref::<Box<dyn std::error::Error>>();
    if let Some(own) = error.downcast_ref::<Error>().or_else(|| boxed?.downcast_ref()) {
        return own.to_fault();
    }
    match error.downcast::<Box<HostError>>() {
        Ok(cause) => Error::host(*cause).to_fault(),
        Err(_) => Fault::new(Code::HostError, message),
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
        let parsed =
            parse_json(transfer.budget, self.0.text(), transfer.numbers, transfer.long_numbers)
                .map_err(|fault| place(fault, 0))?;
        parsed.map_err(|(offset, complaint)| {
            place(
                Fault::new(Code::BadInput, format!("this is not valid JSON: {complaint}")),
                offset,
            )
        })
    }

    fn into_input(self, transfer: &mut Transfer, plan: &InputPlan) -> Result<Raw, Fault> {
        transfer.long_numbers = plan.long_numbers;
        let value = self.into_value(transfer);
        transfer.long_numbers = LongNumbers::Rounded;
        plan.finish(transfer.budget, value?, const { &Need::WHOLE })
    }
}

macro_rules! integers {
    ($($type:ident)*) => {$(
        impl IntoValue for $type {
            fn given_type() -> Type {
                Type::int()
            }

            #[inline]
            fn into_value(self, transfer: &mut Transfer) -> Result<Raw, Fault> {
                let as_big = |_| Raw::integer(transfer.budget, self.into());
                i64::try_from(self).map(Raw::Int).or_else(as_big)
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

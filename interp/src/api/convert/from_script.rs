//! A script's values to Rust's.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use ellone_checker::Kinds;
use ellone_diagnostics::Code;

use super::{FromValue, Transfer, key_as_int, key_as_text, mismatch};
use crate::api::{Type, Value};
use crate::runtime::Presence;
use crate::runtime::machine::Fault;
use crate::runtime::ops::arithmetic::to_float;
use crate::runtime::value::{Items, Value as Raw, brief};

impl FromValue for () {
    const NAME: &'static str = "any";

    #[inline]
    fn from_value(_: Raw, _: &mut Transfer) -> Result<Self, Fault> {
        Ok(())
    }
}

impl FromValue for Value {
    const NAME: &'static str = "any";

    #[inline]
    fn from_value(value: Raw, _: &mut Transfer) -> Result<Self, Fault> {
        Ok(Value::of(value))
    }
}

impl FromValue for bool {
    const NAME: &'static str = "bool";

    fn taken_type() -> Type {
        Type::bool()
    }

    #[inline]
    fn from_value(value: Raw, _: &mut Transfer) -> Result<Self, Fault> {
        value.as_bool().ok_or_else(|| mismatch("a bool", &value))
    }
}

impl FromValue for f64 {
    const NAME: &'static str = "number";

    fn taken_type() -> Type {
        Type::number()
    }

    #[inline]
    fn from_value(value: Raw, _: &mut Transfer) -> Result<Self, Fault> {
        let float = to_float(&value);
        value.discard();
        float
    }
}

impl FromValue for f32 {
    const NAME: &'static str = "number";

    fn taken_type() -> Type {
        Type::number()
    }

    #[inline]
    fn from_value(value: Raw, _: &mut Transfer) -> Result<Self, Fault> {
        let float = to_float(&value)? as f32;
        if float.is_finite() { Ok(float) } else { Err(out_of_range(&value, "f32")) }
    }
}

impl FromValue for String {
    const NAME: &'static str = "string";

    fn taken_type() -> Type {
        Type::string()
    }

    #[inline]
    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        let Raw::Text(text) = &value else { return Err(mismatch("a string", &value)) };
        transfer.copy_out(text.as_str().len())?;
        Ok(text.as_str().to_owned())
    }

    fn from_key(key: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        String::from_value(key_as_text(transfer.budget, &key)?, transfer)
    }
}

impl<T: FromValue> FromValue for Option<T> {
    const NAME: &'static str = T::NAME;
    const PRESENCE: Presence = Presence::Optional;
    const IS_DATA: bool = T::IS_DATA;

    fn taken_type() -> Type {
        T::taken_type().optional()
    }

    #[inline]
    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        if matches!(value, Raw::Nil) { Ok(None) } else { T::from_value(value, transfer).map(Some) }
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    const NAME: &'static str = "list";
    const IS_DATA: bool = T::IS_DATA;

    fn taken_type() -> Type {
        Type::list(T::taken_type())
    }

    #[inline]
    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        let mut items = Items::of_list(&value).ok_or_else(|| mismatch("a list", &value))?;
        transfer.copy_out(items.total().saturating_mul(size_of::<T>().max(1)))?;
        let mut result = Vec::with_capacity(items.total());
        while let Some(item) = items.next(transfer.budget)? {
            let which = || format!("item {}", result.len());
            result.push(T::from_value(item, transfer).map_err(|fault| fault.concerning(which))?);
        }
        Ok(result)
    }
}

impl<K: FromValue + Ord, V: FromValue> FromValue for BTreeMap<K, V> {
    const NAME: &'static str = "map";
    const IS_DATA: bool = V::IS_DATA;

    fn taken_type() -> Type {
        Type::map_by(Kinds::KEY, V::taken_type())
    }

    #[inline]
    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        entries(&value, transfer, Self::len)
    }
}

impl<K: FromValue + Eq + Hash, V: FromValue, S: BuildHasher + Default> FromValue
    for HashMap<K, V, S>
{
    const NAME: &'static str = "map";
    const IS_DATA: bool = V::IS_DATA;

    fn taken_type() -> Type {
        Type::map_by(Kinds::KEY, V::taken_type())
    }

    #[inline]
    fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
        entries(&value, transfer, Self::len)
    }
}

fn entries<K: FromValue, V: FromValue, C: FromIterator<(K, V)>>(
    value: &Raw,
    transfer: &mut Transfer,
    length: fn(&C) -> usize,
) -> Result<C, Fault> {
    let Raw::Map(map) = value else { return Err(mismatch("a map", value)) };
    transfer.copy_out(map.len() * (size_of::<(K, V)>() + size_of::<usize>()))?;
    let convert = |(key, value): (&Raw, &Raw)| {
        let entry = K::from_key(key.clone(), transfer)
            .and_then(|key| Ok((key, V::from_value(value.clone(), transfer)?)));
        entry.map_err(|fault| fault.concerning(|| format!("key {}", brief(key))))
    };
    let converted: C = map.iter().map(convert).collect::<Result<_, _>>()?;
    if length(&converted) < map.len() {
        let fault = Fault::new(Code::BadValue, "two keys of this map would become one");
        return Err(fault.with_label(brief(value)));
    }
    Ok(converted)
}

#[cold]
fn out_of_range(value: &Raw, target: &str) -> Fault {
    Fault::new(Code::BadValue, format!("{} is out of range for {target}", brief(value)))
}

macro_rules! integers {
    ($($type:ident)*) => {$(
        impl FromValue for $type {
            const NAME: &'static str = "int";

            fn taken_type() -> Type {
                Type::int()
            }

            #[inline]
            fn from_value(value: Raw, _: &mut Transfer) -> Result<Self, Fault> {
                let converted = match &value {
                    Raw::Int(small) => $type::try_from(*small).ok(),
                    Raw::Big(big) => $type::try_from(&big.value).ok(),
                    other => return Err(mismatch("an int", other)),
                };
                converted.ok_or_else(|| out_of_range(&value, stringify!($type)))
            }

            fn from_key(key: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
                Self::from_value(key_as_int(transfer.budget, key)?, transfer)
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

fn items_of_tuple(value: &Raw, count: usize) -> Result<Items, Fault> {
    match Items::of_list(value) {
        Some(items) if items.total() == count => Ok(items),
        Some(items) => {
            let message =
                format!("expected a list of {count} items, but got one of {}", items.total());
            Err(Fault::new(Code::WrongType, message))
        }
        None => Err(mismatch(&format!("a list of {count} items"), value)),
    }
}

macro_rules! tuples {
    ($($count:literal ($($type:ident)*))*) => {$(
        impl<$($type: FromValue),*> FromValue for ($($type,)*) {
            const NAME: &'static str = "list";
            const IS_DATA: bool = true $(&& $type::IS_DATA)*;

            fn taken_type() -> Type {
                Type::tuple(&[$($type::taken_type()),*])
            }

            fn from_value(value: Raw, transfer: &mut Transfer) -> Result<Self, Fault> {
                let mut items = items_of_tuple(&value, $count)?;
                let mut index = 0;
                Ok(($({
                    let item = items.next(transfer.budget)?.unwrap_or_default();
                    index += 1;
                    $type::from_value(item, transfer)
                        .map_err(|fault| fault.concerning(|| format!("item {}", index - 1)))?
                },)*))
            }
        }
    )*};
}

tuples!(2 (A B) 3 (A B C) 4 (A B C D) 5 (A B C D E) 6 (A B C D E F));

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, DeserializeSeed, IntoDeserializer, Visitor};

use super::{ITEM_SIZE, deeper};
use crate::api::FromValue;
use crate::api::convert::{Transfer, key_as_int, key_as_text, mismatch};
use crate::runtime::machine::Fault;
use crate::runtime::ops::access;
use crate::runtime::value::{Items, Value, brief, refuse_twin_key};
use ellone_checker::with_room;

pub(super) struct Reader<'t, 'b> {
    pub value: Value,
    pub transfer: &'t mut Transfer<'b>,
    pub depth: usize,
}

/// The items or entries of a reader's value.
struct Parts<'t, 'b> {
    reader: Reader<'t, 'b>,
    items: Items,
    taken: usize,
    key: Value,
}

impl<'t, 'b> Reader<'t, 'b> {
    fn parts(self) -> Result<Parts<'t, 'b>, Fault> {
        let items = Items::of(&self.value).ok_or_else(|| mismatch("data", &self.value))?;
        Ok(Parts { reader: self, items, taken: 0, key: Value::Nil })
    }
}

impl Parts<'_, '_> {
    fn read<'de, S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
        value: Value,
    ) -> Result<S::Value, Fault> {
        self.reader.transfer.copy_out(ITEM_SIZE)?;
        let reader =
            Reader { value, transfer: self.reader.transfer, depth: deeper(self.reader.depth)? };
        with_room(|| seed.deserialize(reader))
    }
}

impl<'de> de::Deserializer<'de> for Reader<'_, '_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        match &self.value {
            Value::Nil | Value::Unset => visitor.visit_unit(),
            Value::True | Value::False => visitor.visit_bool(self.value.as_bool() == Some(true)),
            Value::Int(small) => visitor.visit_i64(*small),
            Value::Float(bits) => visitor.visit_f64(f64::from_bits(*bits)),
            Value::Fraction(_) => visitor.visit_f64(f64::from_value(self.value, self.transfer)?),
            Value::Object(object) if object.data().is_data() => {
                visitor.visit_string(object.data().text())
            }
            Value::Big(big) if let Ok(unsigned) = u64::try_from(&big.value) => {
                visitor.visit_u64(unsigned)
            }
            Value::Big(big) if let Ok(unsigned) = u128::try_from(&big.value) => {
                visitor.visit_u128(unsigned)
            }
            Value::Big(_) => visitor.visit_i128(i128::from_value(self.value, self.transfer)?),
            Value::Text(_) => visitor.visit_string(String::from_value(self.value, self.transfer)?),
            Value::Map(_) => visitor.visit_map(self.parts()?),
            Value::List(_) | Value::Range(_) | Value::Function(_) | Value::Object(_) => {
                let mut parts = self.parts()?;
                let result = visitor.visit_seq(&mut parts)?;
                let expected = format!("{} items", parts.taken);
                if parts.taken < parts.items.total() {
                    Err(de::Error::invalid_length(parts.items.total(), &expected.as_str()))
                } else {
                    Ok(result)
                }
            }
        }
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_f32(f32::from_value(self.value, self.transfer)?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_f64(f64::from_value(self.value, self.transfer)?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        if matches!(self.value, Value::Nil) {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        match &self.value {
            Value::Text(name) => visitor.visit_enum(name.as_str().into_deserializer()),
            Value::Map(map) if map.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(self.parts()?))
            }
            other => Err(mismatch("a variant's name, or a map of one entry", other)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char str string bytes byte_buf unit unit_struct
        seq tuple tuple_struct map struct identifier
    }
}

impl<'de> de::SeqAccess<'de> for Parts<'_, '_> {
    type Error = Fault;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        let Some(item) = self.items.next(self.reader.transfer.budget)? else { return Ok(None) };
        self.taken += 1;
        self.read(seed, item)
            .map(Some)
            .map_err(|fault| fault.concerning(|| format!("item {}", self.taken - 1)))
    }
}

impl<'de> de::MapAccess<'de> for Parts<'_, '_> {
    type Error = Fault;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Fault> {
        let Some(key) = self.items.next(self.reader.transfer.budget)? else { return Ok(None) };
        self.key = key.clone();
        if let Value::Map(map) = &self.reader.value {
            refuse_twin_key(self.reader.transfer.budget, map, &key)?;
        }
        self.reader.transfer.copy_out(ITEM_SIZE)?;
        let reader =
            Reader { value: key, transfer: self.reader.transfer, depth: self.reader.depth };
        seed.deserialize(KeyReader(reader)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Fault> {
        let value = access::get(self.reader.transfer.budget, &self.reader.value, &self.key)?;
        self.read(seed, value)
            .map_err(|fault| fault.concerning(|| format!("key {}", brief(&self.key))))
    }
}

/// A map's key. As in serde_json, it is a string or an int as its Rust type wants.
struct KeyReader<'t, 'b>(Reader<'t, 'b>);

macro_rules! keys {
    ($convert:expr => $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
            let value = $convert(self.0.transfer.budget, self.0.value)?;
            Reader { value, ..self.0 }.deserialize_any(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for KeyReader<'_, '_> {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        self.0.deserialize_any(visitor)
    }

    keys!(|budget, key| key_as_text(budget, &key) => deserialize_str deserialize_string deserialize_identifier);
    keys! {
        key_as_int => deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
            deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Fault> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Fault> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Fault> {
        self.0.deserialize_enum(name, variants, visitor)
    }

    serde::forward_to_deserialize_any! {
        bool f32 f64 char bytes byte_buf unit unit_struct seq tuple tuple_struct map struct ignored_any
    }
}

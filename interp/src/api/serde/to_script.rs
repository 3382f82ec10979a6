//! Any serde type to a script's value, or to as much of one as the script reads.

use std::cell::Cell;

use ellone_checker::{Need, with_room};
use serde::Serialize;
use serde::ser;

use super::deeper;
use crate::api::IntoValue;
use crate::api::convert::Transfer;
use crate::runtime::machine::Fault;
use crate::runtime::value::{List, Map, Value};

/// The stack is looked at on every so many levels.
const LEVELS_PER_CHECK: usize = 4;
/// Room for so many items is made at once, whatever length the data claims.
const MOST_FORESEEN: usize = 1024;

/// The part of the data that is being converted.
#[derive(Clone, Copy)]
pub(super) struct Part<'n> {
    pub need: &'n Need,
    pub depth: usize,
    /// Set if a map lacks a key that is needed.
    pub lacks_key: Option<&'n Cell<bool>>,
}

impl Part<'_> {
    pub fn whole() -> Self {
        Part { need: const { &Need::WHOLE }, depth: 0, lacks_key: None }
    }
}

#[inline]
pub(super) fn convert<T: Serialize + ?Sized>(
    data: &T,
    transfer: &mut Transfer,
    part: Part,
) -> Result<Value, Fault> {
    transfer.budget.spend_few(1)?;
    let writer = Writer { transfer, part };
    if part.depth.is_multiple_of(LEVELS_PER_CHECK) {
        with_room(|| data.serialize(writer))
    } else {
        data.serialize(writer)
    }
}

struct Writer<'t, 'b> {
    transfer: &'t mut Transfer<'b>,
    part: Part<'t>,
}

/// A list or map being filled, and the variant that it will be the content of.
struct Compound<'t, 'b, C> {
    writer: Writer<'t, 'b>,
    content: C,
    variant: Option<&'static str>,
    key: Value,
}

impl<'t, 'b> Writer<'t, 'b> {
    #[inline]
    fn inner<T: Serialize + ?Sized>(&mut self, data: &T, need: &Need) -> Result<Value, Fault> {
        convert(data, self.transfer, Part { need, depth: deeper(self.part.depth)?, ..self.part })
    }

    /// For what a value holds without being deeper for it, which may be another such value.
    fn same<T: Serialize + ?Sized>(self, data: &T) -> Result<Value, Fault> {
        self.transfer.budget.spend_few(1)?;
        with_room(|| data.serialize(self))
    }

    /// A variant is converted whole.
    fn for_variant(self, variant: Option<&'static str>) -> Self {
        if variant.is_none() {
            return self;
        }
        Writer { part: Part { need: const { &Need::WHOLE }, ..self.part }, ..self }
    }

    fn tagged(self, variant: Option<&'static str>, content: Value) -> Result<Value, Fault> {
        let Some(variant) = variant else { return Ok(content) };
        let (mut map, key) =
            (Map::with_capacity(self.transfer.budget, 1)?, self.transfer.budget.key(variant)?);
        map.push_new(self.transfer.budget, key, content)?;
        Ok(map.into())
    }

    fn list(
        self,
        variant: Option<&'static str>,
        length: usize,
    ) -> Result<Compound<'t, 'b, List>, Fault> {
        let mut writer = self.for_variant(variant);
        // The script is about to fail, and its error may show the list.
        if !writer.part.need.fields.is_empty() {
            writer.part.need = const { &Need::WHOLE };
        }
        let length = writer.part.need.of_items().map_or(0, |_| length.min(MOST_FORESEEN));
        Ok(Compound {
            content: List::with_capacity(writer.transfer.budget, length)?,
            writer,
            variant,
            key: Value::Nil,
        })
    }

    fn map(
        self,
        variant: Option<&'static str>,
        length: usize,
    ) -> Result<Compound<'t, 'b, Map>, Fault> {
        let writer = self.for_variant(variant);
        let need = writer.part.need;
        let length = need.of_items().map_or(need.fields.len(), |_| length).min(MOST_FORESEEN);
        Ok(Compound {
            content: Map::with_capacity(writer.transfer.budget, length)?,
            writer,
            variant,
            key: Value::Nil,
        })
    }
}

impl Compound<'_, '_, List> {
    #[inline]
    fn item<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Fault> {
        let Some(need) = self.writer.part.need.of_items() else { return Ok(()) };
        let item = self.writer.inner(item, need)?;
        self.content.push(self.writer.transfer.budget, item)
    }

    fn finish(self) -> Result<Value, Fault> {
        self.writer.tagged(self.variant, self.content.into())
    }
}

impl Compound<'_, '_, Map> {
    #[inline]
    fn field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result<(), Fault> {
        let Some(need) = self.writer.part.need.of_key(name) else { return Ok(()) };
        let value = self
            .writer
            .inner(value, need)
            .map_err(|fault| fault.concerning(|| format!("field `{name}`")))?;
        let budget = &mut *self.writer.transfer.budget;
        let key = budget.key(name)?;
        self.content.insert(budget, &key, value)
    }

    fn finish(self) -> Result<Value, Fault> {
        if let Some(lacks_key) = self.writer.part.lacks_key
            && self.content.len() < self.writer.part.need.fields.len()
        {
            lacks_key.set(true);
        }
        self.writer.tagged(self.variant, self.content.into())
    }
}

macro_rules! scalars {
    ($($method:ident $type:ty,)*) => {$(
        fn $method(self, value: $type) -> Result<Value, Fault> {
            value.into_value(self.transfer)
        }
    )*};
}

impl<'t, 'b> ser::Serializer for Writer<'t, 'b> {
    type Ok = Value;
    type Error = Fault;
    type SerializeSeq = Compound<'t, 'b, List>;
    type SerializeTuple = Compound<'t, 'b, List>;
    type SerializeTupleStruct = Compound<'t, 'b, List>;
    type SerializeTupleVariant = Compound<'t, 'b, List>;
    type SerializeMap = Compound<'t, 'b, Map>;
    type SerializeStruct = Compound<'t, 'b, Map>;
    type SerializeStructVariant = Compound<'t, 'b, Map>;

    scalars! {
        serialize_bool bool, serialize_char char, serialize_str &str, serialize_bytes &[u8],
        serialize_f32 f32, serialize_f64 f64, serialize_i8 i8, serialize_u8 u8,
        serialize_i16 i16, serialize_u16 u16, serialize_i32 i32, serialize_u32 u32,
        serialize_i64 i64, serialize_u64 u64, serialize_i128 i128, serialize_u128 u128,
    }

    fn serialize_none(self) -> Result<Value, Fault> {
        Ok(Value::Nil)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Value, Fault> {
        self.same(value)
    }

    fn serialize_unit(self) -> Result<Value, Fault> {
        Ok(Value::Nil)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<Value, Fault> {
        Ok(Value::Nil)
    }

    fn serialize_unit_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
    ) -> Result<Value, Fault> {
        self.transfer.budget.key(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Result<Value, Fault> {
        self.same(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        mut self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Value, Fault> {
        let content = self.inner(value, const { &Need::WHOLE })?;
        self.tagged(Some(variant), content)
    }

    fn serialize_seq(self, length: Option<usize>) -> Result<Self::SerializeSeq, Fault> {
        self.list(None, length.unwrap_or(0))
    }

    fn serialize_tuple(self, length: usize) -> Result<Self::SerializeSeq, Fault> {
        self.list(None, length)
    }

    fn serialize_tuple_struct(
        self,
        _: &'static str,
        length: usize,
    ) -> Result<Self::SerializeSeq, Fault> {
        self.list(None, length)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        length: usize,
    ) -> Result<Self::SerializeSeq, Fault> {
        self.list(Some(variant), length)
    }

    fn serialize_map(self, length: Option<usize>) -> Result<Self::SerializeMap, Fault> {
        self.map(None, length.unwrap_or(0))
    }

    fn serialize_struct(self, _: &'static str, length: usize) -> Result<Self::SerializeMap, Fault> {
        self.map(None, length)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        length: usize,
    ) -> Result<Self::SerializeMap, Fault> {
        self.map(Some(variant), length)
    }
}

macro_rules! compounds {
    ($($trait:ident for $content:ident { $($methods:tt)* })*) => {$(
        impl ser::$trait for Compound<'_, '_, $content> {
            type Ok = Value;
            type Error = Fault;

            $($methods)*

            fn end(self) -> Result<Value, Fault> {
                self.finish()
            }
        }
    )*};
}

macro_rules! item {
    ($method:ident) => {
        fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Fault> {
            self.item(item)
        }
    };
}

macro_rules! field {
    () => {
        fn serialize_field<T: Serialize + ?Sized>(
            &mut self,
            name: &'static str,
            value: &T,
        ) -> Result<(), Fault> {
            self.field(name, value)
        }
    };
}

compounds! {
    SerializeSeq for List { item!(serialize_element); }
    SerializeTuple for List { item!(serialize_element); }
    SerializeTupleStruct for List { item!(serialize_field); }
    SerializeTupleVariant for List { item!(serialize_field); }
    SerializeStruct for Map { field!(); }
    SerializeStructVariant for Map { field!(); }
    SerializeMap for Map {
        fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Fault> {
            self.writer.inner(key, const { &Need::WHOLE }).map(|key| self.key = key)
        }

        fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Fault> {
            let need = match &self.key {
                Value::Text(name) => self.writer.part.need.of_key(name.as_str()),
                _ => self.writer.part.need.of_other_key(),
            };
            let Some(need) = need else { return Ok(()) };
            let value = self.writer.inner(value, need)?;
            self.content.insert(self.writer.transfer.budget, &self.key, value)
        }
    }
}

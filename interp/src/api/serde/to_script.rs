use serde::Serialize;
use serde::ser;

use super::deeper;
use crate::api::IntoValue;
use crate::api::convert::Transfer;
use crate::runtime::machine::Fault;
use crate::runtime::value::{List, Map, Value};
use ellone_checker::with_room;

pub(super) fn convert<T: Serialize + ?Sized>(
    data: &T,
    transfer: &mut Transfer,
    depth: usize,
) -> Result<Value, Fault> {
    transfer.budget.spend(1)?;
    with_room(|| data.serialize(Writer { transfer, depth }))
}

struct Writer<'t, 'b> {
    transfer: &'t mut Transfer<'b>,
    depth: usize,
}

/// A list or map being filled, and the variant that it will be the content of.
struct Compound<'t, 'b, C> {
    writer: Writer<'t, 'b>,
    content: C,
    variant: Option<&'static str>,
    key: Value,
}

impl<'t, 'b> Writer<'t, 'b> {
    fn inner<T: Serialize + ?Sized>(&mut self, data: &T) -> Result<Value, Fault> {
        convert(data, self.transfer, deeper(self.depth)?)
    }

    fn tagged(self, variant: Option<&'static str>, content: Value) -> Result<Value, Fault> {
        let Some(variant) = variant else { return Ok(content) };
        let (mut map, key) =
            (Map::with_capacity(self.transfer.budget, 1)?, variant.into_value(self.transfer)?);
        map.push_new(self.transfer.budget, key, content)?;
        Ok(map.into())
    }

    fn list(self, variant: Option<&'static str>) -> Result<Compound<'t, 'b, List>, Fault> {
        Ok(Compound {
            content: List::with_capacity(self.transfer.budget, 0)?,
            writer: self,
            variant,
            key: Value::Nil,
        })
    }

    fn map(self, variant: Option<&'static str>) -> Result<Compound<'t, 'b, Map>, Fault> {
        Ok(Compound {
            content: Map::with_capacity(self.transfer.budget, 0)?,
            writer: self,
            variant,
            key: Value::Nil,
        })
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
        convert(value, self.transfer, self.depth)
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
        variant.into_value(self.transfer)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Result<Value, Fault> {
        convert(value, self.transfer, self.depth)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        mut self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Value, Fault> {
        let content = self.inner(value)?;
        self.tagged(Some(variant), content)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self::SerializeSeq, Fault> {
        self.list(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Self::SerializeSeq, Fault> {
        self.list(None)
    }

    fn serialize_tuple_struct(
        self,
        _: &'static str,
        _: usize,
    ) -> Result<Self::SerializeSeq, Fault> {
        self.list(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeSeq, Fault> {
        self.list(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self::SerializeMap, Fault> {
        self.map(None)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<Self::SerializeMap, Fault> {
        self.map(None)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Self::SerializeMap, Fault> {
        self.map(Some(variant))
    }
}

macro_rules! compounds {
    ($($trait:ident for $content:ident { $($methods:tt)* })*) => {$(
        impl ser::$trait for Compound<'_, '_, $content> {
            type Ok = Value;
            type Error = Fault;

            $($methods)*

            fn end(self) -> Result<Value, Fault> {
                self.writer.tagged(self.variant, self.content.into())
            }
        }
    )*};
}

macro_rules! item {
    ($method:ident) => {
        fn $method<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Fault> {
            let item = self.writer.inner(item)?;
            self.content.push(self.writer.transfer.budget, item)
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
            ser::SerializeMap::serialize_entry(self, name, value)
                .map_err(|fault| fault.concerning(|| format!("field `{name}`")))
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
            self.writer.inner(key).map(|key| self.key = key)
        }

        fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Fault> {
            let value = self.writer.inner(value)?;
            self.content.insert(self.writer.transfer.budget, &self.key, value)
        }
    }
}

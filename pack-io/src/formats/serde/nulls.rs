//! Finding the values that serde_json writes as `null`, and that do not come back from it.

use ::serde::ser::{self, Serialize};

use crate::{Result, SerialError};

const NOT_FINITE: SerialError = SerialError::Unsupported {
    kind: "a float that is infinite or NaN; use an `Option`, or `pack_io::serde::compat` for the field",
    format: "JSON",
};

const SOME_NULL: SerialError = SerialError::Unsupported {
    kind: "`Some` of a value that is null, such as `Some(None)`, which would read as `None`; use an enum, or `pack_io::serde::compat` for the field",
    format: "JSON",
};

/// A serializer that fails for those values, and otherwise returns whether the value is `null`.
pub(super) struct Nulls;

macro_rules! never_null {
    ($($method:ident($($ty:ty),*)),*) => {$(
        fn $method(self, $(_: $ty),*) -> Result<bool> {
            Ok(false)
        }
    )*};
}

macro_rules! opens {
    ($($method:ident($($ty:ty),*)),*) => {$(
        fn $method(self, $(_: $ty),*) -> Result<Self> {
            Ok(self)
        }
    )*};
}

impl ser::Serializer for Nulls {
    type Ok = bool;
    type Error = SerialError;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    never_null! {
        serialize_bool(bool), serialize_char(char), serialize_str(&str), serialize_bytes(&[u8]),
        serialize_u8(u8), serialize_u16(u16), serialize_u32(u32), serialize_u64(u64), serialize_u128(u128),
        serialize_i8(i8), serialize_i16(i16), serialize_i32(i32), serialize_i64(i64), serialize_i128(i128),
        serialize_unit_variant(&str, u32, &str)
    }

    opens! {
        serialize_seq(Option<usize>), serialize_map(Option<usize>), serialize_tuple(usize),
        serialize_tuple_struct(&str, usize), serialize_struct(&str, usize),
        serialize_tuple_variant(&str, u32, &str, usize), serialize_struct_variant(&str, u32, &str, usize)
    }

    fn serialize_f32(self, value: f32) -> Result<bool> {
        self.serialize_f64(value.into())
    }

    fn serialize_f64(self, value: f64) -> Result<bool> {
        if value.is_finite() { Ok(false) } else { Err(NOT_FINITE) }
    }

    fn serialize_none(self) -> Result<bool> {
        Ok(true)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<bool> {
        if value.serialize(self)? { Err(SOME_NULL) } else { Ok(false) }
    }

    fn serialize_unit(self) -> Result<bool> {
        Ok(true)
    }

    fn serialize_unit_struct(self, _: &str) -> Result<bool> {
        Ok(true)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result<bool> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        _: u32,
        _: &str,
        value: &T,
    ) -> Result<bool> {
        value.serialize(self).map(|_| false)
    }
}

macro_rules! parts {
    ($($name:ident $($method:ident($($key:ty)?))*),*) => {$(
        impl ser::$name for Nulls {
            type Ok = bool;
            type Error = SerialError;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $(_: $key,)? value: &T) -> Result<()> {
                value.serialize(Self).map(drop)
            })*

            fn end(self) -> Result<bool> {
                Ok(false)
            }
        }
    )*};
}

parts! {
    SerializeSeq serialize_element(),
    SerializeTuple serialize_element(),
    SerializeTupleStruct serialize_field(),
    SerializeTupleVariant serialize_field(),
    SerializeMap serialize_key() serialize_value(),
    SerializeStruct serialize_field(&'static str),
    SerializeStructVariant serialize_field(&'static str)
}

//! serde's data model, written to a cursor.

use alloc::vec::Vec;
use core::any::type_name;

use ::serde::ser::{self, Serialize};

use super::unsupported;
use crate::codec::encode::{Keys, Order, expect_stack};
use crate::codec::format::{Dynamic, Format, LengthOf, Rules};
use crate::codec::raw::{Out, Target};
use crate::{Result, SerialError};

const LEFT_OUT: SerialError = unsupported("a field left out by `skip_serializing_if`");

const TAGGED: SerialError = unsupported(
    "a type with `#[serde(tag = ..)]`, which could not be decoded; use `pack_io::serde::json` for it. A hand-written impl looks like one if its first field is a `str`, so pass a `&&str` there",
);

/// Refuses serde_json's own types, which inspect their input and so could not be decoded.
#[inline(always)]
fn refuse_json<T: ?Sized>() -> Result<()> {
    let mut name = type_name::<T>();
    while let Some(inner) = ["&", "alloc::boxed::Box<", "alloc::rc::Rc<", "alloc::sync::Arc<"]
        .into_iter()
        .find_map(|pointer| name.strip_prefix(pointer))
    {
        name = inner;
    }
    if name.starts_with("serde_json::value::Value") || name.starts_with("serde_json::number::") {
        return Err(unsupported(
            "a `serde_json::Value`, which could not be decoded; use `pack_io::serde::json` for it",
        ));
    }
    Ok(())
}

/// Whether serde's derive may have passed a `T` as a name. It passes a field of text as a `&str` or a `String`.
#[inline(always)]
fn is_name<T: ?Sized>() -> bool {
    type_name::<T>() == type_name::<str>()
}

/// Writes `value` in the active format, with its maps in `order`.
pub(super) fn write<'w, F: Format, T: Serialize + ?Sized>(
    out: Out<'w, F>,
    order: Order,
    value: &T,
) -> Out<'w, F> {
    write_with(out, order, |serializer| {
        refuse_json::<T>().and_then(|()| value.serialize(serializer))
    })
}

pub(super) fn write_with<'w, F: Format>(
    out: Out<'w, F>,
    order: Order,
    write: impl FnOnce(&mut Serializer<'w, F>) -> Result<()>,
) -> Out<'w, F> {
    let mut serializer = Serializer(Some(out), order);
    match expect_stack().and_then(|()| write(&mut serializer)) {
        Ok(()) => serializer.take(),
        Err(error) => serializer.take().fail(error),
    }
}

/// The cursor is missing only in the middle of a write.
pub struct Serializer<'w, F>(Option<Out<'w, F>>, Order);

impl<'w, F: Format> Serializer<'w, F> {
    #[inline(always)]
    fn take(&mut self) -> Out<'w, F> {
        self.0.take().expect("a serializer was used again after it panicked")
    }

    #[inline(always)]
    fn with(&mut self, write: impl FnOnce(Out<'w, F>) -> Out<'w, F>) -> Result<()> {
        self.0 = Some(write(self.take()));
        Ok(())
    }

    fn active(&self) -> crate::codec::format::ActiveRules {
        self.0.as_ref().and_then(Out::active)
    }

    /// Appends `value` to `bytes` instead, to be written later. It is an element, so it is a level down.
    fn aside<T: Serialize + ?Sized>(&mut self, bytes: &mut Vec<u8>, value: &T) -> Result<()> {
        let depth = self.0.as_mut().and_then(Out::depth).copied();
        Out::<F>::scope(Target::Buffer(bytes), self.active(), |out| {
            write(out.with_depth(depth).descend(1, false), self.1, value)
        })
        .map(drop)
    }

    /// Writes a part that a reader counts as a level: what is in a `Some`, a collection or a variant.
    #[inline(always)]
    fn nested<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.with(|out| out.descend(1, false))?;
        self.part(value)?;
        self.with(|out| out.ascend(1))
    }

    /// Writes a part of a value. serde hides pointers, so any part may be one level down.
    #[inline(always)]
    fn part<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        if !self.0.as_ref().is_some_and(Out::is_shallow) {
            core::hint::cold_path();
            expect_stack()?;
        }
        refuse_json::<T>()?;
        value.serialize(self)
    }

    fn variant(&mut self, index: u32) -> Result<&mut Self> {
        self.with(|out| out.variant(index))?;
        Ok(self)
    }
}

macro_rules! scalars {
    ($($method:ident $ty:ty),*) => {$(
        #[inline]
        fn $method(self, value: $ty) -> Result<()> {
            self.with(|out| out.put(&value))
        }
    )*};
}

impl<'s, 'w, F: Format> ser::Serializer for &'s mut Serializer<'w, F> {
    type Ok = ();
    type Error = SerialError;
    type SerializeSeq = Seq<'s, 'w, F>;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Map<'s, 'w, F>;
    type SerializeStruct = Struct<'s, 'w, F>;
    type SerializeStructVariant = Self;

    scalars! {
        serialize_bool bool, serialize_f32 f32, serialize_f64 f64, serialize_str &str,
        serialize_bytes &[u8], serialize_u8 u8, serialize_u16 u16, serialize_u32 u32,
        serialize_u64 u64, serialize_u128 u128, serialize_i8 i8, serialize_i16 i16,
        serialize_i32 i32, serialize_i64 i64, serialize_i128 i128
    }

    fn is_human_readable(&self) -> bool {
        false
    }

    fn serialize_char(self, value: char) -> Result<()> {
        self.with(|out| out.recast::<Dynamic>(|out| out.put(&value)))
    }

    #[inline]
    fn serialize_none(self) -> Result<()> {
        self.serialize_bool(false)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<()> {
        self.serialize_bool(true)?;
        self.nested(value)
    }

    fn serialize_unit(self) -> Result<()> {
        Ok(())
    }

    fn serialize_unit_struct(self, _: &str) -> Result<()> {
        Ok(())
    }

    fn serialize_unit_variant(self, _: &str, index: u32, _: &str) -> Result<()> {
        self.variant(index).map(drop)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &str, value: &T) -> Result<()> {
        self.part(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &str,
        index: u32,
        _: &str,
        value: &T,
    ) -> Result<()> {
        self.variant(index)?.nested(value)
    }

    fn serialize_seq(self, declared: Option<usize>) -> Result<Seq<'s, 'w, F>> {
        if let Some(len) = declared {
            self.with(|out| out.head(LengthOf::Seq, len))?;
        }
        Ok(Seq { serializer: self, declared, count: 0, held: Vec::new() })
    }

    fn serialize_tuple(self, _: usize) -> Result<Self> {
        Ok(self)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Self> {
        Ok(self)
    }

    fn serialize_tuple_variant(self, _: &str, index: u32, _: &str, _: usize) -> Result<Self> {
        self.variant(index)
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Map<'s, 'w, F>> {
        Ok(Map {
            serializer: self,
            keys: Keys::with_capacity(0),
            values: Keys::with_capacity(0),
            is_counted: len.is_some(),
        })
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Struct<'s, 'w, F>> {
        Ok(Struct { serializer: self, is_at_start: true })
    }

    fn serialize_struct_variant(self, _: &str, index: u32, _: &str, _: usize) -> Result<Self> {
        self.variant(index)
    }
}

macro_rules! fields {
    ($($name:ident $method:ident $write:ident $(($key:ty) $skip:ident)?),*) => {$(
        impl<F: Format> ser::$name for &mut Serializer<'_, F> {
            type Ok = ();
            type Error = SerialError;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, $(_: $key,)? value: &T) -> Result<()> {
                self.$write(value)
            }

            $(fn $skip(&mut self, _: $key) -> Result<()> {
                Err(LEFT_OUT)
            })?

            #[inline]
            fn end(self) -> Result<()> {
                Ok(())
            }
        }
    )*};
}

fields! {
    SerializeTuple serialize_element part,
    SerializeTupleStruct serialize_field part,
    SerializeTupleVariant serialize_field nested,
    SerializeStructVariant serialize_field nested (&'static str) skip_field
}

pub struct Struct<'s, 'w, F> {
    serializer: &'s mut Serializer<'w, F>,
    is_at_start: bool,
}

impl<F: Format> ser::SerializeStruct for Struct<'_, '_, F> {
    type Ok = ();
    type Error = SerialError;

    #[inline]
    fn serialize_field<T: Serialize + ?Sized>(&mut self, _: &'static str, value: &T) -> Result<()> {
        // This is all that serde shows of `tag`: the variant's name comes first, as a bare `str`, or
        // with `content` in a type of serde's own.
        let is_tag = is_name::<T>() || type_name::<T>().ends_with("::AdjacentlyTaggedEnumVariant");
        if core::mem::take(&mut self.is_at_start) && is_tag {
            return Err(TAGGED);
        }
        self.serializer.part(value)
    }

    fn skip_field(&mut self, _: &'static str) -> Result<()> {
        Err(LEFT_OUT)
    }

    #[inline]
    fn end(self) -> Result<()> {
        Ok(())
    }
}

pub struct Seq<'s, 'w, F> {
    serializer: &'s mut Serializer<'w, F>,
    declared: Option<usize>,
    count: usize,
    /// The elements, if their count has to wait for the end.
    held: Vec<u8>,
}

impl<F: Format> ser::SerializeSeq for Seq<'_, '_, F> {
    type Ok = ();
    type Error = SerialError;

    #[inline]
    fn serialize_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.count += 1;
        match self.declared {
            Some(_) => self.serializer.nested(value),
            None => self.serializer.aside(&mut self.held, value),
        }
    }

    fn end(self) -> Result<()> {
        match self.declared {
            None => {
                self.serializer.with(|out| out.head(LengthOf::Seq, self.count).bytes(&self.held))
            }
            Some(len) if len == self.count => Ok(()),
            Some(_) => {
                Err(SerialError::InvalidValue { kind: "sequence that misstates its length" })
            }
        }
    }
}

/// Holds the entries back, to write them in the order of their keys.
pub struct Map<'s, 'w, F> {
    serializer: &'s mut Serializer<'w, F>,
    keys: Keys,
    values: Keys,
    is_counted: bool,
}

impl<F: Format> ser::SerializeMap for Map<'_, '_, F> {
    type Ok = ();
    type Error = SerialError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        // This is all that serde shows of `flatten`: no length, and field names as bare `str`s.
        if !self.is_counted && is_name::<T>() {
            return Err(unsupported("`flatten`"));
        }
        self.keys.push_with(|bytes| self.serializer.aside(bytes, key))
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        self.values.push_with(|bytes| self.serializer.aside(bytes, value))
    }

    fn end(mut self) -> Result<()> {
        let count = self.keys.len();
        if count != self.values.len() {
            return Err(SerialError::InvalidValue { kind: "map with a key that has no value" });
        }
        let sorts = self.serializer.1 != Order::Own
            && self.serializer.active().is_none_or(Rules::sorts_keys);
        let order = self.keys.order(sorts, false)?;
        self.serializer.with(|out| {
            order
                .into_iter()
                .map(|index| index as usize)
                .fold(out.head(LengthOf::Map, count), |out, index| {
                    out.bytes(self.keys.get(index)).bytes(self.values.get(index))
                })
        })
    }
}

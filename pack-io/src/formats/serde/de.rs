//! serde's data model, read from a reader under its limits.

use core::marker::PhantomData;
use core::ops::Range;

use ::serde::de::{self, DeserializeSeed, IntoDeserializer, Visitor};

use super::unsupported;
use crate::codec::decode::{EmptyItemWatch, Frame};
use crate::codec::encode::Order;
use crate::codec::format::{Format, LengthOf};
use crate::codec::raw::{ReadResult, Reader};
use crate::{Result, SerialError};

/// Reads a `T` in the active format, whose maps were written in `order`.
pub(super) fn read<'de, F: Format, T: de::Deserialize<'de>>(
    reader: &mut Reader<'de, '_>,
    order: Order,
) -> ReadResult<T> {
    read_with::<F, T>(reader, order, |deserializer| T::deserialize(deserializer))
}

pub(super) fn read_with<'de, 's, F: Format, T>(
    reader: &mut Reader<'de, 's>,
    order: Order,
    read: impl FnOnce(&mut Deserializer<'_, 'de, 's, F>) -> Result<T>,
) -> ReadResult<T> {
    let result =
        read(&mut Deserializer { reader, paid: size_of::<T>(), order, format: PhantomData });
    reader.check(result)
}

pub struct Deserializer<'r, 'de, 's, F> {
    order: Order,
    format: PhantomData<F>,
    reader: &'r mut Reader<'de, 's>,
    /// The size of the place that the next value goes to. A larger value must be behind a pointer,
    /// which serde does not show, and is charged for.
    paid: usize,
}

impl<'de, 's, F: Format> Deserializer<'_, 'de, 's, F> {
    #[inline(always)]
    fn step<T>(&mut self, read: impl FnOnce(&mut Reader<'de, 's>) -> ReadResult<T>) -> Result<T> {
        read(self.reader).map_err(|fail| self.reader.take_error(fail))
    }

    /// Charges for a `T` if it does not fit its place. A struct can hold a pointer to itself with
    /// nothing between that counts as a level, so this checks the stack too.
    #[inline(always)]
    fn place<T>(&mut self) -> Result<()> {
        self.step(|reader| reader.expect_stack(Frame::by_hand::<T>().bytes()))?;
        if size_of::<T>() > core::mem::replace(&mut self.paid, size_of::<T>()) {
            self.step(|reader| reader.pay(size_of::<T>()))?;
        }
        Ok(())
    }

    /// Reads a `T` one level down.
    #[inline(always)]
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.step(Reader::descend)?;
        let result = read(self);
        self.reader.ascend();
        result
    }

    /// Reads what `seed` asks for into a place of its own size.
    #[inline(always)]
    fn seeded<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.paid = size_of::<S::Value>();
        seed.deserialize(self)
    }

    /// Reads a count, and hands `visit` that many elements or entries.
    #[inline]
    fn counted<T>(
        &mut self,
        visit: impl FnOnce(&mut Counted<'_, '_, 'de, 's, F>) -> Result<T>,
    ) -> Result<T> {
        let missing = self.step(|reader| {
            let declared = reader.head::<F>(LengthOf::Seq)?;
            reader.allowed(declared as u64)
        })?;
        let read = |deserializer: &mut Self| {
            let empties = EmptyItemWatch::new(deserializer.reader, 0);
            let mut counted = Counted { deserializer, missing, empties, previous_key: None };
            let value = visit(&mut counted)?;
            expect_none(counted.missing).map(|()| value)
        };
        if missing == 0 { read(self) } else { self.nested(read) }
    }
}

/// A visitor that stops early would leave the rest to be misread as whatever comes next.
fn expect_none(missing: usize) -> Result<()> {
    if missing == 0 {
        Ok(())
    } else {
        Err(SerialError::InvalidValue { kind: "collection with too many elements" })
    }
}

macro_rules! scalars {
    ($($method:ident $visit:ident $ty:ty),*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.step(Reader::owned::<F, $ty>)?)
        }
    )*};
}

macro_rules! self_describing {
    ($($method:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, _: V) -> Result<V::Value> {
            Err(unsupported("a type that inspects its input, such as an untagged enum"))
        }
    )*};
}

impl<'de, F: Format> de::Deserializer<'de> for &mut Deserializer<'_, 'de, '_, F> {
    type Error = SerialError;

    scalars! {
        deserialize_bool visit_bool bool, deserialize_char visit_char char,
        deserialize_f32 visit_f32 f32, deserialize_f64 visit_f64 f64,
        deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16, deserialize_u32 visit_u32 u32,
        deserialize_u64 visit_u64 u64, deserialize_u128 visit_u128 u128,
        deserialize_i8 visit_i8 i8, deserialize_i16 visit_i16 i16, deserialize_i32 visit_i32 i32,
        deserialize_i64 visit_i64 i64, deserialize_i128 visit_i128 i128
    }

    self_describing!(deserialize_any, deserialize_identifier, deserialize_ignored_any);

    fn is_human_readable(&self) -> bool {
        false
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.reader.lendable().is_none() {
            return self.deserialize_string(visitor);
        }
        visitor.visit_borrowed_str(self.step(Reader::borrow_text::<F>)?)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_string(self.step(Reader::owned::<F, _>)?)
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        if self.reader.lendable().is_none() {
            return self.deserialize_byte_buf(visitor);
        }
        visitor.visit_borrowed_bytes(
            self.step(|reader| {
                reader.head::<F>(LengthOf::Bytes).and_then(|len| reader.borrow(len))
            })?,
        )
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_byte_buf(self.step(Reader::owned::<F, _>)?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.place::<V::Value>()?;
        match self.step(Reader::owned::<F, Option<()>>)? {
            Some(()) => self.nested(|deserializer| visitor.visit_some(deserializer)),
            None => visitor.visit_none(),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value> {
        self.place::<V::Value>()?;
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.counted(|elements| visitor.visit_seq(elements))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.counted(|entries| visitor.visit_map(entries))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.place::<V::Value>()?;
        // serde counts a struct's aliases among its fields, so fewer than `len` may be read.
        visitor.visit_seq(Fields { deserializer: self, missing: len })
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_tuple(len, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_tuple(fields.len(), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        kind: &'static str,
        _: &[&str],
        visitor: V,
    ) -> Result<V::Value> {
        self.place::<V::Value>()?;
        visitor.visit_enum(Variant { deserializer: self, kind })
    }
}

/// The fields of a struct or tuple.
struct Fields<'d, 'r, 'de, 's, F> {
    deserializer: &'d mut Deserializer<'r, 'de, 's, F>,
    missing: usize,
}

impl<'de, F: Format> de::SeqAccess<'de> for Fields<'_, '_, 'de, '_, F> {
    type Error = SerialError;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(missing) = self.missing.checked_sub(1) else { return Ok(None) };
        self.missing = missing;
        self.deserializer.seeded(seed).map(Some)
    }
}

/// The elements or entries that the input claims. It gives no size hint, since a visitor would
/// allocate on that claim.
struct Counted<'d, 'r, 'de, 's, F> {
    deserializer: &'d mut Deserializer<'r, 'de, 's, F>,
    missing: usize,
    empties: EmptyItemWatch,
    previous_key: Option<Range<usize>>,
}

impl<'de, F: Format> Counted<'_, '_, 'de, '_, F> {
    #[inline]
    fn stored<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.deserializer.step(|reader| reader.pay(size_of::<S::Value>()))?;
        self.deserializer.seeded(seed)
    }

    /// Reads an element, or the value that ends an entry.
    #[inline]
    fn last_part<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let value = self.stored(seed)?;
        self.missing = self.missing.saturating_sub(1);
        self.deserializer.step(|reader| self.empties.check(reader, self.missing))?;
        Ok(value)
    }
}

impl<'de, F: Format> de::SeqAccess<'de> for Counted<'_, '_, 'de, '_, F> {
    type Error = SerialError;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.missing == 0 { Ok(None) } else { self.last_part(seed).map(Some) }
    }
}

impl<'de, F: Format> de::MapAccess<'de> for Counted<'_, '_, 'de, '_, F> {
    type Error = SerialError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        if self.missing == 0 {
            return Ok(None);
        }
        let start = self.deserializer.reader.offset();
        let key = self.stored(seed)?;
        if self.deserializer.order != Order::Own {
            self.deserializer.step(|reader| reader.expect_rising(&mut self.previous_key, start))?;
        }
        Ok(Some(key))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.last_part(seed)
    }
}

struct Variant<'d, 'r, 'de, 's, F> {
    deserializer: &'d mut Deserializer<'r, 'de, 's, F>,
    kind: &'static str,
}

impl<'de, F: Format> de::EnumAccess<'de> for Variant<'_, '_, 'de, '_, F> {
    type Error = SerialError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        let index = self.deserializer.step(|reader| reader.variant::<F>(self.kind, &[]))?;
        let variant: Result<S::Value> = seed.deserialize(index.into_deserializer());
        Ok((variant.map_err(|_| SerialError::UnknownVariant { kind: self.kind, index })?, self))
    }
}

impl<'de, F: Format> de::VariantAccess<'de> for Variant<'_, '_, 'de, '_, F> {
    type Error = SerialError;

    fn unit_variant(self) -> Result<()> {
        Ok(())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.deserializer.nested(|deserializer| deserializer.seeded(seed))
    }

    fn tuple_variant<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value> {
        self.deserializer
            .nested(|deserializer| visitor.visit_seq(Fields { deserializer, missing: len }))
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: &[&str], visitor: V) -> Result<V::Value> {
        self.tuple_variant(fields.len(), visitor)
    }
}

//! How one set of impls serves several wire formats.
//!
//! Every built-in and derived impl is generic over a [`Format`]. A *compact* format writes
//! scalars, strings, options and sequence headers as the native one does, and gets the inlined
//! code for them. Whatever else a format does differently, it says by overriding [`Rules`].

use crate::SerialError;
use crate::base::varint;
use crate::codec::raw::{Cursor, ReadResult, Reader};

/// The rules in force while encoding or decoding. `None` stands for the native ones, so that a
/// program that uses no other format links no table of methods.
pub type ActiveRules = Option<&'static AnyRules>;

cfg_select! {
    any(feature = "senax", feature = "bincode") => { type AnyRules = dyn Rules; }
    // With one other format, its table is linked only if hand-written code needs it.
    _ => { type AnyRules = crate::codec::postcard_rules::Postcard; }
}

mod sealed {
    pub trait Sealed {}
}
pub(crate) use sealed::Sealed;

/// Chooses a format at compile time.
pub trait Format: Sealed + Sized + 'static {
    /// The type that holds the format's rules.
    type Rules: Rules + ?Sized;
    /// This format once the room for the value has been checked.
    type Reserved: Format;
    /// Whether the format is known to be compact.
    const COMPACT: bool;
    /// Whether the format is known to write a plain type as its memory, as every compact one does.
    const COPIES_PLAIN: bool = Self::COMPACT;
    /// Whether this is [`Native`].
    const NATIVE: bool = false;
    /// Whether writes skip the check for room.
    const RESERVED: bool = false;

    /// Returns the format's rules.
    fn rules(active: ActiveRules) -> &'static Self::Rules;
}

/// The native format. For reading, it stands for every compact format.
#[derive(Debug)]
pub struct Native;

impl Sealed for Native {}
impl Rules for Native {}
impl Format for Native {
    type Rules = Self;
    type Reserved = crate::codec::raw::Reserved<Self>;
    const COMPACT: bool = true;
    const NATIVE: bool = true;

    #[inline(always)]
    fn rules(_: ActiveRules) -> &'static Self {
        &Self
    }
}

/// Whichever format is active, looked up at run time. The public trait methods have no format
/// parameter, so this is how a format gets past a hand-written impl.
#[derive(Debug)]
pub struct Dynamic;

impl Sealed for Dynamic {}
impl Format for Dynamic {
    type Rules = dyn Rules;
    type Reserved = Self;
    const COMPACT: bool = false;

    #[inline]
    fn rules(active: ActiveRules) -> &'static dyn Rules {
        match active {
            Some(rules) => rules,
            None => &Native,
        }
    }
}

/// What a length stands before.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LengthOf {
    /// UTF-8 bytes.
    Text,
    /// Opaque bytes, for the types that say they are.
    Bytes,
    /// The elements of a list or set.
    Seq,
    /// The entries of a map.
    Map,
}

/// A group whose number of elements is part of its type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// `[T; N]`.
    Array,
    /// A tuple or `()`.
    Tuple,
}

/// What stands before the fields of a struct or variant, in a format that checks them.
#[derive(Debug, Clone, Copy)]
pub enum Record {
    /// Named fields, with the type's structure hash.
    Named(u64),
    /// This many unnamed fields.
    Unnamed(usize),
}

/// The form that a format gives third-party types.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Foreign {
    /// Our compact one.
    Native,
    /// That of the type's serde impl.
    Serde,
    /// One of its own, through [`Rules::write_special`].
    Special,
}

/// A kind of value that a format may have a form of its own for, and its two numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SpecialKind {
    /// 128 bits.
    Id,
    /// Seconds since 1970 in UTC, and nanoseconds.
    Instant,
    /// The same with no zone.
    DateTime,
    /// Days since 1970.
    Date,
    /// Seconds since midnight, and nanoseconds.
    Time,
    /// Digits, and a scale. Only ever read.
    Decimal,
}

/// The numbers of a [`SpecialKind`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Special {
    pub(crate) whole: i128,
    pub(crate) part: u32,
}

impl Special {
    pub(crate) const ZERO: Self = Self { whole: 0, part: 0 };
}

/// The bytes of a format. Each default is the native format's.
#[allow(missing_docs)]
pub trait Rules: Sealed + Sync + core::panic::RefUnwindSafe {
    /// Whether the format is compact.
    fn compact(&self) -> bool {
        true
    }

    /// Whether versioned types have their version and length on the wire.
    #[inline]
    fn envelopes(&self) -> bool {
        true
    }

    /// Whether maps and sets go out in the order of their encoded keys.
    #[inline]
    fn sorts_keys(&self) -> bool {
        true
    }

    /// Whether a varint may be no longer than its own type needs, rather than as long as a `u64`.
    fn narrow_varints(&self) -> bool {
        false
    }

    /// Whether a `fixed` integer is written as its little-endian bytes, rather than as any other.
    #[inline]
    fn has_fixed_integers(&self) -> bool {
        true
    }

    /// Refuses `kind`, a type that is laid out field by field, if the format has no such layout.
    #[inline]
    fn admit(&self, _kind: &'static str) -> crate::Result<()> {
        Ok(())
    }

    /// Writes an integer of a type of `bits` bits.
    fn write_uint<'w>(&self, out: Cursor<'w>, value: u128, _bits: u32) -> Cursor<'w> {
        out.varint128(value)
    }

    /// Reads an integer that fits `bits` bits.
    fn read_uint(&self, reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<u128> {
        reader.varint_bytewise(bits)
    }

    /// Writes an integer of a type of `bits` bits.
    fn write_int<'w>(&self, out: Cursor<'w>, value: i128, _bits: u32) -> Cursor<'w> {
        out.varint128(varint::zigzag(value))
    }

    /// Reads an integer that fits `bits` bits.
    fn read_int(&self, reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<i128> {
        reader.varint_bytewise(bits).map(varint::unzigzag)
    }

    #[inline]
    fn write_f32<'w>(&self, out: Cursor<'w>, value: f32) -> Cursor<'w> {
        out.array(value.to_le_bytes())
    }

    #[inline]
    fn read_f32(&self, reader: &mut Reader<'_, '_>) -> ReadResult<f32> {
        reader.array().map(f32::from_le_bytes)
    }

    #[inline]
    fn write_f64<'w>(&self, out: Cursor<'w>, value: f64) -> Cursor<'w> {
        out.array(value.to_le_bytes())
    }

    #[inline]
    fn read_f64(&self, reader: &mut Reader<'_, '_>) -> ReadResult<f64> {
        reader.array().map(f64::from_le_bytes)
    }

    #[inline]
    fn read_bool(&self, reader: &mut Reader<'_, '_>) -> ReadResult<bool> {
        reader.flag(|byte| SerialError::InvalidBool { byte })
    }

    #[inline]
    fn write_char<'w>(&self, out: Cursor<'w>, value: char) -> Cursor<'w> {
        out.varint::<32>(value.into())
    }

    #[inline]
    fn read_char(&self, reader: &mut Reader<'_, '_>) -> ReadResult<char> {
        let scalar = reader.varint::<32>()?;
        reader.valid(char::from_u32(scalar as u32), "char")
    }

    #[inline]
    fn write_option<'w>(&self, out: Cursor<'w>, is_some: bool) -> Cursor<'w> {
        out.byte(is_some.into())
    }

    #[inline]
    fn read_option(&self, reader: &mut Reader<'_, '_>) -> ReadResult<bool> {
        reader.flag(|tag| SerialError::InvalidTag { kind: "Option", tag })
    }

    /// Writes whether a `Result` is an `Err`.
    #[inline]
    fn write_result<'w>(&self, out: Cursor<'w>, is_err: bool) -> Cursor<'w> {
        out.byte(is_err.into())
    }

    /// Reads whether a `Result` is an `Err`.
    #[inline]
    fn read_result(&self, reader: &mut Reader<'_, '_>) -> ReadResult<bool> {
        reader.flag(|tag| SerialError::InvalidTag { kind: "Result", tag })
    }

    /// Whether a second or more of nanoseconds carries into the seconds, rather than failing.
    fn carries_nanos(&self) -> bool {
        false
    }

    fn write_head<'w>(&self, out: Cursor<'w>, _head: LengthOf, len: usize) -> Cursor<'w> {
        out.length(len)
    }

    fn read_head(&self, reader: &mut Reader<'_, '_>, _head: LengthOf) -> ReadResult<usize> {
        reader.length()
    }

    #[inline]
    fn write_group<'w>(&self, out: Cursor<'w>, _group: Group, _len: usize) -> Cursor<'w> {
        out
    }

    #[inline]
    fn read_group(
        &self,
        _reader: &mut Reader<'_, '_>,
        _group: Group,
        _len: usize,
    ) -> ReadResult<()> {
        Ok(())
    }

    #[inline]
    fn write_record<'w>(&self, out: Cursor<'w>, _record: Record) -> Cursor<'w> {
        out
    }

    #[inline]
    fn read_record(
        &self,
        _: &mut Reader<'_, '_>,
        _kind: &'static str,
        _record: Record,
    ) -> ReadResult<()> {
        Ok(())
    }

    /// Writes a variant, given its index and each index's id.
    fn write_variant<'w>(&self, out: Cursor<'w>, index: u32, _ids: &[(u32, u64)]) -> Cursor<'w> {
        out.varint::<32>(index.into())
    }

    /// Reads a variant of the enum `kind`, and returns its index.
    #[inline(always)]
    fn read_variant(
        &self,
        reader: &mut Reader<'_, '_>,
        _kind: &'static str,
        _ids: &[(u32, u64)],
    ) -> ReadResult<u64> {
        reader.tag()
    }

    #[inline]
    fn foreign(&self) -> Foreign {
        Foreign::Native
    }

    /// Only called if [`foreign`](Self::foreign) says so.
    fn write_special<'w>(
        &self,
        out: Cursor<'w>,
        _kind: SpecialKind,
        _value: Special,
    ) -> Cursor<'w> {
        out.fail(SerialError::InvalidValue { kind: "special form" })
    }

    /// Returns `None`, and reads nothing, if the value is not in a special form.
    fn read_special(
        &self,
        _: &mut Reader<'_, '_>,
        _kind: SpecialKind,
    ) -> ReadResult<Option<Special>> {
        Ok(None)
    }
}

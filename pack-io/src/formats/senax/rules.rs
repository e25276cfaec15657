//! The bytes of senax pack.

use super::tags::{self, expect_shortest, read_int, read_uint, unexpected, write_int, write_uint};
use crate::SerialError;
use crate::codec::format::{
    ActiveRules, Foreign, Format, Group, LengthOf, Record, Rules, Sealed, Special, SpecialKind,
};
use crate::codec::raw::{Cursor, ReadResult, Reader};

#[derive(Debug)]
pub(super) struct Senax;

impl Sealed for Senax {}
impl Format for Senax {
    type Rules = Self;
    type Reserved = Self;
    const COMPACT: bool = false;

    #[inline(always)]
    fn rules(_: ActiveRules) -> &'static Self {
        &Self
    }
}

/// The tags of a head: the first of its short forms, and its long form, where the short ones end.
#[inline(always)]
fn head_tags(head: LengthOf) -> (u8, u8) {
    match head {
        LengthOf::Text => (tags::TEXT, tags::LONG_TEXT),
        LengthOf::Bytes => (tags::BYTES, tags::BYTES),
        LengthOf::Seq => (tags::SEQ, tags::LONG_SEQ),
        LengthOf::Map => (tags::MAP, tags::MAP),
    }
}

#[inline(never)]
fn write_long_head(out: Cursor<'_>, tag: u8, len: usize) -> Cursor<'_> {
    write_uint(out.byte(tag), len as u128)
}

/// Reads a head whose `tag` is not one of its short forms.
#[inline(never)]
fn read_long_head(reader: &mut Reader<'_, '_>, head: LengthOf, tag: u8) -> ReadResult<u64> {
    if head == LengthOf::Bytes && (tags::TEXT..=tags::LONG_TEXT).contains(&tag) {
        reader.refuse_if_canonical("bytes are written as a string")?;
        return head_after(reader, LengthOf::Text, tag);
    }
    let (short, long) = head_tags(head);
    if tag != long {
        let kind = match head {
            LengthOf::Text => "string",
            LengthOf::Bytes => "bytes",
            LengthOf::Seq => "sequence",
            LengthOf::Map => "map",
        };
        return Err(unexpected(reader, kind, tag));
    }
    let len = read_uint(reader, 64)? as u64;
    expect_shortest(reader, len >= (long - short).into())?;
    Ok(len)
}

#[inline(always)]
fn head_after(reader: &mut Reader<'_, '_>, head: LengthOf, tag: u8) -> ReadResult<u64> {
    let (short, long) = head_tags(head);
    if (short..long).contains(&tag) {
        Ok((tag - short).into())
    } else {
        read_long_head(reader, head, tag)
    }
}

/// Fails unless the number of elements `found` is the type's.
#[inline(always)]
fn expect_len(reader: &mut Reader<'_, '_>, found: u64, len: usize) -> ReadResult<()> {
    if found == len as u64 {
        return Ok(());
    }
    Err(reader.refuse_length(found))
}

/// Writes `tag`, or if the value is `zero` the tag that stands for all of it.
#[inline(always)]
fn write_zero_or<const N: usize>(
    out: Cursor<'_>,
    zero: bool,
    tag: u8,
    bytes: [u8; N],
) -> Cursor<'_> {
    if zero { out.byte(tags::NONE) } else { out.byte(tag).array(bytes) }
}

/// Reads `tag` or the tag of zero, and returns whether a value follows.
#[inline(always)]
fn read_zero_or(reader: &mut Reader<'_, '_>, tag: u8, kind: &'static str) -> ReadResult<bool> {
    match reader.byte()? {
        found if found == tag => Ok(true),
        tags::NONE => Ok(false),
        found => Err(unexpected(reader, kind, found)),
    }
}

macro_rules! floats {
    ($($ty:ident $write:ident $read:ident $tag:ident),*) => {$(
        #[inline(always)]
        fn $write<'w>(&self, out: Cursor<'w>, value: $ty) -> Cursor<'w> {
            write_zero_or(out, value == 0.0, tags::$tag, value.to_le_bytes())
        }

        #[inline(always)]
        fn $read(&self, reader: &mut Reader<'_, '_>) -> ReadResult<$ty> {
            if !read_zero_or(reader, tags::$tag, stringify!($ty))? {
                return Ok(0.0);
            }
            let value = $ty::from_le_bytes(reader.array()?);
            expect_shortest(reader, value != 0.0).map(|()| value)
        }
    )*};
}

impl Rules for Senax {
    #[inline]
    fn has_fixed_integers(&self) -> bool {
        false
    }

    #[inline]
    fn compact(&self) -> bool {
        false
    }

    #[inline]
    fn envelopes(&self) -> bool {
        false
    }

    #[inline]
    fn sorts_keys(&self) -> bool {
        false
    }

    #[inline]
    fn foreign(&self) -> Foreign {
        Foreign::Special
    }

    fn admit(&self, kind: &'static str) -> crate::Result<()> {
        Err(SerialError::Unsupported { kind, format: super::NAME })
    }

    #[inline(always)]
    fn write_uint<'w>(&self, out: Cursor<'w>, value: u128, _: u32) -> Cursor<'w> {
        write_uint(out, value)
    }

    #[inline(always)]
    fn read_uint(&self, reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<u128> {
        read_uint(reader, bits)
    }

    #[inline(always)]
    fn write_int<'w>(&self, out: Cursor<'w>, value: i128, _: u32) -> Cursor<'w> {
        write_int(out, value)
    }

    #[inline(always)]
    fn read_int(&self, reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<i128> {
        read_int(reader, bits)
    }

    floats!(f32 write_f32 read_f32 F32, f64 write_f64 read_f64 F64);

    #[inline]
    fn read_bool(&self, reader: &mut Reader<'_, '_>) -> ReadResult<bool> {
        let byte = reader.byte()?;
        expect_shortest(reader, byte < 2).map(|()| byte != 0)
    }

    fn write_char<'w>(&self, out: Cursor<'w>, value: char) -> Cursor<'w> {
        write_uint(out, value.into())
    }

    fn read_char(&self, reader: &mut Reader<'_, '_>) -> ReadResult<char> {
        let scalar = read_uint(reader, 32)? as u32;
        reader.valid(char::from_u32(scalar), "char")
    }

    #[inline]
    fn write_option<'w>(&self, out: Cursor<'w>, is_some: bool) -> Cursor<'w> {
        out.byte(tags::NONE + u8::from(is_some))
    }

    #[inline]
    fn read_option(&self, reader: &mut Reader<'_, '_>) -> ReadResult<bool> {
        read_zero_or(reader, tags::SOME, "Option")
    }

    #[inline(always)]
    fn write_head<'w>(&self, out: Cursor<'w>, head: LengthOf, len: usize) -> Cursor<'w> {
        let (short, long) = head_tags(head);
        if len < usize::from(long - short) {
            out.byte(short + len as u8)
        } else {
            write_long_head(out, long, len)
        }
    }

    #[inline(always)]
    fn read_head(&self, reader: &mut Reader<'_, '_>, head: LengthOf) -> ReadResult<usize> {
        let tag = reader.byte()?;
        let declared = head_after(reader, head, tag)?;
        reader.allowed(declared)
    }

    #[inline(always)]
    fn write_group<'w>(&self, out: Cursor<'w>, group: Group, len: usize) -> Cursor<'w> {
        match group {
            Group::Array => self.write_head(out, LengthOf::Seq, len),
            Group::Tuple => write_uint(out.byte(tags::TUPLE), len as u128),
        }
    }

    #[inline(always)]
    fn read_group(&self, reader: &mut Reader<'_, '_>, group: Group, len: usize) -> ReadResult<()> {
        let found = match (group, reader.byte()?) {
            (Group::Array, tag) => head_after(reader, LengthOf::Seq, tag)?,
            (Group::Tuple, tags::TUPLE) => read_uint(reader, 64)? as u64,
            (Group::Tuple, tag) => return Err(unexpected(reader, "tuple", tag)),
        };
        expect_len(reader, found, len)
    }

    #[inline(always)]
    fn write_record<'w>(&self, out: Cursor<'w>, record: Record) -> Cursor<'w> {
        match record {
            Record::Named(hash) => out.array(hash.to_le_bytes()),
            Record::Unnamed(len) => write_uint(out, len as u128),
        }
    }

    #[inline(always)]
    fn read_record(
        &self,
        reader: &mut Reader<'_, '_>,
        kind: &'static str,
        record: Record,
    ) -> ReadResult<()> {
        match record {
            Record::Named(expected) => match u64::from_le_bytes(reader.array()?) {
                found if found == expected => Ok(()),
                found => Err(reader.fail(SerialError::HashMismatch { kind, expected, found })),
            },
            Record::Unnamed(len) => {
                let found = read_uint(reader, 64)? as u64;
                expect_len(reader, found, len)
            }
        }
    }

    #[inline(always)]
    fn write_variant<'w>(&self, out: Cursor<'w>, index: u32, ids: &[(u32, u64)]) -> Cursor<'w> {
        let is_it = |(own, _): &&(u32, u64)| *own == index;
        let entry = ids.get(index as usize).filter(is_it).or_else(|| ids.iter().find(is_it));
        let id = entry.map_or(0, |(_, id)| *id);
        if id <= tags::MAX_SHORT_ID {
            out.byte(id as u8)
        } else {
            out.byte(tags::LONG_ID).array(id.to_le_bytes())
        }
    }

    #[inline(always)]
    fn read_variant(
        &self,
        reader: &mut Reader<'_, '_>,
        kind: &'static str,
        ids: &[(u32, u64)],
    ) -> ReadResult<u64> {
        let first = reader.byte()?;
        let long = first == tags::LONG_ID;
        let id = if long { u64::from_le_bytes(reader.array()?) } else { first.into() };
        expect_shortest(reader, long == (id > tags::MAX_SHORT_ID))?;
        match ids.iter().find(|(_, own)| *own == id) {
            Some((index, _)) => Ok((*index).into()),
            None => Err(reader.unknown_variant(kind, id)),
        }
    }

    fn write_special<'w>(&self, out: Cursor<'w>, kind: SpecialKind, value: Special) -> Cursor<'w> {
        let Special { whole, part } = value;
        let tag = special_tag(kind);
        match kind {
            SpecialKind::Id => write_zero_or(out, whole == 0, tag, whole.to_le_bytes()),
            SpecialKind::Instant | SpecialKind::DateTime if value == Special::ZERO => {
                out.byte(tags::NONE)
            }
            SpecialKind::Date => write_int(out.byte(tag), whole),
            _ => write_uint(write_int(out.byte(tag), whole), part.into()),
        }
    }

    fn read_special(
        &self,
        reader: &mut Reader<'_, '_>,
        kind: SpecialKind,
    ) -> ReadResult<Option<Special>> {
        let tag = special_tag(kind);
        let has_zero =
            matches!(kind, SpecialKind::Id | SpecialKind::Instant | SpecialKind::DateTime);
        if has_zero && reader.byte_is(tags::NONE) {
            return Ok(Some(Special::ZERO));
        }
        if kind == SpecialKind::Decimal {
            if let Some([tags::TEXT..=tags::LONG_TEXT]) = reader.peek_array() {
                return Ok(None);
            }
            reader.refuse_if_canonical("a decimal is not written as text")?;
            let scaled = reader.byte_is(tag);
            let whole = read_int(reader, 128)?;
            return Ok(Some(Special {
                whole,
                part: if scaled { read_uint(reader, 32)? as u32 } else { 0 },
            }));
        }
        let found = reader.byte()?;
        if found != tag {
            return Err(unexpected(
                reader,
                if kind == SpecialKind::Id { "id" } else { "time" },
                found,
            ));
        }
        let whole = match kind {
            SpecialKind::Id => i128::from_le_bytes(reader.array()?),
            SpecialKind::Time => read_uint(reader, 32)? as i128,
            _ => read_int(reader, 64)?,
        };
        let has_part = !matches!(kind, SpecialKind::Id | SpecialKind::Date);
        let value =
            Special { whole, part: if has_part { read_uint(reader, 32)? as u32 } else { 0 } };
        expect_shortest(reader, !has_zero || value != Special::ZERO).map(|()| Some(value))
    }
}

fn special_tag(kind: SpecialKind) -> u8 {
    match kind {
        SpecialKind::Id => tags::ID,
        SpecialKind::Instant => tags::INSTANT,
        SpecialKind::DateTime => tags::DATE_TIME,
        SpecialKind::Date => tags::DATE,
        SpecialKind::Time => tags::TIME,
        SpecialKind::Decimal => tags::DECIMAL,
    }
}

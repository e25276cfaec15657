//! The tag bytes of senax pack, and the integers that are built from them.

use crate::SerialError;
use crate::codec::raw::{Cursor, ReadFailed, ReadResult, Reader};

/// Also a zero float, the epoch and a nil id.
pub(super) const NONE: u8 = 0x80;
pub(super) const SOME: u8 = 0x81;
/// One byte follows, which is the value less 128.
const U8: u8 = 0x83;
const U16: u8 = 0x84;
const U32: u8 = 0x85;
const U64: u8 = 0x86;
const U128: u8 = 0x87;
const NEGATIVE: u8 = 0x88;
pub(super) const F32: u8 = 0x89;
pub(super) const F64: u8 = 0x8A;
/// A short string's length is added to this, up to the long tag.
pub(super) const TEXT: u8 = 0x8B;
pub(super) const LONG_TEXT: u8 = 0xB4;
pub(super) const BYTES: u8 = 0xB5;
/// A short sequence's count is added to this, up to the long tag.
pub(super) const SEQ: u8 = 0xBC;
pub(super) const LONG_SEQ: u8 = 0xC2;
pub(super) const TUPLE: u8 = 0xC3;
pub(super) const MAP: u8 = 0xC4;
pub(super) const INSTANT: u8 = 0xC5;
pub(super) const DATE: u8 = 0xC6;
pub(super) const TIME: u8 = 0xC7;
pub(super) const DECIMAL: u8 = 0xC8;
pub(super) const ID: u8 = 0xC9;
pub(super) const DATE_TIME: u8 = 0xD0;
/// Eight bytes of variant id follow.
pub(super) const LONG_ID: u8 = 0xFF;
pub(super) const MAX_SHORT_ID: u64 = 250;

/// Fails because `tag` does not start a `kind`.
#[cold]
pub(super) fn unexpected(reader: &mut Reader<'_, '_>, kind: &'static str, tag: u8) -> ReadFailed {
    reader.fail(SerialError::InvalidTag { kind, tag })
}

/// Fails in canonical mode unless the form that was read is the `shortest`.
#[inline(always)]
pub(super) fn expect_shortest(reader: &mut Reader<'_, '_>, shortest: bool) -> ReadResult<()> {
    if shortest { Ok(()) } else { reader.refuse_if_canonical("a shorter form exists") }
}

#[inline(always)]
pub(super) fn write_uint(out: Cursor<'_>, value: u128) -> Cursor<'_> {
    let Ok(value) = u64::try_from(value) else { return out.byte(U128).array(value.to_le_bytes()) };
    // Counting thresholds rather than branching on them: widths are often unpredictable.
    let class =
        [0x80, 0x180, 1 << 16, 1 << 32].map(|from| u8::from(value >= from)).iter().sum::<u8>();
    let tag = if class == 0 { value as u8 } else { U8 - 1 + class };
    let mut bytes = [tag; 9];
    bytes[1..].copy_from_slice(&(value - if class == 1 { 0x80 } else { 0 }).to_le_bytes());
    out.start_of(bytes, 1 + (1 << class >> 1))
}

#[inline(always)]
pub(super) fn write_int(out: Cursor<'_>, value: i128) -> Cursor<'_> {
    write_uint(out.start_of([NEGATIVE], usize::from(value < 0)), (value ^ value >> 127) as u128)
}

/// Reads what follows `tag` in an unsigned integer of `bits` bits. A tag for a wider one is refused
/// even if its value would fit.
#[inline(always)]
fn uint_after(reader: &mut Reader<'_, '_>, tag: u8, bits: u32) -> ReadResult<u128> {
    let (value, least): (u128, u128) = match tag {
        ..NONE => return Ok(tag.into()),
        U8 => return Ok(u128::from(reader.byte()?) + 0x80),
        U16 => (u16::from_le_bytes(reader.array()?).into(), 0x180),
        U32 if bits >= 32 => (u32::from_le_bytes(reader.array()?).into(), 1 << 16),
        U64 if bits >= 64 => (u64::from_le_bytes(reader.array()?).into(), 1 << 32),
        U128 if bits >= 128 => (u128::from_le_bytes(reader.array()?), 1 << 64),
        U32..=NEGATIVE => return Err(reader.fail(SerialError::IntegerOutOfRange)),
        _ => return Err(unexpected(reader, "integer", tag)),
    };
    expect_shortest(reader, value >= least)?;
    Ok(value)
}

#[inline(always)]
pub(super) fn read_uint(reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<u128> {
    let tag = reader.byte()?;
    uint_after(reader, tag, bits)
}

#[inline(always)]
pub(super) fn read_int(reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<i128> {
    let negative = reader.byte_is(NEGATIVE);
    let magnitude = read_uint(reader, bits)?;
    if magnitude >> (bits - 1) != 0 {
        return Err(reader.fail(SerialError::IntegerOutOfRange));
    }
    Ok(magnitude as i128 ^ -i128::from(negative))
}

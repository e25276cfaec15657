//! The bytes of bincode.

use crate::SerialError;
use crate::base::varint;
use crate::codec::format::{ActiveRules, Foreign, Format, LengthOf, Rules, Sealed};
use crate::codec::raw::{Cursor, ReadResult, Reader};

/// A byte below this is an integer by itself. This one says that two bytes follow, and each after
/// it twice as many.
const MARKER: u8 = 251;

/// The standard format if `VARINTS`, and otherwise the legacy one. It is big-endian if `BIG`.
#[derive(Debug)]
pub(super) struct Bincode<const VARINTS: bool, const BIG: bool> {}

impl<const VARINTS: bool, const BIG: bool> Sealed for Bincode<VARINTS, BIG> {}
impl<const VARINTS: bool, const BIG: bool> Format for Bincode<VARINTS, BIG> {
    type Rules = Self;
    type Reserved = Self;
    const COMPACT: bool = false;
    const COPIES_PLAIN: bool = !BIG;

    #[inline(always)]
    fn rules(_: ActiveRules) -> &'static Self {
        &Self {}
    }
}

/// Turns a number's little-endian bytes into the format's, or back.
#[inline(always)]
fn ordered<const BIG: bool, const N: usize>(mut bytes: [u8; N]) -> [u8; N] {
    if BIG {
        bytes.reverse();
    }
    bytes
}

#[inline(always)]
fn write_full<const BIG: bool>(out: Cursor<'_>, value: u128, bits: u32) -> Cursor<'_> {
    match bits {
        16 => out.array(ordered::<BIG, _>((value as u16).to_le_bytes())),
        32 => out.array(ordered::<BIG, _>((value as u32).to_le_bytes())),
        64 => out.array(ordered::<BIG, _>((value as u64).to_le_bytes())),
        _ => out.array(ordered::<BIG, _>(value.to_le_bytes())),
    }
}

#[inline(always)]
fn read_full<const BIG: bool>(reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<u128> {
    Ok(match bits {
        16 => u16::from_le_bytes(ordered::<BIG, _>(reader.array()?)).into(),
        32 => u32::from_le_bytes(ordered::<BIG, _>(reader.array()?)).into(),
        64 => u64::from_le_bytes(ordered::<BIG, _>(reader.array()?)).into(),
        _ => u128::from_le_bytes(ordered::<BIG, _>(reader.array()?)),
    })
}

/// Returns 0 if `value` is one byte, and otherwise 1, 2 or 3 for the first, second or third marker.
/// It counts rather than branches, since widths are often unpredictable.
#[inline(always)]
fn class_of(value: u64) -> u8 {
    u8::from(value >= MARKER.into()) + u8::from(value >> 16 != 0) + u8::from(value >> 32 != 0)
}

#[inline(always)]
fn write_marked<const BIG: bool>(out: Cursor<'_>, value: u128) -> Cursor<'_> {
    let Ok(value) = u64::try_from(value) else {
        return write_full::<BIG>(out.byte(MARKER + 3), value, 128);
    };
    let class = class_of(value);
    let first = core::hint::select_unpredictable(class == 0, value as u8, MARKER - 1 + class);
    let mut bytes = [first; 9];
    let wide = if BIG { (value << (64 - (8 << class))).swap_bytes() } else { value };
    bytes[1..].copy_from_slice(&wide.to_le_bytes());
    out.start_of(bytes, (1 << class) | 1)
}

#[inline(always)]
fn read_marked<const BIG: bool>(reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<u128> {
    if let Some([first, rest @ ..]) = reader.peek_array::<9>()
        && first <= MARKER + (bits.min(64) / 32) as u8
        && !reader.config.canonical
    {
        let len = (1_usize << first.saturating_sub(MARKER - 1)) & !1;
        let spare = 64 - 8 * len as u32;
        let wide = match BIG {
            true => u64::from_be_bytes(rest).wrapping_shr(spare),
            false => u64::from_le_bytes(rest) & u64::MAX.wrapping_shr(spare),
        };
        reader.take(1 + len);
        return Ok(core::hint::select_unpredictable(len == 0, first.into(), wide).into());
    }
    read_marked_exactly::<BIG>(reader, bits)
}

/// This defines which integers are accepted. A marker for a wider type is refused even if the value
/// would fit.
#[inline(never)]
fn read_marked_exactly<const BIG: bool>(
    reader: &mut Reader<'_, '_>,
    bits: u32,
) -> ReadResult<u128> {
    let width = match reader.byte()? {
        small @ ..MARKER => return Ok(small.into()),
        tag @ u8::MAX => return Err(reader.fail(SerialError::InvalidTag { kind: "integer", tag })),
        marker => 16 << (marker - MARKER),
    };
    if width > bits {
        return Err(reader.fail(SerialError::IntegerOutOfRange));
    }
    let value = read_full::<BIG>(reader, width)?;
    if value < MARKER.into() || (width > 16 && value >> (width / 2) == 0) {
        reader.refuse_if_canonical("a shorter form exists")?;
    }
    Ok(value)
}

impl<const VARINTS: bool, const BIG: bool> Bincode<VARINTS, BIG> {
    /// Writes an integer that is mostly small.
    #[inline(always)]
    fn write_small<'w>(&self, out: Cursor<'w>, value: u64, bits: u32) -> Cursor<'w> {
        match value {
            _ if !VARINTS => write_full::<BIG>(out, value.into(), bits),
            ..251 => out.byte(value as u8),
            _ => write_marked::<BIG>(out, value.into()),
        }
    }

    /// Reads an integer that is mostly small.
    #[inline(always)]
    fn read_small(&self, reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<u64> {
        if !VARINTS {
            return read_full::<BIG>(reader, bits).map(|value| value as u64);
        }
        match reader.take_byte_if(|byte| byte < MARKER) {
            Some(small) => Ok(small.into()),
            None => read_marked_exactly::<BIG>(reader, bits).map(|value| value as u64),
        }
    }
}

impl<const VARINTS: bool, const BIG: bool> Rules for Bincode<VARINTS, BIG> {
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

    /// Little-endian bytes would misread what the crates store for the same field.
    #[inline]
    fn has_fixed_integers(&self) -> bool {
        !BIG
    }

    fn carries_nanos(&self) -> bool {
        true
    }

    #[inline]
    fn foreign(&self) -> Foreign {
        Foreign::Serde
    }

    #[inline(always)]
    fn write_uint<'w>(&self, out: Cursor<'w>, value: u128, bits: u32) -> Cursor<'w> {
        if VARINTS { write_marked::<BIG>(out, value) } else { write_full::<BIG>(out, value, bits) }
    }

    #[inline(always)]
    fn read_uint(&self, reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<u128> {
        if VARINTS { read_marked::<BIG>(reader, bits) } else { read_full::<BIG>(reader, bits) }
    }

    #[inline(always)]
    fn write_int<'w>(&self, out: Cursor<'w>, value: i128, bits: u32) -> Cursor<'w> {
        let unsigned = match bits {
            _ if !VARINTS => value.cast_unsigned(),
            128 => varint::zigzag(value),
            _ => (varint::zigzag(value) as u64).into(),
        };
        self.write_uint(out, unsigned, bits)
    }

    #[inline(always)]
    fn read_int(&self, reader: &mut Reader<'_, '_>, bits: u32) -> ReadResult<i128> {
        let unsigned = self.read_uint(reader, bits)?;
        let extended = unsigned.cast_signed() << (128 - bits) >> (128 - bits);
        Ok(if VARINTS { varint::unzigzag(unsigned) } else { extended })
    }

    #[inline]
    fn write_f32<'w>(&self, out: Cursor<'w>, value: f32) -> Cursor<'w> {
        out.array(ordered::<BIG, _>(value.to_le_bytes()))
    }

    #[inline]
    fn read_f32(&self, reader: &mut Reader<'_, '_>) -> ReadResult<f32> {
        reader.array().map(ordered::<BIG, _>).map(f32::from_le_bytes)
    }

    #[inline]
    fn write_f64<'w>(&self, out: Cursor<'w>, value: f64) -> Cursor<'w> {
        out.array(ordered::<BIG, _>(value.to_le_bytes()))
    }

    #[inline]
    fn read_f64(&self, reader: &mut Reader<'_, '_>) -> ReadResult<f64> {
        reader.array().map(ordered::<BIG, _>).map(f64::from_le_bytes)
    }

    fn write_char<'w>(&self, out: Cursor<'w>, value: char) -> Cursor<'w> {
        let mut bytes = [0; 4];
        let len = value.encode_utf8(&mut bytes).len();
        out.start_of(bytes, len)
    }

    fn read_char(&self, reader: &mut Reader<'_, '_>) -> ReadResult<char> {
        let mut bytes = [reader.byte()?, 0, 0, 0];
        let bytes = match bytes[0].leading_ones() {
            len @ 2..=4 => &mut bytes[..len as usize],
            _ => &mut bytes[..1],
        };
        reader.fill(&mut bytes[1..])?;
        reader.valid(core::str::from_utf8(bytes).ok().and_then(|text| text.chars().next()), "char")
    }

    fn write_result<'w>(&self, out: Cursor<'w>, is_err: bool) -> Cursor<'w> {
        self.write_small(out, is_err.into(), 32)
    }

    fn read_result(&self, reader: &mut Reader<'_, '_>) -> ReadResult<bool> {
        match self.read_small(reader, 32)? {
            index @ 0..2 => Ok(index == 1),
            index => Err(reader.unknown_variant("Result", index)),
        }
    }

    #[inline(always)]
    fn write_head<'w>(&self, out: Cursor<'w>, _: LengthOf, len: usize) -> Cursor<'w> {
        self.write_small(out, len as u64, 64)
    }

    #[inline(always)]
    fn read_head(&self, reader: &mut Reader<'_, '_>, _: LengthOf) -> ReadResult<usize> {
        let declared = self.read_small(reader, 64)?;
        reader.allowed(declared)
    }

    #[inline(always)]
    fn write_variant<'w>(&self, out: Cursor<'w>, index: u32, _: &[(u32, u64)]) -> Cursor<'w> {
        self.write_small(out, index.into(), 32)
    }

    #[inline(always)]
    fn read_variant(
        &self,
        reader: &mut Reader<'_, '_>,
        _: &'static str,
        _: &[(u32, u64)],
    ) -> ReadResult<u64> {
        self.read_small(reader, 32)
    }
}

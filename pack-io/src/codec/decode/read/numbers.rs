//! Reading flags, varints, lengths and variant indexes.

use super::from_slow_path;
use crate::SerialError;
use crate::base::varint;
use crate::codec::format::{Format, LengthOf, Rules};
use crate::codec::raw::{ReadFailed, ReadResult, Reader, SMALL_CODE};

impl Reader<'_, '_> {
    /// Reads a byte that is 0 or 1.
    #[inline(always)]
    pub(crate) fn flag(&mut self, invalid: fn(u8) -> SerialError) -> ReadResult<bool> {
        match self.quick_byte_if(|byte| byte < 2) {
            Some(byte) => Ok(byte != 0),
            None => from_slow_path(self.flag_slow(invalid)),
        }
    }

    #[cold]
    #[inline(never)]
    fn flag_slow(&mut self, invalid: fn(u8) -> SerialError) -> ReadResult<bool> {
        match self.byte()? {
            byte @ 0..2 => Ok(byte != 0),
            byte => Err(self.fail(invalid(byte))),
        }
    }

    /// Reads a varint below 2^`BITS`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn varint<const BITS: u32>(&mut self) -> ReadResult<u64> {
        if SMALL_CODE {
            return if BITS <= 32 {
                self.narrow_varint(BITS).map(u64::from)
            } else {
                self.wide_varint(BITS)
            };
        }
        match self.take_varint::<BITS>() {
            Some(value) => Ok(value),
            None => from_slow_path(self.varint_slow::<BITS>()),
        }
    }

    /// Hashes, random ids and times in nanoseconds all come here, so it is not cold.
    #[inline(never)]
    fn varint_slow<const BITS: u32>(&mut self) -> ReadResult<u64> {
        if SMALL_CODE {
            return self.wide_varint(BITS);
        }
        if BITS == 64
            && let Some(value) = self.take_long_varint()
        {
            return Ok(value);
        }
        self.take_last_varint::<BITS>().map_or_else(|| self.wide_varint(BITS), Ok)
    }

    /// As [`wide_varint`](Self::wide_varint), with a result that fits a 32-bit CPU's registers.
    #[inline(never)]
    fn narrow_varint(&mut self, bits: u32) -> ReadResult<u32> {
        self.wide_varint(bits).map(|value| value as u32)
    }

    /// As [`varint_bytewise`](Self::varint_bytewise) for 16, 32 or 64 bits, in half the arithmetic.
    #[inline(never)]
    fn wide_varint(&mut self, bits: u32) -> ReadResult<u64> {
        let width = if self.rules.is_some_and(Rules::narrow_varints) { bits } else { 64 };
        let (mut value, mut shift) = (0, 0);
        let last = loop {
            let byte = self.byte()?;
            if width - shift <= 7 && u32::from(byte) >> (width - shift) != 0 {
                return Err(self.fail(SerialError::VarintOverflow));
            }
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                break byte;
            }
            shift += 7;
        };
        if bits <= 32 && value > (u32::MAX >> (32 - bits)).into() {
            return Err(self.fail(SerialError::IntegerOutOfRange));
        }
        if last == 0 && shift > 0 {
            self.refuse_if_canonical("a varint is padded")?;
        }
        Ok(value)
    }

    /// Reads a varint below 2^`bits`. Its loop over the bytes defines which ones are accepted.
    #[inline(never)]
    pub(crate) fn varint_bytewise(&mut self, bits: u32) -> ReadResult<u128> {
        if !SMALL_CODE
            && bits == 128
            && let Some(value) = self.take_varint128()
        {
            return Ok(value);
        }
        let narrow = self.rules.is_some_and(Rules::narrow_varints);
        let width = if narrow { bits } else { bits.max(64) };
        let mut last = 0;
        let read = varint::read(width, || self.byte().inspect(|byte| last = *byte))?;
        let (value, len) = self.check(read)?;
        if value > u128::MAX >> (128 - bits) {
            return Err(self.fail(SerialError::IntegerOutOfRange));
        }
        if last == 0 && len > 1 {
            self.refuse_if_canonical("a varint is padded")?;
        }
        Ok(value)
    }

    /// Takes an integer of 128 bits, if it is plainly a varint of up to eight bytes.
    #[inline(always)]
    pub(crate) fn short_varint128<F: Format>(&mut self) -> Option<u128> {
        if SMALL_CODE || !F::COMPACT { None } else { self.take_varint::<64>().map(u128::from) }
    }

    /// Reads a varint that is mostly one byte.
    #[inline(always)]
    pub(crate) fn short_varint(&mut self) -> ReadResult<u64> {
        match self.quick_byte_if(|byte| byte < 0x80) {
            Some(value) => Ok(value.into()),
            None => from_slow_path(self.varint_slow::<64>()),
        }
    }

    /// Reads a length. One below 128 is not yet compared with `max_alloc`.
    #[inline(always)]
    pub(crate) fn length(&mut self) -> ReadResult<usize> {
        match self.quick_byte_if(|byte| byte < 0x80) {
            Some(len) => Ok(len.into()),
            None => from_slow_path(self.long_length()),
        }
    }

    #[inline(never)]
    fn long_length(&mut self) -> ReadResult<usize> {
        let declared = self.varint::<64>()?;
        self.allowed(declared)
    }

    /// Reads a length or count, and compares it with `max_alloc`.
    #[inline]
    pub(crate) fn count(&mut self) -> ReadResult<usize> {
        let declared = self.length()?;
        self.allowed(declared as u64)
    }

    /// Fails if `declared` is above `max_alloc`.
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn allowed(&mut self, declared: u64) -> ReadResult<usize> {
        match usize::try_from(declared) {
            Ok(len) if len <= self.config.max_alloc => Ok(len),
            _ => Err(self.refuse_length(declared)),
        }
    }

    /// Fails because a limit or the type does not allow the length `declared`.
    #[cold]
    pub(crate) fn refuse_length(&mut self, declared: u64) -> ReadFailed {
        // What has arrived of a stream is not what remains of it.
        let is_unbounded = self.source_fns.is_some() && !self.in_body();
        let remaining = if is_unbounded { usize::MAX } else { self.left() };
        self.fail(SerialError::InvalidLength { declared, remaining })
    }

    /// Reads the length of a string or collection.
    #[inline(always)]
    pub(crate) fn head<F: Format>(&mut self, head: LengthOf) -> ReadResult<usize> {
        if F::COMPACT { self.length() } else { F::rules(self.rules).read_head(self, head) }
    }

    /// Reads an enum's variant index.
    #[inline(always)]
    pub(crate) fn tag(&mut self) -> ReadResult<u64> {
        match self.quick_byte_if(|byte| byte < 0x80) {
            Some(index) => Ok(index.into()),
            None => from_slow_path(self.long_tag()),
        }
    }

    /// Reads the variant index `index` if it plainly comes next.
    #[inline(always)]
    pub fn tag_is<F: Format>(&mut self, index: u32) -> bool {
        F::COMPACT && index < 0x80 && self.take_byte_if(|byte| u32::from(byte) == index).is_some()
    }

    #[cold]
    #[inline(never)]
    fn long_tag(&mut self) -> ReadResult<u64> {
        self.wide_varint(if self.rules.is_some_and(Rules::narrow_varints) { 32 } else { 64 })
    }
}

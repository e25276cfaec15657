//! Reading the pieces that values are made of: each an inlined fast path and an exact slow one.

use super::{Owned, Pulled, Way};
use crate::SerialError;
use crate::base::varint;
use crate::codec::format::{Format, Group, Head, Record, Rules};
use crate::codec::raw::{Reader, SMALL_CODE, text};

/// Says that decoding failed. The error waits in the [`Reader`], so that results stay small
/// enough for registers.
#[derive(Debug)]
pub struct Fail;

/// The result of one step of decoding.
pub type Step<T> = Result<T, Fail>;

/// How a reader goes past its window, if it has a stream or a hand-written decoder to ask.
pub(crate) struct Beyond {
    /// Fetches what it can of that many bytes, and returns how many may be there.
    fetch: fn(&mut Reader<'_, '_>, usize) -> Step<usize>,
    /// Fills the slice from a hand-written decoder, and returns whether there is one.
    pull: fn(&mut Reader<'_, '_>, &mut [u8]) -> Step<bool>,
}

impl Beyond {
    pub(crate) const SUPPLY: Self = Self {
        fetch: |reader, len| {
            if len > reader.remaining() {
                let result = reader.refill(len);
                reader.check(result)?;
            }
            Ok(reader.left())
        },
        pull: |reader, out| match reader.pulled().map(|pulled| pulled.read_into(out)) {
            Some(result) => reader.check(result).map(|()| true),
            None => Ok(false),
        },
    };
}

/// Passes on the result of a slow path. Its failure gets a branch of its own, which the fence
/// keeps from being merged into the fast path: that would then have to test for it too.
#[inline(always)]
fn late<T>(step: Step<T>) -> Step<T> {
    step.inspect_err(|_| core::sync::atomic::compiler_fence(core::sync::atomic::Ordering::Acquire))
}

impl<'a> Reader<'a, '_> {
    /// Fails with `error`.
    #[cold]
    #[inline(never)]
    pub(crate) fn fail(&mut self, error: SerialError) -> Fail {
        *self.error = Some(error);
        Fail
    }

    /// Returns the error that `fail` stands for.
    #[cold]
    #[inline(never)]
    pub(crate) fn explain(&mut self, _fail: Fail) -> SerialError {
        self.error.take().unwrap_or(SerialError::InvalidValue { kind: "decoder state" })
    }

    /// Turns a result into a step.
    #[inline]
    pub(crate) fn check<T>(&mut self, result: crate::Result<T>) -> Step<T> {
        result.map_err(|error| self.fail(error))
    }

    /// Fails unless there is a `value` of type `kind`.
    #[inline]
    pub(crate) fn valid<T>(&mut self, value: Option<T>, kind: &'static str) -> Step<T> {
        value.ok_or_else(|| self.fail(SerialError::InvalidValue { kind }))
    }

    /// Fails in canonical mode.
    #[inline]
    pub(crate) fn irregular(&mut self, reason: &'static str) -> Step<()> {
        if self.config.canonical {
            Err(self.fail(SerialError::NonCanonical { reason }))
        } else {
            Ok(())
        }
    }

    /// Fails if the format has no layout for the type `kind`.
    #[inline(always)]
    pub fn admit<F: Format>(&mut self, kind: &'static str) -> Step<()> {
        self.check(F::rules(self.rules).admit(kind))
    }

    /// Returns how many bytes have been read.
    #[inline]
    pub(crate) fn position(&mut self) -> usize {
        self.offset() + self.pulled().map_or(0, |pulled| pulled.taken())
    }

    /// Fetches what it can of `len` bytes, and returns how many are known to be there if that is
    /// fewer.
    #[inline]
    pub(crate) fn shortfall(&mut self, len: usize) -> Step<Option<usize>> {
        let available = match self.beyond {
            Some(beyond) => (beyond.fetch)(self, len)?,
            None => self.remaining(),
        };
        if available >= len {
            return Ok(None);
        }
        self.starved |= !self.in_body();
        Ok(Some(available))
    }

    /// Fails unless `needed` more bytes can be had.
    #[cold]
    #[cfg_attr(not(target_os = "none"), inline(never))]
    pub(crate) fn demand(&mut self, needed: usize) -> Step<()> {
        match self.shortfall(needed)? {
            None => Ok(()),
            Some(remaining) => Err(self.fail(SerialError::UnexpectedEof { needed, remaining })),
        }
    }

    /// Reads a `T` that is plain and at most [`Pulled::PIECE`] bytes.
    #[inline(always)]
    pub(crate) fn piece<W: Way<'a, T>, T>(&mut self) -> Step<T> {
        if SMALL_CODE {
            return self.late_piece::<W, T>();
        }
        match self.take(size_of::<T>()) {
            Some(bytes) => Ok(W::SHAPE.copy_one(bytes)),
            None => late(self.late_piece::<W, T>()),
        }
    }

    #[cold]
    #[inline(never)]
    fn late_piece<W: Way<'a, T>, T>(&mut self) -> Step<T> {
        let (short, long) = (&mut [0; 8][..], &mut [0; Pulled::PIECE][..]);
        let bytes = &mut if size_of::<T>() <= 8 { short } else { long }[..size_of::<T>()];
        self.fill(bytes)?;
        Ok(W::SHAPE.copy_one(bytes))
    }

    /// Reads `N` bytes, at most [`Pulled::PIECE`].
    #[inline(always)]
    pub(crate) fn array<const N: usize>(&mut self) -> Step<[u8; N]> {
        self.piece::<Owned, [u8; N]>()
    }

    /// Fills `out`.
    #[inline(never)]
    pub(crate) fn fill(&mut self, out: &mut [u8]) -> Step<()> {
        if out.len() > self.remaining() {
            self.demand(out.len())?;
        }
        if let Some(beyond) = self.beyond
            && (beyond.pull)(self, out)?
        {
            return Ok(());
        }
        out.copy_from_slice(self.take(out.len()).ok_or(Fail)?);
        Ok(())
    }

    /// Reads `len` bytes, unless they have to be asked of a hand-written decoder.
    #[inline(always)]
    pub(crate) fn take_if_in_window(&mut self, len: usize) -> Step<Option<&[u8]>> {
        if len > self.remaining() {
            self.demand(len)?;
        }
        Ok(self.take(len))
    }

    /// Reads `len` bytes that have been paid for.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn bytes(&mut self, len: usize) -> Step<&[u8]> {
        if len <= self.remaining() { self.take(len).ok_or(Fail) } else { self.late_bytes(len) }
    }

    #[cfg(feature = "alloc")]
    #[cold]
    #[inline(never)]
    fn late_bytes(&mut self, len: usize) -> Step<&[u8]> {
        self.demand(len)?;
        if let Some(result) = self.pulled().map(|pulled| pulled.fetch_run(len)) {
            self.check(result)?;
            return self.pulled().map(|pulled| pulled.run()).ok_or(Fail);
        }
        self.take(len).ok_or(Fail)
    }

    /// Takes one byte, if the window has it and inlined code is wanted.
    #[inline(always)]
    fn quick_byte_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        if SMALL_CODE { None } else { self.take_byte_if(wanted) }
    }

    /// Reads one byte.
    #[inline(always)]
    pub(crate) fn byte(&mut self) -> Step<u8> {
        match self.quick_byte_if(|_| true) {
            Some(byte) => Ok(byte),
            None => late(self.late_byte()),
        }
    }

    #[cold]
    #[inline(never)]
    fn late_byte(&mut self) -> Step<u8> {
        if self.remaining() == 0 {
            self.demand(1)?;
        }
        let mut byte = [0];
        match (self.take_byte_if(|_| true), self.beyond) {
            (Some(byte), _) => Ok(byte),
            (None, beyond) => (beyond.ok_or(Fail)?.pull)(self, &mut byte).map(|_| byte[0]),
        }
    }

    /// Reads a byte that is 0 or 1.
    #[inline(always)]
    pub(crate) fn flag(&mut self, invalid: fn(u8) -> SerialError) -> Step<bool> {
        match self.quick_byte_if(|byte| byte < 2) {
            Some(byte) => Ok(byte != 0),
            None => late(self.late_flag(invalid)),
        }
    }

    #[cold]
    #[inline(never)]
    fn late_flag(&mut self, invalid: fn(u8) -> SerialError) -> Step<bool> {
        match self.byte()? {
            byte @ 0..2 => Ok(byte != 0),
            byte => Err(self.fail(invalid(byte))),
        }
    }

    /// Reads an `Option`.
    #[inline(always)]
    pub(crate) fn option<F: Format, W: Way<'a, T>, T>(&mut self) -> Step<Option<T>> {
        if const { F::COMPACT && W::SHAPE.is_small() } {
            self.take_small_option(&W::SHAPE)
                .map_or_else(|| late(self.late_option::<F, W, T>()), Ok)
        } else {
            self.any_option::<F, W, T>()
        }
    }

    #[cold]
    #[inline(never)]
    fn late_option<F: Format, W: Way<'a, T>, T>(&mut self) -> Step<Option<T>> {
        self.any_option::<F, W, T>()
    }

    #[inline(always)]
    fn any_option<F: Format, W: Way<'a, T>, T>(&mut self) -> Step<Option<T>> {
        if F::rules(self.rules).read_option(self)? {
            W::read::<F>(self).map(Some)
        } else {
            Ok(None)
        }
    }

    /// Reads a varint below 2^`BITS`.
    #[inline(always)]
    pub(crate) fn varint<const BITS: u32>(&mut self) -> Step<u64> {
        if SMALL_CODE {
            return if BITS <= 32 {
                self.narrow_varint(BITS).map(u64::from)
            } else {
                self.wide_varint(BITS)
            };
        }
        match self.take_varint::<BITS>() {
            Some(value) => Ok(value),
            None => late(self.late_varint::<BITS>()),
        }
    }

    #[cold]
    #[inline(never)]
    fn late_varint<const BITS: u32>(&mut self) -> Step<u64> {
        if SMALL_CODE {
            return self.wide_varint(BITS);
        }
        self.take_last_varint::<BITS>().map_or_else(|| self.wide_varint(BITS), Ok)
    }

    /// As [`wide_varint`](Self::wide_varint), with a result that fits a 32-bit CPU's registers.
    #[inline(never)]
    fn narrow_varint(&mut self, bits: u32) -> Step<u32> {
        self.wide_varint(bits).map(|value| value as u32)
    }

    /// As [`varint_bytewise`](Self::varint_bytewise) for 16, 32 or 64 bits, in half the arithmetic.
    #[inline(never)]
    fn wide_varint(&mut self, bits: u32) -> Step<u64> {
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
            self.irregular("a varint is padded")?;
        }
        Ok(value)
    }

    /// Reads a varint below 2^`bits` a byte at a time. This defines which ones are accepted.
    #[inline(never)]
    pub(crate) fn varint_bytewise(&mut self, bits: u32) -> Step<u128> {
        let narrow = self.rules.is_some_and(Rules::narrow_varints);
        let width = if narrow { bits } else { bits.max(64) };
        let mut last = 0;
        let read = varint::read(width, || self.byte().inspect(|byte| last = *byte))?;
        let (value, len) = self.check(read)?;
        if value > u128::MAX >> (128 - bits) {
            return Err(self.fail(SerialError::IntegerOutOfRange));
        }
        if last == 0 && len > 1 {
            self.irregular("a varint is padded")?;
        }
        Ok(value)
    }

    /// Reads a length. One below 128 is not yet compared with `max_alloc`.
    #[inline(always)]
    pub(crate) fn length(&mut self) -> Step<usize> {
        match self.quick_byte_if(|byte| byte < 0x80) {
            Some(len) => Ok(len.into()),
            None => late(self.long_length()),
        }
    }

    #[inline(never)]
    fn long_length(&mut self) -> Step<usize> {
        let declared = self.varint::<64>()?;
        self.allowed(declared)
    }

    /// Reads a varint that is mostly one byte.
    #[inline(always)]
    pub(crate) fn short_varint(&mut self) -> Step<u64> {
        match self.quick_byte_if(|byte| byte < 0x80) {
            Some(value) => Ok(value.into()),
            None => late(self.late_varint::<64>()),
        }
    }

    /// Reads a length or count, and compares it with `max_alloc`.
    #[inline]
    pub(crate) fn count(&mut self) -> Step<usize> {
        let declared = self.length()?;
        self.allowed(declared as u64)
    }

    /// Returns the bytes that are left of the innermost body, or of a slice.
    #[inline]
    pub(crate) fn left(&mut self) -> usize {
        let remaining = self.remaining();
        self.pulled().map_or(remaining, |pulled| pulled.left())
    }

    /// Fails if `declared` is above `max_alloc`.
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn allowed(&mut self, declared: u64) -> Step<usize> {
        match usize::try_from(declared) {
            Ok(len) if len <= self.config.max_alloc => Ok(len),
            _ => {
                Err(self.fail(SerialError::InvalidLength { declared, remaining: self.remaining() }))
            }
        }
    }

    /// Reads the length of a string or collection.
    #[inline(always)]
    pub(crate) fn head<F: Format>(&mut self, head: Head) -> Step<usize> {
        if F::COMPACT { self.length() } else { F::rules(self.rules).read_head(self, head) }
    }

    /// Reads the start of an array or tuple.
    #[inline(always)]
    pub(crate) fn group<F: Format>(&mut self, group: Group, len: usize) -> Step<()> {
        F::rules(self.rules).read_group(self, group, len)
    }

    /// Reads what stands before the fields of a struct or variant of the type `kind`.
    #[inline(always)]
    pub fn record<F: Format>(&mut self, kind: &'static str, record: Record) -> Step<()> {
        F::rules(self.rules).read_record(self, kind, record)
    }

    /// Reads the variant index of the enum `kind`. A format may have one of `ids` in its place.
    #[inline(always)]
    pub fn variant<F: Format>(&mut self, kind: &'static str, ids: &[(u32, u64)]) -> Step<u64> {
        F::rules(self.rules).read_variant(self, kind, ids)
    }

    /// Reads the byte `wanted` if it is next in the window.
    #[inline(always)]
    pub(crate) fn byte_is(&mut self, wanted: u8) -> bool {
        let found = self.peek_array() == Some([wanted]);
        self.take(found.into());
        found
    }

    /// Reads an enum's variant index.
    #[inline(always)]
    pub(crate) fn tag(&mut self) -> Step<u64> {
        match self.quick_byte_if(|byte| byte < 0x80) {
            Some(index) => Ok(index.into()),
            None => late(self.long_tag()),
        }
    }

    /// Reads the variant index `index` if it plainly comes next.
    #[inline(always)]
    pub fn tag_is<F: Format>(&mut self, index: u32) -> bool {
        F::COMPACT && index < 0x80 && self.take_byte_if(|byte| u32::from(byte) == index).is_some()
    }

    #[cold]
    #[inline(never)]
    fn long_tag(&mut self) -> Step<u64> {
        self.wide_varint(if self.rules.is_some_and(Rules::narrow_varints) { 32 } else { 64 })
    }

    /// Fails because the enum `kind` has no variant `index`.
    #[cold]
    #[cfg_attr(not(target_os = "none"), inline(never))]
    pub fn unknown_variant(&mut self, kind: &'static str, index: u64) -> Fail {
        self.fail(SerialError::UnknownVariant { kind, index })
    }

    /// Fails unless the input has the `len` bytes that a string declares.
    #[cold]
    #[cfg_attr(not(target_os = "none"), inline(never))]
    fn demand_declared(&mut self, len: usize) -> Step<()> {
        self.allowed(len as u64)?;
        let Some(remaining) = self.shortfall(len)? else { return Ok(()) };
        Err(self.fail(if self.open_ended && !self.in_body() {
            SerialError::UnexpectedEof { needed: len, remaining }
        } else {
            SerialError::InvalidLength { declared: len as u64, remaining }
        }))
    }

    /// Borrows `len` declared bytes from the input.
    #[inline(always)]
    pub(crate) fn borrow(&mut self, len: usize) -> Step<&'a [u8]> {
        self.lend(len).ok_or_else(|| match self.demand_declared(len) {
            // No public function reads a view from anything but a slice.
            Ok(()) => Fail,
            Err(fail) => fail,
        })
    }

    /// Reads a length, and shows that many bytes to `look`. They are few in any valid value, so
    /// where there is nothing to borrow from, many give `None`.
    pub(crate) fn glance<F: Format, T>(
        &mut self,
        head: Head,
        look: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Step<Option<T>> {
        let len = self.head::<F>(head)?;
        if self.beyond.is_none() {
            return self.borrow(len).map(look);
        }
        let mut buffer = [0; Pulled::PIECE];
        let Some(bytes) = buffer.get_mut(..len) else { return Ok(None) };
        self.fill(bytes).map(|()| look(bytes))
    }

    /// Reads a short string, as [`glance`](Self::glance) does, and parses it.
    pub(crate) fn parsed<F: Format, T>(
        &mut self,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Step<Option<T>> {
        match self.glance::<F, _>(Head::Text, |bytes| Some(text::to_str(bytes).map(parse)))? {
            Some(None) => Err(self.fail(SerialError::InvalidUtf8)),
            parsed => Ok(parsed.flatten().flatten()),
        }
    }

    /// Borrows a string from the input.
    #[inline(always)]
    pub(crate) fn borrow_text<F: Format>(&mut self) -> Step<&'a str> {
        if !SMALL_CODE
            && F::COMPACT
            && let Some(text) = self.lend_short_ascii()
        {
            return Ok(text);
        }
        self.borrow_any_text::<F>()
    }

    #[cold]
    #[inline(never)]
    fn borrow_any_text<F: Format>(&mut self) -> Step<&'a str> {
        let len = self.head::<F>(Head::Text)?;
        let bytes = self.borrow(len)?;
        text::to_str(bytes).ok_or_else(|| self.fail(SerialError::InvalidUtf8))
    }

    /// Reads `len` declared bytes that the caller is going to store.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn bytes_to_keep(&mut self, len: usize) -> Step<&[u8]> {
        if len <= self.remaining() && self.budget.spend(len) {
            self.take(len).ok_or(Fail)
        } else {
            self.late_bytes_to_keep(len)
        }
    }

    #[cfg(feature = "alloc")]
    #[cold]
    #[inline(never)]
    fn late_bytes_to_keep(&mut self, len: usize) -> Step<&[u8]> {
        self.demand_declared(len)?;
        self.charge(len)?;
        self.bytes(len)
    }

    /// Reads a string that `keep` is going to store, unless it finds that the bytes are not UTF-8.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn text_to_keep<F: Format, T>(
        &mut self,
        keep: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Step<T> {
        let len = self.head::<F>(Head::Text)?;
        let kept = keep(self.bytes_to_keep(len)?);
        kept.ok_or_else(|| self.fail(SerialError::InvalidUtf8))
    }
}

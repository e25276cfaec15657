//! Reading the pieces that values are made of: each an inlined fast path and an exact slow one.

use super::{Owned, Pulled, Way};
use crate::format::{Format, Group, Head, Record, Rules};
use crate::raw::{Reader, text};
use crate::{SerialError, varint};

/// Says that decoding failed. The error waits in the [`Reader`], so that results stay small
/// enough for registers.
#[derive(Debug)]
pub struct Fail;

/// The result of one step of decoding.
pub type Step<T> = Result<T, Fail>;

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
    pub(crate) fn admit<F: Format>(&mut self, kind: &'static str) -> Step<()> {
        self.check(F::rules(self.rules).admit(kind))
    }

    /// Returns how many bytes have been read.
    #[inline]
    pub(crate) fn position(&mut self) -> usize {
        self.offset() + self.pulled().map_or(0, |pulled| pulled.taken())
    }

    /// Fetches what it can of `len` bytes, and returns how many are known to be there if that is
    /// fewer.
    #[inline(never)]
    pub(crate) fn shortfall(&mut self, len: usize) -> Step<Option<usize>> {
        let available = match self.pulled() {
            Some(pulled) => pulled.left(),
            None => {
                if len > self.remaining() {
                    let result = self.refill(len);
                    self.check(result)?;
                }
                self.remaining()
            }
        };
        if available >= len {
            return Ok(None);
        }
        self.starved |= !self.in_body();
        Ok(Some(available))
    }

    /// Fails unless `needed` more bytes can be had.
    #[cold]
    #[inline(never)]
    pub(crate) fn demand(&mut self, needed: usize) -> Step<()> {
        match self.shortfall(needed)? {
            None => Ok(()),
            Some(remaining) => Err(self.fail(SerialError::UnexpectedEof { needed, remaining })),
        }
    }

    /// Reads a `T` that is plain and at most [`Pulled::PIECE`] bytes.
    #[inline(always)]
    pub(crate) fn piece<W: Way<'a, T>, T>(&mut self) -> Step<T> {
        match self.take(size_of::<T>()) {
            Some(bytes) => Ok(W::SHAPE.copy_one(bytes)),
            None => late(self.late_piece::<W, T>()),
        }
    }

    #[cold]
    #[inline(never)]
    fn late_piece<W: Way<'a, T>, T>(&mut self) -> Step<T> {
        let bytes = &mut [0; Pulled::PIECE][..size_of::<T>()];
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
        if let Some(result) = self.pulled().map(|pulled| pulled.read_into(out)) {
            return self.check(result);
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

    /// Reads one byte.
    #[inline(always)]
    pub(crate) fn byte(&mut self) -> Step<u8> {
        match self.take_byte_if(|_| true) {
            Some(byte) => Ok(byte),
            None => late(self.late_byte()),
        }
    }

    #[cold]
    #[inline(never)]
    fn late_byte(&mut self) -> Step<u8> {
        self.array().map(|[byte]| byte)
    }

    /// Reads a byte that is 0 or 1.
    #[inline(always)]
    pub(crate) fn flag(&mut self, invalid: fn(u8) -> SerialError) -> Step<bool> {
        match self.take_byte_if(|byte| byte < 2) {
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
        match self.take_varint::<BITS>() {
            Some(value) => Ok(value),
            None => late(self.late_varint::<BITS>()),
        }
    }

    #[cold]
    #[inline(never)]
    fn late_varint<const BITS: u32>(&mut self) -> Step<u64> {
        match self.take_last_varint::<BITS>() {
            Some(value) => Ok(value),
            None => self.varint_bytewise(BITS).map(|value| value as u64),
        }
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
        match self.take_byte_if(|byte| byte < 0x80) {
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
        match self.take_byte_if(|byte| byte < 0x80) {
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
    #[inline]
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

    /// As [`tag`](Self::tag), for a format that may have one of `ids` in place of the index.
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
    pub fn tag(&mut self) -> Step<u64> {
        match self.take_byte_if(|byte| byte < 0x80) {
            Some(index) => Ok(index.into()),
            None => late(self.long_tag()),
        }
    }

    /// Reads the variant index `index` if it plainly comes next.
    #[inline(always)]
    pub fn tag_is(&mut self, index: u32) -> bool {
        index < 0x80 && self.take_byte_if(|byte| u32::from(byte) == index).is_some()
    }

    #[cold]
    #[inline(never)]
    fn long_tag(&mut self) -> Step<u64> {
        if self.rules.is_some_and(Rules::narrow_varints) {
            self.late_varint::<32>()
        } else {
            self.late_varint::<64>()
        }
    }

    /// Fails because the enum `kind` has no variant `index`.
    #[cold]
    #[inline(never)]
    pub fn unknown_variant(&mut self, kind: &'static str, index: u64) -> Fail {
        self.fail(SerialError::UnknownVariant { kind, index })
    }

    /// Fails unless the input has the `len` bytes that a string declares.
    #[cold]
    #[inline(never)]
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
            Ok(()) => self.fail(SerialError::InvalidValue { kind: "borrow from a stream" }),
            Err(fail) => fail,
        })
    }

    /// Borrows a string from the input.
    #[inline(always)]
    pub(crate) fn borrow_text<F: Format>(&mut self) -> Step<&'a str> {
        if F::COMPACT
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

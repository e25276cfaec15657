//! Reading bytes and strings.

use super::from_slow_path;
use crate::SerialError;
use crate::codec::decode::{Owned, ReadMode};
use crate::codec::format::{Format, LengthOf};
use crate::codec::raw::{ReadFailed, ReadResult, Reader, SMALL_CODE, UserDecoder, text};

impl<'a> Reader<'a, '_> {
    /// Returns how many bytes have been read.
    #[inline]
    pub(crate) fn position(&mut self) -> usize {
        self.offset() + self.user_decoder().map_or(0, |decoder| decoder.taken())
    }

    /// Fetches what it can of `len` bytes, and returns how many are known to be there if that is
    /// fewer.
    #[inline]
    pub(crate) fn shortfall(&mut self, len: usize) -> ReadResult<Option<usize>> {
        let available = match self.source_fns {
            Some(source_fns) => (source_fns.fetch)(self, len)?,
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
    pub(crate) fn require(&mut self, needed: usize) -> ReadResult<()> {
        match self.shortfall(needed)? {
            None => Ok(()),
            Some(remaining) => Err(self.fail(SerialError::UnexpectedEof { needed, remaining })),
        }
    }

    /// Takes one byte, if the window has it and inlined code is wanted.
    #[inline(always)]
    pub(super) fn quick_byte_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        if SMALL_CODE { None } else { self.take_byte_if(wanted) }
    }

    /// Reads one byte.
    #[inline(always)]
    pub(crate) fn byte(&mut self) -> ReadResult<u8> {
        match self.quick_byte_if(|_| true) {
            Some(byte) => Ok(byte),
            None => from_slow_path(self.byte_slow()),
        }
    }

    #[cold]
    #[inline(never)]
    fn byte_slow(&mut self) -> ReadResult<u8> {
        if self.remaining() == 0 {
            self.require(1)?;
        }
        let mut byte = [0];
        match (self.take_byte_if(|_| true), self.source_fns) {
            (Some(byte), _) => Ok(byte),
            (None, source_fns) => {
                (source_fns.ok_or(ReadFailed)?.pull)(self, &mut byte).map(|_| byte[0])
            }
        }
    }

    /// Reads the byte `wanted` if it is next in the window.
    #[inline(always)]
    pub(crate) fn byte_is(&mut self, wanted: u8) -> bool {
        let found = self.peek_array() == Some([wanted]);
        self.take(found.into());
        found
    }

    /// Reads a `T` that is plain and at most [`UserDecoder::MAX_STACK_COPY`] bytes.
    #[inline(always)]
    pub(crate) fn small_copy<M: ReadMode<'a, T>, T>(&mut self) -> ReadResult<T> {
        if SMALL_CODE {
            return self.small_copy_slow::<M, T>();
        }
        match self.take(size_of::<T>()) {
            Some(bytes) => Ok(M::SHAPE.copy_one(bytes)),
            None => from_slow_path(self.small_copy_slow::<M, T>()),
        }
    }

    #[cold]
    #[inline(never)]
    fn small_copy_slow<M: ReadMode<'a, T>, T>(&mut self) -> ReadResult<T> {
        let (short, long) = (&mut [0; 8][..], &mut [0; UserDecoder::MAX_STACK_COPY][..]);
        let bytes = &mut if size_of::<T>() <= 8 { short } else { long }[..size_of::<T>()];
        self.fill(bytes)?;
        Ok(M::SHAPE.copy_one(bytes))
    }

    /// Reads `N` bytes, at most [`UserDecoder::MAX_STACK_COPY`].
    #[inline(always)]
    pub(crate) fn array<const N: usize>(&mut self) -> ReadResult<[u8; N]> {
        self.small_copy::<Owned, [u8; N]>()
    }

    /// Fills `out`.
    #[inline(never)]
    pub(crate) fn fill(&mut self, out: &mut [u8]) -> ReadResult<()> {
        if out.len() > self.remaining() {
            self.require(out.len())?;
        }
        if let Some(source_fns) = self.source_fns
            && (source_fns.pull)(self, out)?
        {
            return Ok(());
        }
        out.copy_from_slice(self.take(out.len()).ok_or(ReadFailed)?);
        Ok(())
    }

    /// Reads `len` bytes, unless they have to be asked of a hand-written decoder.
    #[inline(always)]
    pub(crate) fn take_if_in_window(&mut self, len: usize) -> ReadResult<Option<&[u8]>> {
        if len > self.remaining() {
            self.require(len)?;
        }
        Ok(self.take(len))
    }

    /// Reads `len` bytes that have been paid for.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn bytes(&mut self, len: usize) -> ReadResult<&[u8]> {
        if len <= self.remaining() {
            self.take(len).ok_or(ReadFailed)
        } else {
            self.bytes_slow(len)
        }
    }

    #[cfg(feature = "alloc")]
    #[cold]
    #[inline(never)]
    fn bytes_slow(&mut self, len: usize) -> ReadResult<&[u8]> {
        self.require(len)?;
        if let Some(result) = self.user_decoder().map(|decoder| decoder.fetch_run(len)) {
            self.check(result)?;
            return self.user_decoder().map(|decoder| decoder.run()).ok_or(ReadFailed);
        }
        self.take(len).ok_or(ReadFailed)
    }

    /// Fails unless the input has the `len` bytes that a string declares.
    #[cold]
    #[cfg_attr(not(target_os = "none"), inline(never))]
    fn require_declared(&mut self, len: usize) -> ReadResult<()> {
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
    pub(crate) fn borrow(&mut self, len: usize) -> ReadResult<&'a [u8]> {
        self.lend(len).ok_or_else(|| match self.require_declared(len) {
            // No public function reads a view from anything but a slice.
            Ok(()) => ReadFailed,
            Err(fail) => fail,
        })
    }

    /// Reads a length, and shows that many bytes to `look`. They are few in any valid value, so
    /// where there is nothing to borrow from, many give `None`.
    pub(crate) fn with_short_bytes<F: Format, T>(
        &mut self,
        head: LengthOf,
        look: impl FnOnce(&[u8]) -> Option<T>,
    ) -> ReadResult<Option<T>> {
        let len = self.head::<F>(head)?;
        if self.source_fns.is_none() {
            return self.borrow(len).map(look);
        }
        let mut buffer = [0; UserDecoder::MAX_STACK_COPY];
        let Some(bytes) = buffer.get_mut(..len) else { return Ok(None) };
        self.fill(bytes).map(|()| look(bytes))
    }

    /// Reads a short string, as [`with_short_bytes`](Self::with_short_bytes) does, and parses it.
    pub(crate) fn parsed<F: Format, T>(
        &mut self,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> ReadResult<Option<T>> {
        match self.with_short_bytes::<F, _>(LengthOf::Text, |bytes| {
            Some(text::to_str(bytes).map(parse))
        })? {
            Some(None) => Err(self.fail(SerialError::InvalidUtf8)),
            parsed => Ok(parsed.flatten().flatten()),
        }
    }

    /// Borrows a string from the input.
    #[inline(always)]
    pub(crate) fn borrow_text<F: Format>(&mut self) -> ReadResult<&'a str> {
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
    fn borrow_any_text<F: Format>(&mut self) -> ReadResult<&'a str> {
        let len = self.head::<F>(LengthOf::Text)?;
        let bytes = self.borrow(len)?;
        text::to_str(bytes).ok_or_else(|| self.fail(SerialError::InvalidUtf8))
    }

    /// Reads `len` declared bytes that the caller is going to store.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn bytes_to_keep(&mut self, len: usize) -> ReadResult<&[u8]> {
        if len <= self.remaining() && self.budget.spend(len) {
            self.take(len).ok_or(ReadFailed)
        } else {
            self.bytes_to_keep_slow(len)
        }
    }

    #[cfg(feature = "alloc")]
    #[cold]
    #[inline(never)]
    fn bytes_to_keep_slow(&mut self, len: usize) -> ReadResult<&[u8]> {
        self.require_declared(len)?;
        self.charge(len, len)?;
        self.bytes(len)
    }

    /// Reads a string that `keep` is going to store, unless it finds that the bytes are not UTF-8.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn text_to_keep<F: Format, T>(
        &mut self,
        keep: impl FnOnce(&[u8]) -> Option<T>,
    ) -> ReadResult<T> {
        let len = self.head::<F>(LengthOf::Text)?;
        let kept = keep(self.bytes_to_keep(len)?);
        kept.ok_or_else(|| self.fail(SerialError::InvalidUtf8))
    }
}

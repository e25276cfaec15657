//! Reading a versioned value: its version and length, its retired slots, and its `previous` type.

use core::ops::Range;

use crate::SerialError;
use crate::base::varint::Varint;
use crate::codec::raw::{Cursor, Out, ReadFailed, ReadResult, Reader, Target};

/// A body that has been opened.
struct Body {
    version: u32,
    len: usize,
    /// Where the enclosing body ends on a hand-written decoder; 0 on anything else.
    outer_end: usize,
}

impl Reader<'_, '_> {
    /// Reads an envelope for a type of version `own`. `read` is given the version on the wire and
    /// sees the body alone. What it leaves of a newer body is skipped, and of any other is an error.
    #[inline(always)]
    pub fn versioned<T>(
        &mut self,
        own: u32,
        read: impl FnOnce(&mut Self, u32) -> ReadResult<T>,
    ) -> ReadResult<T> {
        self.enveloped(own, own, read)
    }

    /// As [`versioned`](Self::versioned), but `read` has to take all of the body only in the versions
    /// up to `known`.
    #[inline(always)]
    pub fn enveloped<T>(
        &mut self,
        own: u32,
        known: u32,
        read: impl FnOnce(&mut Self, u32) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let body = match self.short_body() {
            Some(body) => body,
            None => self.open_body(own)?,
        };
        self.within(body.len, |reader| {
            Self::end_body(read(reader, body.version), reader, &body, known)
        })
    }

    /// A debug build has several copies of the value here, which must not be on the stack while it
    /// is read.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn end_body<T>(
        result: ReadResult<T>,
        reader: &mut Self,
        body: &Body,
        known: u32,
    ) -> ReadResult<T> {
        if const { super::is_large::<T>() } {
            if result.is_ok() && reader.remaining() | body.outer_end != 0 {
                reader.close_body(body.outer_end, body.version, known)?;
            }
            return result;
        }
        let value = result?;
        if body.outer_end != 0 || !reader.is_at_end() {
            core::hint::cold_path();
            // With a copy to drop on failure, the fast path can keep its own out of memory.
            let mut copy = Some(value);
            reader.close_body(body.outer_end, body.version, known)?;
            return copy.take().ok_or(ReadFailed);
        }
        Ok(value)
    }

    /// As [`versioned`](Self::versioned), but steps over what `read` leaves of any version.
    #[inline(always)]
    pub fn partial<T>(
        &mut self,
        own: u32,
        read: impl FnOnce(&mut Self, u32) -> ReadResult<T>,
    ) -> ReadResult<T> {
        if !self.has_envelopes() {
            let (kind, format) = ("a value to skip", "a format with no envelopes");
            return Err(self.fail(SerialError::Unsupported { kind, format }));
        }
        self.enveloped(own, 0, read)
    }

    /// Steps over an envelope of any version.
    pub(crate) fn skip_versioned(&mut self) -> ReadResult<()> {
        self.partial(1, |_, _| Ok(()))
    }

    /// Opens a body whose version and length take a byte each, and which is all there.
    #[inline(always)]
    fn short_body(&mut self) -> Option<Body> {
        let [version @ 1..0x80, len] = self.peek_array()? else {
            core::hint::cold_path();
            return None;
        };
        if len >= self.budget.short_body_below || usize::from(len) + 2 > self.remaining() {
            core::hint::cold_path();
            return None;
        }
        self.take(2)?;
        Some(Body { version: version.into(), len: len.into(), outer_end: 0 })
    }

    #[inline(never)]
    fn open_body(&mut self, own: u32) -> ReadResult<Body> {
        if !self.has_envelopes() {
            return Ok(Body { version: own, len: self.remaining(), outer_end: 0 });
        }
        let version = self.varint::<32>()? as u32;
        if version == 0 {
            return Err(self.fail(SerialError::InvalidVersion { version: 0 }));
        }
        if version != own {
            self.refuse_if_canonical("the version is not the type's own")?;
        }
        let (len, outer_end) = self.open_blob()?;
        Ok(Body { version, len, outer_end })
    }

    /// Reads a length, and returns it with a [`Body::outer_end`] once that many bytes can be had.
    fn open_blob(&mut self) -> ReadResult<(usize, usize)> {
        let len = self.count()?;
        if len > self.remaining() {
            self.require(len)?;
        }
        Ok((len, self.user_decoder().map_or(0, |decoder| decoder.narrow(len))))
    }

    /// Skips what is left of a body or blob.
    fn skip_rest(&mut self, outer_end: usize) -> ReadResult<()> {
        self.take(self.remaining());
        let skipped =
            self.user_decoder().map_or(Ok(()), |decoder| decoder.skip_and_widen(outer_end));
        self.check(skipped)
    }

    /// Reads a length, runs `read` on that many bytes alone, and skips what it leaves.
    #[inline]
    pub(crate) fn blob<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> ReadResult<T>,
    ) -> ReadResult<T> {
        let (len, outer_end) = self.open_blob()?;
        self.within(len, |reader| {
            let value = read(reader)?;
            reader.skip_rest(outer_end).map(|()| value)
        })
    }

    #[inline(never)]
    fn close_body(&mut self, outer_end: usize, version: u32, known: u32) -> ReadResult<()> {
        if !self.has_envelopes() {
            return Ok(());
        }
        let remaining = self.left();
        // In this order, the error is placed at the spare bytes.
        self.skip_rest(outer_end)?;
        self.refuse_if_canonical("a versioned body has spare bytes")?;
        if remaining > 0 && version <= known {
            return Err(self.fail(SerialError::SpareBytes { version, remaining }));
        }
        Ok(())
    }

    /// Skips the fields of an unknown variant of a versioned enum.
    #[cold]
    pub fn skip_variant(&mut self) -> ReadResult<()> {
        if !self.has_envelopes() {
            return Ok(());
        }
        let end = self.user_decoder().map_or(0, |decoder| decoder.end);
        self.skip_rest(end)
    }

    /// Returns whether the envelope that comes next has a version of at most `previous`.
    #[inline]
    pub fn is_previous(&mut self, previous: u32) -> ReadResult<bool> {
        // Canonical mode refuses any version but the type's own.
        if self.config.canonical || !self.has_envelopes() {
            return Ok(false);
        }
        match self.peek_array() {
            Some([version @ ..0x80]) => Ok(u32::from(version) <= previous),
            _ => self.peek_long_version().map(|version| version <= previous.into()),
        }
    }

    #[inline(never)]
    fn peek_long_version(&mut self) -> ReadResult<u64> {
        let (start, version) = (self.offset(), self.varint::<32>()?);
        self.rewind(start);
        if let Some(decoder) = self.user_decoder() {
            decoder.put_back(Varint::new(version.into()));
        }
        Ok(version)
    }

    /// Allows the unknown variant `index` of the enum `kind` to decode as its `other` variant,
    /// which takes an envelope to skip its fields, unless it does `as_serde` and skips nothing.
    #[cold]
    pub fn other_variant(
        &mut self,
        kind: &'static str,
        index: u64,
        as_serde: bool,
    ) -> ReadResult<()> {
        if !as_serde && !self.has_envelopes() {
            return Err(self.unknown_variant(kind, index));
        }
        self.refuse_if_canonical("the variant is not one of the type's own")
    }

    /// Marks the start of a retired slot.
    #[inline]
    pub fn slot(&self) -> usize {
        self.offset()
    }

    /// In canonical mode, fails unless the retired `slot` holds what `write` writes.
    #[inline]
    pub fn expect_default(
        &mut self,
        slot: Range<usize>,
        write: &dyn for<'w> Fn(Cursor<'w>) -> Cursor<'w>,
    ) -> ReadResult<()> {
        self.expect_written(slot, write, "a retired slot does not hold the default")
    }

    /// As [`expect_default`](Self::expect_default), for a slot with a `fill`, once the whole value
    /// has been read.
    #[inline]
    pub fn expect_fill(
        &mut self,
        slot: Range<usize>,
        write: &dyn for<'w> Fn(Cursor<'w>) -> Cursor<'w>,
    ) -> ReadResult<()> {
        self.expect_written(slot, write, "a retired slot does not hold its fill")
    }

    /// In canonical mode, fails for `reason` unless the input at `range` is what `write` writes.
    #[inline]
    pub(crate) fn expect_written(
        &mut self,
        range: Range<usize>,
        write: &dyn for<'w> Fn(Cursor<'w>) -> Cursor<'w>,
        reason: &'static str,
    ) -> ReadResult<()> {
        if !self.config.canonical {
            return Ok(());
        }
        let (start, mut rest) = (range.start, self.arrived().get(range));
        let mut compare = |bytes: &[u8]| rest = rest.and_then(|rest| rest.strip_prefix(bytes));
        let written = Out::scope(Target::Stream(&mut compare), self.rules, write);
        let same = rest.is_some_and(<[u8]>::is_empty);
        let verdict = if same { Ok(()) } else { Err(SerialError::NonCanonical { reason }) };
        self.check_user_result(start, written.and(verdict))
    }
}

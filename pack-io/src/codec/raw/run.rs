//! Writing a series of values with one check for room.
//!
//! Everything that can be done with a reserved cursor is here or in `bounded`.

use super::SMALL_CODE;
use super::out::{Cursor, Out};
use super::writer::RUN;
use crate::base::varint;
use crate::codec::format::{Dynamic, Format, Group, Record, Rules};
use crate::{SerialError, Serialize};

const fn can_peek<F: Format, T: Serialize>() -> bool {
    !SMALL_CODE && F::COMPACT && matches!(T::__WRITES.facts().max(), 1..=32)
}

impl<'w, F: Format> Out<'w, F> {
    /// Starts a series of values that share their checks for room.
    #[inline(always)]
    pub fn run(self) -> Run<'w, F> {
        Run { out: self, room: 0 }
    }

    /// Writes `value`.
    #[inline(always)]
    pub fn put<T: Serialize + ?Sized>(self, value: &T) -> Self {
        self.run().put(value).end()
    }

    /// Writes `items` one at a time.
    #[inline(always)]
    pub(crate) fn each<T: Serialize>(mut self, items: &[T]) -> Self {
        for item in items {
            if size_of::<T>() >= 32 && !F::RESERVED {
                super::cpu::prefetch_after(core::ptr::from_ref(item).cast());
                super::cpu::prefetch_after(self.at);
            }
            self = self.put(item);
        }
        self
    }

    /// Returns up to eight of the bytes that `value` would write, as a little-endian word, if its type is short.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn preview<T: Serialize>(self, value: &T) -> (Self, Option<u64>) {
        if const { !can_peek::<F, T>() } {
            return (self, None);
        }
        let (Run { mut out, .. }, peeked) = self.run().put_and_peek(value);
        let (len, bytes) = peeked.unwrap_or_default();
        // SAFETY: a reserved cursor has just written those bytes, and so has not left its window.
        out.at = unsafe { out.at.sub(len) };
        (out, Some(u64::from_le_bytes(bytes) & !u64::MAX.unbounded_shl(8 * len as u32)))
    }

    /// Returns the format's rules.
    #[inline(always)]
    pub(crate) fn rules(&self) -> &'static F::Rules {
        F::rules(self.active())
    }

    /// Leaves a piece to the format's rules.
    #[inline(always)]
    pub(crate) fn by_rules(self, write: impl FnOnce(&F::Rules, Cursor<'w>) -> Cursor<'w>) -> Self {
        let rules = self.rules();
        self.recast(|cursor| write(rules, cursor))
    }

    /// Starts an array or tuple.
    #[inline(always)]
    pub(crate) fn group(self, group: Group, len: usize) -> Self {
        if F::COMPACT {
            self
        } else {
            self.by_rules(|rules, out| rules.write_group(out, group, len))
        }
    }
}

/// A cursor, and how much may be written to it without another check. After inlining, `room` is
/// a constant, and one check is left for each stretch of bounded fields.
pub struct Run<'w, F> {
    out: Out<'w, F>,
    /// At most [`RUN`]. If it is not 0, there are 16 more bytes of room than this, unless `F` is
    /// reserved, where the enclosing value's bound stands in for it, or [`Dynamic`], whose writes
    /// check for themselves.
    room: usize,
}

impl<'w, F: Format> Run<'w, F> {
    /// Hands `write` a cursor with room for `max` bytes.
    ///
    /// # Safety
    /// `max <= RUN`, and `write` writes no more than `max` bytes.
    #[inline(always)]
    unsafe fn reserved(
        mut self,
        max: usize,
        write: impl FnOnce(Out<'w, F::Reserved>) -> Out<'w, F::Reserved>,
    ) -> Self {
        if self.room < max {
            self = Run { out: self.out.ready(), room: RUN };
        }
        let start = self.out.position();
        let out = write(self.out.cast()).cast();
        debug_assert!(!F::COMPACT || out.position() - start <= max, "a shape understates a length");
        Run { out, room: self.room - max }
    }

    /// Writes `value`.
    #[inline(always)]
    pub fn put<T: Serialize + ?Sized>(self, value: &T) -> Self {
        if const { !SMALL_CODE && F::COMPACT && T::__WRITES.facts().max() <= RUN } {
            let max = const { T::__WRITES.facts().max() };
            // SAFETY: `T`'s shape proves that it writes at most `max` bytes in a compact format.
            unsafe { self.reserved(max, |out| value.__write(out)) }
        } else {
            value.__write(self.out).run()
        }
    }

    /// Writes `value`. If its type is short, it also returns its length and the eight bytes from its
    /// start, which may go past its end. One store has usually just written those, so the load is quick.
    #[inline(always)]
    pub(crate) fn put_and_peek<T: Serialize>(self, value: &T) -> (Self, Option<(usize, [u8; 8])>) {
        let max = const { T::__WRITES.facts().max() };
        if const { !can_peek::<F, T>() } {
            return (self.put(value), None);
        }
        let mut peeked = None;
        let write = |out: Out<'w, F::Reserved>| {
            let start = out.at.cast::<[u8; 8]>();
            // SAFETY: 16 bytes of the window lie past whatever is reserved.
            unsafe { start.write([0; 8]) };
            let out = value.__write(out);
            // SAFETY: they were initialised above, and writes store only initialised bytes. A
            // reserved cursor never leaves its window.
            peeked = Some((out.at.addr() - start.addr(), unsafe { start.read() }));
            out
        };
        // SAFETY: as in `put`, and `max` is at most 32.
        (unsafe { self.reserved(max, write) }, peeked)
    }

    /// Writes a varint that is mostly a small constant.
    #[inline(always)]
    fn small(self, value: u32) -> Self {
        if SMALL_CODE {
            return self.out.varint::<32>(value.into()).run();
        }
        let write = |out: Out<'w, F::Reserved>| match u8::try_from(value) {
            // SAFETY: the room that is reserved below counts it.
            Ok(byte @ ..0x80) => unsafe { out.counted_array([byte]) },
            // SAFETY: as above.
            _ => unsafe { out.counted_varint::<32>(value.into()) },
        };
        // SAFETY: it writes one varint of 32 bits.
        unsafe { self.reserved(varint::max_len(32), write) }
    }

    /// Writes what `body` writes, with its length in front. The target must not be a stream.
    #[inline(always)]
    pub(crate) fn prefixed(self, body: impl for<'x> FnOnce(Run<'x, F>) -> Run<'x, F>) -> Self {
        let run = self.put(&0_u8);
        if F::RESERVED {
            let start = run.out.at;
            let run = body(run);
            // SAFETY: a reserved cursor never leaves its window, and `'x` makes `body` return
            // this one, so the byte before `start` is still the one written above. At most `RUN`
            // bytes follow it: a one-byte varint.
            unsafe { start.sub(1).write((run.out.at.addr() - start.addr()) as u8) };
            return run;
        }
        let start = run.out.position();
        let out = body(run).out;
        // Where the body starts, if that is in this window.
        let first = out.writer.origin.wrapping_add(start);
        let len = out.at.addr().wrapping_sub(first);
        if len >= 0x80 || first.wrapping_sub(out.writer.base.addr()).cast_signed() <= 0 {
            core::hint::cold_path();
            return out.cast::<Dynamic>().prefix_length(start).cast().run();
        }
        // SAFETY: `first` is less than 128 bytes before the cursor, and after the window's start.
        unsafe { out.at.with_addr(first - 1).write(len as u8) };
        out.run()
    }

    /// Writes an enum's variant index.
    #[inline(always)]
    pub fn tag(self, index: u32) -> Self {
        self.variant(index, &[])
    }

    /// As [`tag`](Self::tag), for a format that may want the id that `ids` has for the index.
    #[inline(always)]
    pub fn variant(self, index: u32, ids: &[(u32, u64)]) -> Self {
        if F::COMPACT {
            self.small(index)
        } else {
            self.end().by_rules(|rules, out| rules.write_variant(out, index, ids)).run()
        }
    }

    /// Fails because the variant `kind` is marked as one that is not written.
    #[cold]
    pub fn refuse(self, kind: &'static str) -> Self {
        self.fail(SerialError::InvalidValue { kind })
    }

    /// Makes the encoding fail with `error`, unless it already has.
    #[inline(always)]
    pub(crate) fn fail(self, error: SerialError) -> Self {
        core::hint::cold_path();
        Run { out: self.out.fail(error), ..self }
    }

    /// Starts the fields of a struct or variant.
    #[inline(always)]
    pub fn record(self, record: Record) -> Self {
        if F::COMPACT {
            self
        } else {
            self.end().by_rules(|rules, out| rules.write_record(out, record)).run()
        }
    }

    /// Writes a version, then what `body` writes, with its length in front.
    #[inline(always)]
    pub fn versioned(self, version: u32, body: impl for<'x> Fn(Run<'x, F>) -> Run<'x, F>) -> Self {
        if !self.out().rules().envelopes() {
            body(self)
        } else if F::COMPACT {
            // Only a `Dynamic` cursor ever leads to a stream.
            self.small(version).prefixed(body)
        } else {
            self.small(version).end().measured(|out| body(out.run()).end()).run()
        }
    }

    /// Returns the cursor, to look at.
    #[inline(always)]
    pub(crate) fn out(&self) -> &Out<'w, F> {
        &self.out
    }

    /// Ends the series.
    #[inline(always)]
    pub fn end(self) -> Out<'w, F> {
        self.out
    }
}

//! The cursor that values are written through.

use core::marker::PhantomData;
use core::mem::MaybeUninit;

use super::cpu::{self, SHORT};
use super::long_lengths::CHEAP;
use super::writer::{RUN, Scratch, Target, WINDOW, Writer};
use super::{SMALL_CODE, stack, text};
use crate::base::varint;
use crate::codec::encode::Depth;
use crate::codec::format::{ActiveRules, Dynamic, Format, Sealed};
use crate::{Result, SerialError};

/// Format `F` while writing a value whose greatest length is known to fit.
#[derive(Debug)]
pub struct Reserved<F>(PhantomData<F>);

impl<F> Sealed for Reserved<F> {}
impl<F: Format> Format for Reserved<F> {
    type Rules = F::Rules;
    type Reserved = Self;
    const COMPACT: bool = F::COMPACT;
    const RESERVED: bool = true;

    #[inline(always)]
    fn rules(active: ActiveRules) -> &'static F::Rules {
        F::rules(active)
    }
}

/// The place where the next byte goes. It is passed and returned by value, in two registers.
///
/// `at` is the one cursor of `writer`: an `Out` cannot be copied. It is invariant in `'w`, which
/// each encoding has to itself, so code that must return an `Out<'w, _>` can only return the one
/// it was given. If `F::RESERVED`, there is room for all that the value being written may write,
/// and 16 bytes more. Only [`Run`](super::Run) makes such a cursor, and hands it only to impls with a proven
/// bound: those in `bounded`, and derived ones. The safe methods that write bytes refuse it.
pub struct Out<'w, F> {
    pub(super) at: *mut u8,
    pub(super) writer: &'w mut Writer<'w>,
    format: PhantomData<F>,
}

/// A cursor that checks for room at each write, whatever the format.
pub type Cursor<'w> = Out<'w, Dynamic>;

impl<F: Format> Out<'_, F> {
    /// Runs `write` on a new cursor of `writer`, which is new too. Returns that cursor afterwards.
    #[inline(always)]
    fn lend(
        writer: &mut Writer<'_>,
        write: impl for<'w> FnOnce(Out<'w, F>) -> Out<'w, F>,
    ) -> *mut u8 {
        assert!(!F::RESERVED);
        let at = writer.open(0);
        // SAFETY: this only lengthens the borrow. `write` must work for any lifetime, so it cannot keep it.
        let writer = unsafe { &mut *core::ptr::from_mut(writer) };
        // An `Out` is invariant in that lifetime, so the one that comes back is this writer's.
        write(Out { at, writer, format: PhantomData }).at
    }

    /// Runs `write` on a new cursor, and returns how many bytes it wrote.
    #[inline(always)]
    pub(crate) fn scope(
        target: Target<'_>,
        rules: ActiveRules,
        write: impl for<'w> FnOnce(Out<'w, F>) -> Out<'w, F>,
    ) -> Result<usize> {
        let mut scratch: Scratch = [MaybeUninit::uninit(); _];
        let mut writer = Writer::new(target.shortened(), rules, &mut scratch);
        let at = Self::lend(&mut writer, write);
        // SAFETY: `at` is the writer's cursor, and ends here.
        unsafe { writer.finish(at) }
    }

    /// Runs `write` on a new cursor. Returns the bytes if they are few, and otherwise adds them to `bytes`.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn collect(
        bytes: &mut alloc::vec::Vec<u8>,
        rules: ActiveRules,
        write: impl for<'w> FnOnce(Out<'w, F>) -> Out<'w, F>,
    ) -> Result<Option<alloc::boxed::Box<[u8]>>> {
        let mut scratch: Scratch = [MaybeUninit::uninit(); _];
        let mut writer = Writer::new(Target::Fresh(bytes), rules, &mut scratch);
        let at = Self::lend(&mut writer, write);
        // SAFETY: `at` is the writer's cursor, and ends here.
        unsafe {
            match writer.whole(at) {
                Some(all) => Ok(Some(text::boxed_bytes(all))),
                None => writer.finish(at).map(|_| None),
            }
        }
    }
}

impl<'w, F: Format> Out<'w, F> {
    #[inline(always)]
    pub(super) fn cast<G>(self) -> Out<'w, G> {
        Out { at: self.at, writer: self.writer, format: PhantomData }
    }

    /// Lends the cursor to code that knows more or less about the format at compile time.
    #[inline(always)]
    pub(crate) fn recast<G: Format>(self, write: impl FnOnce(Out<'w, G>) -> Out<'w, G>) -> Self {
        assert!(!F::RESERVED && !G::RESERVED);
        write(self.cast()).cast()
    }

    /// Returns the rules that are active.
    #[inline(always)]
    pub(crate) fn active(&self) -> ActiveRules {
        self.writer.rules
    }

    /// Returns how deep the encoding is, if that has a limit.
    #[inline(always)]
    pub(crate) fn depth(&mut self) -> Option<&mut Depth> {
        cfg_select! {
            feature = "file" => { self.writer.depth.as_mut() }
            _ => { None }
        }
    }

    /// Returns how many old slots of fields with `was` are open.
    #[inline(always)]
    pub(crate) fn old_slots(&mut self) -> &mut u8 {
        &mut self.writer.old_slots
    }

    /// Sets how deep the encoding is.
    #[inline(always)]
    pub(crate) fn with_depth(self, _depth: Option<Depth>) -> Self {
        #[cfg(feature = "file")]
        {
            self.writer.depth = _depth;
        }
        self
    }

    /// Returns the number of bytes written so far.
    #[inline(always)]
    pub(crate) fn position(&self) -> usize {
        self.at.addr().wrapping_sub(self.writer.origin)
    }

    /// Returns what the window holds, if that has the last `len` bytes that were written, and no
    /// length among those is still to be filled in.
    #[inline(always)]
    pub(crate) fn written(&self, len: usize) -> Option<&[u8]> {
        let held = self.at.addr() - self.writer.base.addr();
        let is_final = len < CHEAP || self.writer.is_settled();
        // SAFETY: `base..at` is initialised. Nothing is written through the one cursor while it is borrowed.
        (len <= held && is_final)
            .then(|| unsafe { core::slice::from_raw_parts(self.at.sub(held), held) })
    }

    /// Returns what receives the bytes.
    #[inline(always)]
    pub(crate) fn target(&self) -> &Target<'w> {
        &self.writer.target
    }

    /// Returns the first error, if there was one. Writing goes on after it, and is thrown away.
    #[inline(always)]
    pub(crate) fn error(&mut self) -> Option<&mut Option<SerialError>> {
        self.writer.error()
    }

    #[inline(always)]
    pub(crate) fn has_failed(&self) -> bool {
        self.writer.has_failed()
    }

    /// Makes the encoding fail with `error`, unless it already has.
    #[cold]
    pub(crate) fn fail(self, error: SerialError) -> Self {
        self.writer.fail(error);
        self
    }

    /// Returns whether nothing has failed, and this encoding has taken little stack. The writer lies
    /// in the frame where it began.
    #[inline(always)]
    pub(crate) fn is_shallow(&self) -> bool {
        let used = core::ptr::from_ref(self.writer).addr().wrapping_sub(stack::pointer());
        used < self.writer.unasked as usize
    }

    /// Runs `write` on a new cursor, in the middle of a value. What this encoding has taken of the
    /// stack does not show there, so it is checked at every level.
    #[inline(always)]
    pub(crate) fn aside<G: Format>(
        &mut self,
        target: Target<'_>,
        write: impl for<'x> FnOnce(Out<'x, G>) -> Out<'x, G>,
    ) -> Result<usize> {
        let (depth, old_slots) = (self.depth().copied(), self.writer.old_slots);
        Out::scope(target, self.active(), |out: Out<'_, G>| {
            (out.writer.unasked, out.writer.old_slots) = (0, old_slots);
            write(out.with_depth(depth))
        })
    }

    #[inline(always)]
    pub(super) fn room(&self) -> usize {
        if SMALL_CODE { 0 } else { self.writer.limit.addr() + WINDOW - self.at.addr() }
    }

    /// Makes sure of [`WINDOW`] bytes of room, or relies on the room that was reserved.
    #[inline(always)]
    pub(super) fn ready(self) -> Self {
        if !SMALL_CODE && !F::RESERVED && self.at > self.writer.limit {
            core::hint::cold_path();
            return self.cast::<Dynamic>().make_room().cast();
        }
        self
    }

    /// Stores all of `bytes` and keeps the first `len`.
    ///
    /// # Safety
    /// There is room for `N` bytes, and `len <= N`.
    #[inline(always)]
    unsafe fn store<const N: usize>(mut self, bytes: [u8; N], len: usize) -> Self {
        if SMALL_CODE {
            return self.cast::<Dynamic>().bytes_outlined(&bytes[..len]).cast();
        }
        debug_assert!(len <= N && N <= self.room());
        // SAFETY: there is room for `N` bytes.
        unsafe { self.at.cast::<[u8; N]>().write(bytes) };
        // SAFETY: `len <= N`, so the cursor stays within the bytes just written.
        self.at = unsafe { self.at.add(len) };
        self
    }

    /// Returns this cursor, which is not a reserved one.
    #[inline(always)]
    fn checking(self) -> Self {
        assert!(!F::RESERVED);
        self
    }

    /// Writes a few bytes.
    ///
    /// # Safety
    /// If the cursor is reserved, the bound of the value being written counts these bytes.
    #[inline(always)]
    pub(super) unsafe fn counted_array<const N: usize>(self, bytes: [u8; N]) -> Self {
        const { assert!(N <= RUN) };
        // SAFETY: `ready` gives a window, or the value's bound counts these bytes.
        unsafe { self.ready().store(bytes, N) }
    }

    /// Writes a few bytes.
    #[inline(always)]
    pub(crate) fn array<const N: usize>(self, bytes: [u8; N]) -> Self {
        // SAFETY: the cursor is not reserved.
        unsafe { self.checking().counted_array(bytes) }
    }

    /// Writes the first `len` of a few bytes.
    #[inline(always)]
    pub(crate) fn start_of<const N: usize>(self, bytes: [u8; N], len: usize) -> Self {
        const { assert!(N <= WINDOW) };
        // SAFETY: the cursor is not reserved, so `ready` gives a window.
        unsafe { self.checking().ready().store(bytes, len.min(N)) }
    }

    /// Writes one byte.
    #[inline(always)]
    pub(crate) fn byte(self, byte: u8) -> Self {
        self.array([byte])
    }

    /// Writes a value below 2^`BITS` as a varint.
    ///
    /// # Safety
    /// As [`counted_array`](Self::counted_array).
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn counted_varint<const BITS: u32>(self, value: u64) -> Self {
        debug_assert!(BITS == 64 || value >> BITS == 0);
        if SMALL_CODE {
            return self.cast::<Dynamic>().varint_bytewise(value).cast();
        }
        let out = self.ready();
        let (word, len) = cpu::to_word::<BITS>(out.writer.tier, value);
        // SAFETY: a window has 16 bytes past any run, so all of this fits. A narrow varint has at most five
        // bytes, and any other ten.
        unsafe {
            if BITS <= 32 {
                return out.store(word.to_le_bytes(), len);
            }
            out.at.add(8).cast::<[u8; 2]>().write(varint::ninth_and_tenth(value));
            let out = out.store(word.to_le_bytes(), 0);
            Self { at: out.at.add(len), ..out }
        }
    }

    /// Writes a value below 2^`BITS` as a varint.
    #[inline(always)]
    pub(crate) fn varint<const BITS: u32>(self, value: u64) -> Self {
        // SAFETY: the cursor is not reserved.
        unsafe { self.checking().counted_varint::<BITS>(value) }
    }

    /// Writes a varint of any width.
    ///
    /// # Safety
    /// As [`counted_array`](Self::counted_array).
    #[inline]
    pub(super) unsafe fn counted_varint128(mut self, mut value: u128) -> Self {
        while value >> 64 != 0 {
            let (word, _) = cpu::to_word::<64>(self.writer.tier, value as u64 | 1 << 63);
            // SAFETY: the caller's promise, since these are the varint's next eight bytes.
            (self, value) = (unsafe { self.counted_array(word.to_le_bytes()) }, value >> 56);
        }
        // SAFETY: the caller's promise, since this is the rest of it.
        unsafe { self.counted_varint::<64>(value as u64) }
    }

    /// Writes a varint of any width.
    #[inline]
    pub(crate) fn varint128(self, value: u128) -> Self {
        // SAFETY: the cursor is not reserved.
        unsafe { self.checking().counted_varint128(value) }
    }

    /// Writes a varint that is mostly below 128.
    #[inline(always)]
    pub(crate) fn length(self, len: usize) -> Self {
        match len {
            _ if SMALL_CODE => self.varint::<64>(len as u64),
            ..0x80 => self.byte(len as u8),
            _ => self.long_length(len),
        }
    }

    #[inline(never)]
    fn long_length(self, len: usize) -> Self {
        self.varint::<64>(len as u64)
    }

    /// Writes bytes as they are.
    #[inline(always)]
    pub(crate) fn bytes(self, bytes: &[u8]) -> Self {
        self.checking().cast::<Dynamic>().bytes_outlined(bytes).cast()
    }

    /// Writes bytes as they are.
    ///
    /// # Safety
    /// As [`counted_array`](Self::counted_array).
    #[inline(always)]
    pub(super) unsafe fn counted_bytes(mut self, bytes: &[u8]) -> Self {
        if !F::RESERVED {
            return self.bytes(bytes);
        }
        debug_assert!(bytes.len() <= self.room());
        // SAFETY: the value's bound counts these bytes. The window is borrowed exclusively, so
        // `bytes` lies outside it.
        unsafe { core::ptr::copy_nonoverlapping(bytes.as_ptr(), self.at, bytes.len()) };
        // SAFETY: that many bytes have just been written.
        self.at = unsafe { self.at.add(bytes.len()) };
        self
    }

    /// As [`bytes`](Self::bytes), for a run that is mostly short.
    #[inline(always)]
    pub(crate) fn short_bytes(mut self, bytes: &[u8]) -> Self {
        if SMALL_CODE
            || F::COMPACT
            || !self.writer.tier.can_mask(bytes.len())
            || self.at > self.writer.limit
        {
            return self.bytes(bytes);
        }
        // SAFETY: the length can be masked, and the window, which `bytes` lies outside, has `SHORT`
        // bytes. The cursor stays within those just written.
        unsafe {
            cpu::copy_loosely(bytes.as_ptr(), self.at, bytes.len());
            self.at = self.at.add(bytes.len());
        }
        self
    }

    /// Writes the length of `bytes`, then `bytes`.
    #[inline(always)]
    pub(crate) fn blob(self, bytes: &[u8]) -> Self {
        self.masked_blob_or(bytes, Cursor::blob_outlined::<false>)
    }

    /// As [`blob`](Self::blob), for the lengths that strings have.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn string(self, text: &str) -> Self {
        self.masked_blob_or(text.as_bytes(), Cursor::blob_outlined::<true>)
    }

    #[inline(always)]
    fn masked_blob_or(
        self,
        bytes: &[u8],
        other: impl FnOnce(Cursor<'w>, &[u8]) -> Cursor<'w>,
    ) -> Self {
        assert!(!F::RESERVED);
        let len = bytes.len();
        if SMALL_CODE {
            return self.length(len).bytes(bytes);
        }
        if !self.writer.tier.can_mask(len) || self.at > self.writer.limit {
            return other(self.cast(), bytes).cast();
        }
        // SAFETY: a window holds the length byte and a short run.
        let mut out = unsafe { self.store([len as u8], 1) };
        // SAFETY: `len` can be masked, and the window, which `bytes` lies outside, has `SHORT` more
        // bytes.
        unsafe { cpu::copy_loosely(bytes.as_ptr(), out.at, len) };
        // SAFETY: that many bytes have just been written.
        out.at = unsafe { out.at.add(len) };
        out
    }
}

impl Cursor<'_> {
    #[inline(never)]
    fn varint_bytewise(self, mut value: u64) -> Self {
        let (mut bytes, mut len) = ([0; varint::max_len(64)], 0);
        for byte in &mut bytes {
            (*byte, value, len) = (value as u8, value >> 7, len + 1);
            if value == 0 {
                break;
            }
            *byte |= 0x80;
        }
        self.bytes(bytes.get(..len).unwrap_or_default())
    }

    #[cold]
    #[inline(never)]
    fn make_room(mut self) -> Self {
        // SAFETY: `at` is the writer's cursor, and is replaced.
        self.at = unsafe { self.writer.write_through(self.at, &[]) };
        self
    }

    /// Puts the length of what was written since position `start` in place of the byte before.
    #[cold]
    #[inline(never)]
    pub(super) fn prefix_length(mut self, start: usize) -> Self {
        let len = self.position().wrapping_sub(start);
        if !SMALL_CODE
            && (0x80..CHEAP).contains(&len)
            && len < self.at.addr() - self.writer.base.addr()
            && self.room() > 0
        {
            // SAFETY: the placeholder and the `len` bytes after it are in the window, which has
            // room for one more.
            unsafe {
                let body = self.at.sub(len);
                core::ptr::copy(body, body.add(1), len);
                body.sub(1).cast::<[u8; 2]>().write([len as u8 | 0x80, (len >> 7) as u8]);
                self.at = self.at.add(1);
            }
        } else {
            // SAFETY: `at` is the writer's cursor, and is replaced.
            self.at = unsafe { self.writer.prefix_length(self.at, len) };
        }
        self
    }

    #[inline(never)]
    fn bytes_outlined(mut self, bytes: &[u8]) -> Self {
        if !SMALL_CODE && bytes.len() <= self.room() {
            // SAFETY: there is room. The window is borrowed exclusively, so `bytes` lies outside it.
            unsafe { text::copy(bytes.as_ptr(), self.at, bytes.len()) };
            // SAFETY: that many bytes have just been written.
            self.at = unsafe { self.at.add(bytes.len()) };
        } else {
            // SAFETY: `at` is the writer's cursor, and is replaced.
            self.at = unsafe { self.writer.write_through(self.at, bytes) };
        }
        self
    }

    /// Writes the length of `bytes`, then `bytes`. With `TEXT`, it expects the lengths that strings have.
    #[inline(never)]
    fn blob_outlined<const TEXT: bool>(self, bytes: &[u8]) -> Self {
        let (from, len) = (bytes.as_ptr(), bytes.len());
        if SMALL_CODE || self.at > self.writer.limit {
            core::hint::cold_path();
            return self.any_blob(bytes);
        }
        // SAFETY: a window holds the length byte and `SHORT` more, which is all that any of these writes. The run lies
        // outside it, since it is borrowed exclusively. Each function gets a length that it takes, and the cursor stays within what was written.
        unsafe {
            let to = self.at.add(1);
            match len {
                _ if TEXT && cpu::USUAL.contains(&len) => cpu::copy_usual(from, to, len),
                0..4 if TEXT => _ = cpu::copy_tiny::<true>(from, to, len),
                0..=SHORT => _ = cpu::copy_short::<true>(from, to, len),
                _ => return self.any_blob(bytes),
            }
            Self { at: to.add(len), ..self.store([len as u8], 1) }
        }
    }

    #[inline(never)]
    fn any_blob(self, bytes: &[u8]) -> Self {
        let len = bytes.len();
        if len >= 1 << 14 || len + 2 > self.room() {
            return self.length(len).bytes_outlined(bytes);
        }
        let long = usize::from(len >= 0x80);
        // SAFETY: there is room for two bytes of length.
        let mut out = unsafe { self.store([(len | long << 7) as u8, (len >> 7) as u8], 1 + long) };
        // SAFETY: there is room for `len` more. The window is borrowed exclusively, so `bytes`
        // lies outside it.
        unsafe { core::ptr::copy_nonoverlapping(bytes.as_ptr(), out.at, len) };
        // SAFETY: that many bytes have just been written.
        out.at = unsafe { out.at.add(len) };
        out
    }
}

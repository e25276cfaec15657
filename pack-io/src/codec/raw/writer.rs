//! Where encoded bytes go.
//!
//! Encoding writes into a *window* that always has room for a run of fields. The window is the
//! target's own spare memory while there is enough of it, and a small buffer on the stack when
//! there is not. So no write can fail, and there is only one way to write each value.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::SMALL_CODE;
use super::cpu::Tier;
use super::long_lengths;
#[cfg(feature = "alloc")]
use super::long_lengths::Postponed;
use crate::base::cold_option::ColdOption;
use crate::base::varint::Varint;
use crate::codec::format::ActiveRules;
use crate::{Result, SerialError};

/// The most bytes that may be written after one check for room.
pub(super) const RUN: usize = 112;
/// The room that a check guarantees: a run, and what its last store may write past its end.
pub(super) const WINDOW: usize = RUN + 16;

pub(super) type Scratch = [MaybeUninit<u8>; if SMALL_CODE { 0 } else { 2 * WINDOW }];

/// What receives the bytes.
pub(crate) enum Target<'t> {
    /// Appends, and when it has to grow leaves a window for later values.
    #[cfg(feature = "alloc")]
    Buffer(&'t mut Vec<u8>),
    /// Fills a new vector, which for a small value gets the exact capacity.
    #[cfg(feature = "alloc")]
    Fresh(&'t mut Vec<u8>),
    /// Fills a new vector, in which a value stays where it was when it ended.
    #[cfg(feature = "alloc")]
    Indexed(&'t mut Vec<u8>),
    /// Fills from the start, and only counts once the slice is full.
    Slice(&'t mut [u8]),
    /// Hands over piece by piece, so nothing can be changed afterwards.
    Stream(&'t mut dyn FnMut(&[u8])),
    /// Only counts.
    Count,
}

impl<'t> Target<'t> {
    /// Shortens the lifetime, which `dyn` keeps from happening by itself.
    #[inline(always)]
    pub(super) fn shortened<'s>(self) -> Target<'s>
    where
        't: 's,
    {
        match self {
            #[cfg(feature = "alloc")]
            Self::Buffer(bytes) => Target::Buffer(bytes),
            #[cfg(feature = "alloc")]
            Self::Fresh(bytes) => Target::Fresh(bytes),
            #[cfg(feature = "alloc")]
            Self::Indexed(bytes) => Target::Indexed(bytes),
            Self::Slice(slice) => Target::Slice(slice),
            Self::Stream(send) => Target::Stream(send),
            Self::Count => Target::Count,
        }
    }

    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn vec(&mut self) -> Option<&mut Vec<u8>> {
        match self {
            Self::Buffer(bytes) | Self::Fresh(bytes) | Self::Indexed(bytes) => Some(bytes),
            Self::Slice(_) | Self::Stream(_) | Self::Count => None,
        }
    }
}

/// What is left to do at the end, in the few encodings that leave anything.
#[derive(Default)]
struct Unfinished {
    error: Option<SerialError>,
    #[cfg(feature = "alloc")]
    lengths: Postponed,
}

/// The state of one encoding, but for the cursor, which travels in a register.
///
/// Invariants, for the one cursor `at` that belongs to it: `base..limit + WINDOW` is writable
/// memory of the target or the scratch buffer; `at` lies in that range, its end included; and
/// `base..at` is initialised. With [`SMALL_CODE`] there is no window: `at` stays at `base`, and
/// nothing is written through it.
pub(super) struct Writer<'t> {
    /// A cursor at or before this has [`WINDOW`] bytes of room.
    pub(super) limit: *mut u8,
    pub(super) base: *mut u8,
    /// The cursor's address less this, wrapping, is the number of bytes written.
    pub(super) origin: usize,
    pub(super) tier: Tier,
    /// How far below this writer the stack may reach before it needs a closer look.
    pub(super) unasked: u32,
    /// Whether the first window is still open, and nothing has failed. Then nothing is unfinished. With
    /// [`SMALL_CODE`] it means nothing.
    is_untouched: bool,
    /// How many old slots of fields with `was` are open.
    pub(super) old_slots: u8,
    pub(super) rules: ActiveRules,
    #[cfg(feature = "file")]
    pub(super) depth: Option<crate::codec::encode::Depth>,
    unfinished: ColdOption<Unfinished>,
    pub(super) target: Target<'t>,
    scratch: *mut u8,
}

impl<'t> Writer<'t> {
    /// Makes a writer, for which [`open`](Self::open) must be called first.
    #[inline(always)]
    pub(super) fn new(target: Target<'t>, rules: ActiveRules, scratch: &'t mut Scratch) -> Self {
        let scratch = scratch.as_mut_ptr().cast();
        Self {
            limit: scratch,
            base: scratch,
            origin: 0,
            tier: Tier::get(),
            unasked: super::budget::UNASKED as u32,
            is_untouched: true,
            old_slots: 0,
            rules,
            #[cfg(feature = "file")]
            depth: None,
            unfinished: ColdOption::none(),
            target,
            scratch,
        }
    }

    /// Makes the encoding fail with `error`, unless it already has.
    #[inline(always)]
    pub(super) fn fail(&mut self, error: SerialError) {
        self.unfinished.get_or_insert_default().error.get_or_insert(error);
        (self.unasked, self.is_untouched) = (0, false);
    }

    /// Returns the first error, if there was one.
    #[inline(always)]
    pub(super) fn error(&mut self) -> Option<&mut Option<SerialError>> {
        self.unfinished.as_mut().map(|left| &mut left.error).filter(|error| error.is_some())
    }

    #[inline(always)]
    pub(super) fn has_failed(&self) -> bool {
        self.unfinished.as_ref().is_some_and(|left| left.error.is_some())
    }

    /// Returns whether nothing has failed, and no length has been put off.
    #[inline(always)]
    pub(super) fn is_settled(&self) -> bool {
        self.unfinished.is_none()
    }

    /// Starts a window after the `stored` bytes that the target has, and returns the cursor.
    #[inline(always)]
    pub(super) fn open(&mut self, stored: usize) -> *mut u8 {
        if SMALL_CODE {
            self.origin = self.base.addr().wrapping_sub(stored);
            return self.base;
        }
        let (mut base, mut room): (*mut u8, usize) = (self.scratch, 0);
        if let Target::Slice(slice) = &mut self.target {
            let spare = slice.get_mut(stored..).unwrap_or_default();
            (base, room) = (spare.as_mut_ptr(), spare.len());
        }
        #[cfg(feature = "alloc")]
        if let Some(bytes) = self.target.vec() {
            let spare = bytes.spare_capacity_mut();
            (base, room) = (spare.as_mut_ptr().cast(), spare.len());
        }
        if room < WINDOW {
            core::hint::cold_path();
            (base, room) = (self.scratch, size_of::<Scratch>());
        }
        self.base = base;
        // SAFETY: `base` has `room` bytes, which is at least a window.
        self.limit = unsafe { base.add(room - WINDOW) };
        self.origin = base.addr().wrapping_sub(stored);
        // SAFETY: `limit` has just been set at or after `base`.
        unsafe { core::hint::assert_unchecked(base <= self.limit) };
        base
    }

    /// Moves what the window holds to the target, and returns how many bytes that has been given
    /// in all. The cursor is void until the next `open`.
    ///
    /// # Safety
    /// `at` is this writer's cursor.
    #[inline(always)]
    unsafe fn close(&mut self, at: *mut u8) -> usize {
        if SMALL_CODE {
            return at.addr().wrapping_sub(self.origin);
        }
        self.is_untouched = false;
        if self.base == self.scratch {
            // SAFETY: `base..at` is initialised, and `append` does not touch the scratch buffer.
            let held =
                unsafe { core::slice::from_raw_parts(self.base, at.addr() - self.base.addr()) };
            return self.append(self.base.addr().wrapping_sub(self.origin), held);
        }
        // SAFETY: the caller's promise, and the window is the target's.
        unsafe { self.close_in_place(at) }
    }

    /// # Safety
    /// As [`close`](Self::close), and the window is not the scratch buffer.
    #[inline(always)]
    unsafe fn close_in_place(&mut self, at: *mut u8) -> usize {
        #[cfg(feature = "alloc")]
        if let Some(bytes) = self.target.vec() {
            let len = at.addr() - bytes.as_ptr().addr();
            // SAFETY: the window is the vector's spare capacity, and is written up to `at`.
            unsafe { bytes.set_len(len) };
        }
        at.addr().wrapping_sub(self.origin)
    }

    /// Adds `data` after the `stored` bytes of the target, while the window is closed. Returns
    /// how many bytes that makes.
    #[cfg_attr(not(target_os = "none"), inline(never))]
    fn append(&mut self, stored: usize, data: &[u8]) -> usize {
        let total = stored.saturating_add(data.len());
        let failed = self.has_failed();
        match &mut self.target {
            #[cfg(feature = "alloc")]
            Target::Buffer(bytes) | Target::Indexed(bytes) => {
                if bytes.capacity() - bytes.len() < data.len() {
                    // With only one window to spare, every slightly longer value would leave it.
                    bytes.reserve(data.len() + 2 * WINDOW);
                }
                bytes.extend_from_slice(data);
            }
            #[cfg(feature = "alloc")]
            Target::Fresh(bytes) => {
                if stored > 0 && bytes.capacity() - bytes.len() < data.len() {
                    bytes.reserve(data.len() + WINDOW);
                }
                bytes.extend_from_slice(data);
            }
            Target::Slice(slice) => {
                if let Some(room) = slice.get_mut(stored..total) {
                    room.copy_from_slice(data);
                }
            }
            Target::Stream(send) if !failed && !data.is_empty() => send(data),
            Target::Stream(_) | Target::Count => {}
        }
        total
    }

    /// Writes `data` of any length, and returns a cursor with a whole window of room.
    ///
    /// # Safety
    /// `at` is this writer's cursor, and the result replaces it.
    #[cold]
    #[inline(never)]
    pub(super) unsafe fn write_through(&mut self, at: *mut u8, data: &[u8]) -> *mut u8 {
        #[cfg(feature = "alloc")]
        if let Target::Fresh(bytes) = &mut self.target
            && !SMALL_CODE
            && bytes.capacity() == 0
        {
            // A value that has left the stack would otherwise grow its vector several times more.
            bytes.reserve((size_of::<Scratch>() + data.len() + WINDOW).max(1 << 10));
        }
        // SAFETY: the caller's promise.
        let stored = unsafe { self.close(at) };
        let stored = self.append(stored, data);
        self.open(stored)
    }

    /// Puts the length of the last `body` bytes in place of the one byte before them.
    ///
    /// # Safety
    /// As [`write_through`](Self::write_through).
    #[inline(never)]
    pub(super) unsafe fn prefix_length(&mut self, at: *mut u8, body: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        let stored = unsafe { self.close(at) };
        #[cfg(feature = "alloc")]
        if let Target::Buffer(bytes) | Target::Fresh(bytes) = &self.target
            && body >= long_lengths::CHEAP
            && self.unfinished.get_or_insert_default().lengths.accepts(bytes, body, stored)
        {
            return self.open(stored);
        }
        let len = Varint::new(body as u128);
        let stored = self.append(stored, &len.as_bytes()[1..]);
        let written = match &mut self.target {
            Target::Slice(slice) => slice.get_mut(..stored),
            #[cfg(feature = "alloc")]
            target => target.vec().map(Vec::as_mut_slice),
            #[cfg(not(feature = "alloc"))]
            _ => None,
        };
        if let Some(written) = written {
            let placeholder = written.len() - body - len.as_bytes().len();
            long_lengths::insert(&mut written[placeholder..], body, &len);
        }
        self.open(stored)
    }

    /// Returns the whole encoding, if it has succeeded within the first window.
    ///
    /// # Safety
    /// `at` is this writer's cursor.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(super) unsafe fn whole(&self, at: *mut u8) -> Option<&[u8]> {
        // SAFETY: `base..at` is initialised.
        (!SMALL_CODE && self.is_untouched).then(|| unsafe {
            core::slice::from_raw_parts(self.base, at.addr() - self.base.addr())
        })
    }

    /// Ends the encoding, and returns its length.
    ///
    /// # Safety
    /// `at` is this writer's cursor, and is not used again.
    #[inline(always)]
    pub(super) unsafe fn finish(&mut self, at: *mut u8) -> Result<usize> {
        if !SMALL_CODE && self.is_untouched && self.base != self.scratch {
            // SAFETY: the caller's promise, and the check above.
            let len = unsafe { self.close_in_place(at) };
            // SAFETY: only `fail` leaves anything, and `prefix_length` after `close`. Those clear `is_untouched`.
            unsafe { core::hint::assert_unchecked(self.unfinished.is_none()) };
            return Ok(len);
        }
        core::hint::cold_path();
        // SAFETY: the caller's promise.
        unsafe { self.finish_slowly(at) }
    }

    /// # Safety
    /// As [`finish`](Self::finish).
    #[cfg_attr(not(target_os = "none"), inline(never))]
    unsafe fn finish_slowly(&mut self, at: *mut u8) -> Result<usize> {
        // SAFETY: the caller's promise.
        let stored = unsafe { self.close(at) };
        match self.unfinished.take() {
            Some(Unfinished { error: Some(error), .. }) => Err(error),
            #[cfg(feature = "alloc")]
            Some(left) => {
                Ok(stored + self.target.vec().map_or(0, |bytes| left.lengths.settle(bytes)))
            }
            _ => Ok(stored),
        }
    }
}

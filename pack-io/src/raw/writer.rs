//! Where encoded bytes go.
//!
//! Encoding writes into a *window* that always has room for a run of fields. The window is the
//! target's own spare memory while there is enough of it, and a small buffer on the stack when
//! there is not. So no write can fail, and there is only one way to write each value.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::cpu::Cpu;
use crate::format::Active;
use crate::varint::Varint;
use crate::{Result, SerialError};

/// The most bytes that may be written after one check for room.
pub(super) const RUN: usize = 112;
/// The room that a check guarantees: a run, and what its last store may write past its end.
pub(super) const WINDOW: usize = RUN + 16;

pub(super) type Scratch = [MaybeUninit<u8>; 2 * WINDOW];

/// What receives the bytes.
pub(crate) enum Target<'t> {
    /// Appends. With `roomy`, growing leaves a window for later values.
    #[cfg(feature = "alloc")]
    Vec { bytes: &'t mut Vec<u8>, roomy: bool },
    /// Fills from the start, and only counts once the slice is full.
    Slice(&'t mut [u8]),
    /// Hands over piece by piece, so nothing can be changed afterwards.
    Stream(&'t mut dyn FnMut(&[u8])),
    /// Only counts.
    Count,
}

/// The state of one encoding, but for the cursor, which travels in a register.
///
/// Invariants, for the one cursor `at` that belongs to it: `base..limit + WINDOW` is writable
/// memory of the target or the scratch buffer; `at` lies in that range, its end included; and
/// `base..at` is initialised.
pub(super) struct Writer<'t> {
    /// A cursor at or before this has [`WINDOW`] bytes of room.
    pub(super) limit: *mut u8,
    pub(super) base: *mut u8,
    /// The bytes written before `base`.
    pub(super) stored: usize,
    pub(super) cpu: Cpu,
    pub(super) rules: Active,
    pub(super) error: Option<SerialError>,
    pub(super) target: Target<'t>,
    scratch: *mut u8,
}

impl<'t> Writer<'t> {
    /// Makes a writer, for which [`open`](Self::open) must be called first.
    #[inline(always)]
    pub(super) fn new(target: Target<'t>, rules: Active, scratch: &'t mut Scratch) -> Self {
        let scratch = scratch.as_mut_ptr().cast();
        Self {
            limit: scratch,
            base: scratch,
            stored: 0,
            cpu: Cpu::get(),
            rules,
            error: None,
            target,
            scratch,
        }
    }

    /// Starts a window after the stored bytes, and returns the cursor.
    #[inline(always)]
    pub(super) fn open(&mut self) -> *mut u8 {
        let (spare, room): (*mut u8, usize) = match &mut self.target {
            #[cfg(feature = "alloc")]
            Target::Vec { bytes, .. } => {
                let spare = bytes.spare_capacity_mut();
                (spare.as_mut_ptr().cast(), spare.len())
            }
            Target::Slice(slice) => {
                let spare = slice.get_mut(self.stored..).unwrap_or_default();
                (spare.as_mut_ptr(), spare.len())
            }
            Target::Stream(_) | Target::Count => (self.scratch, 0),
        };
        let (base, room) =
            if room >= WINDOW { (spare, room) } else { (self.scratch, size_of::<Scratch>()) };
        self.base = base;
        self.limit = base.wrapping_add(room - WINDOW);
        base
    }

    /// Moves what the window holds to the target. The cursor is void until the next `open`.
    ///
    /// # Safety
    /// `at` is this writer's cursor.
    #[inline(always)]
    unsafe fn close(&mut self, at: *mut u8) {
        let len = at.addr() - self.base.addr();
        if self.base == self.scratch {
            // SAFETY: `base..at` is initialised, and `append` does not touch the scratch buffer.
            self.append(unsafe { core::slice::from_raw_parts(self.base, len) });
            return;
        }
        self.stored += len;
        #[cfg(feature = "alloc")]
        if let Target::Vec { bytes, .. } = &mut self.target {
            // SAFETY: the window is the vector's spare capacity, and `len` bytes of it are written.
            unsafe { bytes.set_len(bytes.len() + len) };
        }
    }

    /// Adds `data` to the target, while the window is closed.
    #[inline(never)]
    fn append(&mut self, data: &[u8]) {
        let start = self.stored;
        self.stored = start.saturating_add(data.len());
        match &mut self.target {
            #[cfg(feature = "alloc")]
            Target::Vec { bytes, roomy } => {
                if *roomy && bytes.capacity() - bytes.len() < data.len() {
                    bytes.reserve(data.len() + WINDOW);
                }
                bytes.extend_from_slice(data);
            }
            Target::Slice(slice) => {
                if let Some(room) = slice.get_mut(start..self.stored) {
                    room.copy_from_slice(data);
                }
            }
            Target::Stream(send) if self.error.is_none() && !data.is_empty() => send(data),
            Target::Stream(_) | Target::Count => {}
        }
    }

    /// Writes `data` of any length, and returns a cursor with a whole window of room.
    ///
    /// # Safety
    /// `at` is this writer's cursor, and the result replaces it.
    #[cold]
    #[inline(never)]
    pub(super) unsafe fn write_through(&mut self, at: *mut u8, data: &[u8]) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { self.close(at) };
        self.append(data);
        self.open()
    }

    /// Returns a cursor with a whole window of room.
    ///
    /// # Safety
    /// As [`write_through`](Self::write_through).
    #[cold]
    #[inline(never)]
    pub(super) unsafe fn make_room(&mut self, at: *mut u8) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { self.write_through(at, &[]) }
    }

    /// Puts the length of the last `len` bytes in place of the one byte before them.
    ///
    /// # Safety
    /// As [`write_through`](Self::write_through).
    #[inline(never)]
    pub(super) unsafe fn prefix_length(&mut self, at: *mut u8, len: usize) -> *mut u8 {
        let prefix = Varint::new(len as u128);
        let prefix = prefix.as_bytes();
        // SAFETY: the caller's promise.
        unsafe { self.close(at) };
        self.append(&prefix[1..]);
        let written = match &mut self.target {
            #[cfg(feature = "alloc")]
            Target::Vec { bytes, .. } => Some(bytes.as_mut_slice()),
            Target::Slice(slice) => slice.get_mut(..self.stored),
            Target::Stream(_) | Target::Count => None,
        };
        if let Some(written) = written {
            let start = written.len() - len - prefix.len();
            let value = &mut written[start..];
            value.copy_within(1..=len, prefix.len());
            value[..prefix.len()].copy_from_slice(prefix);
        }
        self.open()
    }

    /// Ends the encoding, and returns its length.
    ///
    /// # Safety
    /// `at` is this writer's cursor, and is not used again.
    #[inline(always)]
    pub(super) unsafe fn finish(&mut self, at: *mut u8) -> Result<usize> {
        // SAFETY: the caller's promise.
        unsafe { self.close(at) };
        if self.error.is_some()
            && let Some(error) = self.error.take()
        {
            return Err(error);
        }
        Ok(self.stored)
    }
}

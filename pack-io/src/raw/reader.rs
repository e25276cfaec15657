//! The cursor that values are read through.
//!
//! Slices, streams and hand-written decoders all run the same code. It reads from a *window* of
//! bytes, and only where the window ends does it matter where more would come from.

use core::marker::PhantomData;
use core::ptr::NonNull;

use super::cpu::{self, Cpu};
use crate::decode::{Budget, Pulled};
use crate::format::Active;
use crate::{Config, Result, SerialError, varint};

/// A buffer that holds the start of a value, and can fetch more of it.
pub(crate) trait Refill {
    /// Fetches until `len` bytes are held or the stream ends. What was held stays.
    fn fill(&mut self, len: usize) -> Result<()>;
    /// Returns what is held.
    fn held(&self) -> &[u8];
}

/// Where bytes past the window come from.
pub(crate) enum Supply<'s> {
    /// Nowhere: the window is the whole input.
    Slice,
    /// The window grows, and may move when it does.
    Stream(&'s mut dyn Refill),
    /// The window stays empty, and each piece is asked of a hand-written decoder.
    Pulled(&'s mut Pulled<'s>),
}

/// The state of one decoding. Views may borrow from its input for `'a`.
///
/// Invariants: `base <= at <= end <= edge`, and `base..edge` is readable: for `'a` if the supply
/// is a slice, and otherwise until the next refill, which never happens while `end` is narrowed.
/// User code only meets a reader under a lifetime `'s` of its own, so it cannot swap two.
pub struct Reader<'a, 's> {
    at: *const u8,
    /// The end of the innermost versioned body, or else `edge`.
    end: *const u8,
    /// At any address below this a whole word may be loaded, and decoded by `cpu::from_word`.
    words_below: usize,
    /// As `Cpu::short_below`.
    short_below: u8,
    /// As `short_below`, but within `lend_max`.
    lend_short_below: u8,
    /// The longest run that may be lent without a closer look. 0 unless the supply is a slice.
    lend_max: usize,
    base: *const u8,
    edge: *const u8,
    /// How many calls of [`within`](Self::within) are under way.
    narrowed: usize,
    supply: Supply<'s>,
    pub(crate) config: &'s Config,
    pub(crate) budget: Budget,
    pub(crate) rules: Active,
    /// The error that a `Fail` stands for.
    pub(crate) error: Option<SerialError>,
    /// Whether more input might have changed the outcome.
    pub(crate) starved: bool,
    /// Whether the input has no length that a declared one could be wrong about.
    pub(crate) open_ended: bool,
    input: PhantomData<&'a [u8]>,
}

impl<'a, 's> Reader<'a, 's> {
    /// Reads `input` from `start` on.
    #[inline(always)]
    pub(crate) fn over(input: &'a [u8], start: usize, config: &'s Config) -> Self {
        let mut reader = Self::fed_by(Supply::Slice, config);
        reader.lend_max = config.max_alloc;
        if config.max_alloc >= cpu::SHORT {
            reader.lend_short_below = reader.short_below;
        }
        reader.look_at(input.as_ptr_range(), start);
        reader
    }

    /// Reads what `supply` gives.
    #[inline(always)]
    pub(crate) fn fed_by(supply: Supply<'s>, config: &'s Config) -> Self {
        let nowhere = NonNull::dangling().as_ptr();
        let mut reader = Self {
            at: nowhere,
            end: nowhere,
            words_below: 0,
            short_below: Cpu::get().short_below as u8,
            lend_short_below: 0,
            lend_max: 0,
            base: nowhere,
            edge: nowhere,
            narrowed: 0,
            supply,
            config,
            budget: Budget::new(config),
            rules: None,
            error: None,
            starved: false,
            open_ended: false,
            input: PhantomData,
        };
        if let Supply::Stream(stream) = &reader.supply {
            reader.look_at(stream.held().as_ptr_range(), 0);
        }
        reader
    }

    /// Makes `bytes`, which come from the supply, the window.
    #[inline(always)]
    fn look_at(&mut self, bytes: core::ops::Range<*const u8>, position: usize) {
        let len = bytes.end.addr() - bytes.start.addr();
        (self.base, self.end, self.edge) = (bytes.start, bytes.end, bytes.end);
        self.at = bytes.start.wrapping_add(position.min(len));
        // Only the byte-wise decoder looks for padded varints.
        let words = !self.config.canonical && Cpu::known().words_below != 0;
        self.words_below = if words { bytes.end.addr().saturating_sub(7) } else { 0 };
    }

    /// Asks a stream for enough to have `len` bytes in the window. Does nothing on other
    /// supplies, or inside a body, all of which is there already.
    pub(crate) fn refill(&mut self, len: usize) -> Result<()> {
        if self.narrowed > 0 || !matches!(self.supply, Supply::Stream(_)) {
            return Ok(());
        }
        let position = self.offset();
        // The buffer may move and the stream may then panic, so let go of it first.
        self.look_at([].as_ptr_range(), 0);
        let Supply::Stream(stream) = &mut self.supply else { return Ok(()) };
        let result = stream.fill(position.saturating_add(len));
        let held = stream.held().as_ptr_range();
        self.look_at(held, position);
        result
    }

    /// Returns the hand-written decoder that supplies the bytes, if one does.
    #[inline]
    pub(crate) fn pulled(&mut self) -> Option<&mut Pulled<'s>> {
        match &mut self.supply {
            Supply::Pulled(pulled) => Some(pulled),
            Supply::Slice | Supply::Stream(_) => None,
        }
    }

    /// Whether the window ends at a versioned body's end rather than the input's.
    #[inline]
    pub(crate) fn in_body(&self) -> bool {
        self.narrowed > 0
    }

    /// Returns how far into the window the cursor is.
    #[inline(always)]
    pub(crate) fn offset(&self) -> usize {
        self.at.addr() - self.base.addr()
    }

    /// Returns the bytes left in the window.
    #[inline(always)]
    pub(crate) fn remaining(&self) -> usize {
        self.end.addr() - self.at.addr()
    }

    /// Returns all the input that has arrived.
    #[inline]
    pub(crate) fn arrived(&self) -> &[u8] {
        // SAFETY: `base..edge` is readable until a refill, which needs `&mut self`.
        unsafe { core::slice::from_raw_parts(self.base, self.edge.addr() - self.base.addr()) }
    }

    /// Returns the input up to the window's end, if it is a slice.
    #[inline]
    pub(crate) fn lendable(&self) -> Option<&'a [u8]> {
        // SAFETY: a slice's bytes are readable for `'a`.
        matches!(self.supply, Supply::Slice).then(|| unsafe {
            core::slice::from_raw_parts(self.base, self.end.addr() - self.base.addr())
        })
    }

    /// Returns the next `N` bytes of the window without taking them.
    #[inline(always)]
    pub(crate) fn peek_array<const N: usize>(&self) -> Option<[u8; N]> {
        let there = if N == 1 { self.at < self.end } else { N <= self.remaining() };
        // SAFETY: `N` bytes lie before `end`.
        there.then(|| unsafe { self.at.cast::<[u8; N]>().read() })
    }

    /// Takes a varint below 2^`BITS`, if that is plain to see in one word.
    #[inline(always)]
    pub(crate) fn take_varint<const BITS: u32>(&mut self) -> Option<u64> {
        if self.at.addr() >= self.words_below {
            return None;
        }
        // SAFETY: `words_below` is at most `edge - 7`, so eight bytes at `at` are before `edge`.
        let word = u64::from_le_bytes(unsafe { self.at.cast::<[u8; 8]>().read() });
        // SAFETY: `words_below` is 0 on a CPU that cannot do this.
        let (value, len) = unsafe { cpu::from_word::<BITS>(word) }?;
        // SAFETY: the varint ends within the word.
        let next = unsafe { self.at.add(len) };
        (value <= u64::MAX >> (64 - BITS) && next <= self.end).then(|| {
            self.at = next;
            value
        })
    }

    /// As [`take_varint`](Self::take_varint), on any CPU and up to the input's last byte.
    #[inline(always)]
    pub(crate) fn take_varint_portably(&mut self, bits: u32) -> Option<u64> {
        let (arrived, offset) = (self.arrived(), self.offset());
        let word = match arrived.get(offset..)?.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => {
                let overlap = (offset + 8 - arrived.len()) as u32;
                u64::from_le_bytes(*arrived.last_chunk()?).checked_shr(8 * overlap)?
            }
        };
        let (value, len) = varint::from_word::<64>(word)?;
        let shortest = len == varint::len(value);
        (shortest && value <= u64::MAX >> (64 - bits) && self.take(len).is_some()).then_some(value)
    }

    /// Returns the string that comes next, if its length is below `below` and it is ASCII.
    ///
    /// # Safety
    /// `below` is at most `short_below`, and the string is used only while the window stands.
    #[inline(always)]
    unsafe fn peek_short_ascii<'t>(&self, below: u8) -> Option<&'t str> {
        let [len] = self.peek_array()?;
        if len >= below || usize::from(len) >= self.remaining() {
            return None;
        }
        // SAFETY: the length byte and `len` more lie before `end`.
        let bytes = unsafe { core::slice::from_raw_parts(self.at.add(1), len.into()) };
        // SAFETY: `len` is below the threshold, and ASCII is UTF-8.
        unsafe { cpu::is_short_ascii(bytes).then(|| core::str::from_utf8_unchecked(bytes)) }
    }

    /// Takes a short ASCII string with its length, for as long as the input lives.
    #[inline(always)]
    pub(crate) fn lend_short_ascii(&mut self) -> Option<&'a str> {
        // SAFETY: the threshold is 0 unless the supply is a slice, which stands for `'a`.
        let text = unsafe { self.peek_short_ascii(self.lend_short_below) }?;
        // SAFETY: the string ends at or before `end`.
        self.at = unsafe { self.at.add(1 + text.len()) };
        Some(text)
    }

    /// Takes a short ASCII string with its length, if the budget's allowance covers it.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn take_short_ascii(&mut self) -> Option<&str> {
        // SAFETY: the window stands while `self` is borrowed.
        let text = unsafe { self.peek_short_ascii(self.short_below) }?;
        self.budget.spend(text.len()).then(|| {
            // SAFETY: the string ends at or before `end`.
            self.at = unsafe { self.at.add(1 + text.len()) };
            text
        })
    }

    /// Takes one byte, if the window has it.
    #[inline(always)]
    pub(crate) fn take_byte_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        let byte = self.peek_array().map(|[byte]| byte).filter(|byte| wanted(*byte))?;
        // SAFETY: that byte lies before `end`.
        self.at = unsafe { self.at.add(1) };
        Some(byte)
    }

    /// Takes `len` bytes, if the window has them.
    #[inline(always)]
    pub(crate) fn take(&mut self, len: usize) -> Option<&[u8]> {
        if len > self.remaining() {
            return None;
        }
        // SAFETY: `len` bytes lie before `end`, and stay readable while `self` is borrowed.
        let bytes = unsafe { core::slice::from_raw_parts(self.at, len) };
        // SAFETY: as above.
        self.at = unsafe { self.at.add(len) };
        Some(bytes)
    }

    /// Takes `len` bytes for as long as the input lives, if it is a slice that has them and `len`
    /// is within `max_alloc`.
    #[inline(always)]
    pub(crate) fn lend(&mut self, len: usize) -> Option<&'a [u8]> {
        if len > self.lend_max {
            return None;
        }
        let start = self.take(len)?.as_ptr();
        // SAFETY: the supply is a slice, which is readable for `'a`, or else `len` is 0.
        Some(unsafe { core::slice::from_raw_parts(start, len) })
    }

    /// Appends as many integers as vector instructions can, up to a length of `count` and the
    /// capacity of `items`.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn take_lanes<T>(
        &mut self,
        shape: &super::Shape<T, super::Reads>,
        items: &mut alloc::vec::Vec<T>,
        count: usize,
    ) {
        let (Some(lane), false) = (shape.lane(), self.config.canonical) else { return };
        let wanted = count.min(items.capacity()).saturating_sub(items.len());
        // SAFETY: `at..end` is readable.
        let input = unsafe { core::slice::from_raw_parts(self.at, self.remaining()) };
        let spare = items.spare_capacity_mut().as_mut_ptr().cast();
        // SAFETY: `T` is the type `lane`, and there is spare capacity for `wanted` of them.
        let (done, read) = unsafe { super::lanes::decode(lane, input, spare, wanted) };
        // SAFETY: `done` of them, at most `wanted`, have just been written.
        unsafe { items.set_len(items.len() + done) };
        self.take(read);
    }

    /// Runs `read` on the next `len` bytes alone, or on all the window has if that is less.
    #[inline(always)]
    pub(crate) fn within<T>(&mut self, len: usize, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.end;
        // SAFETY: the new end is no further than the old one.
        self.end = unsafe { self.at.add(len.min(self.remaining())) };
        self.narrowed += 1;
        let result = read(self);
        // `narrowed` kept the window from moving, so `outer` is still between `at` and `edge`.
        self.narrowed -= 1;
        self.end = outer;
        result
    }
}

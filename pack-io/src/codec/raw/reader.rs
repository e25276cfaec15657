//! The cursor that values are read through.
//!
//! Slices, streams and hand-written decoders all run the same code. It reads from a *window* of
//! bytes, and only where the window ends does it matter where more would come from.

use core::marker::PhantomData;
use core::ops::Range;

use super::cpu::{self, SHORT, Tier};
use super::{Budget, InputSource, Reads, Shape, SourceFns, UserDecoder};
use crate::base::cold_option::ColdOption;
use crate::base::varint;
use crate::codec::format::ActiveRules;
use crate::{Config, Result, SerialError};

/// Says that decoding failed. The error waits in the [`Reader`], so that results stay small
/// enough for registers.
#[derive(Debug)]
pub struct ReadFailed;

/// The result of reading something. `Reader::take_error` gives the error.
pub type ReadResult<T> = core::result::Result<T, ReadFailed>;

/// The state of one decoding. Views may borrow from its input for `'a`.
///
/// Invariants: `base <= at <= end <= edge`, and `base..edge` is readable: for `'a` if the source
/// is a slice, and otherwise until the next refill, which never happens while `end` is narrowed.
/// User code only meets a reader under a lifetime `'s` of its own, in which it is invariant, so it
/// cannot swap two.
pub struct Reader<'a, 's> {
    at: *const u8,
    /// The end of the innermost versioned body, or else `edge`.
    end: *const u8,
    /// At any address below this a whole word may be loaded, and decoded by `varint::from_word`.
    words_below: usize,
    /// At any address below this, a length byte and a whole block follow, and a string within the
    /// block may be lent. 0 unless the source is a slice.
    blocks_below: usize,
    /// The longest run that may be lent without a closer look. 0 unless the source is a slice.
    lend_max: usize,
    base: *const u8,
    edge: *const u8,
    /// Whether a call of [`within`](Self::within) or [`visit`](Self::visit) is under way, or one
    /// of `within` has unwound. A count would let enough caught panics wrap it to 0.
    narrowed: bool,
    tier: Tier,
    source: InputSource<'s>,
    /// The code for a source that is not a slice, which a program without one does not link.
    pub(crate) source_fns: Option<&'static SourceFns>,
    pub(crate) config: &'s Config,
    pub(crate) budget: Budget,
    pub(crate) rules: ActiveRules,
    /// The error that a `ReadFailed` stands for.
    pub(crate) error: ColdOption<SerialError>,
    /// Whether more input might have changed the outcome.
    pub(crate) starved: bool,
    /// Whether the input has no length that a declared one could be wrong about.
    pub(crate) open_ended: bool,
    input: PhantomData<&'a [u8]>,
}

/// What any stream may hold, beside `max_memory`.
const FREE_BUFFER: usize = 16 << 10;

/// The lengths of the last elements of a list.
#[cfg(feature = "alloc")]
pub(crate) struct Pace {
    start: *const u8,
    len: usize,
    /// How many before the last had its length.
    streak: usize,
}

/// Leaves a fast path unless `$condition` holds. The hint has to stand at each branch: it is lost
/// where they merge, and LLVM ignores `#[cold]` on a call that has something to drop around it.
macro_rules! expect {
    ($condition:expr) => {
        if !$condition {
            core::hint::cold_path();
            return None;
        }
    };
}

/// Decodes the `Option` that starts the little-endian `word`, and returns it with the index of its last byte.
#[inline(always)]
fn small_option<T>(word: u64, shape: &Shape<T, Reads>) -> Option<(Option<T>, usize)> {
    expect!(word & 0xFE == 0);
    let mask = (word & 1).wrapping_neg();
    let (value, last) = shape.small_value(word >> 8 & mask)?;
    // What stands in for a missing value is 0, which as a varint ends at once.
    let last =
        if shape.is_varint() { last + (word & 1) as usize } else { (last + 1) & mask as usize };
    Some((core::hint::select_unpredictable(mask != 0, Some(value), None), last))
}

#[inline(always)]
fn words_below(edge: *const u8, config: &Config) -> usize {
    // The word decoder does not look for padding.
    if config.canonical { 0 } else { edge.addr().saturating_sub(7) }
}

impl<'a, 's> Reader<'a, 's> {
    /// Reads `input` from `start` on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn over(input: &'a [u8], start: usize, config: &'s Config) -> Self {
        Self::new(InputSource::Slice, input.as_ptr_range(), start, config)
    }

    /// Reads what `source` gives.
    #[inline(always)]
    pub(crate) fn fed_by(source: InputSource<'s>, config: &'s Config) -> Self {
        let held = match &source {
            InputSource::Stream(stream) => stream.held(),
            InputSource::Slice | InputSource::UserDecoder(_) => &[],
        };
        let held = held.as_ptr_range();
        let mut reader = Self::new(source, held, 0, config);
        reader.source_fns = Some(&SourceFns::ALL);
        reader
    }

    #[inline(always)]
    fn new(
        source: InputSource<'s>,
        bytes: Range<*const u8>,
        start: usize,
        config: &'s Config,
    ) -> Self {
        let lends = matches!(source, InputSource::Slice);
        Self {
            at: bytes.start.wrapping_add(start.min(bytes.end.addr() - bytes.start.addr())),
            end: bytes.end,
            words_below: words_below(bytes.end, config),
            blocks_below: if lends && config.max_alloc >= SHORT {
                bytes.end.addr().saturating_sub(SHORT)
            } else {
                0
            },
            lend_max: if lends { config.max_alloc } else { 0 },
            base: bytes.start,
            edge: bytes.end,
            narrowed: false,
            tier: Tier::get(),
            source_fns: None,
            source,
            config,
            budget: Budget::new(config),
            rules: None,
            error: ColdOption::none(),
            starved: false,
            open_ended: !lends,
            input: PhantomData,
        }
    }

    /// Makes `bytes`, which come from the source, the window.
    fn look_at(&mut self, bytes: Range<*const u8>, position: usize) {
        (self.base, self.end, self.edge) = (bytes.start, bytes.end, bytes.end);
        self.at = bytes.start.wrapping_add(position.min(bytes.end.addr() - bytes.start.addr()));
        self.words_below = words_below(bytes.end, self.config);
    }

    /// Asks a stream for enough to have `len` bytes in the window. Does nothing on other
    /// sources, or inside a body, all of which is there already. The stream holds all of the value
    /// so far, which may take what is left of `max_memory`.
    pub(crate) fn refill(&mut self, len: usize) -> Result<()> {
        if self.narrowed || !matches!(self.source, InputSource::Stream(_)) {
            return Ok(());
        }
        let (position, max_memory) = (self.offset(), self.config.max_memory);
        let room = max_memory.saturating_sub(self.budget.spent()).saturating_add(FREE_BUFFER);
        let wanted = position.saturating_add(len);
        if wanted > room {
            return Err(SerialError::MemoryLimitExceeded { max_memory });
        }
        // The buffer may move and the stream may then panic, so let go of it first.
        self.look_at([].as_ptr_range(), 0);
        let InputSource::Stream(stream) = &mut self.source else { return Ok(()) };
        let result = stream.fill(wanted);
        let held = stream.held().as_ptr_range();
        self.look_at(held, position);
        result
    }

    /// Returns what a stream's buffer takes of `max_memory`, once it has `more` bytes of this value.
    #[cfg(feature = "alloc")]
    pub(crate) fn buffered(&self, more: usize) -> usize {
        match self.source {
            InputSource::Stream(_) => {
                self.offset().saturating_add(more).saturating_sub(FREE_BUFFER)
            }
            _ => 0,
        }
    }

    /// Returns the hand-written decoder that supplies the bytes, if one does.
    #[inline]
    pub(crate) fn user_decoder(&mut self) -> Option<&mut UserDecoder<'s>> {
        match &mut self.source {
            InputSource::UserDecoder(decoder) => Some(decoder),
            InputSource::Slice | InputSource::Stream(_) => None,
        }
    }

    /// Fails with `error`.
    #[cold]
    #[inline(never)]
    pub(crate) fn fail(&mut self, error: SerialError) -> ReadFailed {
        *self.error = Some(error);
        ReadFailed
    }

    /// Returns the error that `fail` stands for.
    #[cold]
    #[inline(never)]
    pub(crate) fn take_error(&mut self, _fail: ReadFailed) -> SerialError {
        self.error.take().unwrap_or(SerialError::InvalidValue { kind: "decoder state" })
    }

    /// Keeps the error of `result`, if it has one.
    #[inline]
    pub(crate) fn check<T>(&mut self, result: crate::Result<T>) -> ReadResult<T> {
        result.map_err(|error| self.fail(error))
    }

    /// Returns the bytes that are left of the innermost body, or of a slice.
    #[inline]
    pub(crate) fn left(&mut self) -> usize {
        let remaining = self.remaining();
        self.user_decoder().map_or(remaining, |decoder| decoder.left())
    }

    /// Whether the window ends at a versioned body's end rather than the input's.
    #[inline]
    pub(crate) fn in_body(&self) -> bool {
        self.narrowed
    }

    /// Returns how far into the window the cursor is.
    #[inline(always)]
    pub(crate) fn offset(&self) -> usize {
        self.at.addr() - self.base.addr()
    }

    /// Goes back to `offset`, if the cursor is past it.
    #[inline]
    pub(crate) fn rewind(&mut self, offset: usize) {
        self.at = self.base.wrapping_add(offset.min(self.offset()));
    }

    /// Returns the bytes left in the window.
    #[inline(always)]
    pub(crate) fn remaining(&self) -> usize {
        self.end.addr() - self.at.addr()
    }

    /// Returns those bytes.
    #[inline(always)]
    pub(super) fn window(&self) -> &[u8] {
        // SAFETY: `at..end` is readable until a refill, which needs `&mut self`.
        unsafe { core::slice::from_raw_parts(self.at, self.remaining()) }
    }

    /// Returns all the input that has arrived.
    #[inline]
    pub(crate) fn arrived(&self) -> &[u8] {
        // SAFETY: `base..edge` is readable until a refill, which needs `&mut self`.
        unsafe { core::slice::from_raw_parts(self.base, self.edge.addr() - self.base.addr()) }
    }

    /// Returns what has been read of the window.
    #[inline(always)]
    pub(crate) fn read_so_far(&self) -> &[u8] {
        // SAFETY: `base..at` is readable until a refill, which needs `&mut self`.
        unsafe { core::slice::from_raw_parts(self.base, self.offset()) }
    }

    /// Returns the input up to the window's end, if it is a slice.
    #[inline]
    pub(crate) fn lendable(&self) -> Option<&'a [u8]> {
        // SAFETY: a slice's bytes are readable for `'a`.
        matches!(self.source, InputSource::Slice).then(|| unsafe {
            core::slice::from_raw_parts(self.base, self.end.addr() - self.base.addr())
        })
    }

    /// Returns the next `N` bytes of the window without taking them.
    #[inline(always)]
    pub(crate) fn peek_array<const N: usize>(&self) -> Option<[u8; N]> {
        expect!(if N == 1 { self.at < self.end } else { N <= self.remaining() });
        // SAFETY: `N` bytes lie before `end`.
        Some(unsafe { self.at.cast::<[u8; N]>().read() })
    }

    /// Returns the next eight bytes of the input, some of which may lie past the window.
    #[inline(always)]
    fn peek_word(&self) -> Option<u64> {
        expect!(self.at.addr() < self.words_below);
        // SAFETY: `words_below` is at most `edge - 7`, so eight bytes at `at` are before `edge`.
        Some(u64::from_le_bytes(unsafe { self.at.cast::<[u8; 8]>().read() }))
    }

    /// As [`peek_word`](Self::peek_word), with zeros in place of bytes past the input's end.
    #[inline(always)]
    fn peek_last_word(&self) -> Option<u64> {
        let (arrived, offset) = (self.arrived(), self.offset());
        let start = offset.min(arrived.len().checked_sub(8)?);
        u64::from_le_bytes(*arrived[start..].first_chunk()?)
            .checked_shr(8 * (offset - start) as u32)
    }

    /// Takes one byte and a few `more`, which have been looked at already. So they lie before `edge`, and
    /// their end cannot wrap around.
    #[inline(always)]
    fn accept(&mut self, more: usize) -> Option<()> {
        // Each value waits for this sum, so the constant is added while `more` is being found.
        let next = cpu::settled(self.at.wrapping_add(1)).wrapping_add(more);
        expect!(next <= self.end);
        self.at = next;
        Some(())
    }

    /// Takes a varint below 2^`BITS`, if that is plain to see in one word.
    #[inline(always)]
    pub(crate) fn take_varint<const BITS: u32>(&mut self) -> Option<u64> {
        let (bytes, last) = varint::in_word::<BITS>(self.peek_word()?)?;
        self.accept(last).map(|()| cpu::join_groups::<BITS>(self.tier, bytes))
    }

    /// Takes an `Option` of a small value, with no branch on whether it is there.
    #[inline(always)]
    pub(crate) fn take_small_option<T>(&mut self, shape: &Shape<T, Reads>) -> Option<Option<T>> {
        let (option, last) = small_option(self.peek_word()?, shape)?;
        self.accept(last).map(|()| option)
    }

    /// As [`take_small_option`](Self::take_small_option), up to the input's last byte.
    #[inline(always)]
    pub(crate) fn take_last_small_option<T>(
        &mut self,
        shape: &Shape<T, Reads>,
    ) -> Option<Option<T>> {
        expect!(!self.config.canonical);
        let (option, last) = small_option(self.peek_last_word()?, shape)?;
        self.take(last + 1).map(|_| option)
    }

    /// As [`take_varint`](Self::take_varint), in canonical mode too, and up to the input's last byte.
    #[inline(always)]
    pub(crate) fn take_last_varint<const BITS: u32>(&mut self) -> Option<u64> {
        let (value, last) = varint::from_word::<BITS>(self.peek_last_word()?)?;
        expect!(!self.config.canonical || last + 1 == varint::len(value));
        self.take(last + 1).map(|_| value)
    }

    /// Takes a varint of nine or ten bytes, if that is plain to see.
    #[inline(always)]
    pub(crate) fn take_long_varint(&mut self) -> Option<u64> {
        let [word @ .., ninth, tenth] = self.peek_array::<10>()?;
        let (word, more) = (u64::from_le_bytes(word), ninth >> 7);
        let is_long = word & varint::MORE == varint::MORE;
        expect!(is_long && !self.config.canonical && tenth & more.wrapping_neg() == more);
        self.take(9 + usize::from(more))?;
        Some(cpu::join_groups::<64>(self.tier, word) | u64::from(ninth) << 56)
    }

    /// Takes a varint of 128 bits, if that is plain to see.
    #[inline(always)]
    pub(crate) fn take_varint128(&mut self) -> Option<u128> {
        let bytes = self.arrived().get(self.offset()..)?.first_chunk::<24>()?;
        let word = |at: usize| u64::from_le_bytes(bytes.as_chunks().0[at]);
        let stops = |at: usize| !word(at) & varint::MORE;
        // The words after the one with the first stop count for nothing.
        let [second, third] =
            [stops(0), stops(0) | stops(1)].map(|stops| u64::from(stops == 0).wrapping_neg());
        let own = |at: usize| word(at) & stops(at).wrapping_sub(1);
        let [first, second_word, third_word] = [own(0), own(1) & second, own(2) & third];
        expect!(third_word >> 18 == 0 && !self.config.canonical);
        let bits = stops(0).trailing_zeros()
            + (stops(1).trailing_zeros() & second as u32)
            + (stops(2).trailing_zeros() & third as u32);
        let [low, middle, high] = [first, second_word, third_word]
            .map(|word| u128::from(cpu::join_groups::<64>(self.tier, word)));
        self.take(bits as usize / 8 + 1)?;
        Some(low | middle << 56 | high << 112)
    }

    /// Takes a short ASCII string with its length, for as long as the input lives.
    #[inline(always)]
    pub(crate) fn lend_short_ascii(&mut self) -> Option<&'a str> {
        expect!(self.at.addr() < self.blocks_below);
        // SAFETY: `blocks_below` is at most `edge - SHORT`, so these bytes lie before `edge`. It is
        // 0 unless the source is a slice, which is readable for `'a`.
        let [len, block @ ..] = unsafe { &*self.at.cast::<[u8; 1 + SHORT]>() };
        let len = usize::from(*len);
        expect!(cpu::starts_ascii(block, len));
        self.accept(len)?;
        // SAFETY: the first `len` bytes of the block are ASCII, which is UTF-8.
        Some(unsafe { core::str::from_utf8_unchecked(block.get_unchecked(..len)) })
    }

    /// Appends `count` tags to `items`, which has room for them, if the window has that many valid ones.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn take_tags<T>(
        &mut self,
        shape: &Shape<T, Reads>,
        items: &mut alloc::vec::Vec<T>,
        count: usize,
    ) -> bool {
        self.window().get(..count).is_some_and(|bytes| shape.copy_tags(bytes, items))
            && self.take(count).is_some()
    }

    /// Takes one byte, if the window has it.
    #[inline(always)]
    pub(crate) fn take_byte_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<u8> {
        let [byte] = self.peek_array()?;
        expect!(wanted(byte));
        // SAFETY: that byte lies before `end`.
        self.at = unsafe { self.at.add(1) };
        Some(byte)
    }

    /// Takes `len` bytes, if the window has them.
    #[inline(always)]
    pub(crate) fn take(&mut self, len: usize) -> Option<&[u8]> {
        expect!(len <= self.remaining());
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
        expect!(len <= self.lend_max);
        let start = self.take(len)?.as_ptr();
        // SAFETY: the source is a slice, which is readable for `'a`, or else `len` is 0.
        Some(unsafe { core::slice::from_raw_parts(start, len) })
    }

    /// Returns whether the cursor is at the window's end. If so it is set from that, so that what follows need not
    /// wait for each value before it.
    #[inline(always)]
    pub(crate) fn is_at_end(&mut self) -> bool {
        let end = self.end;
        if cpu::settled(end) != self.at {
            return false;
        }
        self.at = end;
        true
    }

    /// Starts to watch the lengths of a list's elements.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn pace(&self) -> Pace {
        Pace { start: self.at, len: 0, streak: 0 }
    }

    /// Ends an element. While all have had one length, the cursor is worked out from that, and so the CPU can start
    /// on the next element before it has found the end of this one. The cursor's value does not change.
    #[cfg(feature = "alloc")]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn keep_pace(&mut self, pace: &mut Pace) {
        /// After this many elements of one length, a wrong guess costs less than the right ones have saved.
        const STEADY: usize = 12;

        let guess = pace.start.wrapping_add(pace.len);
        if pace.streak >= STEADY && cpu::settled(guess) == self.at {
            self.at = self.at.with_addr(cpu::anchored(guess.addr()));
        } else {
            let len = self.at.addr().wrapping_sub(pace.start.addr());
            pace.streak = core::hint::select_unpredictable(len == pace.len, pace.streak + 1, 0);
            pace.len = len;
        }
        pace.start = self.at;
    }

    /// Runs `read` on the input at `range`, moves its start past what was read, and comes back.
    #[inline(always)]
    pub(crate) fn visit<T>(
        &mut self,
        range: &mut Range<usize>,
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        /// Comes back after a panic too, so that an enclosing `within` finds `at` before its end.
        struct Away<'r, 'a, 's>(&'r mut Reader<'a, 's>, *const u8, *const u8, bool);
        impl Drop for Away<'_, '_, '_> {
            #[inline(always)]
            fn drop(&mut self) {
                (self.0.at, self.0.end, self.0.narrowed) = (self.1, self.2, self.3);
            }
        }
        let (at, end) = (self.at, self.end);
        let stop = range.end.min(self.arrived().len());
        self.at = self.base.wrapping_add(range.start.min(stop));
        self.end = self.base.wrapping_add(stop);
        let narrowed = core::mem::replace(&mut self.narrowed, true);
        let away = Away(self, at, end, narrowed);
        let result = read(away.0);
        range.start = away.0.offset();
        result
    }

    /// Runs `read` on the next `len` bytes alone, or on all the window has if that is less.
    #[inline(always)]
    pub(crate) fn within<T>(&mut self, len: usize, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.end;
        // SAFETY: the new end is no further than the old one.
        self.end = unsafe { self.at.add(len.min(self.remaining())) };
        let narrowed = core::mem::replace(&mut self.narrowed, true);
        let result = read(self);
        // `narrowed` kept the window from moving, so `outer` is still between `at` and `edge`.
        self.narrowed = narrowed;
        self.end = outer;
        result
    }
}

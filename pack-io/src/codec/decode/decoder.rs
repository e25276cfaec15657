//! Decoding values one after another from a slice.

use core::fmt;

use super::bridge::{Entry, enter, is_non_compact};
use super::read::StackMark;
use super::{Borrowed, Decode, Owned};
use crate::codec::format::{ActiveRules, Dynamic, Native};
use crate::codec::raw::{Budget, ReadResult, Reader};
use crate::{Config, Deserialize, DeserializeView, Result};

/// The state of the value that a hand-written view is part of.
#[derive(Clone, Copy)]
pub(super) struct Enclosing {
    pub(super) budget: Budget,
    pub(super) rules: ActiveRules,
    pub(super) bookmark: StackMark,
}

/// Decodes values one after another from a slice.
///
/// A read that fails leaves the decoder where the value began.
///
/// ```
/// let mut decoder = pack_io::Decoder::new(&[0xAC, 0x02, 0x02, b'h', b'i', 0x80]);
/// assert_eq!(decoder.read::<u16>(), Ok(300));
/// assert_eq!(decoder.read_view::<&str>(), Ok("hi"));
/// assert_eq!(decoder.try_read::<u16>(), Ok(None));
/// assert_eq!(decoder.remaining(), 1);
/// ```
pub struct Decoder<'a> {
    pub(super) input: &'a [u8],
    pub(super) position: usize,
    pub(super) config: Config,
    pub(super) enclosing: Option<Enclosing>,
    /// Whether a read has run into the end of the input.
    pub(super) starved: bool,
}

impl<'a> Decoder<'a> {
    /// Makes a decoder with the default [`Config`].
    #[inline]
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self { input: bytes, position: 0, config: Config::new(), enclosing: None, starved: false }
    }

    /// Makes a decoder that applies `config` to each value.
    ///
    /// # Errors
    /// [`InvalidLength`](crate::SerialError::InvalidLength) if `max_alloc` is 0.
    #[inline]
    pub fn with_config(bytes: &'a [u8], config: Config) -> Result<Self> {
        Ok(Self { config: config.checked()?, ..Self::new(bytes) })
    }

    /// Returns how many bytes have been read.
    #[inline]
    pub const fn position(&self) -> usize {
        self.position
    }

    /// Returns how many bytes are left.
    #[inline]
    pub const fn remaining(&self) -> usize {
        self.input.len() - self.position
    }

    /// Returns whether no bytes are left.
    #[inline]
    pub const fn is_empty(&self) -> bool {
        self.remaining() == 0
    }

    /// Reads a value.
    ///
    /// # Errors
    /// If the input is malformed, cut short or past a limit.
    #[inline]
    pub fn read<T: Deserialize>(&mut self) -> Result<T> {
        self.run(|reader| reader.in_active_format::<Owned, T>())
    }

    /// Reads a value, or returns `None` and stays put if it needs more bytes than there are.
    ///
    /// Each try starts the value afresh. A versioned value is refused from its header until all
    /// of it is there, which keeps a loop over a growing buffer linear.
    ///
    /// # Errors
    /// If the input is malformed or past a limit, which more bytes would not mend.
    #[inline]
    pub fn try_read<T: Deserialize>(&mut self) -> Result<Option<T>> {
        let (position, enclosing) = (self.position, self.enclosing);
        let starved_before = core::mem::take(&mut self.starved);
        let result = self.read();
        if self.starved {
            (self.position, self.enclosing) = (position, enclosing);
            return Ok(None);
        }
        self.starved = starved_before;
        result.map(Some)
    }

    /// Reads a value that borrows from the input.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    #[inline]
    pub fn read_view<T: DeserializeView<'a>>(&mut self) -> Result<T> {
        self.run(|reader| reader.in_active_format::<Borrowed, T>())
    }

    /// Reads a value over `value`, reusing its allocations.
    ///
    /// # Errors
    /// As [`decode_in_place`](crate::decode_in_place).
    #[inline]
    pub fn read_in_place<T: Deserialize>(&mut self, value: &mut T) -> Result<()> {
        self.run(|reader| match is_non_compact(reader.rules) {
            true => reader.read_in_place::<Dynamic, T>(value),
            false => reader.read_in_place::<Native, T>(value),
        })
    }

    /// Reads a varint length, and borrows that many bytes.
    ///
    /// # Errors
    /// [`InvalidLength`](crate::SerialError::InvalidLength) if the length is past the input or `max_alloc`.
    #[inline]
    pub fn read_length_prefixed_borrowed(&mut self) -> Result<&'a [u8]> {
        self.run(|reader| reader.length().and_then(|len| reader.borrow(len)))
    }

    /// Returns the version of the next value, and reads nothing.
    ///
    /// # Errors
    /// As [`peek_version`](crate::peek_version).
    #[inline]
    pub fn peek_version(&self) -> Result<u32> {
        Self { ..*self }.read()
    }

    /// Steps over the next value, which is of a versioned type, without decoding its body. That
    /// gets a loop past a message that does not decode.
    ///
    /// # Errors
    /// If the version or the length is malformed, the length is past `max_alloc`, or the body is
    /// cut short. Nothing is skipped then.
    ///
    /// ```
    /// let mut decoder = pack_io::Decoder::new(&[1, 2, 0xFF, 0xFF, 7]);
    /// decoder.skip_versioned()?;
    /// assert_eq!(decoder.read(), Ok(7u8));
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    pub fn skip_versioned(&mut self) -> Result<()> {
        // What is thrown away need not be canonical.
        let canonical = core::mem::take(&mut self.config.canonical);
        let result = self.run(|reader| reader.skip_versioned());
        self.config.canonical = canonical;
        result
    }

    #[inline(always)]
    pub(crate) fn run<T>(
        &mut self,
        read: impl FnOnce(&mut Reader<'a, '_>) -> ReadResult<T>,
    ) -> Result<T> {
        let mut reader = Reader::over(self.input, self.position, &self.config);
        if let Some(enclosing) = &mut self.enclosing {
            (reader.budget, reader.rules) = (enclosing.budget, enclosing.rules);
            let has_room = reader.after_user_code(&mut enclosing.bookmark);
            enclosing.budget = reader.budget;
            if let Err(fail) = has_room {
                return Err(reader.take_error(fail));
            }
        }
        let result = read(&mut reader);
        self.starved |= reader.starved;
        if result.is_ok() {
            self.position = reader.offset();
            if let Some(enclosing) = &mut self.enclosing {
                enclosing.budget = reader.budget;
            }
        }
        result.map_err(|fail| reader.take_error(fail))
    }
}

impl fmt::Debug for Decoder<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("position", &self.position)
            .field("remaining", &self.remaining())
            .field("config", &self.config)
            .finish_non_exhaustive()
    }
}

impl Decode for Decoder<'_> {
    #[inline]
    fn read_byte(&mut self) -> Result<u8> {
        self.read()
    }

    #[inline]
    fn read_into(&mut self, out: &mut [u8]) -> Result<()> {
        enter(self, |reader, _| reader.fill(out))
    }

    #[inline]
    fn max_alloc(&self) -> usize {
        self.config.max_alloc
    }

    #[inline]
    fn __enter(&mut self, entry: Entry<'_>) -> Result<()> {
        self.run(|reader| entry.0(reader, !is_non_compact(reader.rules)))
    }
}

//! Decoding from a [`Read`].

use alloc::vec::Vec;
use core::convert::identity;
use core::fmt;
use std::io::Read;

use super::inbox::Inbox;
use crate::codec::decode::{Entry, Owned, ReadMode, enter};
use crate::codec::format::Native;
use crate::codec::raw::{InputSource, ReadResult, Reader, Refill};
use crate::{Config, Decode, Deserialize, Result, SerialError};

/// Decodes a value that is all that `reader` has to give, under the default [`Config`].
///
/// It waits for the end of the input, and what it has read is gone if it fails. For a socket,
/// use [`IoDecoder`].
///
/// # Errors
/// As [`decode`](crate::decode), or if the reader fails.
///
/// ```
/// let mut file: &[u8] = &[0xAC, 0x02];
/// assert_eq!(pack_io::decode_from(&mut file), Ok(300u16));
/// ```
pub fn decode_from<T: Deserialize, R: Read>(reader: &mut R) -> Result<T> {
    decode_from_with_config(reader, Config::new())
}

/// As [`decode_from`], under `config`.
///
/// # Errors
/// As [`decode_from`].
///
/// ```
/// let config = pack_io::Config::new().with_max_alloc(1);
/// assert!(pack_io::decode_from_with_config::<String, _>(&mut &b"\x02hi"[..], config).is_err());
/// ```
pub fn decode_from_with_config<T: Deserialize, R: Read>(
    reader: &mut R,
    config: Config,
) -> Result<T> {
    let mut decoder = IoDecoder::buffered_with_config(reader, config)?;
    let mut result = decoder.run(|reader| {
        reader.open_ended = false;
        Owned::read_outermost::<Native>(reader)
    });
    // The value stays where it is, since a debug build has room for each copy.
    if result.is_ok()
        && let Err(error) = decoder.expect_end()
    {
        result = Err(error);
    }
    result
}

/// A reader, and what has come from it since the current value began.
struct Stream<R> {
    reader: R,
    inbox: Inbox,
    reads_ahead: bool,
    /// The reader's error during this value, which no hand-written impl may swallow.
    error: Option<SerialError>,
}

impl<R: Read> Refill for Stream<R> {
    fn fill(&mut self, len: usize) -> Result<()> {
        if self.error.is_none() {
            self.error = self.inbox.fill(&mut self.reader, len, self.reads_ahead).err();
        }
        self.error.clone().map_or(Ok(()), Err)
    }

    #[inline]
    fn held(&self) -> &[u8] {
        self.inbox.held()
    }
}

/// Decodes values one after another from a [`Read`].
///
/// It keeps the bytes of a value until all of it is decoded. So a read that fails leaves the
/// decoder where the value began, and after a timeout or `WouldBlock` the next call carries on.
/// `Interrupted` is retried.
///
/// ```
/// let socket: &[u8] = &[0xAC, 0x02, 0x07];
/// let mut decoder = pack_io::IoDecoder::buffered(socket);
/// let mut values = Vec::new();
/// while let Some(value) = decoder.read_next::<u16>()? {
///     values.push(value);
/// }
/// assert_eq!(values, [300, 7]);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
pub struct IoDecoder<R: Read> {
    stream: Stream<R>,
    config: Config,
}

impl<R: Read> IoDecoder<R> {
    /// Makes a decoder that never reads past the value it is asked for, at the price of many
    /// small reads.
    pub fn new(reader: R) -> Self {
        let stream = Stream { reader, inbox: Inbox::default(), reads_ahead: false, error: None };
        Self { stream, config: Config::new() }
    }

    /// As [`new`](Self::new), applying `config` to each value.
    ///
    /// # Errors
    /// [`SerialError::InvalidLength`] if `max_alloc` is 0.
    pub fn with_config(reader: R, config: Config) -> Result<Self> {
        Ok(Self { config: config.checked()?, ..Self::new(reader) })
    }

    /// Makes a decoder that reads ahead, and decodes as fast as from a slice.
    pub fn buffered(reader: R) -> Self {
        let mut decoder = Self::new(reader);
        decoder.stream.reads_ahead = true;
        decoder
    }

    /// As [`buffered`](Self::buffered), applying `config` to each value.
    ///
    /// # Errors
    /// [`SerialError::InvalidLength`] if `max_alloc` is 0.
    pub fn buffered_with_config(reader: R, config: Config) -> Result<Self> {
        Ok(Self { config: config.checked()?, ..Self::buffered(reader) })
    }

    /// Reads a value.
    ///
    /// # Errors
    /// If the input is malformed, ends or is past a limit, or the reader fails.
    #[inline]
    pub fn read<T: Deserialize>(&mut self) -> Result<T> {
        self.run(|reader| Owned::read_outermost::<Native>(reader))
    }

    /// Reads a value, or returns `None` if the input ends cleanly before it.
    ///
    /// # Errors
    /// As [`read`](Self::read). A value that is cut short is an error, and so is one that takes
    /// no bytes, since a loop over those would never reach the end.
    #[inline(always)]
    pub fn read_next<T: Deserialize>(&mut self) -> Result<Option<T>> {
        if self.at_end()? {
            return Ok(None);
        }
        self.run_then(Taking::Something, |reader| Owned::read_outermost::<Native>(reader), Some)
    }

    /// Reads a value over `value`, reusing its allocations.
    ///
    /// # Errors
    /// As [`read`](Self::read). `value` may then hold parts of both the old and the new.
    #[inline]
    pub fn read_in_place<T: Deserialize>(&mut self, value: &mut T) -> Result<()> {
        self.run(|reader| reader.read_in_place::<Native, T>(value))
    }

    /// Returns the version of the next value, which stays to be read.
    ///
    /// # Errors
    /// As [`read`](Self::read) for a `u32`.
    pub fn peek_version(&mut self) -> Result<u32> {
        self.run_then(Taking::Nothing, |reader| reader.owned::<Native, u32>(), identity)
    }

    /// Steps over the next value, which is of a versioned type, without decoding its body. That
    /// gets a loop past a message that does not decode.
    ///
    /// # Errors
    /// As [`Decoder::skip_versioned`](crate::Decoder::skip_versioned), or if the reader fails.
    ///
    /// ```
    /// let mut decoder = pack_io::IoDecoder::new(&[1, 2, 0xFF, 0xFF, 7][..]);
    /// decoder.skip_versioned()?;
    /// assert_eq!(decoder.read(), Ok(7u8));
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    pub fn skip_versioned(&mut self) -> Result<()> {
        let canonical = core::mem::take(&mut self.config.canonical);
        let result = self.run(|reader| reader.skip_versioned());
        self.config.canonical = canonical;
        result
    }

    /// Returns the reader.
    pub fn reader(&self) -> &R {
        &self.stream.reader
    }

    /// Returns the reader, to set a timeout, say. Bytes that you read from it are not decoded.
    pub fn reader_mut(&mut self) -> &mut R {
        &mut self.stream.reader
    }

    /// Returns the reader. Bytes that were read but not decoded are dropped; to keep them, use
    /// [`into_parts`](Self::into_parts).
    pub fn into_inner(self) -> R {
        self.stream.reader
    }

    /// Returns the reader, and the bytes that came from it but were not decoded.
    pub fn into_parts(self) -> (R, Vec<u8>) {
        (self.stream.reader, self.stream.inbox.held().to_vec())
    }

    #[inline]
    fn at_end(&mut self) -> Result<bool> {
        let Stream { reader, inbox, reads_ahead, .. } = &mut self.stream;
        if inbox.held().is_empty() {
            inbox.fill(reader, 1, *reads_ahead)?;
        }
        Ok(inbox.held().is_empty())
    }

    fn expect_end(&mut self) -> Result<()> {
        if self.at_end()? {
            return Ok(());
        }
        Err(SerialError::TrailingBytes { remaining: self.stream.inbox.held().len() })
    }

    /// Runs `read`, and hands its value to `wrap`. The value is moved only once, at the very end,
    /// since a copy straight after the stores that built it stalls.
    #[inline(always)]
    fn run_then<T, U>(
        &mut self,
        taking: Taking,
        read: impl FnOnce(&mut Reader<'_, '_>) -> ReadResult<T>,
        wrap: impl FnOnce(T) -> U,
    ) -> Result<U> {
        let (result, len, error);
        {
            let mut reader = Reader::fed_by(InputSource::Stream(&mut self.stream), &self.config);
            result = read(&mut reader);
            len = reader.offset();
            error = if result.is_ok() { None } else { reader.error.take() };
        }
        match result {
            Ok(value)
                if self.stream.error.is_none() && (len > 0 || taking != Taking::Something) =>
            {
                self.stream.inbox.consume(if taking == Taking::Nothing { 0 } else { len });
                Ok(wrap(value))
            }
            _ => Err(self.refusal(error)),
        }
    }

    #[inline(always)]
    fn run<T>(&mut self, read: impl FnOnce(&mut Reader<'_, '_>) -> ReadResult<T>) -> Result<T> {
        self.run_then(Taking::Anything, read, identity)
    }

    /// Returns the reader's error, or else the value's, or else that the value took no bytes.
    #[cold]
    fn refusal(&mut self, error: Option<SerialError>) -> SerialError {
        let remaining = self.stream.inbox.held().len();
        self.stream.error.take().or(error).unwrap_or(SerialError::TrailingBytes { remaining })
    }
}

/// What a read takes from the stream.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Taking {
    Nothing,
    Anything,
    /// At least one byte.
    Something,
}

impl<R: Read + fmt::Debug> fmt::Debug for IoDecoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IoDecoder")
            .field("reader", &self.stream.reader)
            .field("unread", &self.stream.inbox.held().len())
            .field("config", &self.config)
            .finish_non_exhaustive()
    }
}

impl<R: Read> Decode for IoDecoder<R> {
    fn read_byte(&mut self) -> Result<u8> {
        self.read()
    }

    fn read_into(&mut self, out: &mut [u8]) -> Result<()> {
        enter(self, |reader, _| reader.fill(out))
    }

    fn max_alloc(&self) -> usize {
        self.config.max_alloc
    }

    fn __enter(&mut self, entry: Entry<'_>) -> Result<()> {
        self.run(|reader| entry.0(reader, true))
    }
}

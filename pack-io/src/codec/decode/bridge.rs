//! The [`Decode`] trait, and the way between it and the raw reader in both directions.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::read::StackMark;
use crate::codec::format::{ActiveRules, Dynamic, Native, Rules};
use crate::codec::raw::{InputSource, ReadResult, Reader, UserDecoder};
use crate::{Config, Deserialize, Result, SerialError};

/// Whether this build has a format that is not compact. If not, nothing is compiled for one.
pub(super) const NON_COMPACT_FORMATS: bool = cfg!(any(feature = "senax", feature = "bincode"));

/// Whether a view or a serde type is being read from a format that is not compact.
#[inline(always)]
pub(crate) fn is_non_compact(rules: ActiveRules) -> bool {
    cfg!(feature = "bincode") && !rules.is_none_or(Rules::compact)
}

/// Code that wants a reader, and is told whether its format is compact.
///
/// Users cannot name this type, so they can neither call nor override the method that takes it.
pub struct Entry<'f>(pub(crate) &'f mut dyn FnMut(&mut Reader<'_, '_>, bool) -> ReadResult<()>);

/// Something that bytes can be read from: what a hand-written [`Deserialize`] impl is given.
///
/// Reading from your own implementation applies its `max_alloc` and the other default limits.
///
/// ```
/// use pack_io::{Decode, Decoder};
///
/// let decoder: &mut dyn Decode = &mut Decoder::new(&[0xAC, 0x02, 0x07]);
/// assert_eq!(decoder.read_varint_u64(), Ok(300));
/// assert_eq!(decoder.read_byte(), Ok(7));
/// ```
pub trait Decode {
    /// Reads one byte.
    ///
    /// # Errors
    /// If the input has ended or fails.
    fn read_byte(&mut self) -> Result<u8>;

    /// Fills `out`.
    ///
    /// # Errors
    /// If the input ends first or fails.
    fn read_into(&mut self, out: &mut [u8]) -> Result<()>;

    /// Returns the largest length or count that the input may declare.
    fn max_alloc(&self) -> usize;

    /// Reads a LEB128 varint.
    ///
    /// # Errors
    /// If the input ends or fails, or the varint is too long.
    #[inline]
    fn read_varint_u64(&mut self) -> Result<u64> {
        enter(self, |reader, _| reader.varint::<64>())
    }

    /// Reads a LEB128 varint.
    ///
    /// # Errors
    /// If the input ends or fails, or the varint is too long.
    #[inline]
    fn read_varint_u128(&mut self) -> Result<u128> {
        enter(self, |reader, _| reader.varint_bytewise(128))
    }

    /// Reads a varint length and that many bytes.
    ///
    /// # Errors
    /// If the input ends or fails, or the length is past a limit.
    #[cfg(feature = "alloc")]
    fn read_length_prefixed(&mut self) -> Result<Vec<u8>> {
        enter(self, |reader, _| {
            let len = reader.length()?;
            reader.bytes_to_keep(len).map(<[u8]>::to_vec)
        })
    }

    #[doc(hidden)]
    fn __enter(&mut self, entry: Entry<'_>) -> Result<()> {
        let config = Config::new().with_max_alloc(self.max_alloc());
        let mut read = |out: &mut [u8]| match out {
            [byte] => self.read_byte().map(|read| *byte = read),
            _ => self.read_into(out),
        };
        let mut decoder = UserDecoder::new(&mut read);
        let mut reader = Reader::fed_by(InputSource::UserDecoder(&mut decoder), &config);
        entry.0(&mut reader, true).map_err(|fail| reader.take_error(fail))
    }
}

/// Runs `read` on a reader that draws on `decoder`.
#[inline(always)]
pub(crate) fn enter<D: Decode + ?Sized, T>(
    decoder: &mut D,
    mut read: impl FnMut(&mut Reader<'_, '_>, bool) -> ReadResult<T>,
) -> Result<T> {
    let mut value = None;
    decoder.__enter(Entry(&mut |reader, compact| {
        read(reader, compact).map(|read| value = Some(read))
    }))?;
    value.ok_or(SerialError::InvalidValue { kind: "decoder state" })
}

/// The `deserialize` method of every built-in and derived impl.
#[inline]
pub fn deserialize<T: Deserialize, D: Decode + ?Sized>(decoder: &mut D) -> Result<T> {
    enter(decoder, |reader, compact| {
        if NON_COMPACT_FORMATS && !compact {
            reader.owned::<Dynamic, T>()
        } else {
            reader.owned::<Native, T>()
        }
    })
}

/// A reader, as a hand-written impl sees it.
pub struct ReaderAsDecode<'r, 'a, 's> {
    pub(super) reader: &'r mut Reader<'a, 's>,
    pub(super) compact: bool,
    pub(super) bookmark: StackMark,
}

impl<'a, 's> ReaderAsDecode<'_, 'a, 's> {
    #[inline(always)]
    fn run<T>(&mut self, read: impl FnOnce(&mut Reader<'a, 's>) -> ReadResult<T>) -> Result<T> {
        let result =
            self.reader.after_user_code(&mut self.bookmark).and_then(|()| read(self.reader));
        result.map_err(|fail| self.reader.take_error(fail))
    }
}

impl Decode for ReaderAsDecode<'_, '_, '_> {
    #[inline]
    fn read_byte(&mut self) -> Result<u8> {
        self.run(Reader::byte)
    }

    #[inline]
    fn read_into(&mut self, out: &mut [u8]) -> Result<()> {
        self.run(|reader| reader.fill(out))
    }

    #[inline]
    fn max_alloc(&self) -> usize {
        self.reader.config.max_alloc
    }

    #[inline(always)]
    fn __enter(&mut self, entry: Entry<'_>) -> Result<()> {
        let compact = self.compact;
        self.run(|reader| {
            // The impl may go on after an error, so close what the failed value left open.
            let (depth_left, conversions) = (reader.budget.depth_left, reader.budget.conversions);
            let end = reader.user_decoder().map_or(0, |decoder| decoder.end);
            entry.0(reader, compact).inspect_err(|_| {
                (reader.budget.depth_left, reader.budget.conversions) = (depth_left, conversions);
                if let Some(decoder) = reader.user_decoder() {
                    decoder.end = end;
                }
            })
        })
    }
}

//! postcard on the blocking readers and writers of embedded-io 0.7. It needs no buffer and no
//! allocator.
//!
//! ```
//! use pack_io::postcard::embedded_io::{from_reader, to_writer};
//!
//! let mut wire = [0; 8];
//! assert_eq!(to_writer(&(300u16, 'é'), &mut &mut wire[..]), Ok(5));
//! assert_eq!(from_reader(&mut &wire[..]), Ok((300u16, 'é')));
//! ```

use ::embedded_io::{Read, ReadExactError, Write};

use crate::codec::format::Native;
use crate::codec::postcard_rules::{POSTCARD, Postcard};
use crate::codec::raw::{InputSource, Out, Reader, Target, UserDecoder};
use crate::{Config, Deserialize, SerialError, Serialize};

/// Why a value was not read or written.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error<E> {
    /// The reader or writer failed.
    #[error("I/O error: {0:?}")]
    Io(E),
    /// The value has no encoding, or the input is malformed, cut short or past a limit.
    #[error(transparent)]
    Serial(#[from] SerialError),
}

/// Writes `value` piece by piece, flushes, and returns its length.
///
/// # Errors
/// If the value has no encoding or the writer fails. Part of the value may have been written.
pub fn to_writer<T: Serialize + ?Sized, W: Write>(
    value: &T,
    writer: &mut W,
) -> Result<usize, Error<W::Error>> {
    let mut sent = Ok(());
    let mut send = |bytes: &[u8]| {
        if sent.is_ok() {
            sent = writer.write_all(bytes);
        }
    };
    let len = Out::<Postcard>::scope(Target::Stream(&mut send), POSTCARD, |out| out.put(value));
    sent.map_err(Error::Io)?;
    let len = len?;
    writer.flush().map(|()| len).map_err(Error::Io)
}

/// Reads one value, and no byte past it. To borrow from the input, or to get past noise, use COBS
/// frames and an [`Accumulator`](super::cobs::Accumulator).
///
/// # Errors
/// If the reader fails, or as [`from_bytes`](super::from_bytes). What was read is then lost.
pub fn from_reader<T: Deserialize, R: Read>(reader: &mut R) -> Result<T, Error<R::Error>> {
    from_reader_with_config(reader, Config::DEFAULT)
}

/// As [`from_reader`], under `config`.
///
/// # Errors
/// As [`from_reader`].
pub fn from_reader_with_config<T: Deserialize, R: Read>(
    reader: &mut R,
    config: Config,
) -> Result<T, Error<R::Error>> {
    let (config, mut failure) = (config.checked()?, None);
    let mut read = |out: &mut [u8]| {
        reader.read_exact(out).map_err(|error| {
            if let ReadExactError::Other(error) = error {
                failure.get_or_insert(error);
            }
            SerialError::UnexpectedEof { needed: out.len(), remaining: 0 }
        })
    };
    let value = {
        let mut decoder = UserDecoder::new(&mut read);
        let mut reader = Reader::fed_by(InputSource::UserDecoder(&mut decoder), &config);
        reader.use_rules(POSTCARD);
        reader.owned::<Native, T>().map_err(|fail| reader.take_error(fail))
    };
    failure.map_or_else(|| Ok(value?), |error| Err(Error::Io(error)))
}

//! Errors that say where, for frames. The methods are here because streams know nothing of schemas.

use std::io::Read;

use super::decode_explained_with_config;
use crate::frame::FrameReader;
use crate::schema::Schema;
use crate::{Config, Deserialize, Result};

#[inline]
fn decode_payload<T: Schema + Deserialize>(payload: &[u8], config: Config) -> Result<T> {
    Ok(decode_explained_with_config(payload, config)?)
}

impl<R: Read> FrameReader<R> {
    /// As [`read`](Self::read), but a payload that does not decode gives
    /// [`SerialError::Explained`](crate::SerialError::Explained), with the field and the offset.
    ///
    /// # Errors
    /// Whenever `read` fails. An error of the reader or of the frame itself is the same as there.
    ///
    /// ```
    /// let mut frames = pack_io::frame::FrameReader::new(&[3, 7, 1, 0xFF][..]);
    /// let error = frames.read_explained::<(u8, String)>().unwrap_err();
    /// assert_eq!(error.to_string(), "(u8, String)[1], byte 1: invalid UTF-8");
    /// ```
    #[inline]
    pub fn read_explained<T: Schema + Deserialize>(&mut self) -> Result<Option<T>> {
        self.read_with(decode_payload)
    }
}

#[cfg(feature = "tokio")]
impl<In: Schema + Deserialize, Out> crate::frame::Codec<In, Out> {
    /// Makes a payload that does not decode give
    /// [`SerialError::Explained`](crate::SerialError::Explained), with the field and the offset.
    ///
    /// ```
    /// use tokio_util::codec::Decoder;
    ///
    /// let mut codec = pack_io::frame::Codec::<(u8, String)>::new().explained();
    /// let item = codec.decode(&mut bytes::BytesMut::from(&[3, 7, 1, 0xFF][..]))?.unwrap();
    /// assert_eq!(item.unwrap_err().to_string(), "(u8, String)[1], byte 1: invalid UTF-8");
    /// # Ok::<(), pack_io::SerialError>(())
    /// ```
    #[must_use]
    pub fn explained(self) -> Self {
        self.decoding_with(decode_payload)
    }
}

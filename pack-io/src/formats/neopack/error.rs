//! What can go wrong.

use crate::SerialError;

/// The result of reading or writing neopack.
pub type Result<T> = core::result::Result<T, Error>;

/// Why neopack could not be read or written.
#[non_exhaustive]
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The value needs at least this many more bytes.
    #[error("{0} more bytes are needed")]
    Pending(usize),
    /// The byte is no tag.
    #[error("invalid tag {0:#04x}")]
    InvalidTag(u8),
    /// A string is not UTF-8.
    #[error("invalid UTF-8")]
    InvalidUtf8,
    /// The next value is of another type, or the list that was asked for one has ended.
    #[error("the next value is not of the type asked for")]
    TypeMismatch,
    /// An array declares more than 65,535 bytes, or was given an item of the wrong size.
    #[error("malformed array")]
    Malformed,
    /// Lists and maps nest too deeply.
    #[error("nesting is deeper than the limit")]
    DepthLimitExceeded,
    /// A string or blob to write is longer than 65,535 bytes.
    #[error("a string or blob is longer than 65535 bytes")]
    BlobTooLarge,
    /// A container to write would have more than 65,535 items, or an array more bytes than that.
    #[error("a container is full")]
    ContainerFull,
    /// An array to write has a stride of 0 or above 65,535.
    #[error("an array's stride must be from 1 to 65535")]
    InvalidStride,
    /// A map's key was written and its value was not.
    #[error("a map key has no value")]
    MissingValue,
    /// The pack-io value in a struct blob could not be encoded or decoded.
    #[error("in a struct blob: {0}")]
    Struct(#[from] SerialError),
}

/// The errors of reading, small enough for a register.
#[derive(Debug, Clone, Copy)]
pub(super) enum Fault {
    Pending(u16),
    InvalidTag(u8),
    InvalidUtf8,
    TypeMismatch,
    Malformed,
    TooDeep,
}

impl From<Fault> for Error {
    #[inline]
    fn from(fault: Fault) -> Self {
        core::hint::cold_path();
        match fault {
            Fault::Pending(needed) => Self::Pending(needed.into()),
            Fault::InvalidTag(byte) => Self::InvalidTag(byte),
            Fault::InvalidUtf8 => Self::InvalidUtf8,
            Fault::TypeMismatch => Self::TypeMismatch,
            Fault::Malformed => Self::Malformed,
            Fault::TooDeep => Self::DepthLimitExceeded,
        }
    }
}

//! An error with its place in the value. The schema tools make it, and a [`SerialError`] can hold it.

use alloc::boxed::Box;
use alloc::string::String;
use core::fmt;

use crate::SerialError;

/// Why and where decoding failed. It shows as `Order.lines[3].sku, byte 41: invalid UTF-8`.
///
/// `?` turns it into a [`SerialError::Explained`], or into an I/O error of the kind `InvalidData`.
/// Both keep the place.
#[non_exhaustive]
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Explanation {
    /// The field that was being read.
    pub path: String,
    /// Where its bytes start, counted from the start of the message, payload or record.
    pub offset: usize,
    /// What [`decode`](crate::decode) returns.
    pub error: SerialError,
    /// Whether the schema could follow the bytes as far as the error. If not, the error is in the
    /// field at `path` or in a later one. The usual cause is a `with` field that states no `schema`.
    pub is_exact: bool,
    /// The limit in force, which an `InvalidLength` does not hold.
    pub(crate) max_alloc: usize,
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { path, offset, error, is_exact, max_alloc } = self;
        let (before, after) = match is_exact {
            true => ("", ""),
            false => ("at or after ", " (the schema cannot see past that field)"),
        };
        write!(f, "{before}{path}, byte {offset}: ")?;
        match *error {
            SerialError::InvalidLength { declared, .. } if declared > *max_alloc as u64 => {
                write!(f, "invalid length {declared}: above max_alloc ({max_alloc}){after}")
            }
            _ => write!(f, "{error}{after}"),
        }
    }
}

impl core::error::Error for Explanation {}

impl From<Explanation> for SerialError {
    #[cold]
    fn from(explanation: Explanation) -> Self {
        Self::Explained(Box::new(explanation))
    }
}

#[cfg(feature = "std")]
impl From<Explanation> for std::io::Error {
    #[cold]
    fn from(explanation: Explanation) -> Self {
        Self::new(std::io::ErrorKind::InvalidData, explanation)
    }
}

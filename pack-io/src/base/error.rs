//! The error type.

use core::fmt;

/// The result of encoding or decoding.
pub type Result<T> = core::result::Result<T, SerialError>;

/// Why a value could not be encoded or decoded.
#[non_exhaustive]
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum SerialError {
    /// The input, or a versioned body, ended inside a value.
    #[error("unexpected end of input: needed {needed} bytes, {remaining} remain")]
    UnexpectedEof {
        /// The least number of bytes that the next piece takes.
        needed: usize,
        /// The bytes that were left.
        remaining: usize,
    },
    /// A string runs past the end of the input, or a length is above `max_alloc` or is not one that
    /// the type can have.
    #[error("invalid length {declared}: {}", LengthFault(*.declared, *.remaining))]
    InvalidLength {
        /// The length in the input.
        declared: u64,
        /// The bytes that were left. It is `usize::MAX` where they have no bearing on the length:
        /// on a stream that has not ended, and for the cells of a column.
        remaining: usize,
    },
    /// A varint is longer than its type allows.
    #[error("varint is too long for its type")]
    VarintOverflow,
    /// An integer does not fit its type.
    #[error("integer is out of range for its type")]
    IntegerOutOfRange,
    /// A `bool` is neither 0 nor 1.
    #[error("invalid boolean byte: {byte:#04x}")]
    InvalidBool {
        /// The byte found.
        byte: u8,
    },
    /// A string is not UTF-8.
    #[error("invalid UTF-8")]
    InvalidUtf8,
    /// A tag byte has no meaning for the type being read.
    #[error("invalid {kind} tag: {tag:#04x}")]
    InvalidTag {
        /// The type being read.
        kind: &'static str,
        /// The byte found.
        tag: u8,
    },
    /// An enum has no variant with this index.
    #[error("unknown variant {index} of {kind}")]
    UnknownVariant {
        /// The enum's name.
        kind: &'static str,
        /// The index found.
        index: u64,
    },
    /// Bytes follow a value that should have been the whole input.
    #[error("{remaining} bytes are left after the value")]
    TrailingBytes {
        /// How many. On a stream, how many had been read.
        remaining: usize,
    },
    /// A versioned value that is not newer than the type has bytes after the type's last field. So the
    /// writer had other fields, and those that were read may be wrong.
    #[error(
        "a message of version {version} has bytes left after this type's fields ({remaining}): give a new field `since` and raise `version`, keep a deleted one as `retired`, or mark a type that reads only the first fields `partial`"
    )]
    SpareBytes {
        /// The version of the message.
        version: u32,
        /// How many bytes are left in its body.
        remaining: usize,
    },
    /// The reader or writer failed.
    #[cfg(feature = "std")]
    #[error("I/O error: {message}")]
    Io {
        /// The kind of the I/O error.
        kind: std::io::ErrorKind,
        /// Its text.
        message: alloc::string::String,
    },
    /// The value nests deeper than `max_depth`, or reading it needs more stack than is allowed.
    #[error(
        "the value needs more stack than is left, or its nesting is deeper than max_depth ({max_depth}) allows"
    )]
    DepthLimitExceeded {
        /// The limit in force.
        max_depth: usize,
    },
    /// Encoding the value would overflow the thread's stack.
    #[error(
        "there is too little stack to encode the value: it is nested very deep, or holds itself"
    )]
    TooDeepToEncode,
    /// The value would take more than `max_memory` bytes.
    #[error("the value needs more memory than max_memory ({max_memory} bytes)")]
    MemoryLimitExceeded {
        /// The limit in force.
        max_memory: usize,
    },
    /// A large allocation is within `max_memory`, but the system does not give that much.
    #[error("the system refused {bytes} bytes of memory; lower max_memory to what it has")]
    AllocationFailed {
        /// The size of the one allocation.
        bytes: usize,
    },
    /// The value has more than `max_empty_items` elements that take no bytes.
    #[error("more than max_empty_items ({max_empty_items}) elements take no bytes")]
    EmptyItemLimitExceeded {
        /// The limit in force.
        max_empty_items: usize,
    },
    /// In canonical mode, the input is not what the encoder writes.
    #[error("not the canonical encoding: {reason}")]
    NonCanonical {
        /// The rule that the input breaks.
        reason: &'static str,
    },
    /// A versioned value carries version 0, which is reserved.
    #[error("invalid version {version}")]
    InvalidVersion {
        /// The version found.
        version: u64,
    },
    /// The bytes are well formed but are no value of the type, or the value has no encoding.
    #[error("invalid value for {kind}")]
    InvalidValue {
        /// The type.
        kind: &'static str,
    },
    /// The output slice is too short.
    #[error("the value takes {needed} bytes but the buffer holds {capacity}")]
    BufferFull {
        /// The length of the whole encoding.
        needed: usize,
        /// The length of the slice.
        capacity: usize,
    },
    /// A frame's payload is longer than its `Framing` allows.
    #[error("a frame of {len} bytes is larger than the limit of {max_len}")]
    FrameTooLarge {
        /// The payload's length.
        len: u64,
        /// The limit in force.
        max_len: usize,
    },
    /// A frame is damaged.
    #[error("checksum mismatch in the frame at offset {offset}")]
    ChecksumMismatch {
        /// Where the frame starts in the stream.
        offset: u64,
    },
    /// The format has no encoding for the value.
    #[error("{format} has no encoding for {kind}")]
    Unsupported {
        /// The type, or the part of it that cannot be carried.
        kind: &'static str,
        /// The format.
        format: &'static str,
    },
    /// The input does not start as the format does.
    #[error("expected {expected}, found {found}")]
    WrongFormat {
        /// The format asked for.
        expected: &'static str,
        /// What the input seems to be.
        found: &'static str,
    },
    /// The input was written from a type with other names, fields or type spellings.
    #[error("structure hash mismatch for {kind}: expected {expected:#018x}, found {found:#018x}")]
    HashMismatch {
        /// The type being read.
        kind: &'static str,
        /// Its hash.
        expected: u64,
        /// The hash in the input.
        found: u64,
    },
    /// The bytes are no batch, or a damaged one.
    #[error("invalid batch: {reason}")]
    #[non_exhaustive]
    InvalidBatch {
        /// What is wrong.
        reason: &'static str,
    },
    /// A view's type does not follow the columns of a batch.
    #[error(
        "the view does not fit the batch's columns; decode an owned type, or a view of `batch::to_native`"
    )]
    #[non_exhaustive]
    ColumnMismatch,
    /// A field with `was` has a value that its other type cannot hold.
    #[cfg_attr(feature = "alloc", error("cannot convert {field} {reason}"))]
    #[cfg_attr(not(feature = "alloc"), error("cannot convert {field}"))]
    #[non_exhaustive]
    ConversionFailed {
        /// The field, as in `Order.state`.
        field: &'static str,
        /// The two types, and the conversion's own error if that has a text.
        #[cfg(feature = "alloc")]
        reason: alloc::boxed::Box<str>,
    },
    /// An error from a hand-written impl, made by [`SerialError::custom`].
    #[error("{message}")]
    Custom {
        /// What went wrong.
        message: Message,
    },
    /// Another error, with the field that it is in. Only what has `explained` in its name gives this.
    #[cfg(feature = "schema")]
    #[error("{0}")]
    Explained(alloc::boxed::Box<crate::base::explanation::Explanation>),
}

/// Says what is wrong with a declared length, given the bytes that remain.
struct LengthFault(u64, usize);

impl fmt::Display for LengthFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(declared, remaining) if declared > remaining as u64 && remaining != usize::MAX => {
                write!(f, "more than the {remaining} bytes that remain")
            }
            _ => f.write_str("outside the limit set by max_alloc or by the type"),
        }
    }
}

impl SerialError {
    /// Makes an error with free text. Without `alloc` the text is cut to 30 bytes.
    ///
    /// ```
    /// let error = pack_io::SerialError::custom(format_args!("bad port {}", 0));
    /// assert_eq!(error.to_string(), "bad port 0");
    /// ```
    #[cold]
    pub fn custom(message: impl fmt::Display) -> Self {
        let mut text = Text::default();
        // A `Display` that fails leaves what it had written, which is still the best report.
        let _ = fmt::write(&mut text, format_args!("{message}"));
        Self::Custom { message: Message(text) }
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for SerialError {
    #[cold]
    fn from(error: std::io::Error) -> Self {
        Self::Io { kind: error.kind(), message: alloc::string::ToString::to_string(&error) }
    }
}

/// The text of a [`SerialError::Custom`].
#[derive(Clone, PartialEq, Eq)]
pub struct Message(Text);

impl Message {
    /// Returns the text.
    pub fn as_str(&self) -> &str {
        self.0.as_str()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

#[cfg(feature = "alloc")]
type Text = alloc::string::String;
#[cfg(not(feature = "alloc"))]
type Text = ShortText;

/// As many whole characters as fit in the room that the error has anyway.
#[cfg(any(not(feature = "alloc"), test))]
#[derive(Clone, Default, PartialEq, Eq)]
struct ShortText {
    bytes: [u8; 30],
    len: u8,
}

#[cfg(any(not(feature = "alloc"), test))]
impl ShortText {
    fn as_str(&self) -> &str {
        core::str::from_utf8(&self.bytes[..usize::from(self.len)]).unwrap_or_default()
    }
}

#[cfg(any(not(feature = "alloc"), test))]
impl fmt::Write for ShortText {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = &mut self.bytes[usize::from(self.len)..];
        let fits = text.floor_char_boundary(room.len());
        room[..fits].copy_from_slice(&text.as_bytes()[..fits]);
        self.len += fits as u8;
        if fits == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

#[cfg(test)]
mod tests {
    use super::ShortText;
    use core::fmt::Write;

    #[test]
    fn short_text_is_cut_between_characters() {
        let mut text = ShortText::default();
        assert!(write!(text, "a{}", "é".repeat(20)).is_err());
        assert_eq!(text.as_str(), std::format!("a{}", "é".repeat(14)));
    }
}

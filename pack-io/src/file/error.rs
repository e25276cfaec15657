//! Why an operation on a record file failed.

use std::boxed::Box;
use std::ops::Range;
use std::string::String;
use std::{fmt, io};

use crate::SerialError;
use crate::schema::{FileError, Finding};

/// The result of an operation on a record file.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation on a record file failed.
///
/// After [`Damaged`](Self::Damaged), [`Skipped`](Self::Skipped) and [`Decode`](Self::Decode), a
/// [`Reader`](super::Reader) goes on with the next record that it can read.
#[non_exhaustive]
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The operating system, or the `Read` or `Write`, reported an error.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is of some other kind. It has not been changed.
    #[error("not a pack-io record file")]
    NotRecordFile,
    /// A later release of pack-io wrote the file, in a format that this one does not know.
    #[error("the file has format version {version}, which needs a later release of pack-io")]
    UnsupportedVersion {
        /// The file's format version.
        version: u32,
    },
    /// A [`Writer`](super::Writer) has the file open.
    #[error("another writer has the file open")]
    Locked,
    /// The type does not fit a schema in the file.
    #[error("the type does not fit the file: {}: {}", .finding.path, .finding.problem)]
    Incompatible {
        /// The first thing that the schema check found.
        finding: Box<Finding>,
    },
    /// A schema in the file makes no sense, or only a later release can parse it.
    #[error("a schema in the file cannot be used: {0}; a later release of pack-io may read it")]
    InvalidSchema(FileError),
    /// Every copy of the schema of some records is damaged. Only the very type that wrote them can
    /// still read them.
    #[error("every copy of the schema is damaged")]
    SchemaLost,
    /// Some bytes fail their checksum, or are not a block.
    #[error("bytes {bytes:?} are damaged; {}", Lost(.records))]
    Damaged {
        /// Their offsets in the file.
        bytes: Range<u64>,
        /// The numbers of the records that they are known to have held.
        records: Range<u64>,
    },
    /// A block is not known to be damaged, but this reader cannot read it.
    #[error("records {records:?}, in bytes {bytes:?}, were skipped: {cause}")]
    Skipped {
        /// The block's offsets in the file.
        bytes: Range<u64>,
        /// The numbers of the records that were not read.
        records: Range<u64>,
        /// Why.
        cause: Box<Self>,
    },
    /// A block is larger than the [`Config`](crate::Config) allows.
    #[error(
        "a block of {len} bytes is larger than the limit of {max_len}; raise max_alloc and max_memory in the options' Config"
    )]
    BlockTooLarge {
        /// The size that the block declares.
        len: u64,
        /// The limit in force.
        max_len: usize,
    },
    /// A block is compressed by a method that this build does not have.
    #[error("reading this block's compression needs {needs}")]
    UnsupportedCompression {
        /// The feature or release that has it.
        needs: String,
    },
    /// A record is intact, but is not a value of the type, or is past a limit.
    #[error("record {number}{}", Undecoded(.error))]
    Decode {
        /// The record's number.
        number: u64,
        /// What [`decode`](crate::decode) returned. With
        /// [`Options::explained`](super::Options::explained), that is in a [`SerialError::Explained`].
        error: SerialError,
    },
    /// The value has no encoding, or is too large for a block. Nothing was written.
    #[error("cannot encode the value: {0}")]
    Encode(SerialError),
    /// The file has no record with this number.
    #[error("the file has no record {number}")]
    NoSuchRecord {
        /// The number that was asked for.
        number: u64,
    },
    /// [`load`](super::load) was given a file that does not have exactly one record.
    #[error("expected a file of one value, found {records} whole records")]
    NotOneValue {
        /// How many it has.
        records: u64,
    },
    /// [The read check](super::Options::with_read_check) has refused the value. Nothing was written.
    #[error("the value was not written, since it fails the read check: {0}")]
    Unreadable(SerialError),
    /// The file was emptied, cut short or begun again while it was open, as logrotate's `copytruncate`
    /// does.
    #[error("the file was emptied or cut short while it was open; open it again")]
    Truncated,
    /// The file was deleted, or another took its name, while a [`Writer`](super::Writer) had it open.
    #[error("the file was deleted or replaced while it was open, and its records are gone")]
    Deleted,
}

/// Says why a record was not decoded, and if that is only a limit, which one.
struct Undecoded<'a>(&'a SerialError);

impl fmt::Display for Undecoded<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (error, place) = match self.0 {
            SerialError::Explained(explanation) => (&explanation.error, Some(explanation)),
            error => (error, None),
        };
        let limit = match (error, place) {
            (SerialError::InvalidLength { declared, .. }, Some(place))
                if *declared > place.max_alloc as u64 =>
            {
                "max_alloc"
            }
            (SerialError::DepthLimitExceeded { .. }, _) => {
                "max_depth (or, if the stack is short, max_stack)"
            }
            (SerialError::MemoryLimitExceeded { .. }, _) => "max_memory",
            (SerialError::EmptyItemLimitExceeded { .. }, _) => "max_empty_items",
            // Either the length is past the limit, or this type takes other bytes for a length.
            (SerialError::InvalidLength { .. }, None) => {
                return write!(
                    f,
                    " is intact, but has an {error}; if the type is right, raise max_alloc"
                );
            }
            _ => return write!(f, ": {}", self.0),
        };
        let lead = if place.is_some() { "is past a limit: " } else { "" };
        write!(
            f,
            " is intact, but {lead}{}; to read it, raise {limit} in the options' Config",
            self.0
        )
    }
}

struct Lost<'a>(&'a Range<u64>);

impl fmt::Display for Lost<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.is_empty() {
            true => f.write_str("no record is known to be lost"),
            false => write!(f, "records {:?} are lost", self.0),
        }
    }
}

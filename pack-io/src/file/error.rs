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
    #[error(
        "the type does not fit the file: {}: {}. {} If you mean it, accept {:?}",
        .finding.path, .finding.problem, .finding.advice, .finding.name
    )]
    Incompatible {
        /// The first thing that the schema check found.
        finding: Box<Finding>,
    },
    /// This release cannot parse a schema in the file, so a later one must have written it.
    #[error("a later release wrote a schema in the file, so upgrade pack-io to open it ({0})")]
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
        "a block of {len} bytes is larger than the limit of {max_len}; raise max_alloc or max_memory, whichever is that limit, in the options' Config"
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
        /// A [`SerialError::Explained`], which has the field, the offset and what
        /// [`decode`](crate::decode) returned.
        error: SerialError,
    },
    /// The value has no encoding, is too large for a block, or is nested deeper than `max_depth`.
    /// Nothing was written.
    #[error("cannot encode the value: {}{}", .0, raise_depth(.0))]
    Encode(SerialError),
    /// The file has no record with this number.
    #[error("the file has no record {number}")]
    NoSuchRecord {
        /// The number that was asked for.
        number: u64,
    },
    /// [`load`](super::load) or [`save`](super::save) was given a file that does not have exactly one record.
    #[error("expected a file of one value, found {records} whole records")]
    NotOneValue {
        /// How many it has.
        records: u64,
    },
    /// [`save`](super::save) has left the old file as it was, since replacing it could lose data.
    #[error("the file was not replaced: {cause}; to replace it anyway, use `Options::overwrite`")]
    NotReplaced {
        /// What is wrong with the old file. Mostly it is what [`load`](super::load) would return.
        cause: Box<Self>,
    },
    /// The file has a field or variant that the type does not know, and has no `Unknown` for.
    #[error(
        "it has data that this type would drop, which may be at {path}. Give the type an `Unknown` to keep it, or accept {path:?}"
    )]
    WouldDrop {
        /// Where that is, such as `Game.gold`.
        path: String,
    },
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
        let SerialError::Explained(place) = self.0 else { return write!(f, ": {}", self.0) };
        let limit = match place.error {
            SerialError::InvalidLength { declared, .. } if declared > place.max_alloc as u64 => {
                "max_alloc"
            }
            SerialError::DepthLimitExceeded { .. } => {
                "max_depth (or, if the stack is short, max_stack)"
            }
            SerialError::MemoryLimitExceeded { .. } => "max_memory",
            SerialError::EmptyItemLimitExceeded { .. } => "max_empty_items",
            _ => return write!(f, ": {place}"),
        };
        write!(
            f,
            " is intact, but is past a limit: {place}; to read it, raise {limit} in the options' Config"
        )
    }
}

/// Returns the advice for a value that a writer has refused, if it is only too deep.
const fn raise_depth(error: &SerialError) -> &'static str {
    match error {
        SerialError::DepthLimitExceeded { .. } => {
            "; raise max_depth in the options' Config, for the writer and for its readers"
        }
        _ => "",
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

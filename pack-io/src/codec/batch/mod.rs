//! Batches: a value's native bytes, arranged by column.
//!
//! A batch is a tree. A *sequence* is some rows and the columns that make up each, in the order of
//! the native bytes. A list or a choice is a column with sequences of its own. `write` gathers values
//! into such a tree and packs it. `read` unpacks a block of rows at a time, for a type or for `emit`,
//! which gives the native bytes back. `WIRE_FORMAT.md` specifies the bytes.
//!
//! Record files use the parts that need no type, so those are built without the feature `batch` too.

mod kind;
mod lane;
pub(crate) mod read;
pub(crate) mod write;

pub use kind::Kind;

/// The first byte of a batch.
const FORMAT: u8 = 1;

/// How deep lists and choices may lie in one another.
pub(crate) const MAX_DEPTH: usize = 64;

/// An array of up to this many elements has columns for each of them.
pub(crate) const SHORT_ARRAY: usize = 4;

/// The bits of the byte that says how numbers are packed.
const DIFFERENCES: u8 = 1;
const DICTIONARY: u8 = 2;

/// In a versioned column, this stands in place of a version for rows that hold their own envelopes.
pub(crate) const BARE: u32 = 0;

//! Length-prefixed frames: a varint length, then that many bytes.
//!
//! A frame tells a server where a message ends before it is decoded, so that it can look at the
//! version, borrow from the bytes, or step over a message that it cannot read.
//!
//! | Where | Use |
//! |---|---|
//! | `Read` and `Write`, blocking or not | [`FrameReader`], [`FrameWriter`] |
//! | tokio (feature `tokio`) | `Codec`, `PayloadCodec` |
//! | Your own buffers, with no I/O and no `std` | [`Framing`], [`Deframer`] |

#[cfg(feature = "crc")]
pub(crate) mod checksum;
#[cfg(feature = "tokio")]
mod codec;
mod deframer;
mod framing;
#[cfg(feature = "std")]
mod reader;
#[cfg(all(feature = "alloc", feature = "crc"))]
mod search;
#[cfg(feature = "std")]
mod writer;

#[cfg(feature = "tokio")]
pub use codec::{Codec, PayloadCodec};
pub use deframer::Deframer;
pub use framing::Framing;
#[cfg(feature = "std")]
pub use reader::FrameReader;
#[cfg(feature = "std")]
pub use writer::FrameWriter;

//! Encoding to a [`Write`](std::io::Write) and decoding from a [`Read`](std::io::Read).

mod decoder;
mod encoder;
mod inbox;
#[cfg(feature = "bincode")]
mod piecewise;

pub use decoder::{IoDecoder, decode_from, decode_from_with_config};
pub(crate) use encoder::send;
pub use encoder::{IoEncoder, encode_into};
pub(crate) use inbox::Inbox;
#[cfg(feature = "bincode")]
pub(crate) use piecewise::read_one;

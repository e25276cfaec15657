//! The core: the traits, and encoding and decoding in any format.
//!
//! `encode` and `decode` are built on the cursors in `raw`, which has all of the `unsafe` code.

#[macro_use]
mod macros;

#[cfg(any(feature = "batch", feature = "file"))]
pub(crate) mod batch;
pub(crate) mod conversion;
pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod format;
pub(crate) mod max_size;
pub mod optional;
pub(crate) mod owner;
pub(crate) mod postcard_rules;
pub mod questions;
#[allow(unsafe_code)]
pub(crate) mod raw;
pub(crate) mod traits;
pub(crate) mod unknown;

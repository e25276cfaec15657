//! What every layer uses: the limits, the error type and varint arithmetic.

pub(crate) mod cold_option;
pub(crate) mod config;
pub(crate) mod digest;
pub(crate) mod error;
#[cfg(feature = "schema")]
pub(crate) mod explanation;
pub(crate) mod varint;

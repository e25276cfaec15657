//! What every layer uses: the limits, the error type and varint arithmetic.

pub(crate) mod cold_option;
pub(crate) mod config;
pub(crate) mod digest;
pub(crate) mod error;
pub(crate) mod varint;

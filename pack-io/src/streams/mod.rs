//! Values that arrive or leave over time: back to back in `io`, and with a length in `frame`.

pub mod frame;
#[cfg(feature = "std")]
pub mod io;

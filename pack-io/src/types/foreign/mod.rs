//! Third-party types, a feature and a file to each crate.
//!
//! Natively each has a compact encoding of ours. In a format that other libraries write too, it
//! has theirs: see [`Foreign`](crate::codec::format::Foreign).

#[cfg(feature = "bytes")]
mod bytes;
#[cfg(feature = "chrono")]
mod chrono;
#[cfg(any(
    feature = "chrono",
    feature = "jiff",
    feature = "rust_decimal",
    feature = "ulid",
    feature = "uuid"
))]
mod forms;
#[cfg(feature = "glam")]
mod glam;
#[cfg(feature = "heapless")]
mod heapless;
#[cfg(any(feature = "ulid", feature = "uuid"))]
mod ids;
#[cfg(feature = "indexmap")]
pub(super) mod indexmap;
#[cfg(feature = "jiff")]
mod jiff;
#[cfg(feature = "rust_decimal")]
mod rust_decimal;
#[cfg(feature = "smallvec")]
mod smallvec;
#[cfg(feature = "time")]
mod time;
#[cfg(feature = "url")]
pub(crate) mod url;

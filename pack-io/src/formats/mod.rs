//! The formats other than the native one, each behind a feature of its name.

#[cfg(any(feature = "bincode", feature = "columnar", feature = "postcard", feature = "senax"))]
#[macro_use]
mod entry_points;

#[cfg(feature = "batch")]
pub mod batch;
#[cfg(feature = "bincode")]
pub mod bincode;
#[cfg(feature = "columnar")]
pub mod columnar;
#[cfg(feature = "neopack")]
pub mod neopack;
#[cfg(feature = "postcard")]
pub mod postcard;
#[cfg(feature = "senax")]
pub mod senax;
#[cfg(feature = "serde")]
pub mod serde;

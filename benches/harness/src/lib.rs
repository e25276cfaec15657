//! What the benchmarks share: seeded data, the libraries behind one interface, timing and tables.

#![forbid(unsafe_code)]

mod case;
pub mod codecs;
mod entrant;
pub mod grid;
mod rng;
mod timing;

pub use case::Case;
pub use entrant::Entrant;
pub use rng::Rng;
pub use timing::{Timing, settle_allocator, spin, time_rows};

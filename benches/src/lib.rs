//! Benchmarks of pack-io beside other codecs.
//!
//! A [`Row`] is one operation on one seeded data set. It holds a [`Case`] for each way an
//! [`Entrant`] can do that operation. The table printer, the criterion benchmark and the tests
//! all run the same [`rows()`].
//!
//! - To add a row, put its types and generator in `data/` and list it in `rows.rs`.
//! - To add an entrant, name it in [`Entrant`], implement `Codec` for it in `codecs/`, add its
//!   derives to `data/mod.rs` and list it in `lineup.rs`.

#![forbid(unsafe_code)]

mod batches;
mod codecs;
mod columnar;
mod compare;
mod data;
mod documents;
mod evolution;
mod formats;
mod frames;
mod lineup;
mod measure;
mod one_by_one;
mod rows;
mod table;

pub use data::airports::load as load_airports;
pub use data::temperatures::load as load_temperatures;
pub use measure::{RowTimings, measure};
pub use pack_io_harness::{Case, Entrant, Timing, settle_allocator, spin};
pub use rows::{AIRPORT_ROWS, Kind, Row, TEMPERATURE_ROWS, rows};
pub use table::Table;

//! The harness's libraries, and those that only some rows have.

mod bincode;
mod foreign;
mod rkyv;
mod senax;

pub use pack_io_harness::codecs::*;

pub use self::bincode::{AsLegacy, AsStandard, Bincode1, Bincode2};
pub use self::foreign::{AsPostcardSlice, AsPostcardVec, AsSenax};
pub use self::rkyv::{Rkyv, Validated};
pub use self::senax::Senax;

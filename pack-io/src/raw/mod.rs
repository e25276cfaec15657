//! All of the crate's `unsafe` code, each module behind a safe surface.

mod cpu;
mod fill;
pub(crate) mod lanes;
#[cfg(feature = "alloc")]
pub(crate) mod list;
mod out;
#[cfg(feature = "columnar")]
pub(crate) mod parked;
mod reader;
mod shape;
pub(crate) mod text;
mod writer;

pub(crate) use fill::array_with;
pub use out::{Cursor, Out, Reserved, Run};
pub use reader::Reader;
pub(crate) use reader::{Refill, Supply};
pub use shape::{Facts, Reads, Shape, Writes};
pub(crate) use writer::Target;

pub use crate::decode::Step;

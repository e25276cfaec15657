//! All of the crate's `unsafe` code, each module behind a safe surface.

mod bounded;
mod cpu;
mod fill;
mod fixed;
#[cfg(feature = "alloc")]
pub(crate) mod list;
mod out;
#[cfg(feature = "columnar")]
pub(crate) mod parked;
mod reader;
mod run;
mod shape;
pub(crate) mod stack;
pub(crate) mod text;
mod writer;

pub(crate) use cpu::WORTHWHILE;
pub(crate) use fill::array_with;
pub use fixed::{Fixed, Numbers};
pub use out::{Cursor, Out, Reserved};
pub use reader::Reader;
pub(crate) use reader::{Refill, Supply};
pub use run::Run;
pub use shape::{Facts, Reads, Shape, Writes};
pub(crate) use writer::Target;

pub use crate::decode::Step;

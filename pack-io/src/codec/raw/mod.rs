//! All of the crate's `unsafe` code, each module behind a safe surface.

/// Whether code and stack count for more than time, as on a microcontroller. Each piece is then a
/// call of the one plain function for it, and bytes go to their target with no window between.
pub(crate) const SMALL_CODE: bool =
    cfg!(any(pack_io_small, all(target_os = "none", not(target_pointer_width = "64"))));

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

pub use crate::codec::decode::Step;

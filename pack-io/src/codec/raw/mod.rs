//! The cursors that read and write bytes, and the state that they hold. All of the crate's `unsafe`
//! code is here, each module behind a safe surface. Nothing here imports `encode` or `decode`.

/// Whether code and stack count for more than time, as on a microcontroller. Each piece is then a
/// call of the one plain function for it, and bytes go to their target with no window between.
pub(crate) const SMALL_CODE: bool =
    cfg!(any(pack_io_small, all(target_os = "none", not(target_pointer_width = "64"))));

mod bounded;
#[forbid(unsafe_code)]
pub(crate) mod budget;
mod cpu;
mod fill;
mod fixed;
#[cfg(any(feature = "batch", feature = "file"))]
pub(crate) mod heads;
#[forbid(unsafe_code)]
mod held;
mod integers;
#[cfg(any(feature = "batch", feature = "file"))]
pub(crate) mod lanes;
#[cfg(feature = "alloc")]
pub(crate) mod list;
#[forbid(unsafe_code)]
mod long_lengths;
mod out;
#[cfg(feature = "columnar")]
pub(crate) mod owning_reader;
#[cfg(feature = "alloc")]
mod ranks;
mod reader;
mod run;
mod shape;
#[cfg(all(feature = "file", target_os = "linux", target_pointer_width = "64"))]
pub(crate) mod smb;
#[forbid(unsafe_code)]
mod source;
pub(crate) mod stack;
pub(crate) mod text;
#[forbid(unsafe_code)]
mod user_decoder;
mod writer;

pub(crate) use budget::{Budget, StackGuard};
#[cfg(any(feature = "batch", feature = "file"))]
pub(crate) use cpu::{BitMover, prefetch_after, widely};
pub(crate) use fill::array_with;
pub use fixed::{Fixed, Numbers};
pub use out::{Cursor, Out, Reserved};
#[cfg(feature = "alloc")]
pub(crate) use ranks::{FEW_RANKS, Ranks};
pub use reader::{ReadFailed, ReadResult, Reader};
pub use run::Run;
pub use shape::{Facts, Reads, Shape, Writes};
pub(crate) use source::{InputSource, Refill, SourceFns};
pub(crate) use user_decoder::UserDecoder;
pub(crate) use writer::Target;

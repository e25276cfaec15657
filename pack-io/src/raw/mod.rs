//! All of the crate's `unsafe` code, each module behind a safe surface.

/// Expands to the first items where instructions can be chosen at run time, and otherwise to the
/// second. x32 has pointers that do not fill a register, and a soft-float target has no vectors.
macro_rules! if_x86_64 {
    ({ $($chosen:tt)* } else { $($portable:tt)* }) => {
        cfg_select! {
            all(
                target_arch = "x86_64",
                target_pointer_width = "64",
                target_feature = "sse2",
                feature = "std",
                not(miri),
                not(pack_io_portable)
            ) => { $($chosen)* }
            _ => { $($portable)* }
        }
    };
}

mod bounded;
mod cpu;
mod fill;
pub(crate) mod lanes;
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

pub(crate) use fill::array_with;
pub use out::{Cursor, Out, Reserved};
pub use reader::Reader;
pub(crate) use reader::{Refill, Supply};
pub use run::Run;
pub use shape::{Facts, Reads, Shape, Writes};
pub(crate) use writer::Target;

pub use crate::decode::Step;

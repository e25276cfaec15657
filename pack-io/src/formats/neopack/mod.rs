//! neopack: a self-describing format that is read with no schema, in fixed memory.
//!
//! This is the format with 16-bit lengths. The crate published as `neopack` 1.x uses a different
//! one, and neither can read the other.
//!
//! ```
//! use pack_io::neopack::{Encoder, Reader, ValueReader};
//!
//! let mut encoder = Encoder::new();
//! let mut map = encoder.map();
//! map.key("name").str("Alice");
//! map.key("scores").list().u8(7).u8(9);
//! let bytes = encoder.into_bytes()?;
//!
//! let mut reader = Reader::new(&bytes);
//! assert_eq!(reader.to_string(), r#"{"name": "Alice", "scores": [7u8, 9u8]}"#);
//! let mut map = reader.map()?;
//! assert!(matches!(map.next()?, Some(("name", ValueReader::String("Alice")))));
//! # Ok::<(), pack_io::neopack::Error>(())
//! ```

mod containers;
mod display;
#[cfg(feature = "alloc")]
mod encoder;
mod error;
mod item;
mod reader;
mod scanner;
mod tag;

pub use containers::{ArrayReader, ListReader, MapReader};
#[cfg(feature = "alloc")]
pub use encoder::{ArrayEncoder, Encoder, ListEncoder, MapEncoder, ValueEncoder};
pub use error::{Error, Result};
pub use reader::{Reader, ValueReader};
pub use scanner::Scanner;
pub use tag::Tag;

/// How many lists and maps may lie inside one another, unless set otherwise.
const DEFAULT_DEPTH: usize = 128;
/// The most that the limit can be set to. Skipping and printing recurse, and this many levels fit
/// any thread's stack.
const MAX_DEPTH: usize = 1024;

/// Calls `$each!` with the method, variant and type of every number.
macro_rules! numbers {
    ($each:ident $($more:tt)*) => {
        $each! {
            $($more)*
            i8 S8, u8 U8, i16 S16, u16 U16, i32 S32, u32 U32, i64 S64, u64 U64, f32 F32, f64 F64
        }
    };
}
use numbers;

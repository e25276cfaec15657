//! A type's wire shape as data: to keep in a file, to compare, and to explain bytes by.
//!
//! ```
//! use pack_io::Schema;
//! use pack_io::schema::{self, Direction, Verdict};
//!
//! #[derive(Schema)]
//! struct Before {
//!     width: u32,
//!     height: u32,
//! }
//!
//! #[derive(Schema)]
//! struct After {
//!     height: u32,
//!     width: u32,
//! }
//!
//! let report = schema::check(&schema::of::<Before>(), &schema::of::<After>());
//! assert_eq!(report.verdict(Direction::NewReadsOld), Verdict::Misreads);
//! assert_eq!(report.findings()[0].path, "After.height");
//! ```

mod check;
#[allow(missing_docs)]
mod decoders;
#[allow(missing_docs)]
mod describe;
mod explain;
mod file;
#[allow(missing_docs)]
mod growth;
#[cfg(feature = "std")]
mod guard;
mod impls;
mod link;
#[allow(missing_docs)]
mod model;
#[cfg(feature = "std")]
mod samples;
#[allow(missing_docs)]
mod slots;
#[allow(missing_docs)]
mod walk;

#[cfg(feature = "file")]
pub(crate) use check::stored::findings_for_stored;
pub use check::{Direction, Finding, Report, Verdict, Warning, check};
#[cfg(feature = "file")]
pub(crate) use decoders::expect_decodable;
pub use describe::{Schema, Type, Types, of};
pub use explain::{
    Explanation, decode_explained, decode_explained_with_config, decode_view_explained,
    decode_view_explained_with_config, explain, explain_view,
};
#[cfg(feature = "file")]
pub(crate) use explain::{locate, walk_on_this_stack};
pub use file::FileError;
#[cfg(feature = "std")]
pub use guard::{Guard, assert_compatible, assert_reads_old};
pub use model::Description;
/// Derives [`Schema`](trait@Schema). It takes the attributes of `Serialize`, and on a `with` field
/// also `schema = "Type"`, the type whose bytes the module writes.
pub use pack_io_derive::Schema;

/// What generated code and the `pack-io` command need. Not public API.
#[doc(hidden)]
#[allow(missing_docs)]
pub mod __private {
    pub use super::describe::{Maybe, NotTable, OrDerived, OrOpaque, Rows, Site};
    pub use super::growth::Growth;
    pub use super::model::{
        Body, Column, Definition, Field, Node, Reference, Remark, Strategy, Variant,
    };
    pub use super::slots::Role;
    pub use super::walk::{
        Encoded, Group, Header, Leaf, Path, Place, Slot, Standing, Stopped, Stored, Visitor, Wire,
        walk, walk_first,
    };
    pub use crate::base::digest::of as digest;
}

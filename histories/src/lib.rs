//! Holds real derived types to the law of editing: whichever releases of a program read a value,
//! edit it and pass it on, each sees the last edit of every field that it knows.
//!
//! `generator` writes the types. `parts` opens them for `model`, which edits a value and a plain tree
//! side by side, and `journey` takes the value from release to release.

pub mod command;
pub mod journey;
mod leaves;
mod model;
mod parts;
pub mod program;
pub mod typescript;

/// What the generated source uses.
pub mod prelude {
    pub use std::collections::BTreeMap;

    pub use pack_io::{Deserialize, Schema, Serialize, Unknown};

    pub use crate::leaves::{by_number, converted, upgraded};
    pub use crate::parts::{Chosen, Open, Part, Variants};
    pub use crate::program::{Batches, History, Release, new, through_json};
}

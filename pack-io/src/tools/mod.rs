//! What is built on a description of a type: the schema check, and record files.

#[cfg(feature = "file")]
pub mod file;
#[cfg(feature = "schema")]
pub mod schema;

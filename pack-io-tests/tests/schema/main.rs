//! Schemas: deriving them, their file, the compatibility check, and explaining errors.

#[allow(dead_code, unused_imports, unused_macros)]
#[path = "../it/support/mod.rs"]
mod support;

mod tree;

mod acceptances;
mod annotations;
mod changes;
mod derives;
mod edits;
mod explain;
mod explained;
mod file;
mod growth;
mod guard;
mod impls;
mod large;
mod losses;
mod names;
mod older;
mod property;
mod samples;
mod was;

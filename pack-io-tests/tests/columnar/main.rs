//! Columnar tables, held against worked bytes and against the serde_columnar crate.

#[allow(dead_code, unused_imports, unused_macros)]
#[path = "../it/support/mod.rs"]
mod support;

mod checks;
mod samples;

mod agreement;
mod borrowing;
mod codecs;
mod derives;
mod embedding;
mod encoders;
mod evolution;
mod floats;
mod layout;
mod lazy;
mod limits;
mod malformed;

//! What the examples share: reading the files that people give them.

pub mod date;
pub mod table;
pub mod text;
pub mod weather;

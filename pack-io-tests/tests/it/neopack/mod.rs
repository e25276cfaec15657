//! The self-describing format.

mod trees;
mod vectors;

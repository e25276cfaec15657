//! The public behaviour of `pack-io`, one module a topic.

mod support;

mod attributes;
mod bad_input;
mod buffers;
mod canonical;
mod derive;
mod evolution;
mod frames;
mod golden;
mod handwritten;
mod hostile_impls;
mod in_place;
mod interop;
mod limits;
mod max_size;
mod neopack;
mod properties;
mod skipping;
mod std_types;
mod streams;
mod versioning;
mod views;
mod wire_format;

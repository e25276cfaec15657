//! The public behaviour of `pack-io`, one module a topic.

mod support;

mod attributes;
mod bad_input;
mod buffers;
mod canonical;
mod derive;
mod evolution;
mod fixed;
mod frames;
mod golden;
mod handwritten;
mod hostile_impls;
mod in_place;
mod interop;
mod lengths;
mod limits;
mod manual;
mod max_size;
mod neopack;
mod properties;
mod seq;
mod short_values;
mod skipping;
mod std_types;
mod streams;
mod unsorted;
mod versioning;
mod views;
mod wire_format;

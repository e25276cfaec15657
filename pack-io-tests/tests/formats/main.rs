//! bincode, postcard, senax pack, the serde bridge and third-party types, held against the real crates.

#[allow(dead_code, unused_imports, unused_macros)]
#[path = "../it/support/mod.rs"]
mod support;

mod checks;
mod samples;

mod agreement;
mod bincode;
mod bincode_io;
mod conversions;
mod custom;
mod limits;
mod postcard_framing;
mod postcard_sizes;
mod postcard_spec;
mod round_trip_law;
mod senax_hashes;
mod senax_spec;
mod serde_attributes;
mod serde_bridge;
mod serde_compat;
mod serde_fields;
mod serde_paths;
mod serde_read_back;
mod serde_repr;
mod serde_shapes;
mod stored;
mod third_party;
mod versioning;
mod views;

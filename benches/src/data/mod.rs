//! Seeded data sets: the same values on every run and machine.

/// Gives each item every entrant's derives. The caller names bincode 2's, since the code that they
/// generate for an enum cannot see its own variables when they are named in here.
macro_rules! for_every_entrant {
    (#![derive $bincode:tt] $($item:item)*) => {$(
        #[derive(Debug, Clone, PartialEq)]
        #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Batch)]
        #[derive $bincode]
        #[bincode(crate = "bincode_2")]
        #[derive(bitcode::Encode, bitcode::Decode)]
        #[derive(wincode::SchemaWrite, wincode::SchemaRead)]
        #[derive(rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[derive(senax_encoder::Pack, senax_encoder::Unpack)]
        $item
    )*};
}

pub mod airports;
pub mod changed;
pub mod collections;
pub mod logs;
pub mod mesh;
pub mod message;
pub mod orders;
pub mod records;
pub mod saves;
pub mod tables;
pub mod temperatures;
pub mod ticks;
pub mod units;
pub mod versioned;
pub mod visits;

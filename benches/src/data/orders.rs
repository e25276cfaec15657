//! Two versions of an order, for each library that can read one version as another.

use pack_io::Unknown;
use revision::revisioned;

use super::versioned;
use pack_io_harness::Rng;

/// What the protobuf crate generates from `orders.proto`.
#[allow(clippy::all, clippy::pedantic, clippy::restriction)]
pub mod proto {
    include!(concat!(env!("OUT_DIR"), "/protobuf/mod.rs"));
}

#[revisioned(revision = 1)]
#[derive(
    Clone, PartialEq, pack_io::Serialize, pack_io::Deserialize, pack_io::Batch, prost::Message,
)]
#[pack_io(version = 1)]
pub struct Old {
    #[prost(uint64, tag = "1")]
    id: u64,
    #[prost(string, tag = "2")]
    symbol: String,
    #[prost(double, tag = "3")]
    price: f64,
    #[prost(uint32, tag = "4")]
    quantity: u32,
    #[prost(bool, tag = "5")]
    buy: bool,
    #[prost(uint32, optional, tag = "6")]
    limit: Option<u32>,
}

#[revisioned(revision = 2)]
#[derive(
    Clone, PartialEq, pack_io::Serialize, pack_io::Deserialize, pack_io::Batch, prost::Message,
)]
#[pack_io(version = 2)]
pub struct New {
    #[prost(uint64, tag = "1")]
    id: u64,
    #[prost(string, tag = "2")]
    symbol: String,
    #[prost(double, tag = "3")]
    price: f64,
    #[prost(uint32, tag = "4")]
    pub quantity: u32,
    #[prost(bool, tag = "5")]
    buy: bool,
    #[prost(uint32, optional, tag = "6")]
    limit: Option<u32>,
    #[pack_io(since = 2)]
    #[revision(start = 2)]
    #[prost(uint64, tag = "7")]
    placed_at: u64,
    #[pack_io(since = 2)]
    #[revision(start = 2)]
    #[prost(uint32, tag = "8")]
    account: u32,
}

/// [`Old`] with a place for what it does not know.
#[derive(Default, PartialEq, pack_io::Serialize, pack_io::Deserialize)]
#[pack_io(version = 1)]
pub struct Keeping {
    id: u64,
    symbol: String,
    price: f64,
    pub quantity: u32,
    buy: bool,
    limit: Option<u32>,
    #[pack_io(unknown)]
    rest: Unknown,
}

/// protobuf has no bare lists.
#[derive(Clone, PartialEq, prost::Message)]
#[prost(skip_debug)]
pub struct List<T: prost::Message + Default> {
    #[prost(message, repeated, tag = "1")]
    pub orders: Vec<T>,
}

/// The orders of the `versioned` rows, as any type that reads them.
pub fn old<T: pack_io::Deserialize>(count: usize) -> Vec<T> {
    let bytes = pack_io::encode(&versioned::generate(count)).expect("pack-io encodes");
    pack_io::decode(&bytes).expect("pack-io decodes")
}

/// The same orders with the fields of version 2.
pub fn new(count: usize) -> Vec<New> {
    let mut rng = Rng::new(9);
    let extend = |order| New {
        placed_at: rng.int(1_600_000_000..1_750_000_000),
        account: rng.magnitude(10..24),
        ..order
    };
    old(count).into_iter().map(extend).collect()
}

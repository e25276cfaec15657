use std::collections::BTreeMap;

use pack_io::serde::in_order;

#[derive(pack_io::Serialize, serde::Serialize)]
#[pack_io(version = 1)]
struct Price(u32);

#[derive(serde::Serialize)]
struct Foreign(u8);

type Prices = Vec<Price>;

#[derive(pack_io::Serialize)]
#[pack_io(serde)]
struct Product {
    #[pack_io(with = "pack_io::serde::compat")]
    list: Vec<Price>,
    #[pack_io(with = "in_order")]
    map: BTreeMap<Foreign, (u8, Price)>,
    #[pack_io(with = "pack_io::serde::compat")]
    aliased: Prices,
    #[serde(serialize_with = "Vec::serialize")]
    called: Vec<Price>,
}

// This compiles.
#[derive(pack_io::Serialize)]
struct Kept {
    whole: pack_io::serde::Compat<Vec<Price>>,
    #[pack_io(with = "pack_io::serde::json")]
    named: Vec<Price>,
    #[pack_io(with = "in_order", allow_mismatch)]
    meant: Vec<Price>,
}

fn main() {}

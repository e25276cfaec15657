#[derive(pack_io::Serialize, pack_io::Deserialize)]
#[pack_io(version = 1)]
struct Order {
    id: u8,
    rest: pack_io::Unknown,
}

#[derive(pack_io::Serialize)]
#[pack_io(version = 1)]
struct ThroughSerde(#[pack_io(with = "pack_io::serde::compat")] pack_io::Unknown);

// A type of that name that is the user's own is an ordinary field.
#[derive(pack_io::Serialize, pack_io::Deserialize)]
struct Unknown;

#[derive(pack_io::Serialize, pack_io::Deserialize)]
struct Other(Unknown);

fn main() {
    let _ = pack_io::encode(&Other(Unknown));
    let _ = pack_io::decode::<Order>(&[]);
}

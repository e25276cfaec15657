#[derive(pack_io::Serialize, pack_io::Deserialize)]
struct Login {
    #[serde(rename = "n", default)]
    name: String,
    #[serde(skip)]
    password: String,
    #[serde(skip)]
    #[pack_io(skip)]
    cache: u8,
    #[serde(skip)]
    #[pack_io(ignore_serde)]
    meant: u8,
}

#[derive(pack_io::Serialize, pack_io::Deserialize)]
#[serde(try_from = "u8")]
struct Even(u8);

#[derive(pack_io::Serialize, pack_io::Deserialize)]
#[serde(try_from = "u8")]
#[pack_io(ignore_serde)]
struct Silenced(u8);

#[derive(pack_io::Batch)]
struct OnlyInBatches {
    #[serde(skip)]
    password: String,
}

fn main() {}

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

#[derive(pack_io::Deserialize)]
#[pack_io(version = 2)]
#[serde(default)]
struct Settings {
    #[pack_io(since = 2)]
    #[serde(default = "ten")]
    retries: u8,
    #[pack_io(since = 2)]
    #[serde(default)]
    same_either_way: u8,
}

fn main() {}

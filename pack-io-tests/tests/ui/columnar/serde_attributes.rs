#[derive(pack_io::columnar::Row, serde::Serialize)]
#[serde(try_from = "String")]
struct Login {
    name: String,
    #[serde(skip)]
    password: String,
    #[serde(skip)]
    #[columnar(skip)]
    token: String,
    #[serde(skip)]
    #[pack_io(allow_mismatch)]
    meant: u8,
}

fn main() {}

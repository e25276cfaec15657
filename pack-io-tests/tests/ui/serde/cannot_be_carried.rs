#[derive(pack_io::Serialize)]
#[pack_io(serde)]
struct Fields {
    #[serde(flatten)]
    a: (),
    #[serde(skip_serializing_if = "Option::is_none")]
    b: Option<u8>,
}

#[derive(pack_io::Serialize)]
#[pack_io(serde)]
#[serde(untagged)]
enum Variants {
    #[serde(skip)]
    A,
    B,
}

#[derive(pack_io::Serialize)]
#[pack_io(version = 1, from = "u8", try_from = "u8")]
struct Converted;

fn main() {}

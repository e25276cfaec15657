#[derive(pack_io::Serialize, pack_io::Deserialize)]
#[pack_io(serde)]
struct Fields {
    #[serde(deserialize_with = "u8::deserialize")]
    a: u8,
    #[serde(serialize_with = "u8::serialize")]
    b: u8,
    #[serde(skip_serializing)]
    c: u8,
    #[serde(skip_deserializing)]
    d: u8,
    #[serde(deserialize_with = "u8::deserialize")]
    #[pack_io(allow_mismatch)]
    meant: u8,
}

#[derive(pack_io::Serialize, pack_io::Deserialize)]
#[pack_io(serde)]
enum Variants {
    #[serde(deserialize_with = "<(u8, u8)>::deserialize")]
    Pair(u8, u8),
    #[serde(serialize_with = "u8::serialize")]
    Single(u8),
    #[serde(serialize_with = "u8::serialize")]
    Matched(#[serde(deserialize_with = "u8::deserialize")] u8),
    #[serde(skip_serializing)]
    Unwritten,
    #[serde(skip_deserializing)]
    Unread,
}

#[derive(pack_io::Serialize)]
#[pack_io(serde)]
#[serde(try_from = "String")]
struct Parsed(u8);

#[derive(pack_io::Deserialize)]
#[pack_io(serde)]
#[serde(into = "String")]
struct Printed(u8);

// These compile.

#[derive(pack_io::Serialize)]
#[pack_io(serde)]
#[serde(try_from = "String")]
struct SameLayout(String);

#[derive(pack_io::Deserialize)]
#[pack_io(serde)]
struct OnlyRead(#[serde(deserialize_with = "u8::deserialize")] u8);

fn main() {}

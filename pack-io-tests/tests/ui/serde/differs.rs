use pack_io::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
#[pack_io(serde)]
struct Newtype(#[serde(skip)] u8);

#[derive(Serialize, Deserialize)]
#[pack_io(serde)]
struct HalfNewtype(#[serde(skip_deserializing)] u8);

#[derive(Deserialize)]
#[pack_io(serde)]
#[serde(transparent)]
struct Transparent(u8, #[serde(default)] u8);

#[derive(Deserialize)]
#[pack_io(serde)]
enum Other {
    Known,
    #[serde(other, skip)]
    Unknown,
}

#[derive(Serialize, Deserialize)]
#[pack_io(serde)]
#[repr(u8)]
enum Role {
    Guest = 1,
}

#[derive(serde_repr::Deserialize_repr, Deserialize)]
#[repr(u16)]
enum Unmarked {
    Guest,
}

#[derive(Serialize)]
#[derive(serde_repr::Deserialize_repr)]
#[repr(u32)]
enum InSight {
    Guest = 1,
}

// These compile.

#[derive(Serialize, Deserialize)]
#[repr(u8)]
enum NoSerde {
    Guest = 1,
}

#[derive(Serialize, Deserialize)]
#[pack_io(serde)]
#[repr(u32)]
enum SameEitherWay {
    Guest,
    Member = 1,
    Admin,
}

#[derive(Serialize, Deserialize)]
struct BothIgnoreIt(#[serde(skip)] u8);

#[derive(Serialize, Deserialize)]
#[pack_io(serde)]
struct Meant(#[serde(skip)] #[pack_io(allow_mismatch)] u8);

fn main() {}

#[derive(pack_io::Serialize)]
#[pack_io(serde)]
enum OwnKey {
    #[serde(with = "pair")]
    Pair(u8, #[pack_io(fixed)] u16),
}

#[derive(pack_io::MaxSize)]
#[pack_io(serde)]
enum Unbounded {
    #[serde(serialize_with = "anything")]
    Unit,
}

fn main() {}

#[derive(pack_io::Serialize)]
struct S(#[pack_io(skip, with = "hex")] u8);

fn main() {}

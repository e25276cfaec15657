#[derive(pack_io::Serialize)]
struct S(#[pack_io(with = hex)] u8);

fn main() {}

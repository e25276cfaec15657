#[derive(pack_io::Serialize)]
struct S(#[pack_io(skip = true)] u8);

fn main() {}

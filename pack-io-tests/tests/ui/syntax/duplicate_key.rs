#[derive(pack_io::Serialize)]
#[pack_io(version = 3)]
struct S(#[pack_io(deprecated = 2, deprecated = 3)] u8);

fn main() {}

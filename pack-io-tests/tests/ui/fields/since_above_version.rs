#[derive(pack_io::Serialize)]
#[pack_io(version = 2)]
struct S(#[pack_io(since = 3)] u8);

fn main() {}

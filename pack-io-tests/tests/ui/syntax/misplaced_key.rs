#[derive(pack_io::Serialize)]
#[pack_io(since = 2)]
struct S(#[pack_io(version = 2)] u8);

fn main() {}

#[derive(pack_io::Serialize)]
#[pack_io(version = 3)]
struct S(#[pack_io(since = 3, retired = 2)] u8);

fn main() {}

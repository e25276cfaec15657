#[derive(pack_io::Serialize)]
#[pack_io(version = 4294967296)]
struct S;

fn main() {}

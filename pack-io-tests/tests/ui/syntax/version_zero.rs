#[derive(pack_io::Serialize)]
#[pack_io(version = 0)]
struct S;

fn main() {}

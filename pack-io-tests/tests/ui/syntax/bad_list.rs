#[derive(pack_io::Serialize)]
#[pack_io(version = 1; crate = "x")]
struct S;

fn main() {}

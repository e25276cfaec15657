#[derive(pack_io::Serialize)]
#[pack_io(verison = 1)]
struct S;

fn main() {}

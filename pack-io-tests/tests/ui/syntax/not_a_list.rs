#[derive(pack_io::Serialize)]
#[pack_io = "version"]
struct S;

fn main() {}

#[derive(pack_io::Serialize)]
#[pack_io(version = "2")]
struct S;

fn main() {}

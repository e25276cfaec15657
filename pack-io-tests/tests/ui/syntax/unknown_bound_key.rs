#[derive(pack_io::Serialize)]
#[pack_io(bound(write = "T: Copy"))]
struct S<T>(T);

fn main() {}

#[derive(pack_io::Serialize)]
struct S(#[pack_io(flatten)] u8);

fn main() {}

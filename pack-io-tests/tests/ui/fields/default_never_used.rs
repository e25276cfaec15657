#[derive(pack_io::Serialize)]
struct S(#[pack_io(default = "one")] u8);

fn main() {}

#[derive(pack_io::MaxSize)]
#[pack_io(version = 1)]
struct A(#[pack_io(unknown)] pack_io::Unknown);

fn main() {}

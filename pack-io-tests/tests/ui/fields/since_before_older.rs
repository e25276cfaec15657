#[derive(pack_io::Serialize)]
#[pack_io(version = 2)]
struct S {
    #[pack_io(since = 2)]
    new: u8,
    old: u8,
}

fn main() {}

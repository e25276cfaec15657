#[derive(pack_io::Serialize)]
#[pack_io(version = 2, fast)]
struct S {
    #[pack_io(since = 3)]
    a: u8,
    #[pack_io(index = 1)]
    b: u8,
}

fn main() {}

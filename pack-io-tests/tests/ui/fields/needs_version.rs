#[derive(pack_io::Serialize)]
struct S {
    #[pack_io(retired = 2)]
    a: u8,
    #[pack_io(deprecated = 2)]
    b: u8,
    #[pack_io(since = 2)]
    c: u8,
}

fn main() {}

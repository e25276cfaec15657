#[derive(pack_io::Serialize)]
enum E {
    #[pack_io(index = 1)]
    A,
    #[pack_io(index = 0)]
    B,
    C,
    #[pack_io(index = 0)]
    D,
}

fn main() {}

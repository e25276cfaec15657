#[derive(pack_io::Serialize)]
enum E {
    #[pack_io(index = 4294967295)]
    A,
    B,
}

fn main() {}

#[derive(pack_io::Serialize)]
#[pack_io(version = 1)]
enum E {
    #[pack_io(other)]
    A,
    #[pack_io(other)]
    B,
}

fn main() {}

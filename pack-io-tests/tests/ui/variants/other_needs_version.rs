#[derive(pack_io::Serialize)]
enum E {
    #[pack_io(other)]
    A,
}

fn main() {}

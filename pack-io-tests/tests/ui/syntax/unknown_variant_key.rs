#[derive(pack_io::Serialize)]
enum E {
    #[pack_io(tag = 1)]
    A,
}

fn main() {}

#[derive(pack_io::Serialize)]
#[pack_io(version = 1)]
enum E {
    #[pack_io(since = 2)]
    A,
}

fn main() {}

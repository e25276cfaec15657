#[derive(pack_io::Serialize)]
#[pack_io(version = 2)]
enum E {
    #[pack_io(since = 2)]
    New,
    Old,
}

fn main() {}

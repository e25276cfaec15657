#[derive(pack_io::Serialize)]
struct Fields {
    #[pack_io(alias = "own")]
    own: u8,
    #[pack_io(alias = "own")]
    taken: u8,
    #[pack_io(alias = "old")]
    first: u8,
    #[pack_io(alias = "old")]
    second: u8,
    #[pack_io(alias = "cache", skip)]
    skipped: u8,
    #[pack_io(alias)]
    bare: u8,
}

#[derive(pack_io::Serialize)]
enum Variants {
    Open,
    #[pack_io(alias = "Open")]
    Started,
}

fn main() {}

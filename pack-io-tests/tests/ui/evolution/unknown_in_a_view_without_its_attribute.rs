#[derive(pack_io::DeserializeView)]
#[pack_io(version = 1)]
struct Order<'a> {
    id: u8,
    rest: pack_io::UnknownRef<'a>,
}

fn main() {}

#[derive(pack_io::Serialize)]
struct Types {
    #[pack_io(fixed)]
    name: String,
    #[pack_io(unsorted)]
    list: Vec<u8>,
}

#[derive(pack_io::Serialize)]
struct Keys {
    #[pack_io(fixed, skip)]
    a: u32,
    #[pack_io(fixed, with = "module")]
    b: u32,
    #[pack_io(fixed, unsorted)]
    c: u32,
}

fn main() {}

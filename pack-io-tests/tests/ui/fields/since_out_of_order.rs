#[derive(pack_io::Serialize)]
#[pack_io(version = 3)]
struct Merged {
    id: u8,
    #[pack_io(since = 2)]
    discount: u8,
    #[pack_io(since = 2)]
    coupon: u8,
    surcharge: u8,
}

#[derive(pack_io::Serialize)]
#[pack_io(version = 3)]
struct Swapped(#[pack_io(since = 3)] u8, #[pack_io(since = 2)] u8);

#[derive(pack_io::Serialize)]
#[pack_io(version = 3)]
enum Variants {
    #[pack_io(since = 3)]
    Newest,
    #[pack_io(since = 2)]
    New,
}

fn main() {}

#[derive(pack_io::Schema)]
struct Colour(#[pack_io(schema = "[u8; 3]")] u32);

fn main() {}

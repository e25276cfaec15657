use pack_io::columnar::{Row, Table};

#[derive(Row)]
enum Choice {
    One,
}

#[derive(Table)]
#[repr(C, packed)]
struct Packed(u8, u32);

fn main() {}

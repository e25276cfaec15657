use pack_io::columnar::{Row, Table};

#[derive(Row)]
struct Login {
    user: u32,
    #[pack_io(skip)]
    password: String,
    #[pack_io(skip)]
    #[columnar(skip)]
    cached: u8,
}

#[derive(Table)]
struct Batch {
    id: u32,
    #[pack_io(since = 2)]
    title: String,
}

fn main() {}

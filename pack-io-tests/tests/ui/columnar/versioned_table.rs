use pack_io::columnar::Table;

#[derive(Table)]
#[pack_io(version = 1)]
struct Series(u8);

fn main() {}

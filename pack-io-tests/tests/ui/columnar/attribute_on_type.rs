use pack_io::columnar::Row;

#[derive(Row)]
#[columnar(vec, ser)]
struct Sample(u8);

fn main() {}

use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(skip)]
    cache: u8,
}

fn main() {}

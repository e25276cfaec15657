use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(index = 0)]
    id: u8,
}

fn main() {}

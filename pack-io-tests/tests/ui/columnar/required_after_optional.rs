use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(optional, index = 0)]
    id: u8,
    kind: u8,
}

fn main() {}

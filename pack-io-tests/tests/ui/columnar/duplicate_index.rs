use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(optional, index = 1)]
    id: u8,
    #[columnar(optional, index = 1)]
    kind: u8,
}

fn main() {}

use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(borrow, borrow)]
    id: u8,
    #[columnar(optional, index = "1")]
    kind: u8,
    #[columnar(skip = true)]
    cache: u8,
}

fn main() {}

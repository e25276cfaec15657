use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(strategy = "rle")]
    id: u8,
    #[columnar(class = "list")]
    parts: Vec<u8>,
}

fn main() {}

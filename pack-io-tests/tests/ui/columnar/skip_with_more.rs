use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    id: u8,
    #[columnar(skip, strategy = "Rle")]
    cache: u8,
}

fn main() {}

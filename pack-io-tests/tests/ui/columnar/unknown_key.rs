use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(stratgy = "Rle")]
    id: u8,
}

fn main() {}

use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(strategy = "BoolRle")]
    id: u8,
}

fn main() {}

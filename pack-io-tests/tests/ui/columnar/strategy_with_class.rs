use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(strategy = "Rle", class = "vec")]
    parts: Vec<Sample>,
}

fn main() {}

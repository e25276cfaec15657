use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(optional)]
    id: u8,
}

fn main() {}

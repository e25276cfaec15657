use pack_io::columnar::{Row, Table};

#[derive(Row)]
struct Sample(u8);

#[derive(Table)]
struct Series {
    #[columnar(iter)]
    samples: Vec<Sample>,
}

fn main() {}

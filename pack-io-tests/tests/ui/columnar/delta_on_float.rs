use pack_io::columnar::Row;

#[derive(Row)]
struct Sample {
    #[columnar(strategy = "DeltaRle")]
    level: f32,
    #[columnar(strategy = "DeltaOfDelta")]
    time: f64,
}

fn main() {}

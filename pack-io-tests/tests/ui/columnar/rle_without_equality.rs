use pack_io::columnar::Row;

#[derive(Clone, pack_io::Serialize, pack_io::Deserialize)]
struct Opaque(u8);

#[derive(Row)]
struct Sample {
    #[columnar(strategy = "Rle")]
    cell: Opaque,
}

fn main() {}

#[derive(pack_io::Serialize)]
struct Point {
    #[senax(skip)]
    x: u8,
}

fn main() {}

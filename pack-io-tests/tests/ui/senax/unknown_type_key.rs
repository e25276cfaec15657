#[derive(pack_io::Serialize)]
#[senax(hsah = 1)]
struct Point(u8);

fn main() {}

#[derive(pack_io::Serialize)]
enum Event {
    #[senax(index = 1)]
    Ping,
}

fn main() {}

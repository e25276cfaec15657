#[derive(pack_io::Serialize)]
enum Event {
    #[senax(id = 1)]
    Ping,
    #[senax(id = 1)]
    Pong,
}

fn main() {}

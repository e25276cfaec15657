#[derive(pack_io::Serialize)]
#[senax(hash = "1")]
enum Event {
    #[senax(rename = 1)]
    Ping,
}

fn main() {}

struct Foreign;

#[derive(pack_io::Serialize, pack_io::Deserialize)]
struct Holder {
    id: u32,
    foreign: Foreign,
}

fn main() {}

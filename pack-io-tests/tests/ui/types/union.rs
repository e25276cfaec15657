#[derive(pack_io::Serialize)]
union U {
    a: u8,
}

fn main() {}

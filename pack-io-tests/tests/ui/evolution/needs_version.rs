#[derive(pack_io::Deserialize)]
#[pack_io(upgrade = "f", previous = "Old")]
struct A {
    #[pack_io(unknown)]
    rest: pack_io::Unknown,
}

fn main() {}

#[derive(pack_io::Serialize)]
#[pack_io(version = 1, upgrade = "f")]
struct A {
    #[pack_io(fill = "f")]
    a: u8,
    #[pack_io(unknown, skip)]
    rest: pack_io::Unknown,
    #[pack_io(unknown)]
    more: pack_io::Unknown,
}

#[derive(pack_io::Serialize)]
#[pack_io(version = 3)]
struct B(#[pack_io(retired = 2, deprecated = 3, fill = "f")] u8);

#[derive(pack_io::Serialize)]
#[pack_io(version = 1)]
enum C {
    #[pack_io(other)]
    Other(pack_io::Unknown, u8),
}

fn main() {}

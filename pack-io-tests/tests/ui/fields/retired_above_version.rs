#[derive(pack_io::Serialize)]
#[pack_io(version = 1)]
struct S {
    #[pack_io(retired = 2)]
    fax: String,
}

fn main() {}

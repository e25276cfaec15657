#[derive(pack_io::Deserialize)]
#[pack_io(version = 1)]
struct A<'a>(#[pack_io(unknown)] pack_io::UnknownRef<'a>);

fn main() {}

#[derive(pack_io::Serialize)]
#[pack_io(crate = "a b", bound = "T (")]
struct S<T>(T);

fn main() {}

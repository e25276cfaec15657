use pack_io::Unknown as Rest;

#[derive(pack_io::Serialize)]
#[pack_io(version = 1)]
struct Order(u8, #[pack_io(skip)] Rest);

#[derive(pack_io::DeserializeView)]
#[pack_io(version = 1, serde)]
struct View<'a> {
    name: &'a str,
    #[serde(skip)]
    rest: pack_io::UnknownRef<'a>,
}

// A type of that name that is the user's own may be skipped.
#[derive(Default)]
struct Unknown;

#[derive(pack_io::Serialize)]
struct Other(u8, #[pack_io(skip)] Unknown);

#[derive(pack_io::Serialize)]
struct Optional(u8, #[pack_io(skip)] Option<Rest>);

fn main() {}

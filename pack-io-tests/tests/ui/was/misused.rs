use pack_io::Serialize;

#[derive(Serialize)]
#[pack_io(version = 3)]
struct Keys {
    #[pack_io(was = "u8")]
    bare: u16,
    #[pack_io(was(type = "u8"))]
    no_until: u16,
    #[pack_io(was(type = "u8", until = 2, wiht = "module"))]
    misspelled: u16,
    #[pack_io(was(type = "u8", until = 1))]
    never: u16,
}

#[derive(Serialize)]
#[pack_io(version = 3)]
struct Versions {
    #[pack_io(was(type = "u8", until = 4))]
    ahead: u16,
    #[pack_io(was(type = "u16", until = 3), was(type = "u8", until = 2))]
    newest_first: u32,
    #[pack_io(was(type = "u8", until = 3), retired = 3)]
    retired_at_once: u16,
    #[pack_io(was(type = "u8", until = 2), deprecated = 3)]
    deprecated: u16,
    #[pack_io(was(type = "u8", until = 2), skip)]
    skipped: u16,
    #[pack_io(since = 2, was(type = "u8", until = 2))]
    born_changed: u16,
}

#[derive(Serialize)]
struct Unversioned {
    #[pack_io(was(type = "u8", until = 2))]
    size: u16,
}

#[derive(Serialize)]
#[pack_io(version = 2)]
struct Tree {
    #[pack_io(was(type = "Vec<Tree>", until = 2, with = "pack_io::optional"))]
    children: Option<Vec<Tree>>,
}

fn main() {}

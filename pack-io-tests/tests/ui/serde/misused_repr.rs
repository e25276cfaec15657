#[derive(pack_io::Serialize)]
#[pack_io(serde = "repr")]
enum NoInteger {
    A,
}

#[derive(pack_io::Serialize)]
#[pack_io(serde = "repr")]
#[repr(u8)]
enum HasFields {
    A(u8),
}

#[derive(pack_io::Serialize)]
#[pack_io(serde = "repr", version = 1)]
#[repr(u8)]
enum Conflicting {
    #[pack_io(index = 2)]
    A,
}

#[derive(pack_io::Serialize)]
#[pack_io(serde = "json")]
enum Misspelt {
    A,
}

fn main() {}

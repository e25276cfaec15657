#[derive(pack_io::Deserialize)]
#[pack_io(version = 2)]
struct Old;

#[derive(pack_io::Deserialize)]
#[pack_io(version = 2, previous = "Old")]
struct A;

impl From<Old> for A {
    fn from(_: Old) -> Self {
        Self
    }
}

fn main() {}

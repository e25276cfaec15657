#[derive(pack_io::Serialize)]
#[pack_io(version = 1, partial)]
struct Written(u8);

#[derive(pack_io::Deserialize)]
#[pack_io(partial)]
struct Unversioned(u8);

#[derive(pack_io::Deserialize)]
#[pack_io(version = 1, partial)]
struct Keeping(u8, #[pack_io(unknown)] pack_io::Unknown);

#[derive(pack_io::Batch)]
#[pack_io(version = 1, partial)]
struct InBatches(u8);

fn main() {}

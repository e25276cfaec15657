use pack_io::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Clone)]
enum State {
    Open,
}

#[derive(Serialize, Deserialize)]
#[pack_io(version = 2)]
struct Order {
    #[pack_io(was(type = "String", until = 2))]
    state: State,
}

fn main() {}

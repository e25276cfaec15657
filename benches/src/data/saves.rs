//! Saved games: nested records that are mostly short strings of mixed length, some not ASCII.

use pack_io_harness::Rng;

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

    pub struct Save {
        player: String,
        realm: String,
        play_seconds: u32,
        position: (f64, f64, f64),
        home: Option<String>,
        inventory: Vec<Stack>,
        companion: Option<Companion>,
        journal: Journal,
    }

    pub struct Stack {
        slot: u8,
        count: u8,
        item: String,
    }

    pub struct Companion {
        species: String,
        nickname: Option<String>,
        health: f32,
        tame: bool,
        tricks: Vec<String>,
    }

    pub struct Journal {
        discovered: Vec<String>,
        unread: Vec<String>,
        is_open: bool,
    }
}

pub fn generate(count: usize) -> Vec<Save> {
    let mut rng = Rng::new(11);
    (0..count).map(|_| save(&mut rng)).collect()
}

fn save(rng: &mut Rng) -> Save {
    let mut coordinate = || rng.float(-5e4..5e4).into();
    let position = (coordinate(), coordinate(), coordinate());
    Save {
        player: rng.name(),
        realm: rng.name(),
        play_seconds: rng.magnitude(4..24),
        position,
        home: rng.maybe(50, Rng::name),
        inventory: rng.vec(0..40, stack),
        companion: rng.maybe(60, companion),
        journal: Journal {
            discovered: rng.vec(0..30, Rng::name),
            unread: rng.vec(0..10, Rng::name),
            is_open: rng.chance(20),
        },
    }
}

fn stack(rng: &mut Rng) -> Stack {
    Stack { slot: rng.int(0..40), count: rng.int(1..65), item: rng.name() }
}

fn companion(rng: &mut Rng) -> Companion {
    Companion {
        species: rng.name(),
        nickname: rng.maybe(50, Rng::name),
        health: rng.float(1.0..40.0),
        tame: rng.chance(70),
        tricks: rng.vec(0..6, Rng::name),
    }
}

//! The units of a game: optional fields, and very short vectors of flags and angles.

use pack_io_harness::Rng;

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

    pub struct Squad {
        units: Vec<Unit>,
        score: u32,
        radius: f32,
    }

    pub struct Unit {
        damage: u8,
        id: u32,
        class: Option<Class>,
        course: (u16, bool, i16),
        player: Option<u16>,
        loaded: Vec<bool>,
        position: (f32, f32),
        speed: i16,
        turrets: Vec<u16>,
    }

    pub enum Class {
        Scout,
        Tank,
        Carrier,
        Gunship,
        Drone,
    }
}

pub fn generate(count: usize) -> Vec<Squad> {
    let mut rng = Rng::new(10);
    let squad = |_| Squad {
        units: rng.vec(5..25, unit),
        score: rng.magnitude(0..16),
        radius: rng.float(100.0..900.0),
    };
    (0..count).map(squad).collect()
}

fn unit(rng: &mut Rng) -> Unit {
    use Class::{Carrier, Drone, Gunship, Scout, Tank};
    Unit {
        damage: rng.int(0..200),
        id: rng.int(0..1 << 32),
        class: rng.maybe(70, |rng| rng.pick(&[Scout, Tank, Carrier, Gunship, Drone])),
        course: (rng.int(0..1 << 16), rng.chance(30), rng.int(-200..1200)),
        player: rng.maybe(75, |rng| rng.int(0..1 << 16)),
        loaded: rng.vec(0..12, |rng| rng.chance(50)),
        position: (rng.float(-500.0..500.0), rng.float(-500.0..500.0)),
        speed: rng.int(-200..1200),
        turrets: rng.vec(0..5, |rng| rng.int(0..1 << 16)),
    }
}

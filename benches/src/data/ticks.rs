//! What a game server sends each tick: small integers and short vectors.

use pack_io_harness::Rng;

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

    pub struct Tick {
        number: u32,
        score: u32,
        entities: Vec<Entity>,
        removed: Vec<u32>,
        events: Vec<Event>,
    }

    pub struct Entity {
        id: u32,
        kind: Kind,
        position: (f32, f32),
        heading: u16,
        speed: i16,
        health: u8,
        owner: Option<u16>,
        cooldowns: Vec<u8>,
    }

    pub enum Kind {
        Player,
        Creature,
        Vehicle,
        Projectile,
        Pickup,
    }

    pub enum Event {
        Hit { target: u32, damage: u16 },
        Collected { item: u16, count: u8 },
        TileChanged { x: i16, y: i16, tile: u8 },
        RoundOver,
    }
}

pub fn generate(count: u32) -> Vec<Tick> {
    let mut rng = Rng::new(4);
    (0..count).map(|number| tick(&mut rng, number)).collect()
}

fn tick(rng: &mut Rng, number: u32) -> Tick {
    Tick {
        number,
        score: rng.magnitude(0..16),
        entities: rng.vec(2..17, entity),
        removed: rng.vec(0..4, entity_id),
        events: rng.vec(0..5, event),
    }
}

fn entity_id(rng: &mut Rng) -> u32 {
    rng.int(0..2_000)
}

fn entity(rng: &mut Rng) -> Entity {
    use Kind::{Creature, Pickup, Player, Projectile, Vehicle};
    Entity {
        id: entity_id(rng),
        kind: rng.pick(&[Player, Creature, Vehicle, Projectile, Pickup]),
        position: (rng.float(-500.0..500.0), rng.float(-500.0..500.0)),
        heading: rng.int(0..360),
        speed: rng.int(-40..120),
        health: rng.int(0..101),
        owner: rng.maybe(60, |rng| rng.int(0..64)),
        cooldowns: rng.vec(0..4, |rng| rng.int(0..60)),
    }
}

fn event(rng: &mut Rng) -> Event {
    match rng.int::<u8>(0..100) {
        0..55 => Event::Hit { target: entity_id(rng), damage: rng.magnitude(1..10) },
        55..80 => Event::Collected { item: rng.int(0..300), count: rng.int(1..10) },
        80..99 => Event::TileChanged {
            x: rng.int(-500..500),
            y: rng.int(-500..500),
            tile: rng.int(0..32),
        },
        _ => Event::RoundOver,
    }
}

//! Bare collections: integer vectors, a map and non-ASCII text.

use std::collections::HashMap;

use super::rng::Rng;

for_every_entrant! {
    /// Each vector's values have every width up to a limit, in no order.
    pub struct Integers {
        ports: Vec<u16>,
        counts: Vec<u32>,
        changes: Vec<i32>,
        offsets: Vec<u64>,
    }
}

pub fn integers(count: i64) -> Integers {
    let mut rng = Rng::new(5);
    let count = count..count + 1;
    Integers {
        ports: rng.vec(count.clone(), |rng| rng.magnitude(0..17)),
        counts: rng.vec(count.clone(), |rng| rng.magnitude(0..33)),
        changes: rng.vec(count.clone(), |rng| rng.magnitude::<i32>(0..20) * rng.pick(&[1, -1])),
        offsets: rng.vec(count, |rng| rng.magnitude(0..49)),
    }
}

pub fn map(count: usize) -> HashMap<String, u32> {
    let mut rng = Rng::new(6);
    let entry = |index| (format!("{}.{}.{index}", rng.word(), rng.word()), rng.magnitude(0..24));
    (0..count).map(entry).collect()
}

/// Messages of 2 to 40 words, each in one script.
pub fn text(count: usize) -> Vec<String> {
    const SCRIPTS: [&[&str]; 4] = [
        &["déjà", "forêt", "über", "mañana", "rue", "straße", "la", "und"],
        &["река", "северный", "и", "камень", "маяк", "сад"],
        &["山", "図書館", "の", "灯台", "こんにちは", "市場"],
        &["ok", "🙂", "thanks", "🚀", "see", "you", "🦀"],
    ];
    let mut rng = Rng::new(7);
    let message = |_| {
        let words = rng.pick(&SCRIPTS);
        rng.vec(2..41, |rng| rng.pick(words)).join(" ")
    };
    (0..count).map(message).collect()
}

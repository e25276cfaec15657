//! Bare collections: integer vectors, a map and non-ASCII text.

use std::collections::{BTreeMap, HashMap};

use pack_io_harness::Rng;

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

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

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

    /// [`Integers`] at full width.
    pub struct FixedIntegers {
        #[pack_io(fixed)]
        ports: Vec<u16>,
        #[pack_io(fixed)]
        counts: Vec<u32>,
        #[pack_io(fixed)]
        changes: Vec<i32>,
        #[pack_io(fixed)]
        offsets: Vec<u64>,
    }

    pub struct UnsortedMap {
        #[pack_io(unsorted)]
        entries: HashMap<String, u32>,
    }
}

pub fn fixed_integers(count: i64) -> FixedIntegers {
    let Integers { ports, counts, changes, offsets } = integers(count);
    FixedIntegers { ports, counts, changes, offsets }
}

pub fn unsorted_map(count: usize) -> UnsortedMap {
    UnsortedMap { entries: map(count) }
}

pub fn map(count: usize) -> HashMap<String, u32> {
    let mut rng = Rng::new(6);
    let entry = |index| (format!("{}.{}.{index}", rng.word(), rng.word()), rng.magnitude(0..24));
    (0..count).map(entry).collect()
}

pub fn tree(count: usize) -> BTreeMap<String, u32> {
    map(count).into_iter().collect()
}

pub fn tree_of_integers(count: usize) -> BTreeMap<u32, u32> {
    let mut rng = Rng::new(11);
    (0..count).map(|_| (rng.int(0..1_000_000), rng.magnitude(0..24))).collect()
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

//! A small generator of our own, so that no dependency update can change the data.

use std::ops::Range;

const WORDS: &[&str] = &[
    "oak",
    "map",
    "iron",
    "blue",
    "news",
    "river",
    "stone",
    "amber",
    "north",
    "garden",
    "silver",
    "market",
    "lantern",
    "harvest",
    "compass",
    "mountain",
    "workshop",
    "telescope",
    "lighthouse",
    "observatory",
];

const OTHER_WORDS: &[&str] = &["café", "Zürich", "año", "река", "鉄", "灯台", "🌲"];

/// SplitMix64.
pub struct Rng(u64);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// An integer spread evenly over `range`, which must fit in `T`.
    pub fn int<T: TryFrom<i64>>(&mut self, range: Range<i64>) -> T {
        let offset = self.bits() % range.end.abs_diff(range.start);
        let value = range.start.wrapping_add_unsigned(offset);
        T::try_from(value).unwrap_or_else(|_| panic!("{range:?} does not fit the type"))
    }

    /// An integer whose width is spread evenly over `widths`, as sizes and counters tend to be.
    pub fn magnitude<T: TryFrom<i64>>(&mut self, widths: Range<i64>) -> T {
        let width: u32 = self.int(widths);
        self.int((1 << width) / 2..1 << width)
    }

    pub fn float(&mut self, range: Range<f32>) -> f32 {
        let unit = (self.bits() >> 40) as f32 / (1 << 24) as f32;
        range.start + unit * (range.end - range.start)
    }

    pub fn chance(&mut self, percent: u64) -> bool {
        self.bits() % 100 < percent
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.int::<usize>(0..choices.len() as i64)].clone()
    }

    pub fn word(&mut self) -> &'static str {
        self.pick(WORDS)
    }

    /// One to four words, which make 3 to 47 bytes. About one name in ten is not ASCII.
    pub fn name(&mut self) -> String {
        let word = |rng: &mut Self| if rng.chance(5) { rng.pick(OTHER_WORDS) } else { rng.word() };
        let count = self.pick(&[1, 1, 1, 2, 2, 2, 3, 3, 4]);
        self.vec(count..count + 1, word).join("_")
    }

    pub fn maybe<T>(&mut self, percent: u64, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.chance(percent).then(|| make(self))
    }

    pub fn vec<T>(&mut self, lengths: Range<i64>, mut make: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.int::<usize>(lengths)).map(|_| make(self)).collect()
    }
}

//! Seeded numbers and text that look like real data, so that conversions accept some of them.

use alloc::collections::BTreeSet;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use crate::schema::model::{Definition, Description};

/// Text in the forms that fields are often parsed from.
const TEXTS: [&str; 20] = [
    "",
    "tea",
    "Ada Lovelace",
    "Größe 7",
    "a,b,c",
    "key=value",
    "ada@example.com",
    "https://example.com/a",
    "docs/notes.txt",
    "192.0.2.1",
    "192.0.2.1:8080",
    "2024-05-17",
    "2024-05-17T09:30:00Z",
    "67e55044-10b1-426f-9247-bb680e5fe0c8",
    "1.2.3",
    "12.75",
    "-3",
    "true",
    "false",
    "USD",
];

/// SplitMix64.
pub(super) struct Random(pub(super) u64);

impl Random {
    pub(super) fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    pub(super) fn below(&mut self, end: usize) -> usize {
        (self.bits() % end.max(1) as u64) as usize
    }

    pub(super) fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    /// Returns a number of at most `max`. Most are small.
    pub(super) fn magnitude(&mut self, max: u128) -> u128 {
        let number = match self.below(16) {
            0 => 0,
            1 => max,
            2 | 3 => (u128::from(self.bits()) << 64 | u128::from(self.bits())) >> self.below(128),
            4..8 => 1 + self.below(5) as u128,
            8..13 => 1 + self.below(100) as u128,
            _ => 1 + self.below(100_000) as u128,
        };
        max.checked_add(1).map_or(number, |end| number % end)
    }

    /// Returns a number of quarters, which is exact both in binary and in hundredths.
    pub(super) fn float(&mut self) -> f32 {
        let end = if self.one_in(2) { 5 } else { 4000 };
        self.below(end) as f32 / 4.0
    }

    pub(super) fn text(&mut self, words: &[String]) -> String {
        match self.below(8) {
            0..4 if !words.is_empty() => words[self.below(words.len())].clone(),
            4 => (1 + self.below(200)).to_string(),
            5 => format!("item-{}", self.below(1000)),
            _ => TEXTS[self.below(TEXTS.len())].into(),
        }
    }
}

/// Returns the usual spellings of the variants that are new, since text is often converted to those.
pub(super) fn new_variants(old: &Description, new: &Description) -> Vec<String> {
    fn names(description: &Description) -> BTreeSet<(&str, &str)> {
        let each = description.entries.iter().filter_map(|entry| match &entry.definition {
            Definition::Enum { variants, .. } => {
                Some(variants.iter().map(|each| (&*entry.name, &*each.name)))
            }
            _ => None,
        });
        each.flatten().collect()
    }
    let (old, new) = (names(old), names(new));
    // Failing those, a field may have become one of the enums that there were.
    let added: BTreeSet<_> = new.difference(&old).copied().collect();
    let spellings = |(_, name): (&str, &str)| {
        let mut snake = String::new();
        for (at, letter) in name.chars().enumerate() {
            snake.extend((at > 0 && letter.is_uppercase()).then_some('_'));
            snake.extend(letter.to_lowercase());
        }
        vec![name.into(), name.to_lowercase(), snake.replace('_', "-"), snake.to_uppercase(), snake]
    };
    if added.is_empty() { new } else { added }.into_iter().flat_map(spellings).collect()
}

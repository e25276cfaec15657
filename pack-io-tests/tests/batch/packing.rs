//! Each packing is chosen where it pays, and gives its numbers back.

use pack_io::{Batch, Serialize, batch};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{Decodable, for_all};
use crate::{lawful, stands_for};

fn noise(at: u64) -> u64 {
    let mixed = (at + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9).rotate_left(27)
}

/// Returns the bits that each of 8,000 rows takes.
fn bits<T: Batch + Serialize + Decodable>(row: impl Fn(u64) -> T) -> usize {
    let rows = Vec::from_iter((0..8000).map(row));
    lawful(&rows);
    stands_for(&rows).len() / 1000
}

#[test]
fn the_writer_finds_the_smallest_packing() {
    assert_eq!(bits(|_| u64::MAX), 0, "a constant");
    assert_eq!(bits(|at| 1_000_000 + noise(at) % 32), 5, "an offset and a width");
    assert_eq!(bits(|at| noise(at) as i32 % 4), 3, "both sides of zero");
    assert_eq!(bits(|at| 1_700_000_000 + 60 * at), 0, "constant differences");
    assert_eq!(bits(|at| 3600 * (at + at / 5000)), 1, "few differences");
    assert_eq!(bits(|at| noise(noise(at) % 4)), 2, "a dictionary of numbers");
    assert_eq!(
        bits(|at| ["alpha", "beta"][noise(at) as usize % 2].to_string()),
        1,
        "a dictionary of text"
    );
    assert_eq!(bits(|at| format!("{:016x}", noise(at))), 128, "text that does not repeat");
    assert_eq!(bits(|at| noise(at).is_multiple_of(2).then_some(())), 1, "tags");
    assert_eq!(bits(|_| None::<String>), 0, "one variant");
}

#[test]
fn coordinates_stay_whole_for_a_compressor() {
    let place = |at| (noise(at) % 100_000) as f64 / 3600.0 + 64.0;
    assert_eq!(bits(place), 64);
    let bytes = stands_for(&Vec::from_iter((0..8000).map(place)));
    assert!(bytes.ends_with(&place(7999).to_le_bytes()));
    assert!(
        bits(|at| noise(at) as f64 / u64::MAX as f64 + 1.0) <= 53,
        "others lose their equal bits"
    );
    assert_eq!(bits(|at| place(noise(at) % 16)), 4, "and a few still get a dictionary");
}

#[test]
fn numbers_of_every_width_and_count() {
    for width in 0..=64 {
        for count in [1, 7, 16, 17, 63, 65, 129, 256, 300] {
            let numbers = || {
                (0..count).map(|at| noise(at).checked_shr(64 - width).unwrap_or(0).wrapping_sub(5))
            };
            let sums = numbers()
                .scan(0_u64, |sum, number| Some(std::mem::replace(sum, sum.wrapping_add(number))));
            let pooled = numbers().map(|number| noise(number % 5) >> (width % 64));
            let all = Vec::from_iter(numbers().zip(sums).zip(pooled).map(|((a, b), c)| [a, b, c]));
            lawful(&Vec::from_iter(all.iter().map(|row| {
                row.map(|n| (n, n as i64, n as u32, n as i32, n as u16, n as i16, n as u8, n as i8))
            })));
        }
    }
}

#[test]
fn text_that_repeats_early_late_or_never() {
    let words = |pool: u64, count| {
        (0..count).map(move |at| "é".repeat(at as usize % 3 * 9) + &(noise(at) % pool).to_string())
    };
    for pools in [[3, 3], [3, u64::MAX], [u64::MAX, 3], [2000, 2000], [60_000, 60_000]] {
        lawful(&Vec::from_iter(words(pools[0], 3000).chain(words(pools[1], 6000))));
    }
    // The first ones repeat, and so many later ones do not that the dictionary is given up.
    lawful(&Vec::from_iter(words(2, 300).chain(words(u64::MAX, 9000)).chain(words(2, 300))));
    lawful(&Vec::from_iter((0..2000).map(|at| "x".repeat(at % 7 * 16))));
    // These differ only between their first and last eight bytes, or only in their lengths.
    lawful(&Vec::from_iter((0..4000).map(|at| format!("12345678{}12345678", at % 999))));
    lawful(&Vec::from_iter((0..4000).map(|at| vec![0_u8; at % 41])));
}

#[test]
fn an_encoder_that_is_reused_gives_the_same_bytes() {
    type Rows = Vec<(Option<String>, Result<Vec<u16>, i8>, std::time::SystemTime)>;
    let encoder = std::cell::RefCell::new(batch::Encoder::<Rows>::new());
    let time = (-1..40_i64).prop_map(|second| {
        std::time::SystemTime::from(chrono::DateTime::from_timestamp(second, 0).unwrap())
    });
    let row = (
        proptest::option::of("[ab]{0,2}"),
        proptest::result::maybe_ok(vec(0..9_u16, 0..3), any::<i8>()),
        time,
    );
    for_all(200, vec(row, 0..20), |rows| {
        assert_eq!(encoder.borrow_mut().encode(&rows).map(<[u8]>::to_vec), batch::encode(&rows));
    });
}

//! The published `pack-io` crates write the same bytes and accept the same input.
//!
//! Their derives name `::pack_io`, which here is this library, so only built-in types take part.
//! `golden` holds what their derives write.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::num::NonZeroI32;
use std::sync::Arc;
use std::time::Duration;

use proptest::collection::{btree_map, btree_set, hash_map, hash_set, vec, vec_deque};
use proptest::option;
use proptest::prelude::*;

use crate::properties::{any_width, damage, damaged, telling_byte, text};
use crate::support::for_all;

macro_rules! int {
    ($int:ty) => {
        any_width(<$int>::BITS).prop_map(|pattern| pattern as $int)
    };
}

/// Compares bytes for valid values, then verdicts and values for damaged and random input.
macro_rules! agree {
    ($peer:ident, $type:ty, $values:expr) => {{
        let same_verdict = |bytes: &[u8]| {
            let ours = pack_io::decode::<$type>(bytes).ok();
            let theirs = $peer::decode::<$type>(bytes).ok();
            let again = |value: $type| pack_io::encode(&value).unwrap();
            assert_eq!(ours.map(again), theirs.map(again), "{bytes:02X?}");
        };
        for_all(128, ($values, damage()), |(value, damage): ($type, _)| {
            let bytes = pack_io::encode(&value).unwrap();
            assert_eq!(bytes, $peer::encode(&value).unwrap());
            same_verdict(&bytes);
            same_verdict(&damaged(bytes, &damage));
        });
        for_all(64, vec(telling_byte(), 0..12), |bytes| same_verdict(&bytes));
    }};
}

macro_rules! format_1_2_tests {
    ($module:ident, $peer:ident) => {
        mod $module {
            use super::*;

            #[test]
            fn integers() {
                agree!($peer, u16, int!(u16));
                agree!($peer, i32, int!(i32));
                agree!($peer, (u8, u32, u64, usize), (int!(u8), int!(u32), int!(u64), int!(usize)));
                agree!($peer, (i8, i16, i64, isize), (int!(i8), int!(i16), int!(i64), int!(isize)));
                agree!($peer, (u128, i128), (int!(u128), int!(i128)));
            }

            #[test]
            fn floats_arrays_and_tags() {
                type Mixed = (f32, [f64; 2], Result<bool, Option<u16>>);
                agree!($peer, Mixed, any::<Mixed>());
            }

            #[test]
            fn strings_and_lists() {
                agree!($peer, String, text());
                agree!($peer, Vec<u8>, vec(any::<u8>(), 0..200));
                agree!($peer, Vec<Vec<i64>>, vec(vec(int!(i64), 0..10), 0..4));
                agree!($peer, Vec<Option<String>>, vec(option::of(text()), 0..4));
            }

            #[test]
            fn maps_and_sets() {
                agree!($peer, BTreeSet<i32>, btree_set(int!(i32), 0..20));
                agree!($peer, HashSet<String>, hash_set(text(), 0..5));
                agree!($peer, HashMap<u64, bool>, hash_map(int!(u64), any::<bool>(), 0..10));
                agree!(
                    $peer,
                    BTreeMap<(i8, u16), BTreeSet<u16>>,
                    btree_map((-2..2i8, int!(u16)), btree_set(int!(u16), 0..4), 0..6)
                );
            }
        }
    };
}

format_1_2_tests!(with_1_0_1, published_1);
format_1_2_tests!(with_2_0_0, published_2);

#[test]
fn the_types_that_2_0_0_added() {
    agree!(published_2, char, any::<char>());
    agree!(
        published_2,
        Duration,
        (int!(u64), 0..1_000_000_000u32).prop_map(|(s, n)| Duration::new(s, n))
    );
    agree!(published_2, NonZeroI32, int!(i32).prop_filter_map("zero", NonZeroI32::new));
    agree!(published_2, VecDeque<u16>, vec_deque(int!(u16), 0..20));
    agree!(
        published_2,
        (Box<u32>, Arc<String>),
        (int!(u32).prop_map(Box::new), text().prop_map(Arc::new))
    );
}

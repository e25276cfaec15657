//! A declared length buys no memory until bytes back it.

use std::any::type_name;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::ffi::CString;
use std::sync::Arc;

use pack_io::SerialError::{self, EmptyItemLimitExceeded, InvalidLength, MemoryLimitExceeded};
use pack_io::{Config, encode};

use crate::support::types::{Sealed, Tree, V1, wire_types};
use crate::support::{Decodable, MIB, Way, envelope, is_cut_short, measure, varint};

/// Asserts that every way fails as `expected` says while holding less than `budget` bytes.
#[track_caller]
fn assert_fails_within<T: Decodable>(
    budget: usize,
    bytes: &[u8],
    expected: fn(&SerialError) -> bool,
) {
    for way in Way::all(Config::new()) {
        let (error, usage) = measure(|| way.decode::<T>(bytes, Config::new()).err());
        let name = type_name::<T>();
        assert!(error.as_ref().is_some_and(expected), "{way:?} as {name} gave {error:?}");
        assert!(usage.peak < budget, "{way:?} as {name} held {} bytes", usage.peak);
    }
}

fn is_unaffordable(error: &SerialError) -> bool {
    is_cut_short(error) || matches!(error, MemoryLimitExceeded { .. })
}

#[track_caller]
fn check_claims<T: Decodable>(prefix: &[u8]) {
    let claim = |count| [prefix, &varint(count), &[1, 1, 1]].concat();
    assert_fails_within::<T>(MIB, &claim(2_000_000), is_cut_short);
    assert_fails_within::<T>(MIB, &claim(1 << 30), is_unaffordable);
    for count in [(1 << 30) + 1, 1 << 32, 1 << 63, u64::MAX.into()] {
        assert_fails_within::<T>(MIB, &claim(count), |error| matches!(error, InvalidLength { .. }));
    }
}

#[test]
fn huge_strings() {
    check_claims::<String>(&[]);
    check_claims::<Arc<str>>(&[]);
    check_claims::<CString>(&[]);
}

#[test]
fn huge_collections() {
    check_claims::<Vec<u8>>(&[]);
    check_claims::<Vec<u64>>(&[]);
    check_claims::<Vec<f64>>(&[]);
    check_claims::<Vec<String>>(&[]);
    check_claims::<Vec<[u64; 64]>>(&[]);
    check_claims::<Box<[u32]>>(&[]);
    check_claims::<VecDeque<u32>>(&[]);
    check_claims::<LinkedList<u32>>(&[]);
    check_claims::<BinaryHeap<u32>>(&[]);
    check_claims::<BTreeSet<u32>>(&[]);
    check_claims::<HashSet<u32>>(&[]);
    check_claims::<BTreeMap<u32, String>>(&[]);
    check_claims::<HashMap<u32, String>>(&[]);
}

#[test]
fn huge_bodies() {
    check_claims::<V1>(&[1]);
    check_claims::<V1>(&[9]);
}

#[test]
fn huge_claims_inside_honest_containers() {
    check_claims::<Vec<String>>(&[1]);
    check_claims::<Option<Vec<Vec<u64>>>>(&[1, 1]);
    let bytes = envelope(1, &varint(100_000_000));
    assert_fails_within::<Sealed<Vec<u64>>>(MIB, &bytes, is_cut_short);
    let bytes = [vec![1], varint(200_000_000), varint(100_000_000)].concat();
    assert_fails_within::<Sealed<Vec<u64>>>(MIB, &bytes, is_cut_short);
}

#[test]
fn a_claim_at_every_level_shares_one_allowance() {
    wire_types! {
        struct Maps(HashMap<(), Maps>);
    }
    let bytes = varint(100_000).repeat(100);
    assert_fails_within::<Tree>(MIB, &bytes, is_cut_short);
    assert_fails_within::<Maps>(MIB, &bytes, is_cut_short);
}

#[test]
fn nested_claims_cannot_spend_the_same_bytes_twice() {
    // Each count fits in what follows it, yet together they claim a hundred times the input.
    let mut bytes = varint(20_000).repeat(100);
    bytes.resize(21_000, 0xFF);
    let is_overflow = |error: &SerialError| *error == SerialError::VarintOverflow;
    for way in Way::all(Config::new()) {
        let (error, usage) = measure(|| way.decode::<Tree>(&bytes, Config::new()).unwrap_err());
        assert!(is_overflow(&error) || is_cut_short(&error), "{way:?} gave {error:?}");
        assert!(usage.peak < MIB + 32 * bytes.len(), "{way:?} held {} bytes", usage.peak);
    }
}

#[test]
fn wide_elements_do_not_multiply_a_claim() {
    let mut bytes = varint(50_000);
    bytes.resize(50_010, 2);
    assert_fails_within::<Vec<Option<[u8; 400]>>>(MIB + 32 * bytes.len(), &bytes, |error| {
        matches!(error, SerialError::InvalidTag { tag: 2, .. })
    });
}

#[test]
fn huge_counts_of_elements_that_take_no_bytes() {
    wire_types! {
        struct Unsent(#[pack_io(skip)] [u64; 16]);
    }

    #[track_caller]
    fn check<T: Decodable>(bytes: &[u8]) {
        for way in Way::all(Config::new()) {
            let (error, usage) = measure(|| way.decode::<T>(bytes, Config::new()).err());
            let expected = EmptyItemLimitExceeded { max_empty_items: 1 << 20 };
            assert_eq!(error, Some(expected), "{way:?}");
            assert!(usage.peak < MIB, "{way:?} held {} bytes", usage.peak);
        }
    }
    // Few enough to be within the memory limit of a 32-bit target.
    let bytes = varint(5_000_000);
    check::<Vec<()>>(&varint(1 << 30));
    check::<Vec<Unsent>>(&bytes);
    check::<Vec<Box<()>>>(&bytes);
    check::<VecDeque<()>>(&bytes);
    check::<LinkedList<()>>(&bytes);
    check::<BTreeSet<()>>(&bytes);
    check::<HashMap<(), ()>>(&bytes);
    check::<Vec<Vec<()>>>(&[vec![100], varint(1 << 20).repeat(100)].concat()[..]);
}

#[test]
fn an_honest_hundred_megabytes_still_decodes() {
    let value = Sealed(vec![0xA5u8; 100_000_000]);
    let bytes = encode(&value).unwrap();
    for way in [Way::Slice, Way::View, Way::InPlace, Way::Stream, Way::Buffered, Way::DecodeFrom] {
        let decoded = way.decode::<Sealed<Vec<u8>>>(&bytes, Config::new());
        assert!(decoded.is_ok_and(|decoded| decoded == value), "{way:?}");
    }
}

#[test]
fn honest_collections_outgrow_the_first_allowance() {
    let value = (vec![None::<[u8; 200]>; 20_000], "é".repeat(600_000), vec![0.5f64; 140_000]);
    let bytes = encode(&value).unwrap();
    for way in Way::all(Config::new()).filter(|way| *way != Way::Trickle) {
        assert!(way.decode(&bytes, Config::new()).as_ref() == Ok(&value), "{way:?}");
    }
}

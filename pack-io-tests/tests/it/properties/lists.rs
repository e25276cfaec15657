//! Lists that are read and written all at once, and small maps that are sorted on the stack, against plain twins.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Debug;
use std::hash::Hash;

use pack_io::{
    Config, Deserialize, DeserializeView, Encoder, Serialize, decode_with_config, encode,
};
use proptest::collection::vec;
use proptest::prelude::*;

use super::{damage, damaged};
use crate::support::{Decodable, assert_encodes, decode_every_way, for_all, measure, varint};

/// `Reverse<T>` has the bytes of `T`, but the library knows nothing of its memory.
fn agrees<T: Serialize + Decodable + Debug + PartialEq + Clone>(make: impl Fn([u64; 3]) -> T) {
    let bits = (any::<[u64; 3]>(), any::<[u8; 3]>());
    let lists = prop_oneof![vec(bits, 0..20), vec(bits, 0..300)];
    // With no spread, all the items have the same length.
    for_all(60, (lists, 0..64_u8, 0..64_u8, damage()), |(all, narrow, spread, damage)| {
        let spread = spread.saturating_sub(20) + 1;
        let item = |(bits, shifts): ([u64; 3], [u8; 3])| {
            make([0, 1, 2].map(|at| (bits[at] | 1 << 63) >> narrow >> (shifts[at] % spread)))
        };
        let values: Vec<T> = all.into_iter().map(item).collect();
        let bytes = encode(&Vec::from_iter(values.iter().map(Reverse))).unwrap();
        assert_encodes(&values, &bytes);
        assert_eq!(pack_io::decode(&bytes).as_ref(), Ok(&values));
        let bytes = damaged(bytes, &damage);
        for config in [Config::new(), Config::new().with_canonical(true)] {
            let plain = decode_with_config::<Vec<Reverse<T>>>(&bytes, config);
            let plain = plain.map(|items| encode(&items).unwrap());
            for (way, read) in decode_every_way::<Vec<T>>(&bytes, config) {
                assert_eq!(
                    read.ok().map(|items| encode(&items).unwrap()),
                    plain.clone().ok(),
                    "{way:?}"
                );
            }
            let mut reused = vec![make([7; 3]); 250];
            let in_place = pack_io::decode_in_place_with_config(&bytes, &mut reused, config);
            assert_eq!(in_place.map(|()| encode(&reused).unwrap()).ok(), plain.ok());
        }
    });
}

macro_rules! items {
    ($($item:item)*) => {$(
        #[derive(Serialize, Deserialize, DeserializeView, Debug, Clone, Copy, PartialEq)]
        $item
    )*};
}

fn signed(bits: u64) -> i64 {
    (bits >> 1) as i64 ^ -((bits & 1) as i64)
}

#[test]
fn integers_of_one_type() {
    items! {
        struct Id(u64);
        struct Point { x: i32, unit: std::marker::PhantomData<u8>, rest: (i32, [i32; 1]) }
        #[repr(C, packed)]
        struct Packed(u32, u32);
    }
    agrees(|[a, ..]| a as u16);
    agrees(|[a, ..]| a as u32);
    agrees(|[a, ..]| a as usize);
    agrees(|[a, ..]| signed(a) as i16);
    agrees(|[a, ..]| signed(a));
    agrees(|[a, ..]| Id(a));
    agrees(|[a, b, _]| Packed(a as u32, b as u32));
    agrees(|bits| [bits; 6].map(|three| three.map(|bits| bits as u16)));
    agrees(|bits| {
        let [x, y, z] = bits.map(|bits| signed(bits) as i32);
        Point { x, unit: Default::default(), rest: (y, [z]) }
    });
}

#[test]
fn types_that_only_look_like_those() {
    items! {
        #[repr(align(16))]
        struct Padded(u32, u32);
        struct Skipping(u32, #[pack_io(skip)] u32);
        #[derive(Eq, PartialOrd, Ord)]
        enum Renumbered { Second = 1, First = 0 }
        enum Gap { First, #[pack_io(index = 2)] Third }
    }
    agrees(|[a, b, _]| (a as u32, signed(b) as i32));
    agrees(|[a, b, c]| (a as u16, b as u32, c as u16));
    agrees(|[a, b, _]| (a as u32, b as f32));
    agrees(|[a, b, _]| (a as f32, b as u32));
    agrees(|[a, b, c]| (a as u8, b as f32, c as u8));
    agrees(|[a, b, _]| Padded(a as u32, b as u32));
    agrees(|[a, ..]| Skipping(a as u32, 0));
    assert_encodes(&vec![Renumbered::Second, Renumbered::First], &[2, 0, 1]);
    assert_eq!(pack_io::decode(&[2, 0, 1]), Ok(vec![Renumbered::Second, Renumbered::First]));
    assert_eq!(pack_io::decode(&[2, 0, 2]), Ok(vec![Gap::First, Gap::Third]));
    assert!(pack_io::decode::<Vec<Gap>>(&[1, 1]).is_err());
}

#[test]
fn copied_and_checked_items() {
    items! {
        enum Three { A, B, C }
        enum Four { A, B, C, D }
    }
    let three = |bits: u64| [Three::A, Three::B, Three::C][bits as usize % 3];
    agrees(|[a, b, _]| (a as f64, b as f64));
    agrees(|[a, ..]| a % 2 == 0);
    agrees(|[a, ..]| three(a));
    agrees(|[a, ..]| [Four::A, Four::B, Four::C, Four::D][a as usize % 4]);
    agrees(|[a, b, _]| (a % 2 == 0).then(|| three(b)));
    agrees(|[a, ..]| char::from_u32(a as u32 % 0x11_0000).unwrap_or('a'));
    let padded = [vec![1, 3], vec![0; 20]].concat();
    assert!(pack_io::Decoder::new(&padded).read::<Option<Three>>().is_err());
}

#[test]
fn long_varints() {
    let value = (any::<u128>(), 0..128_u32).prop_map(|(bits, shift)| bits >> shift);
    for_all(3000, (value, damage()), |(value, damage)| {
        assert_eq!(encode(&value).unwrap(), varint(value));
        assert_eq!(encode(&(value as u64)).unwrap(), varint((value as u64).into()));
        for bytes in [varint(value), damaged(varint(value), &damage), varint((value as u64).into())]
        {
            let bytes = [bytes, [0xFF, 1].repeat(15)].concat();
            // It asks its reader for one byte after another.
            let plain = || pack_io::IoDecoder::new(&bytes[..]);
            let quick = || pack_io::Decoder::new(&bytes);
            assert_eq!(quick().read::<(u128, u8)>(), plain().read());
            assert_eq!(quick().read::<(u64, u8)>(), plain().read());
        }
    });
}

fn is_sorted_by_bytes<K>(make: impl Fn(u64) -> K, needs_no_memory: bool)
where
    K: Serialize + Deserialize + Ord + Hash + Clone + Debug,
{
    for_all(150, (vec(any::<u64>(), 0..40), 0..64_u32), |(all, narrow)| {
        let tree: BTreeMap<K, u8> =
            all.iter().map(|bits| (make(bits >> narrow), *bits as u8)).collect();
        let mut entries = Vec::from_iter(tree.iter().map(|entry| encode(&entry).unwrap()));
        entries.sort();
        let bytes = [varint(tree.len() as u128), entries.concat()].concat();
        assert_encodes(&tree, &bytes);
        assert_eq!(pack_io::decode(&bytes).as_ref(), Ok(&tree));
        let (table, mut encoder) = (HashMap::<_, _>::from_iter(tree), Encoder::with_capacity(9000));
        let ((), usage) = measure(|| encoder.write(&table).unwrap());
        assert_eq!(encoder.as_bytes(), bytes);
        let is_on_the_stack = needs_no_memory && table.len() <= 32 && !cfg!(pack_io_small);
        assert!(usage.allocations == 0 || !is_on_the_stack);
    });
}

#[test]
fn small_maps() {
    is_sorted_by_bytes(|bits| bits as u16, true);
    is_sorted_by_bytes(|bits| signed(bits) as i32, true);
    is_sorted_by_bytes(|bits| bits << 40 >> 8, true);
    is_sorted_by_bytes(signed, false);
    is_sorted_by_bytes(|bits| u128::from(bits) << 64, false);
    is_sorted_by_bytes(|bits| (bits % 2 == 0).then_some((bits as u8, (bits >> 8) as u16)), true);
    is_sorted_by_bytes(|bits| format!("{bits:x}"), true);
    is_sorted_by_bytes(|bits| format!("x-forwarded-{bits}"), true);
    is_sorted_by_bytes(|bits| "é".repeat(bits as usize % 70), false);
}

#[test]
fn a_tree_that_is_built_at_once_keeps_the_last_of_equal_keys() {
    let bytes = encode(&vec![(300_u32, 1_u8), (5, 2), (300, 3)]).unwrap();
    assert_eq!(pack_io::decode(&bytes), Ok(BTreeMap::from([(5_u32, 2_u8), (300, 3)])));

    // A key with an order of its own is added in the order of the bytes.
    #[derive(Deserialize, Debug, Eq)]
    struct Low(u32);
    impl Ord for Low {
        fn cmp(&self, other: &Self) -> std::cmp::Ordering {
            (self.0 % 16).cmp(&(other.0 % 16))
        }
    }
    impl PartialOrd for Low {
        fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
            Some(self.cmp(other))
        }
    }
    impl PartialEq for Low {
        fn eq(&self, other: &Self) -> bool {
            self.cmp(other).is_eq()
        }
    }
    let map: BTreeMap<Low, u8> = pack_io::decode(&[3, 17, 1, 33, 2, 1, 3]).unwrap();
    assert_eq!(Vec::from_iter(map.iter().map(|(key, value)| (key.0, *value))), [(17, 3)]);
    let canonical = Config::new().with_canonical(true);
    assert!(decode_with_config::<BTreeSet<u32>>(&[2, 5, 5], canonical).is_err());
}

#[test]
fn such_a_tree_takes_about_the_memory_that_is_counted() {
    let bytes = encode(&BTreeMap::from_iter((0..66_000_u64).map(|key| (key, [0_u64; 7])))).unwrap();
    let config = Config::new().with_max_memory(8_000_000);
    let (read, usage) = measure(|| decode_with_config::<BTreeMap<u64, [u64; 7]>>(&bytes, config));
    assert!(read.is_ok() && usage.peak < 9_200_000, "{usage:?}");
}

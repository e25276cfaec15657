//! The paths that only large values reach, against plain twins: lengths that
//! are put off, and the sort of encoded keys.

use std::collections::BTreeMap;

use pack_io::Serialize;
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;

use crate::support::{assert_encodes, envelope, for_all, measure, varint};

#[derive(Serialize, Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[pack_io(version = 3)]
struct Node {
    before: Vec<u8>,
    children: Vec<Node>,
    after: Vec<u8>,
}

impl Node {
    fn plainly(&self) -> Vec<u8> {
        let blob = |bytes: &[u8]| [&varint(bytes.len() as u128), bytes].concat();
        let children: Vec<u8> = self.children.iter().flat_map(Node::plainly).collect();
        let count = varint(self.children.len() as u128);
        envelope(3, &[blob(&self.before), count, children, blob(&self.after)].concat())
    }
}

/// A spine of nodes, some with a side branch, whose lengths take one to three bytes.
fn spine() -> impl Strategy<Value = Node> {
    let blob = || prop_oneof![8 => 0..40usize, 3 => 100..700usize, 1 => 16_000..16_500usize];
    vec((blob(), blob(), any::<bool>()), 1..14).prop_map(|levels| {
        let bytes = |len: usize| (0..len).map(|at| (at * 7 + len) as u8).collect();
        let leaf = Node { before: vec![], children: vec![], after: vec![] };
        levels.into_iter().enumerate().fold(leaf, |inner, (level, (before, after, fork))| {
            let children = vec![inner; if fork && level % 4 == 2 { 2 } else { 1 }];
            Node { before: bytes(before), children, after: bytes(after) }
        })
    })
}

#[test]
fn deep_long_bodies_get_their_lengths() {
    for_all(60, (spine(), spine()), |(first, second)| {
        assert_encodes(&first, &first.plainly());
        let mut keys = [first.plainly(), second.plainly()];
        keys.sort();
        let set = std::collections::BTreeSet::from([first, second]);
        if set.len() == 2 {
            assert_eq!(pack_io::encode(&set).unwrap(), [vec![2], keys.concat()].concat());
        }
    });
}

#[test]
fn keys_with_long_common_prefixes_are_sorted() {
    let key = (0..4usize, vec(prop_oneof![Just(0u8), Just(1), Just(255)], 0..9))
        .prop_map(|(shared, tail)| [vec![9; shared * 23], tail].concat());
    for_all(60, btree_map(key, any::<u8>(), 0..400), |map: BTreeMap<Vec<u8>, u8>| {
        let entry = |(key, value): (&Vec<u8>, &u8)| {
            [&varint(key.len() as u128), &key[..], &[*value]].concat()
        };
        let mut entries: Vec<Vec<u8>> = map.iter().map(entry).collect();
        entries.sort();
        assert_eq!(
            pack_io::encode(&map).unwrap(),
            [varint(map.len() as u128), entries.concat()].concat()
        );
    });
}

#[test]
fn ten_times_the_data_takes_at_most_twelve_times_the_memory() {
    let peaks = |count: u32| {
        let lines: Vec<(u32, String)> =
            (0..count).map(|at| (at % 100, format!("line {at:07}"))).collect();
        let mut encoder = pack_io::Encoder::with_capacity(pack_io::encoded_len(&lines).unwrap());
        let ((), encoding) = measure(|| encoder.write(&lines).unwrap());
        assert_eq!(encoding.allocations, 0);
        measure(|| pack_io::decode::<Vec<(u32, String)>>(encoder.as_bytes()).unwrap()).1.peak
    };
    assert!(peaks(50_000) <= 12 * peaks(5_000));
}

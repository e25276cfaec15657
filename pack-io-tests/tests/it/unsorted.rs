//! Writing in an iterator's order: `#[pack_io(unsorted)]` and `write_iter`.

use std::collections::{BTreeSet, HashMap, HashSet};

use pack_io::{
    Config, Deserialize, Encoder, IoEncoder, Serialize, decode, decode_with_config, encode,
};

use crate::support::measure;
use crate::support::{assert_encodes, hex};

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Loose<K: Ord> {
    #[pack_io(unsorted)]
    set: BTreeSet<K>,
    #[pack_io(unsorted)]
    map: HashMap<String, u32>,
}

#[test]
fn entries_go_out_as_they_come_with_no_allocation() {
    let small = Loose { set: [255u16, 256].into(), map: HashMap::new() };
    assert_encodes(&small, &hex("02 FF 01 80 02 00"));
    let canonical = Config::new().with_canonical(true);
    assert!(decode_with_config::<Loose<u16>>(&encode(&small).unwrap(), canonical).is_err());

    let large = Loose { map: (0..300).map(|n| (n.to_string(), n)).collect(), ..small };
    let mut encoder = Encoder::with_capacity(10_000);
    assert_eq!(measure(|| encoder.write(&large).unwrap()).1.allocations, 0);
    let as_lists = (Vec::from_iter(&large.set), Vec::from_iter(&large.map));
    assert_eq!(encoder.as_bytes(), encode(&as_lists).unwrap());
    assert_eq!(decode(encoder.as_bytes()), Ok(large));
}

/// Claims a length, whatever it has.
struct Claiming<I>(usize, I);

impl<I: Iterator> Iterator for Claiming<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.1.next()
    }
}

impl<I: Iterator> ExactSizeIterator for Claiming<I> {
    fn len(&self) -> usize {
        self.0
    }
}

#[test]
fn an_iterator_is_written_as_a_vector_or_not_at_all() {
    let words = || (0..500u32).map(|n| n.to_string());
    let (mut encoder, mut stream) = (Encoder::new(), IoEncoder::new(Vec::new()));
    encoder.write_iter(words()).unwrap();
    stream.write_iter(Vec::from_iter(words()).iter()).unwrap();
    for claim in [0, 499, 501, usize::MAX] {
        assert!(encoder.write_iter(Claiming(claim, words())).is_err());
        assert!(stream.write_iter(Claiming(claim, words())).is_err());
    }
    assert!(encoder.write_iter(Claiming(3, std::iter::repeat(1u8))).is_err());
    let expected = encode(&Vec::from_iter(words())).unwrap();
    assert_eq!([encoder.into_inner(), stream.into_inner()], [expected.clone(), expected]);
}

#[test]
fn a_large_tree_is_sorted_as_a_hash_table_is() {
    for longest in [20, 127, 300] {
        let words = (0..400).map(|n| format!("{:x<1$}", n * 7919 % 1000, n * 31 % longest + 1));
        let (tree, table): (BTreeSet<_>, HashSet<_>) =
            words.map(|word| (word.clone(), word)).unzip();
        let bytes = encode(&tree).unwrap();
        assert_eq!(bytes, encode(&table).unwrap());
        assert_eq!(decode_with_config(&bytes, Config::new().with_canonical(true)), Ok(tree));
    }
}

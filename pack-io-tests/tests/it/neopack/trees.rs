//! neopack: random trees, cut and damaged.

use pack_io::neopack::{Encoder, Error, Reader, Scanner, Tag, ValueReader};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{for_all, measure};

#[derive(Debug, Clone, PartialEq)]
enum Tree {
    Flag(bool),
    Small(i16),
    Large(u64),
    Text(String),
    Bytes(Vec<u8>),
    Pairs(Vec<[u8; 2]>),
    List(Vec<Tree>),
    Map(Vec<(String, Tree)>),
    Other,
}

fn trees() -> impl Strategy<Value = Tree> {
    let leaf = prop_oneof![
        any::<bool>().prop_map(Tree::Flag),
        any::<i16>().prop_map(Tree::Small),
        any::<u64>().prop_map(Tree::Large),
        "[a-zé]{0,70}".prop_map(Tree::Text),
        vec(any::<u8>(), 0..9).prop_map(Tree::Bytes),
        vec(any::<[u8; 2]>(), 0..4).prop_map(Tree::Pairs),
    ];
    leaf.prop_recursive(4, 24, 4, |tree| {
        prop_oneof![
            vec(tree.clone(), 0..5).prop_map(Tree::List),
            vec(("[a-c]{0,2}", tree), 0..5).prop_map(Tree::Map)
        ]
    })
}

macro_rules! write_tree {
    ($tree:expr, $to:expr) => {
        match $tree {
            Tree::Flag(value) => _ = $to.bool(*value),
            Tree::Small(value) => _ = $to.i16(*value),
            Tree::Large(value) => _ = $to.u64(*value),
            Tree::Text(value) => _ = $to.str(value),
            Tree::Bytes(value) => _ = $to.bytes(value),
            Tree::Pairs(items) => {
                _ = items.iter().fold(&mut $to.array(Tag::U16, 2), |array, item| array.push(item))
            }
            Tree::List(items) => write_list(items, $to.list()),
            Tree::Map(entries) => write_map(entries, $to.map()),
            Tree::Other => unreachable!("only damage makes this"),
        }
    };
}

fn write_list(items: &[Tree], mut list: pack_io::neopack::ListEncoder) {
    items.iter().for_each(|item| write_tree!(item, list));
}

fn write_map(entries: &[(String, Tree)], mut map: pack_io::neopack::MapEncoder) {
    entries.iter().for_each(|(key, value)| write_tree!(value, map.key(key)));
}

fn bytes_of(tree: &Tree) -> Vec<u8> {
    let mut encoder = Encoder::new();
    write_tree!(tree, encoder);
    encoder.into_bytes().unwrap()
}

/// Reads a value, but no more than `most` items of each list or map.
fn read(value: ValueReader, most: usize) -> Result<Tree, Error> {
    let (mut items, mut entries, mut pairs) = (Vec::new(), Vec::new(), Vec::new());
    Ok(match value {
        ValueReader::Bool(value) => Tree::Flag(value),
        ValueReader::S16(value) => Tree::Small(value),
        ValueReader::U64(value) => Tree::Large(value),
        ValueReader::String(value) => Tree::Text(value.into()),
        ValueReader::Bytes(value) => Tree::Bytes(value.into()),
        ValueReader::Array(mut array) => {
            while let Some(item) = array.next()? {
                pairs.push(item.try_into().unwrap_or_default());
            }
            Tree::Pairs(pairs)
        }
        ValueReader::List(mut list) => {
            while items.len() < most
                && let Some(item) = list.next()?
            {
                items.push(read(item, most)?);
            }
            Tree::List(items)
        }
        ValueReader::Map(mut map) => {
            while entries.len() < most
                && let Some((key, value)) = map.next()?
            {
                entries.push((key.to_owned(), read(value, most)?));
            }
            Tree::Map(entries)
        }
        _ => Tree::Other,
    })
}

fn pruned(tree: &Tree, most: usize) -> Tree {
    match tree {
        Tree::List(items) => {
            Tree::List(items.iter().take(most).map(|item| pruned(item, most)).collect())
        }
        Tree::Map(entries) => Tree::Map(
            entries
                .iter()
                .take(most)
                .map(|(key, value)| (key.clone(), pruned(value, most)))
                .collect(),
        ),
        leaf => leaf.clone(),
    }
}

#[test]
fn trees_come_back_however_much_of_them_is_skipped() {
    for_all(300, trees(), |tree| {
        let bytes = [bytes_of(&tree), vec![0x03, 9]].concat();
        for most in [0, 1, 2, usize::MAX] {
            let mut reader = Reader::new(&bytes);
            assert_eq!(read(reader.value().unwrap(), most), Ok(pruned(&tree, most)));
            assert_eq!((reader.position(), reader.u8()), (bytes.len() - 2, Ok(9)));
        }
        assert_eq!(measure(|| Reader::new(&bytes).skip().unwrap()).1.allocations, 0);
    });
}

#[test]
fn a_tree_cut_at_any_byte_asks_for_no_more_than_it_needs() {
    for_all(150, trees(), |tree| {
        let (bytes, mut scanner) = (bytes_of(&tree), Scanner::new());
        for cut in 0..bytes.len() {
            let mut reader = Reader::new(&bytes[..cut]);
            let walked = reader.value().and_then(|value| read(value, usize::MAX)).map(drop);
            assert_eq!(reader.position(), 0);
            for result in [walked, reader.skip(), scanner.scan(&bytes[..cut]).map(drop)] {
                assert!(
                    matches!(result, Err(Error::Pending(more)) if (1..=bytes.len() - cut).contains(&more)),
                    "{result:?}"
                );
            }
        }
        assert_eq!(
            [scanner.scan(&bytes), scanner.scan(&bytes)],
            [Ok(bytes.len()), Ok(bytes.len())]
        );
    });
}

#[test]
fn walking_skipping_and_scanning_agree_on_any_bytes() {
    let damaged = (trees(), vec((any::<usize>(), prop_oneof![0..0x24u8, any::<u8>()]), 1..4))
        .prop_map(|(tree, damage)| {
            let mut bytes = bytes_of(&tree);
            let len = bytes.len();
            damage.into_iter().for_each(|(at, byte)| bytes[at % len] = byte);
            bytes
        });
    for_all(3_000, prop_oneof![damaged, vec(0..0x24u8, 0..40), vec(any::<u8>(), 0..40)], |bytes| {
        let (mut walker, mut skipper) = (Reader::new(&bytes), Reader::new(&bytes));
        let walked =
            walker.value().and_then(|value| read(value, usize::MAX)).map(|_| walker.position());
        let skipped = skipper.skip().map(|()| skipper.position());
        assert_eq!(Scanner::new().scan(&bytes), skipped);
        // Of a cut array, a walk asks for the next item and a skip for all of them.
        if !matches!((&walked, &skipped), (Err(Error::Pending(_)), Err(Error::Pending(_)))) {
            assert_eq!(walked, skipped);
        }
        assert!(
            skipped.is_ok()
                || bytes.is_empty()
                || Reader::new(&bytes).to_string().contains("<error: ")
        );
    });
}

#[test]
fn a_scanner_does_not_look_again_at_what_it_has_checked() {
    let mut bytes = bytes_of(&Tree::List(vec![Tree::Small(1); 1000]));
    let mut scanner = Scanner::new();
    assert_eq!(scanner.scan(&bytes[..1503]), Err(Error::Pending(1)));
    bytes[..1503].fill(0);
    assert_eq!(scanner.scan(&bytes), Ok(3003));
}
